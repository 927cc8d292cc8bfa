//! Joins rows into transfers.

use anyhow::{Context, Result, bail, ensure};

use super::number::{self, Numbers};
use super::row::{Ack, Event, Row};
use super::transfer::Transfer;
use crate::report::{self, Warnings, quote};
use crate::text::Line;

const MAX_TRANSFER: usize = 1 << 20;
/// Each gets a warning. A file with more is not what we took it for.
const MAX_UNREADABLE: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Open,
    /// A row could not be read, and may have held a byte of whatever comes next.
    Lost,
    /// Data with no known start has been reported, and more of it may follow.
    Skipping,
}

pub struct Assembler<'a, F> {
    numbers: Numbers,
    wanted_analyzer: Option<&'a str>,
    each: F,
    state: State,
    transfer: Transfer,
    analyzer: Vec<u8>,
    packet: Option<Vec<u8>>,
    unreadable: u32,
    warnings: Warnings,
}

impl<'a, F: FnMut(&Transfer) -> Result<()>> Assembler<'a, F> {
    pub fn new(numbers: Numbers, wanted_analyzer: Option<&'a str>, each: F) -> Self {
        Self {
            numbers,
            wanted_analyzer,
            each,
            state: State::Idle,
            transfer: Transfer::default(),
            analyzer: Vec::new(),
            packet: None,
            unreadable: 0,
            warnings: Warnings::default(),
        }
    }

    pub fn take(&mut self, line: Line<'_>, row: Row<'_>) -> Result<()> {
        if matches!(row.event, Event::Nothing) || row.is_unwanted(self.wanted_analyzer) {
            return Ok(());
        }
        if !matches!(row.event, Event::Unreadable) {
            self.check_analyzer(line, row.analyzer)?;
        }
        if self.take_event(line, row)?.is_some() {
            return Ok(());
        }
        report::warn(format_args!(
            "line {}: not understood, so skipped: {}",
            line.number,
            quote(line.text)
        ));
        self.unreadable += 1;
        ensure!(
            self.unreadable < MAX_UNREADABLE,
            "{MAX_UNREADABLE} rows were not understood; if they are another analyser's, pass --analyzer, or see --radix and --address-bits"
        );
        self.close(State::Lost)
    }

    pub fn finish(mut self) -> Result<()> {
        self.close(State::Idle)?;
        self.warnings.finish();
        if self.transfer.line == 0 {
            report::warn("the capture holds no transfers");
        }
        Ok(())
    }

    /// `None` if the row cannot be read.
    fn take_event(&mut self, line: Line<'_>, row: Row<'_>) -> Result<Option<()>> {
        let numbers = self.numbers;
        let address = |text: &[u8], read: bool| {
            numbers.address(text, read).with_context(|| format!("line {}", line.number))
        };
        // A file that was cut in the middle of 0x4A must not give 4.
        let is_cut = |text: &[u8]| line.unended && matches!(text, [b'0', b'x' | b'X', _]);
        let byte = |text: &[u8]| number::byte(text, numbers.radix).filter(|_| !is_cut(text));

        match row.event {
            Event::Nothing | Event::Unreadable => return Ok(None),
            Event::Boundary => {
                self.close(State::Idle)?;
                self.packet = None;
            }
            Event::Address { address: text, read, ack } => {
                let Some(address) = address(text, read)?.filter(|_| !is_cut(text)) else {
                    return Ok(None);
                };
                self.open(line, row, address, read, ack)?;
            }
            Event::Data { data, read, ack } => {
                let Some(data) = byte(data) else { return Ok(None) };
                if self.state == State::Open && read.is_some_and(|read| read != self.transfer.read)
                {
                    self.close(State::Idle)?;
                }
                self.push(line, data, ack)?;
            }
            Event::Ack(ack) => {
                if let Some(last @ Ack::Unknown) = self.transfer.acks.last_mut() {
                    *last = ack;
                }
            }
            Event::Packet { id, address: text, data, read, ack } => {
                let Some(address) = address(text, read)? else { return Ok(None) };
                if data.is_empty() && ack != Ack::Yes {
                    self.open(line, row, address, read, ack)?;
                    self.packet = None;
                } else {
                    let Some(data) = byte(data) else { return Ok(None) };
                    self.enter_packet(line, row, id, (address, read), ack)?;
                    self.push(line, data, ack)?;
                }
            }
        }
        Ok(Some(()))
    }

