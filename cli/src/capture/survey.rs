//! Works out a capture's format, radix and address width from how it starts.

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::number::{AddressBits, Numbers, Radix, byte};
use super::row::{Event, Row, after};
use super::saleae::Table;
use super::{HOW_TO_EXPORT, Options, sigrok};
use crate::report::{self, quote};
use crate::text::{self, Line};

/// How many lines may stand above the capture proper.
const MAX_TITLES: usize = 50;

pub struct Format {
    /// `None` for sigrok.
    table: Option<Table>,
    first_row: u64,
}

impl Format {
    pub fn parse<'a>(&'a mut self, line: Line<'a>) -> Row<'a> {
        match &mut self.table {
            _ if line.number < self.first_row => Row::of(Event::Nothing),
            Some(table) => table.parse(line.text),
            None => sigrok::parse(line.text),
        }
    }
}

pub fn survey(head: &[u8], options: &Options) -> Result<(Format, Numbers)> {
    let mut format = find_format(head)?;
    let (mut numbers, mut addresses) = (Vec::new(), Vec::new());
    text::for_each_line(head, |line| {
        let row = format.parse(line);
        let (address, data) = match row.event {
            _ if line.unended || row.is_unwanted(options.analyzer.as_deref()) => return Ok(()),
            Event::Address { address, read, .. } => (Some((address, read)), None),
            Event::Data { data, .. } => (None, Some(data)),
            Event::Packet { address, data, read, .. } => (Some((address, read)), Some(data)),
            _ => return Ok(()),
        };
        addresses.extend(address.map(|(text, read)| (text.to_vec(), read)));
        let texts = address.map(|(text, _)| text).into_iter().chain(data);
        numbers.extend(texts.filter(|text| !text.is_empty()).map(<[u8]>::to_vec));
        Ok(())
    })?;

    let radix = match options.radix {
        _ if format.table.is_none() => Some(Radix::Hex),
        Some(radix) => Some(radix),
        None => find_radix(&numbers)?,
    };
    let addresses: Vec<(u8, bool)> =
        addresses.iter().filter_map(|(text, read)| Some((byte(text, radix)?, *read))).collect();
    let (address_bits, assumed) = match options.address_bits {
        Some(bits) => (bits, false),
        None => find_address_bits(&addresses, &format)?,
    };
    Ok((format, Numbers { radix, address_bits, assumed }))
}

fn find_format(head: &[u8]) -> Result<Format> {
    let (mut found, mut titles) = (None, Vec::new());
    text::for_each_line(head, |line| {
        if found.is_some() || titles.len() > MAX_TITLES || text::unpad(line.text).is_empty() {
            return Ok(());
        }
        if let Some(table) = Table::from_header(line.text) {
            found = Some(Format { table: Some(table), first_row: line.number + 1 });
        } else if is_sigrok(sigrok::parse(line.text)) {
            found = Some(Format { table: None, first_row: line.number });
        } else {
            titles.push(format!("line {}: skipped as a title: {}", line.number, quote(line.text)));
        }
        Ok(())
    })?;
    match found {
        Some(format) => {
            titles.iter().for_each(report::warn);
            Ok(format)
        }
        None if titles.is_empty() => bail!("the file is empty"),
        None => bail!(
            "this is not an I2C export from Saleae Logic or sigrok-cli; if it is a capture, {HOW_TO_EXPORT}"
        ),
    }
}

fn is_sigrok(row: Row<'_>) -> bool {
    !matches!(row.event, Event::Unreadable) && after(row.analyzer, "i2c").is_some()
}

/// The one radix that reads more of the numbers than any other.
fn find_radix(numbers: &[Vec<u8>]) -> Result<Option<Radix>> {
    let bare: Vec<&Vec<u8>> = numbers.iter().filter(|text| byte(text, None).is_none()).collect();
    // Among numbers with a 0x, the odd one without is damage.
    if bare.len() * 2 <= numbers.len() {
        return Ok(None);
    }
    let score = |radix: Radix| bare.iter().filter(|text| byte(text, Some(radix)).is_some()).count();
    let mut ranked: Vec<(usize, Radix)> =
        Radix::value_variants().iter().map(|&radix| (score(radix), radix)).collect();
    ranked.sort_by_key(|&(score, _)| score);
    match ranked[..] {
        [.., (second, _), (best, radix)] if best > second => Ok(Some(radix)),
        _ => bail!(
            "the radix of numbers like {} is ambiguous: pass --radix decimal, hex or ascii",
            quote(bare[0])
        ),
    }
}

/// The width, and whether it is only assumed.
fn find_address_bits(addresses: &[(u8, bool)], format: &Format) -> Result<(AddressBits, bool)> {
    let against =
        |bits: AddressBits| addresses.iter().find(|&&(shown, read)| !bits.allows(shown, read));
    let is_surely_7 = match &format.table {
        Some(table) => table.has_7_bit_addresses(),
        // When sigrok shows 8 bits, a read is odd.
        None => addresses.iter().any(|&(shown, read)| read && shown & 1 == 0),
    };
    match (against(AddressBits::Seven), against(AddressBits::Eight)) {
        (Some((wide, _)), Some((odd, _))) => bail!(
            "the addresses are ambiguous: {wide:#04x} needs 8 bits, and a write to {odd:#04x} needs 7; pass --address-bits 7 or 8"
        ),
        (Some(_), None) => Ok((AddressBits::Eight, false)),
        (None, Some(_)) => Ok((AddressBits::Seven, false)),
        (None, None) => {
            if !is_surely_7 && !addresses.is_empty() {
                report::warn(
                    "the addresses could have 7 bits or 8, and are read as 7; --address-bits 7 or 8 settles it",
                );
            }
            Ok((AddressBits::Seven, !is_surely_7))
        }
    }
}
