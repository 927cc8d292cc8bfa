//! Saleae's three tables.

use super::cells::{Cells, Splitter};
use super::row::{Ack, Event, Row, after, is};

/// Stands for a column that the file lacks.
const ABSENT: usize = usize::MAX;

/// Where the columns are.
#[derive(Clone, Copy)]
enum Layout {
    /// Logic 1's search results: a sentence a byte.
    Results { result: usize },
    /// The I²C analyser's own export: a row a data byte.
    Packets { id: usize, address: usize, data: usize, direction: usize, ack: usize },
    /// Logic 2's data table: a row an event.
    Frames { kind: usize, address: usize, data: usize, read: usize, ack: usize },
}

pub struct Table {
    splitter: Splitter,
    layout: Layout,
    time: usize,
    analyzer: usize,
    width: usize,
    header: Vec<u8>,
}

impl Table {
    /// The table that `line` is the header of, if it is one.
    pub fn from_header(line: &[u8]) -> Option<Self> {
        let delimiters = [b',', b';', b'\t', b'|'].into_iter();
        delimiters.filter(|delimiter| line.contains(delimiter)).find_map(|delimiter| {
            let mut splitter = Splitter::new(delimiter);
            let letters = |cell: &[u8]| {
                cell.iter()
                    .filter(|c| c.is_ascii_alphabetic())
                    .map(u8::to_ascii_lowercase)
                    .collect()
            };
            let names: Vec<Vec<u8>> = splitter.split(line).from(0).map(letters).collect();
            let find = |wanted: &str| names.iter().position(|name| name == wanted.as_bytes());
            let any = |wanted: &[&str]| wanted.iter().find_map(|name| find(name)).unwrap_or(ABSENT);

            let layout = if let Some(result) = find("decodedprotocolresult") {
                Layout::Results { result }
            } else if let Some(id) = find("packetid") {
                Layout::Packets {
                    id,
                    address: find("address")?,
                    data: find("data")?,
                    direction: find("readwrite")?,
                    ack: find("acknak")?,
                }
            } else {
                // Logic 2 leaves out a column that no row fills.
                Layout::Frames {
                    kind: find("type")?,
                    address: find("address")?,
                    data: any(&["data"]),
                    read: find("read")?,
                    ack: find("ack")?,
                }
            };
            let (time, analyzer) =
                (any(&["times", "time", "starttime"]), any(&["analyzername", "name"]));
            Some(Self {
                splitter,
                layout,
                time,
                analyzer,
                width: names.len(),
                header: line.to_vec(),
            })
        })
    }

    /// Logic 2 never shows the read/write bit as part of an address.
    pub fn has_7_bit_addresses(&self) -> bool {
        matches!(self.layout, Layout::Frames { .. })
    }

    pub fn parse<'a>(&'a mut self, line: &'a [u8]) -> Row<'a> {
        let cells = self.splitter.split(line);
        let event =
            self.layout.parse(&cells).filter(|_| cells.from(self.width).all(<[u8]>::is_empty));
        match event {
            None if cells.from(0).all(<[u8]>::is_empty) => Row::of(Event::Nothing),
            // Exports that were joined into one file.
            None if line == self.header => Row::of(Event::Boundary),
            _ => Row {
                time: cells.get(self.time),
                analyzer: cells.get(self.analyzer),
                event: event.unwrap_or(Event::Unreadable),
            },
        }
    }
}

impl Layout {
    fn parse<'a>(self, cells: &Cells<'a>) -> Option<Event<'a>> {
        match self {
            Self::Results { result } => sentence(cells.get(result)),
            Self::Packets { id, address, data, direction, ack } => Some(Event::Packet {
                id: cells.get(id),
                address: cells.get(address),
                data: cells.get(data),
                read: either(cells.get(direction), "Read", "Write")?,
                ack: logic_1_ack(cells.get(ack))?,
            }),
            Self::Frames { kind, address, data, read, ack } => {
                let ack = || match cells.get(ack) {
                    b"" => Some(Ack::Unknown),
                    ack => boolean(ack).map(|ack| if ack { Ack::Yes } else { Ack::No }),
                };
                match cells.get(kind) {
                    kind if is(kind, "data") => {
                        Some(Event::Data { data: cells.get(data), read: None, ack: ack()? })
                    }
                    kind if is(kind, "address") => Some(Event::Address {
                        address: cells.get(address),
                        read: boolean(cells.get(read))?,
                        ack: ack()?,
                    }),
                    kind => (is(kind, "start") || is(kind, "stop")).then_some(Event::Boundary),
                }
            }
        }
    }
}

/// `Setup Write to [0x44] + ACK`, or `0x10 + ACK`.
fn sentence(text: &[u8]) -> Option<Event<'_>> {
    let plus = text.iter().rposition(|&c| c == b'+')?;
    let (subject, ack) =
        (text[..plus].trim_ascii_end(), logic_1_ack(text[plus + 1..].trim_ascii_start())?);
    let Some(setup) = after(subject, "Setup ") else {
        return Some(Event::Data { data: subject, read: None, ack });
    };
    let (read, rest) = match after(setup, "Write to [") {
        Some(rest) => (false, rest),
        None => (true, after(setup, "Read to [")?),
    };
    Some(Event::Address { address: rest.strip_suffix(b"]")?, read, ack })
}

fn logic_1_ack(text: &[u8]) -> Option<Ack> {
    match either(text, "ACK", "NAK") {
        Some(true) => Some(Ack::Yes),
        Some(false) => Some(Ack::No),
        None => is(text, "Missing ACK/NAK").then_some(Ack::Unknown),
    }
}

fn boolean(text: &[u8]) -> Option<bool> {
    either(text, "true", "false").or_else(|| either(text, "1", "0"))
}

#[inline(always)]
fn either(text: &[u8], yes: &str, no: &str) -> Option<bool> {
    if is(text, yes) { Some(true) } else { is(text, no).then_some(false) }
}
