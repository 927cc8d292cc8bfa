//! Transfers as text for people.

use std::io::{self, Write};
use std::sync::LazyLock;

use crt_preamp::{Unnamed, Value};

use super::tracker::{Effect, Problem};
use crate::capture::{Outcome, Transfer};
use crate::chips;
use crate::fields::span;

/// A table of every byte in hex. Formatting each byte as it comes is too slow for a long log.
static HEX: LazyLock<[String; 256]> = LazyLock::new(|| std::array::from_fn(|n| format!("{n:02x}")));

/// Prints a line for the transfer, and one for each thing that it did.
pub fn print(out: &mut impl Write, transfer: &Transfer, effect: Option<&Effect>) -> io::Result<()> {
    if let Some(seconds) = transfer.time {
        print_time(out, seconds)?;
    }
    let hex = |byte: u8| HEX[usize::from(byte)].as_bytes();
    out.write_all(if transfer.read { b"read  0x" } else { b"write 0x" })?;
    out.write_all(hex(transfer.address))?;
    out.write_all(b":")?;
    for &byte in &transfer.data {
        out.write_all(b" ")?;
        out.write_all(hex(byte))?;
    }

    let Some(effect) = effect else {
        return match transfer.outcome().trouble() {
            Some(trouble) => writeln!(out, "  ({trouble})"),
            None => out.write_all(b"\n"),
        };
    };
    out.write_all(b"\n")?;
    effect.changes.iter().try_for_each(|&(old, new)| print_change(out, "", old, new))?;
    for &(row, old, new) in &effect.unnamed {
        let show = |bits: u8| {
            if row.bits().len() == 1 { bits.to_string() } else { format!("{bits:#04x}") }
        };
        let was = old.map(|old| format!(" (was {})", show(old))).unwrap_or_default();
        writeln!(out, "    {} = {}{was}", label(row), show(new))?;
    }
    for &(old, new) in effect.status.iter().filter(|&&(old, new)| old != Some(new)) {
        print_change(out, "status.", old, new)?;
    }
    effect.problems.iter().enumerate().try_for_each(|(index, problem)| match problem {
        // The problem before it has already said what became of the write.
        Problem::Unacknowledged { trouble, .. } if index > 0 => writeln!(out, "    ! {trouble}"),
        _ => writeln!(out, "    ! {problem}"),
    })
}

/// The name of bits that belong to no field, as a bridge rule spells it: `0x13` or `0x12[7]`.
pub fn label(row: &Unnamed) -> String {
    match row.bits().len() {
        8 => format!("{:#04x}", row.sub_address()),
        _ => format!("{:#04x}[{}]", row.sub_address(), span(row.bits())),
    }
}

fn print_change(
    out: &mut impl Write,
    prefix: &str,
    old: Option<Value>,
    new: Value,
) -> io::Result<()> {
    let name = new.field().name();
    match old {
        Some(old) => writeln!(out, "    {prefix}{name} = {new} (was {old})"),
        None => writeln!(out, "    {prefix}{name} = {new}"),
    }
}

fn print_time(out: &mut impl Write, seconds: f64) -> io::Result<()> {
    if !(0.0..99_999.0).contains(&seconds) {
        return write!(out, "{seconds:12.6} s  ");
    }
    // Half a microsecond is a common sample time. This rounds it up, where `{:.6}` would go either way.
    let micros = (seconds * 1e6 + 0.5) as u64;
    write!(out, "{:5}.{:06} s  ", micros / 1_000_000, micros % 1_000_000)
}

/// The traffic at each address.
pub struct Summary([Counts; 256]);

#[derive(Clone, Copy, Default)]
struct Counts {
    writes: u64,
    reads: u64,
    bytes: u64,
    unacknowledged: u64,
}

impl Summary {
    pub fn new() -> Self {
        Self([Counts::default(); 256])
    }

    pub fn add(&mut self, transfer: &Transfer) {
        let counts = &mut self.0[usize::from(transfer.address)];
        *(if transfer.read { &mut counts.reads } else { &mut counts.writes }) += 1;
        counts.bytes += transfer.data.len() as u64;
        counts.unacknowledged += u64::from(transfer.outcome() != Outcome::Acknowledged);
    }

    pub fn print(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "\naddress  (8-bit)   writes    reads    bytes   no ack  could be")?;
        let mut is_ambiguous = false;
        let used =
            (0..=u8::MAX).zip(&self.0).filter(|(_, counts)| counts.writes + counts.reads > 0);
        for (address, Counts { writes, reads, bytes, unacknowledged }) in used {
            let chips = chips::at_address(address);
            is_ambiguous |= chips.len() > 1;
            let chips =
                if chips.is_empty() { "none of our chips".into() } else { chips.join(" or ") };
            writeln!(
                out,
                "{address:#04x}     ({:#04x})  {writes:8} {reads:8} {bytes:8} {unacknowledged:8}  {chips}",
                address << 1
            )?;
        }
        if is_ambiguous {
            writeln!(
                out,
                "\nChips that share an address have different maps. Read the package, and pass --chip."
            )?;
        }
        Ok(())
    }
}
