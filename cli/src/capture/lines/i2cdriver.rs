//! I2CDriver's two logs: `<START 0x44 WRITE ACK>` on the screen, and `START,WRITE,68,ACK` in a file.

use anyhow::Result;

use super::{Addresses, Format};
use crate::capture::number::{Number, Radix, byte};
use crate::capture::row::{Event, Row, Rows};
use crate::text::{Line, after, either, is, trim, unpad};

/// How data bytes are written, which differs between versions. A byte in a shorter spelling than
/// the earlier ones has lost characters.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Spelling {
    #[default]
    Decimal,
    Hex,
    PaddedHex,
}

#[derive(Default)]
struct I2cDriverLog {
    spelling: Spelling,
}

pub fn recognise(line: Line<'_>, _: &[u8]) -> Option<Box<dyn Format>> {
    let event = I2cDriverLog::default().event(line.text)?;
    let is_ours = matches!(event, Event::Address { .. } | Event::Data { .. });
    is_ours.then(|| Box::new(I2cDriverLog::default()) as _)
}

impl Format for I2cDriverLog {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        rows(&Row::on(line, self.event(line.text).unwrap_or(Event::Garbled)))
    }

    fn addresses(&self) -> Addresses {
        Addresses::Exact
    }
}

impl I2cDriverLog {
    fn event(&mut self, line: &[u8]) -> Option<Event<'static>> {
        match unpad(line) {
            b"" => Some(Event::Nothing),
            [b'<', text @ .., b'>'] => screen(text),
            _ => self.file(line),
        }
    }

    fn file(&mut self, line: &[u8]) -> Option<Event<'static>> {
        let cells = line.split(|c| matches!(c, b',' | b';' | b'\t'));
        let mut cells = cells.map(unpad).filter(|cell| !cell.is_empty());
        let kind = cells.next()?;
        let Some(direction) = cells.next() else {
            return is(kind, "STOP").then_some(Event::Boundary);
        };
        let (read, digits) = (either(direction, "READ", "WRITE")?, cells.next()?);
        let number = byte(digits, Some(Radix::Decimal))?;
        let ack = cells.next().filter(|_| cells.next().is_none())?;
        if either(kind, "START", "BYTE")? {
            return address(number, read, ack);
        }
        let spelling = match after(digits, "0x") {
            None => Spelling::Decimal,
            Some([b'0', _]) => Spelling::PaddedHex,
            Some([_, _]) if self.spelling == Spelling::PaddedHex => Spelling::PaddedHex,
            Some(_) => Spelling::Hex,
        };
        self.spelling = Some(spelling).filter(|&spelling| spelling >= self.spelling)?;
        data(number, read, ack)
    }
}

fn screen(text: &[u8]) -> Option<Event<'static>> {
    let number = |text: &[u8]| byte(text.get(..4).filter(|_| text.get(4) == Some(&b' '))?, None);
    if let Some(rest) = after(text, "START ") {
        let (read, ack) = direction(rest.get(5..)?)?;
        address(number(rest)?, read, ack)
    } else if let Some((read, rest)) = direction(text) {
        data(number(rest)?, read, &rest[5..])
    } else {
        is(text, "STOP").then_some(Event::Boundary)
    }
}

/// Strips a leading `READ ` or `WRITE `. Returns whether it was a read, and the rest of the text.
fn direction(text: &[u8]) -> Option<(bool, &[u8])> {
    after(text, "WRITE ").map(|rest| (false, rest)).or_else(|| Some((true, after(text, "READ ")?)))
}

fn address(address: u8, read: bool, ack: &[u8]) -> Option<Event<'static>> {
    let ack = either(trim(ack), "ACK", "NACK")?.into();
    (address < 0x80).then_some(Event::Address { address: Number::Byte(address), read, ack })
}

fn data(data: u8, read: bool, ack: &[u8]) -> Option<Event<'static>> {
    let ack = either(trim(ack), "ACK", "NACK")?.into();
    Some(Event::Data { data: Number::Byte(data), read: Some(read), ack })
}
