//! A serial port's input, made safe to act on.

use core::fmt::Write;

use super::echo::{Echoes, LOST, Verdict, is_end};
use super::line::LineBuffer;
use super::loss::LossTracker;
use super::sent::Kind;
use crate::text::refusal::{Cause, Refusal as Error};

/// How many 25 ms pauses end a paste: half a second, as a terminal may wait after each line.
const PASTE_TIMEOUT: u8 = 20;
/// How many 25 ms pauses until the host is no longer expected to echo our output: two seconds.
const ECHO_TIMEOUT: u8 = 80;
/// We echo only this many bytes of a line, so that a key cannot bounce for ever between us and a
/// host that also echoes.
const MAX_SHOWN: usize = 250;

/// A [`LineBuffer`] for a real serial port, which loses bytes and may send our output back.
///
/// - A line that lost a byte is refused, and so is a `save` or an `overwrite` later in the same
///   paste. If the damaged line was the `chip` line, the paste's assignments are refused too.
/// - What the host echoes is dropped, as Linux does by default. A line that ends in CR alone is
///   never taken for an echo.
///
/// It remembers up to `N` bytes of output. Give it room for the longest answer, and for twice the
/// longest paste.
///
/// ```
/// use crt_preamp::console::Terminal;
///
/// let mut terminal = Terminal::<1024>::new();
/// let mut saves = 0;
/// // The user's line, then the host's echo of what we answered.
/// for &byte in b"save\nsave\r\nsaved\r\n" {
///     terminal.receive(byte);
///     let mut out = String::new();
///     while let Some(line) = terminal.next_line(&mut out) {
///         assert_eq!(line, Ok("save"));
///         saves += 1;
///         out += "saved\n";
///         terminal.sent(&std::mem::take(&mut out));
///     }
///     terminal.sent(&out);
/// }
/// assert_eq!(saves, 1);
/// ```
#[derive(Clone, Debug)]
pub struct Terminal<const N: usize> {
    /// Received bytes. Telling an echo from typing can take two whole lines.
    input: heapless::Vec<u8, { 2 * MAX_SHOWN + 12 }>,
    /// How many bytes of the input are known to be the user's.
    passed: usize,
    echoes: Echoes<N>,
    line: LineBuffer,
    /// How many bytes have been typed on this line.
    typed: usize,
    after_cr: bool,
    /// `next_line` has returned a line whose echo and answer have not been sent yet.
    is_answering: bool,
    /// Bytes were dropped as an echo that may really have been the start of this line.
    in_doubt: bool,
    losses: LossTracker,
    /// Pauses since the last input, and since the last input or output.
    no_input: u8,
    no_traffic: u8,
}

impl<const N: usize> Default for Terminal<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> Terminal<N> {
    /// A terminal that has just connected.
    pub const fn new() -> Self {
        Self {
            input: heapless::Vec::new(),
            passed: 0,
            echoes: Echoes::new(),
            line: LineBuffer::new(),
            typed: 0,
            after_cr: false,
            is_answering: false,
            in_doubt: false,
            losses: LossTracker::NONE,
            no_input: 0,
            no_traffic: 0,
        }
    }

    /// Takes a byte from the port, or `0xff` in the place of any that were lost.
    pub fn receive(&mut self, byte: u8) {
        (self.no_input, self.no_traffic) = (0, 0);
        let is_full = self.input.is_full();
        match (self.input.last_mut(), byte) {
            // A raw Linux port echoes CR as `^M` and LF as `^J`. Turn them back.
            (Some(last @ b'^'), b'M' | b'J') => *last = byte - b'@',
            (Some(last), _) if is_full => *last = LOST,
            _ => _ = self.input.push(byte),
        }
    }

    /// Call it for each 25 ms in which nothing was received.
    pub fn pause(&mut self) {
        self.no_input = self.no_input.saturating_add(1);
        self.no_traffic = self.no_traffic.saturating_add(1);
        if self.no_input == PASTE_TIMEOUT {
            self.losses.end_paste();
        }
        if self.no_traffic == ECHO_TIMEOUT {
            self.echoes.forget();
        }
    }

    /// Call it with all text that you send to the port, so that an echo of it can be recognised.
    /// Pass a line's echo and its answer in one piece.
    pub fn sent(&mut self, text: &str) {
        if !text.is_empty() {
            self.no_traffic = 0;
            let is_answer = core::mem::take(&mut self.is_answering);
            self.echoes.sent.add(text, if is_answer { Kind::Command } else { Kind::Unprompted });
        }
    }

    /// The next line to carry out. What the user typed is written to `echo`, to be shown to them.
    ///
    /// After [`receive`](Self::receive) or [`pause`](Self::pause), call it until it gives `None`
    /// and writes nothing.
    pub fn next_line(&mut self, echo: &mut impl Write) -> Option<Result<&str, Error>> {
        loop {
            let byte = self.next_byte(echo)?;
            let after_cr = core::mem::replace(&mut self.after_cr, byte == b'\r');
            match byte {
                b'\n' if after_cr => {}
                b'\r' | b'\n' => break,
                _ => self.type_in(byte, echo),
            }
        }
        _ = echo.write_char('\n');
        (self.typed, self.is_answering) = (0, true);
        let line = self.line.push(b'\r')?;
        let doubt = core::mem::take(&mut self.in_doubt).then_some(Cause::LikeAnEcho);
        let cause = self.losses.end_line(line.as_ref().ok().copied()).or(doubt);
        Some(cause.map_or(line, |cause| Err(cause.into())))
    }

    fn type_in(&mut self, byte: u8, echo: &mut impl Write) {
        self.losses.note(byte);
        self.line.push(byte);
        self.typed = self.typed.saturating_add(1);
        _ = match byte {
            _ if self.typed > MAX_SHOWN => Ok(()),
            0x08 | 0x7f => echo.write_str("\x08 \x08"),
            b' '..=b'~' => echo.write_char(byte.into()),
            // UTF-8 continuation bytes: one `?` stands for the whole character.
            0x80..0xc0 => Ok(()),
            _ => echo.write_char('?'),
        };
    }

    /// The next byte that is the user's own.
    fn next_byte(&mut self, echo: &mut impl Write) -> Option<u8> {
        // Once a line has begun, the rest of it is the user's too.
        while self.passed == 0 && self.typed == 0 && !self.input.is_empty() {
            let paused = self.no_input > 0 || self.input.is_full();
            // Searching the log of sent lines is slow, so wait for a line end or the byte after it.
            let is_near_end = self.input.iter().rev().take(2).any(|&byte| is_end(byte));
            if !paused && (!is_near_end || self.input.ends_with(b"^")) {
                return None;
            }
            let (verdict, len) = self.echoes.judge(&self.input, paused)?;
            if verdict == Verdict::Users {
                self.passed = len;
            } else if self.input.drain(..len).any(|byte| !is_end(byte)) {
                self.in_doubt = verdict == Verdict::Doubt;
            }
            if verdict == Verdict::Guess {
                // Return now, so that this notice is not logged as the start of an answer.
                _ = echo.write_str("# a line was ignored, as it looks like the host's echo\n");
                return None;
            }
        }
        self.passed = self.passed.saturating_sub(1);
        self.input.drain(..self.input.len().min(1)).next()
    }
}
