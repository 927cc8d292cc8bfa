//! `crt-preamp fields`.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use crt_preamp::{Field, RegisterMap, Unnamed};

use crate::chips;

pub fn print<S: RegisterMap>(out: &mut impl Write) -> io::Result<()> {
    let (address, khz) = (S::ADDRESS, S::MAX_SCL_HZ / 1000);
    writeln!(
        out,
        "{}: address {address:#04x} ({:#04x} with the write bit), up to {khz} kHz",
        chips::parts::<S>(),
        address << 1
    )?;
    print_registers::<S>(out)?;
    print_fields::<S>(out)?;
    if !S::STATUS.is_empty() {
        print_status(out, S::STATUS)?;
    }
    Ok(())
}

fn print_registers<S: RegisterMap>(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "\nsub   7 6 5 4 3 2 1 0   default")?;
    for (at, default) in (0..).zip(S::DEFAULT.as_bytes()) {
        let unnamed = || S::UNNAMED.iter().filter(move |row| row.sub_address() == at);
        let (bits, legend) = draw(S::FIELDS, at, |bit| {
            let is_test = S::TEST_MODE.iter().any(|&(sub, mask)| sub == at && mask >> bit & 1 == 1);
            match unnamed().find(|row| row.bits().contains(&bit)) {
                _ if is_test => '!',
                Some(row) if row.is_fixed() => char::from(b'0' + (default >> bit & 1)),
                Some(_) => '?',
                None => '.',
            }
        });
        match (legend.as_str(), unnamed().next()) {
            ("", None) => writeln!(out, "{at:#04x}  no such register"),
            ("", _) => {
                writeln!(out, "{at:#04x} {bits}   {default:#04x}     no fields, but it is sent")
            }
            _ => writeln!(out, "{at:#04x} {bits}   {default:#04x}     {legend}"),
        }?;
    }
    writeln!(out, "\n. is unused, and ! is test mode. Both are always sent as 0.")?;
    if S::UNNAMED.iter().any(Unnamed::is_fixed) {
        writeln!(out, "A digit is a fixed bit, which no setting changes.")?;
    }
    if !S::UNNAMED.iter().all(Unnamed::is_fixed) {
        writeln!(out, "? belongs to no field: only the driver sets it.")?;
    }
    Ok(())
}

fn print_fields<S: RegisterMap>(out: &mut impl Write) -> io::Result<()> {
    let width = name_width(S::FIELDS);
    writeln!(out, "\n{:width$}  sub   bits  {:10}  takes", "field", "default")?;
    S::DEFAULT.values().try_for_each(|default| {
        let field = default.field();
        let is_required = S::REQUIRED.contains(&field.name());
        let default = if is_required { "(required)".into() } else { default.to_string() };
        writeln!(out, "{}  {default:10}  {field}", place(field, width))
    })
}

fn print_status(out: &mut impl Write, fields: &[Field]) -> io::Result<()> {
    writeln!(out, "\nA read gives the status.\n\nbyte  7 6 5 4 3 2 1 0")?;
    for at in 0..=fields.iter().map(Field::sub_address).max().unwrap_or(0) {
        let (bits, legend) = draw(fields, at, |_| '.');
        writeln!(out, "{at:#04x} {bits}   {legend}")?;
    }
    let width = name_width(fields);
    writeln!(out, "\n{:width$}  byte  bits  gives", "status")?;
    fields.iter().try_for_each(|field| writeln!(out, "{}  {field}", place(field, width)))
}

/// One byte, with a letter for each field's bits and `other` for the rest, and the letters' legend.
fn draw(fields: &[Field], at: u16, other: impl Fn(u8) -> char) -> (String, String) {
    let mut fields: Vec<&Field> = fields.iter().filter(|field| field.sub_address() == at).collect();
    fields.sort_by_key(|field| 7 - field.bits().end());
    let lettered = || ('a'..).zip(&fields);
    let bits = (0..8).rev().flat_map(|bit| {
        let found = lettered().find(|(_, field)| field.bits().contains(&bit));
        [' ', found.map_or_else(|| other(bit), |(letter, _)| letter)]
    });
    let legend: Vec<String> =
        lettered().map(|(letter, field)| format!("{letter} {}", field.name())).collect();
    (bits.collect(), legend.join(", "))
}

fn name_width(fields: &[Field]) -> usize {
    fields.iter().map(|field| field.name().len()).max().unwrap_or(0)
}

fn place(field: &Field, width: usize) -> String {
    format!("{:width$}  {:#04x}  {:4}", field.name(), field.sub_address(), span(field.bits()))
}

/// As a datasheet writes bits: `6:0`, or `7`.
pub fn span(bits: RangeInclusive<u8>) -> String {
    match bits.into_inner() {
        (low, high) if low == high => high.to_string(),
        (low, high) => format!("{high}:{low}"),
    }
}
