//! Works out from a capture's first rows how it writes numbers, addresses and acknowledges.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::Addresses;
use crate::capture::Options;
use crate::capture::analyzer::AnalyzerFilter;
use crate::capture::number::{AddressBits, Number, NumberStyle, Radix, byte};
use crate::capture::row::{Ack, Event, Row};
use crate::report::{self, quote};

pub struct Survey<'a> {
    options: &'a Options,
    analyzer: AnalyzerFilter<'a>,
    /// How often each number without a `0x` occurs, and how many numbers have one.
    bare: BTreeMap<Vec<u8>, usize>,
    prefixed: usize,
    /// The text of each address, and whether the transfer was a read.
    addresses: BTreeSet<(Vec<u8>, bool)>,
    has_acks: bool,
    awaits_ack: bool,
    /// A byte followed another with no acknowledge between them.
    skips_acks: bool,
}

impl<'a> Survey<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            analyzer: AnalyzerFilter::new(options.analyzer.as_deref()),
            bare: BTreeMap::new(),
            prefixed: 0,
            addresses: BTreeSet::new(),
            has_acks: false,
            awaits_ack: false,
            skips_acks: false,
        }
    }

    pub fn take(&mut self, row: &Row<'_>) -> Result<()> {
        if !self.analyzer.accepts(row)? {
            return Ok(());
        }
        let (number, ack) = match row.event {
            Event::Address { address, read, ack } => {
                let text = match address {
                    Number::Text(text) => text.to_vec(),
                    Number::Byte(byte) => format!("{byte:#04x}").into(),
                };
                self.addresses.insert((text, read));
                (Some(address), ack)
            }
            Event::Data { data, ack, .. } => (Some(data), ack),
            Event::Ack(ack) => (None, ack),
            _ => return Ok(()),
        };
        self.has_acks |= ack == Ack::Yes;
        self.skips_acks |= self.awaits_ack && number.is_some();
        self.awaits_ack = ack == Ack::Unknown;
        match number {
            None | Some(Number::Text(b"")) => {}
            Some(Number::Text(text)) if byte(text, None).is_none() => {
                *self.bare.entry(text.to_vec()).or_default() += 1;
            }
            Some(_) => self.prefixed += 1,
        }
        Ok(())
    }

    pub fn lacks_acks(&self) -> bool {
        self.skips_acks && !self.has_acks
    }

    pub fn numbers(&self, style: Addresses) -> Result<NumberStyle> {
        if style == Addresses::Exact {
            return Ok(NumberStyle::EXACT);
        }
        let radix = self.options.radix.map_or_else(|| self.radix(), |radix| Ok(Some(radix)))?;
        let addresses = self.addresses.iter();
        let addresses = addresses.filter_map(|(text, read)| Some((byte(text, radix)?, *read)));
        let (address_bits, assumed) = match self.options.address_bits {
            Some(bits) => (bits, false),
            None => address_bits(&addresses.collect(), style)?,
        };
        Ok(NumberStyle { radix, address_bits, assumed })
    }

    /// The radix that parses more of the numbers than any other, or `None` if most have a `0x`. A
    /// tie is an error.
    fn radix(&self) -> Result<Option<Radix>> {
        // Among numbers with a 0x, a rare one without it is a damaged cell.
        let is_bare = self.bare.values().sum::<usize>() > self.prefixed;
        let Some(example) = self.bare.keys().next().filter(|_| is_bare) else { return Ok(None) };
        let score = |radix: Radix| {
            let readable = self.bare.iter().filter(|(text, _)| byte(text, Some(radix)).is_some());
            readable.map(|(_, count)| count).sum()
        };
        let mut ranked: Vec<(usize, Radix)> =
            Radix::value_variants().iter().map(|&radix| (score(radix), radix)).collect();
        ranked.sort_by_key(|&(score, _)| score);
        match ranked[..] {
            [.., (second, _), (best, radix)] if best > second => Ok(Some(radix)),
            _ => bail!(
                "the radix of numbers like {} is ambiguous: pass --radix decimal, hex or ascii",
                quote(example)
            ),
        }
    }
}

/// The width of the addresses, and whether that is only a guess.
fn address_bits(addresses: &BTreeSet<(u8, bool)>, style: Addresses) -> Result<(AddressBits, bool)> {
    let against =
        |bits: AddressBits| addresses.iter().find(|&&(shown, read)| !bits.allows(shown, read));
    match (against(AddressBits::Seven), against(AddressBits::Eight)) {
        (Some((wide, _)), Some((odd, _))) => bail!(
            "the addresses are ambiguous: {wide:#04x} needs 8 bits, and a write to {odd:#04x} needs 7; pass --address-bits 7 or 8"
        ),
        (Some(_), None) => return Ok((AddressBits::Eight, false)),
        (None, Some(_)) => return Ok((AddressBits::Seven, false)),
        (None, None) => {}
    }
    let reads = || addresses.iter().filter(|(_, read)| *read).map(|(shown, _)| *shown);
    let has_even_read = reads().any(|shown| shown & 1 == 0);
    if style == Addresses::Seven || (style == Addresses::SevenOrWire && has_even_read) {
        return Ok((AddressBits::Seven, false));
    }
    let follows_write = |shown: u8| addresses.contains(&(shown ^ 1, false));
    let is_8 = !has_even_read && reads().any(follows_write);
    let is_sure = is_8 && reads().all(follows_write);
    if !is_sure && !addresses.is_empty() {
        report::warn(format_args!(
            "the addresses could have 7 bits or 8, and are read as {}; --address-bits 7 or 8 settles it",
            if is_8 { 8 } else { 7 }
        ));
    }
    Ok(if is_8 { (AddressBits::Eight, false) } else { (AddressBits::Seven, true) })
}