    /// This format has no row for an answered address: a new packet number is all that marks one.
    fn enter_packet(
        &mut self,
        line: Line<'_>,
        row: Row<'_>,
        id: &[u8],
        to: (u8, bool),
        ack: Ack,
    ) -> Result<()> {
        let is_same_target =
            self.state == State::Open && to == (self.transfer.address, self.transfer.read);
        let starts = match &self.packet {
            _ if self.state == State::Lost => false,
            // A controller may carry on after its address went unanswered.
            None => !(is_same_target && ack == Ack::No),
            Some(current) if current != id => true,
            Some(_) if self.state == State::Open && !is_same_target => {
                self.warnings.warn(format_args!(
                    "line {}: one Packet ID has two transfers, so others may be run together; from Logic 2, use Export Table",
                    line.number
                ));
                true
            }
            Some(_) => return Ok(()),
        };
        if self.transfer.line == 0 && !matches!(id, b"" | b"0" | b"1") {
            self.warnings.warn(format_args!(
                "line {}: the file starts at a later packet, whose first bytes may be missing",
                line.number
            ));
        }
        let packet = self.packet.get_or_insert_default();
        packet.clear();
        packet.extend(id);
        if starts { self.open(line, row, to.0, to.1, Ack::Yes) } else { Ok(()) }
    }

    fn check_analyzer(&mut self, line: Line<'_>, name: &[u8]) -> Result<()> {
        if self.analyzer.is_empty() {
            self.analyzer = name.to_vec();
        } else if !(name == self.analyzer
            || name.is_empty()
            || name.eq_ignore_ascii_case(&self.analyzer))
        {
            let (first, second) = (quote(&self.analyzer), quote(name));
            bail!(
                "line {}: the file has two buses, {first} and {second}; pick one with --analyzer",
                line.number
            );
        }
        Ok(())
    }

    fn open(
        &mut self,
        line: Line<'_>,
        row: Row<'_>,
        address: u8,
        read: bool,
        ack: Ack,
    ) -> Result<()> {
        self.close(State::Open)?;
        let transfer = &mut self.transfer;
        (transfer.line, transfer.address, transfer.read) = (line.number, address, read);
        transfer.time = number::seconds(row.time);
        if transfer.time.is_none() && !row.time.is_empty() {
            self.warnings.warn(format_args!(
                "line {}: {} is not a time in seconds",
                line.number,
                quote(row.time)
            ));
        }
        transfer.data.clear();
        transfer.acks.clear();
        transfer.acks.push(ack);
        Ok(())
    }

    fn push(&mut self, line: Line<'_>, byte: u8, ack: Ack) -> Result<()> {
        match self.state {
            State::Open => {
                let Transfer { line, data, acks, .. } = &mut self.transfer;
                ensure!(
                    data.len() < MAX_TRANSFER,
                    "line {line}: the transfer is longer than the limit of {MAX_TRANSFER} bytes"
                );
                data.push(byte);
                acks.push(ack);
            }
            State::Skipping => {}
            State::Idle | State::Lost => {
                self.warnings.warn(format_args!(
                    "line {}: skipped data up to the next transfer, as its start is missing",
                    line.number
                ));
                self.state = State::Skipping;
            }
        }
        Ok(())
    }

    fn close(&mut self, next: State) -> Result<()> {
        if std::mem::replace(&mut self.state, next) == State::Open {
            (self.each)(&self.transfer)
        } else {
            Ok(())
        }
    }
}
