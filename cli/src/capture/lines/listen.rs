//! The log of our own `listen` program: `0.947304 46w+ 13+ 00+ P`, among its console's text.

use anyhow::Result;

use super::{Addresses, Format};
use crate::capture::number::{Number, count, hex};
use crate::capture::row::{Ack, Event, Row, Rows};
use crate::capture::time::Time;
use crate::text::{Line, after, is, split_once, unpad};

const LOST: &str = "listen missed some traffic here";

#[derive(Default)]
struct ListenLog {
    /// The last transfer's line ended in `...`, so a continuation is due.
    awaits_continuation: bool,
}

pub fn recognise(line: Line<'_>, _: &[u8]) -> Option<Box<dyn Format>> {
    let text = unpad(line.text);
    let is_ours = after(text, "# crt-preamp listen").is_some()
        || (is_traffic(text) && (timed(text).is_some() || text.starts_with(b"... ")));
    is_ours.then(|| Box::new(ListenLog::default()) as _)
}

impl Format for ListenLog {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        let (text, mut row) = (unpad(line.text), Row::on(line, Event::Boundary));
        let mut rest = if let Some((seconds, rest)) = timed(text) {
            if std::mem::take(&mut self.awaits_continuation) && !is(rest, " lost") {
                rows(&row.with(Event::Gap("the end of a transfer is missing")))?;
            }
            row.time = Time::Seconds(seconds);
            let (event, rest) = address(rest).unwrap_or((Event::Boundary, rest));
            rows(&row.with(event))?;
            rest
        } else if let Some(rest) = text.strip_prefix(b"...").filter(|_| is_traffic(text)) {
            rest
        } else if is_traffic(text) {
            return rows(&row.with(Event::Garbled));
        } else {
            return Ok(());
        };
        while let [b' ', high, low, sign, more @ ..] = rest
            && let (Some(byte), Some(ack)) = (hex(*high, *low), Ack::from_sign(*sign))
        {
            row.event = Event::from_data_byte(byte, ack);
            rows(&row)?;
            rest = more;
        }
        self.awaits_continuation = rest == b" ...";
        rows(&row.with(match rest {
            _ if self.awaits_continuation => Event::Nothing,
            _ if is_end(rest) => Event::Boundary,
            _ if rest.strip_prefix(b" ?").is_some_and(is_end) => Event::Broken,
            _ if is(rest, " lost") => Event::Gap(LOST),
            _ => Event::Garbled,
        }))
    }

    fn addresses(&self) -> Addresses {
        Addresses::Exact
    }
}

/// The seconds that a line starts with, and the rest of it.
fn timed(text: &[u8]) -> Option<(f64, &[u8])> {
    let (whole, rest) = split_once(text, b'.')?;
    let (micros, rest) = rest.split_at_checked(6)?;
    Some(((count(whole)? as f64 * 1e6 + count(micros)? as f64) / 1e6, rest))
}

fn address(text: &[u8]) -> Option<(Event<'static>, &[u8])> {
    let [b' ', high, low, direction @ (b'r' | b'w' | b'R' | b'W'), sign, rest @ ..] = text else {
        return None;
    };
    let address = Number::Byte(hex(*high, *low).filter(|&address| address < 0x80)?);
    let read = direction.eq_ignore_ascii_case(&b'r');
    Some((Event::Address { address, read, ack: Ack::from_sign(*sign)? }, rest))
}

fn is_end(text: &[u8]) -> bool {
    is(text, " P") || is(text, " Sr")
}

/// Whether a line reports bus traffic, even if it is damaged, and is not just console text.
fn is_traffic(text: &[u8]) -> bool {
    let mut words = text.split(|&c| c == b' ');
    let has_byte = words.clone().any(|word| match word {
        [high, low, b'+' | b'-'] | [high, low, _, b'+' | b'-'] => hex(*high, *low).is_some(),
        _ => false,
    });
    let last = words.next_back().unwrap_or_default();
    let is_loss = is(last, "lost")
        && words.next_back().is_none_or(|time| time.last().is_some_and(u8::is_ascii_digit));
    has_byte || is_loss || is(last, "P") || is(last, "Sr")
}
