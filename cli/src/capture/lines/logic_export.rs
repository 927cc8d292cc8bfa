//! The Saleae I²C analyser's own export: a row for each data byte, with its transfer's address.
//!
//! An ACKed address has no row, so only a new Packet ID marks a transfer. Logic 2 numbers every
//! packet 0, which leaves only the times.

use anyhow::{Context, Result};

use super::table::Table;
use super::{Addresses, Format, logic};
use crate::capture::cells::Cells;
use crate::capture::number::{Number, count, is_byte};
use crate::capture::row::{Ack, Event, Row, Rows};
use crate::capture::time::{Time, TimeParser};
use crate::text::{self, Line, either};

const SPLIT_BY_TIME: &str = "every packet is numbered 0, so the transfers were split by time; to be sure of them, use Logic 2's Export Table";
const NO_TIMES: &str = "every packet is numbered 0, and the times are missing or too coarse to split them by: from Logic 2, use Export Table";
const CLOSE_CALL: &str = "the times do not say for sure whether a transfer starts here";
const SHARED_ID: &str = "one Packet ID has two transfers, so others may be run together; from Logic 2, use Export Table";
const ID_GOES_BACK: &str = "the Packet ID goes back, so a transfer may have been split in two";
const STARTS_LATE: &str = "the file starts at a later packet, whose first bytes may be missing";

struct I2cExport {
    table: Table,
    columns: ExportColumns,
    packets: PacketSplitter,
}

struct ExportColumns {
    id: usize,
    address: usize,
    data: usize,
    direction: usize,
    ack: usize,
}

pub fn recognise(line: Line<'_>, head: &[u8]) -> Option<Box<dyn Format>> {
    let (mut table, columns) = Table::with_header(line.text, |names| {
        Some(ExportColumns {
            id: names.find("packetid")?,
            address: names.find("address")?,
            data: names.find("data")?,
            direction: names.find("readwrite")?,
            // Kingst's software writes the same export, with a shorter name for this column.
            ack: names.find("acknak").or_else(|| names.find("ack"))?,
        })
    })?;

    let (mut time_parser, mut times, mut zeros, mut others) =
        (TimeParser::default(), Vec::new(), 0, 0);
    for (line, _) in text::lines(head) {
        let (row, (id, _, read)) = columns.row(&mut table, line);
        if matches!(row.event, Event::Data { .. }) {
            *(if id == b"0" { &mut zeros } else { &mut others }) += 1;
            times.extend(time_parser.seconds(row.time).map(|time| (time, read)));
        }
    }
    let pace = (zeros > 1 && others == 0).then(|| Pace::of(&times));
    Some(Box::new(I2cExport { table, columns, packets: PacketSplitter::new(pace) }))
}

impl Format for I2cExport {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        let (row, packet) = self.columns.row(&mut self.table, line);
        self.packets.take(&row, packet, rows)
    }

    fn addresses(&self) -> Addresses {
        Addresses::Any
    }
}

impl ExportColumns {
    fn row<'a>(&self, table: &'a mut Table, line: Line<'a>) -> (Row<'a>, Packet<'a>) {
        let mut packet = Packet::default();
        let row = table.row(line, |cells: &Cells<'a>| {
            let (id, address, data) =
                (cells.get(self.id), cells.get(self.address), cells.get(self.data));
            let read = either(cells.get(self.direction), "Read", "Write")?;
            let ack = logic::ack(cells.get(self.ack))?;
            packet = (id, address, read);
            let is_sound = is_byte(address) && (id.is_empty() || count(id).is_some());
            is_sound.then_some(match data {
                b"" if ack != Ack::Yes => {
                    Event::Address { address: Number::Text(address), read, ack }
                }
                _ => Event::Data { data: Number::Text(data), read: None, ack },
            })
        });
        (row, packet)
    }
}

/// A row's packet number, address and direction.
type Packet<'a> = (&'a [u8], &'a [u8], bool);

/// Follows the rows, to tell which of them start a transfer.
#[derive(Default)]
struct PacketSplitter {
    /// `Some` if every Packet ID is 0, and `Some(None)` if the times are unusable too.
    pace: Option<Option<Pace>>,
    time_parser: TimeParser,
    previous: PreviousRow,
    id: Vec<u8>,
    address: Vec<u8>,
    read: bool,
    time: f64,
}

/// The kind of the previous row.
#[derive(Clone, Copy, Default, PartialEq)]
enum PreviousRow {
    #[default]
    Header,
    /// The row could not be read. It may have held the first byte of the next row's packet.
    Unreadable,
    NackedAddress,
    Data(Ack),
}

impl PacketSplitter {
    fn new(pace: Option<Option<Pace>>) -> Self {
        Self { pace, ..Self::default() }
    }

