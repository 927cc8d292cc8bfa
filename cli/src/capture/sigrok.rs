//! The text that `sigrok-cli -P i2c` prints.

use super::row::{Ack, Event, Row, after, is};
use crate::text::{trim, unpad};

/// `i2c-1: Data write: 4A`, with or without a range of samples before it.
pub fn parse(line: &[u8]) -> Row<'_> {
    let line = unpad(line);
    let Some(colon) = line.iter().position(|&c| c == b':') else {
        return Row::of(if line.is_empty() { Event::Nothing } else { Event::Unreadable });
    };
    let label = trim(&line[..colon]);
    let analyzer =
        label.iter().rposition(|&c| c == b' ').map_or(label, |space| &label[space + 1..]);
    Row {
        time: b"",
        analyzer,
        event: annotation(unpad(&line[colon + 1..])).unwrap_or(Event::Unreadable),
    }
}

fn annotation(text: &[u8]) -> Option<Event<'_>> {
    let ack = Ack::Unknown;
    let direction = |text| {
        let write = after(text, "write:").map(|number| (false, trim(number)));
        write.or_else(|| after(text, "read:").map(|number| (true, trim(number))))
    };
    Some(match text {
        b"0" | b"1" => Event::Nothing,
        _ if is(text, "ACK") => Event::Ack(Ack::Yes),
        _ if is(text, "NACK") => Event::Ack(Ack::No),
        _ if is(text, "Start") || is(text, "Stop") || is(text, "Start repeat") => Event::Boundary,
        _ if is(text, "Write") || is(text, "Read") => Event::Nothing,
        _ => match after(text, "Data ") {
            Some(rest) => {
                direction(rest).map(|(read, data)| Event::Data { data, read: Some(read), ack })?
            }
            None => direction(after(text, "Address ")?).map(|(read, address)| Event::Address {
                address,
                read,
                ack,
            })?,
        },
    })
}
