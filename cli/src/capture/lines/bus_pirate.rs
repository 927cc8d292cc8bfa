//! The Bus Pirate's sniffer: `[0x88+0x00+0x64+]`, where `[` is a start and `]` a stop.
//!
//! Version 3 sends no line ends, so a terminal may wrap its output anywhere, even within a byte.
//! Version 5 adds spaces and colours, and can put each byte in brackets of its own:
//! `[ W[0x44]+ [0x00]+]`.

use anyhow::Result;
use memchr::memchr;

use super::{Addresses, Format};
use crate::capture::number::hex;
use crate::capture::row::{Ack, Event, Place, Row, Rows};
use crate::text::{Line, is, unpad};

/// The longest token, apart from colour codes.
const MAX_TOKEN_LEN: usize = b"W[0x44]+".len();
const MESSAGES: [&str; 4] = ["Sniffer", "Any key to exit", "I2C Sniffer", "Press x to exit"];

#[derive(Clone, Copy)]
enum Token {
    Start,
    Stop,
    /// A byte, its ACK, and whether it has brackets of its own.
    Byte(u8, Ack, bool),
    Blank,
    Junk,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum LogState {
    #[default]
    Data,
    Address,
    /// Junk has been reported, and no start has come since.
    Garbled,
}

#[derive(Default)]
struct BusPirateLog {
    state: LogState,
    has_brackets: bool,
    /// The end of the last line, if that may be half a token.
    partial_token: Vec<u8>,
    line: u64,
}

pub fn recognise(line: Line<'_>, head: &[u8]) -> Option<Box<dyn Format>> {
    let mut opened =
        tokens(strip_console_text(line.text)).skip_while(|token| !matches!(token, Token::Start));
    opened.find(|token| matches!(token, Token::Byte(_, Ack::Yes | Ack::No, _)))?;
    let votes = tokens(head).take(1000).map(|token| match token {
        Token::Byte(_, _, true) => 1,
        Token::Byte(_, _, false) => -1,
        _ => 0,
    });
    Some(Box::new(BusPirateLog { has_brackets: votes.sum::<i32>() > 0, ..BusPirateLog::default() }))
}

impl Format for BusPirateLog {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        self.line = line.number;
        let text = strip_console_text(line.text);
        match std::mem::take(&mut self.partial_token)[..] {
            [] => self.scan(text, false, rows),
            ref start => self.scan(&[start, text].concat(), false, rows),
        }
    }

    fn finish(&mut self, rows: &mut Rows<'_>) -> Result<()> {
        let partial_token = std::mem::take(&mut self.partial_token);
        self.scan(&partial_token, true, rows)
    }

    fn addresses(&self) -> Addresses {
        Addresses::Exact
    }

    fn takes_pieces(&self) -> bool {
        true
    }
}

impl BusPirateLog {
    fn scan(&mut self, mut text: &[u8], is_last: bool, rows: &mut Rows<'_>) -> Result<()> {
        let mut row = Row::at(Place::Line(self.line), Event::Nothing);
        let is_whole = is_last || matches!(text, [.., b'+' | b'-', b']']);
        while !text.is_empty() {
            if !is_whole && text.len() < MAX_TOKEN_LEN && is_partial_token(text) {
                self.partial_token = text.to_vec();
                break;
            }
            row.text = text;
            (row.event, self.state) = match (token(&mut text), self.state) {
                (Token::Blank, _) => continue,
                (Token::Start, _) => {
                    self.state = LogState::Address;
                    continue;
                }
                (_, LogState::Garbled) => continue,
                (Token::Stop, _) => (Event::Boundary, LogState::Data),
                // Where bytes have brackets, a byte without them has lost characters.
                (Token::Byte(byte, ack, bracketed), state) if bracketed == self.has_brackets => {
                    match state {
                        LogState::Address => (Event::from_address_byte(byte, ack), LogState::Data),
                        _ => (Event::from_data_byte(byte, ack), LogState::Data),
                    }
                }
                _ => (Event::Garbled, LogState::Garbled),
            };
            rows(&row)?;
        }
        Ok(())
    }
}

/// A line without the Bus Pirate's messages, its prompt, and what was typed there.
fn strip_console_text(line: &[u8]) -> &[u8] {
    let line = unpad(line);
    let prompt = memchr(b'>', line).filter(|&at| at >= 3 && is(&line[at - 3..at], "I2C"));
    match prompt {
        _ if MESSAGES.iter().any(|message| is(line, message)) => b"",
        Some(at) => &line[..at - 3],
        None => line,
    }
}

/// Whether `text` is the start of a token that the next line may finish.
fn is_partial_token(text: &[u8]) -> bool {
    let fits = |(&c, &wanted): (&u8, &u8)| match wanted {
        b'h' => c.is_ascii_hexdigit(),
        b'W' => matches!(c, b'W' | b'R'),
        _ => c.eq_ignore_ascii_case(&wanted),
    };
    let whole = b"W[0xhh]";
    [&whole[..], &whole[1..], &whole[2..6]]
        .iter()
        .any(|start| text.len() <= start.len() && text.iter().zip(*start).all(fits))
}

fn tokens(mut text: &[u8]) -> impl Iterator<Item = Token> {
    std::iter::from_fn(move || (!text.is_empty()).then(|| token(&mut text)))
}

/// Takes one token from the start of `text`.
fn token(text: &mut &[u8]) -> Token {
    let byte = |high: &u8, low: &u8, ack, bracketed| {
        hex(*high, *low).map_or(Token::Junk, |byte| Token::Byte(byte, ack, bracketed))
    };
    let ack = |sign: &u8| Ack::from(*sign == b'+');
    let (token, len) = match text {
        [b'0', b'x' | b'X', high, low, sign @ (b'+' | b'-'), ..] => {
            (byte(high, low, ack(sign), false), 5)
        }
        [b'0', b'x' | b'X', high, low, b'[' | b']', ..] => {
            (byte(high, low, Ack::Unknown, false), 4)
        }
        [b'[', b'0', b'x' | b'X', high, low, b']', sign @ (b'+' | b'-'), ..] => {
            (byte(high, low, ack(sign), true), 7)
        }
        [kind @ (b'W' | b'R'), b'[', b'0', b'x', high, low, b']', sign @ (b'+' | b'-'), ..] => {
            let address = hex(*high, *low).and_then(|address| address.checked_mul(2));
            let whole = |byte| Token::Byte(byte | u8::from(*kind == b'R'), ack(sign), true);
            (address.map_or(Token::Junk, whole), MAX_TOKEN_LEN)
        }
        [b'[', ..] => (Token::Start, 1),
        [b']', ..] => (Token::Stop, 1),
        [b' ' | b'\t', ..] => (Token::Blank, 1),
        [0x1b, b'[', rest @ ..] => {
            let arguments = rest.iter().take_while(|c| matches!(c, b'0'..=b'9' | b';')).count();
            let is_colour = rest.get(arguments) == Some(&b'm');
            if is_colour { (Token::Blank, arguments + 3) } else { (Token::Junk, 2) }
        }
        _ => (Token::Junk, 1),
    };
    *text = &text[len..];
    token
}