    /// Passes `row` on, after a row for its address if it starts a transfer.
    fn take(&mut self, row: &Row<'_>, packet: Packet<'_>, rows: &mut Rows<'_>) -> Result<()> {
        let (mut by_time, mut start) = (None, row.time);
        if let (Event::Data { .. }, Some(pace)) = (row.event, self.pace) {
            let pace = pace.context(NO_TIMES)?;
            let Some(time) = self.time_parser.seconds(row.time) else {
                self.previous = PreviousRow::Unreadable;
                return rows(&row.with(Event::Unreadable));
            };
            start = Time::Seconds(time);
            by_time = Some(pace.splits(time - std::mem::replace(&mut self.time, time)));
        }
        self.previous = match row.event {
            Event::Nothing => return Ok(()),
            Event::Boundary if self.pace.is_some() => {
                rows(&row.with(Event::Guess(SPLIT_BY_TIME)))?;
                PreviousRow::Header
            }
            Event::Boundary => PreviousRow::Header,
            Event::Address { .. } => PreviousRow::NackedAddress,
            Event::Data { ack, .. } => {
                if self.starts(row, packet, ack, by_time, rows)? {
                    let (address, read) = (Number::Text(packet.1), packet.2);
                    let event = Event::Address { address, read, ack: Ack::Yes };
                    rows(&Row { time: start, ..row.with(event) })?;
                }
                PreviousRow::Data(ack)
            }
            _ => PreviousRow::Unreadable,
        };
        packet.0.clone_into(&mut self.id);
        packet.1.clone_into(&mut self.address);
        self.read = packet.2;
        rows(row)
    }

    /// Whether `row` starts a transfer. If that is uncertain, it also sends an `Event::Doubt`.
    /// `by_time` is the result of [`Pace::splits`].
    fn starts(
        &self,
        row: &Row<'_>,
        (id, address, read): Packet<'_>,
        ack: Ack,
        by_time: Option<(bool, bool)>,
        rows: &mut Rows<'_>,
    ) -> Result<bool> {
        let mut send = |event| rows(&row.with(event));
        let is_same_target = address == self.address && read == self.read;
        Ok(match (self.previous, by_time) {
            (PreviousRow::Header, _) if !matches!(id, b"" | b"0" | b"1") => {
                send(Event::Doubt(STARTS_LATE)).map(|()| true)?
            }
            (PreviousRow::Header, _) => true,
            (PreviousRow::Unreadable, _) => false,
            // A controller may keep sending data after its address was NACKed.
            (PreviousRow::NackedAddress, _) => !(is_same_target && ack == Ack::No),
            (PreviousRow::Data(_), _) if id != self.id => {
                let goes_back = !id.is_empty() && (id.len(), id) < (self.id.len(), &self.id[..]);
                if goes_back { send(Event::Doubt(ID_GOES_BACK)).map(|()| true)? } else { true }
            }
            (PreviousRow::Data(_), None) if !is_same_target => {
                send(Event::Doubt(SHARED_ID)).map(|()| true)?
            }
            (PreviousRow::Data(_), None) => false,
            // A read ends with the byte that is not acknowledged.
            (PreviousRow::Data(last), Some(_)) if !is_same_target || (read && last == Ack::No) => {
                true
            }
            (PreviousRow::Data(_), Some(_)) if read => false,
            (PreviousRow::Data(_), Some((splits, true))) => {
                send(Event::Doubt(CLOSE_CALL)).map(|()| splits)?
            }
            (PreviousRow::Data(_), Some((splits, false))) => splits,
        })
    }
}

/// The longest that a byte is assumed to take, in seconds: twice as long as on the iMac's slow bus.
/// If even the shortest gaps are longer, every transfer is taken to have one byte.
const SLOWEST_BYTE: f64 = 3e-3;

/// The usual time of a byte, in seconds. Within a transfer, data bytes come that far apart. Between
/// two transfers there is an address as well, so the gap is at least twice as long.
#[derive(Clone, Copy)]
struct Pace(f64);

/// The seconds between two data bytes, and whether both were written.
type Gap = (f64, bool);

impl Pace {
    /// Finds the pace from the time of each data byte, and whether it was read. Returns `None` if
    /// there are no times, or if they have been rounded too far to tell.
    fn of(bytes: &[(f64, bool)]) -> Option<Self> {
        let gaps = bytes.windows(2).map(|two| (two[1].0 - two[0].0, !two[0].1 && !two[1].1));
        let mut gaps: Vec<Gap> = gaps.filter(|&(seconds, _)| seconds >= 0.0).collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));

        // The shortest group of gaps is normally the one inside transfers. Skip it as outliers only
        // if: few writes have such gaps; a longer group is far commoner, and still short enough to
        // be one byte; and even longer gaps remain to separate the transfers.
        let (shortest, mut rest) = Self::shortest_group(&gaps)?;
        let (mut pace, mut group, mut outliers) = (shortest, shortest, 0);
        let in_writes = |gaps: &[Gap]| gaps.iter().filter(|(_, is_write)| *is_write).count();
        while let Some((next, longer)) = Self::shortest_group(rest) {
            outliers += in_writes(group);
            if outliers > 1 + gaps.len() / 100 || next[0].0 > SLOWEST_BYTE {
                break;
            }
            if in_writes(next) >= 4 * outliers.max(1) && longer.len() > outliers {
                pace = next;
                break;
            }
            (group, rest) = (next, longer);
        }
        Some(Self(pace[pace.len() / 2].0.min(SLOWEST_BYTE))).filter(|pace| pace.0 > 0.0)
    }

    /// Splits sorted gaps into those that are less than twice the shortest, and the rest.
    fn shortest_group(gaps: &[Gap]) -> Option<(&[Gap], &[Gap])> {
        let shortest = gaps.first()?.0;
        Some(gaps.split_at(gaps.partition_point(|gap| gap.0 <= 1.9 * shortest)))
    }

    /// Whether a transfer starts after `gap`, and whether that is a close call.
    fn splits(self, gap: f64) -> (bool, bool) {
        let bytes = gap / self.0;
        (!(0.0..1.75).contains(&bytes), (1.5..2.0).contains(&bytes))
    }
}
