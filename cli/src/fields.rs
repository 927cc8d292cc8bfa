//! `crt-preamp fields`.

use std::io::{self, Write};

use crt_preamp::{Field, RegisterMap};

use crate::chips;

pub fn print<S: RegisterMap>(out: &mut impl Write) -> io::Result<()> {
    let (address, khz) = (S::ADDRESS, S::MAX_SCL_HZ / 1000);
    writeln!(
        out,
        "{}: address {address:#04x} ({:#04x} with the write bit), up to {khz} kHz",
        chips::parts::<S>(),
        address << 1
    )?;

    writeln!(out, "\nsub   7 6 5 4 3 2 1 0   default")?;
    for (sub_address, default) in (0..).zip(S::DEFAULT.as_bytes()) {
        print_register::<S>(out, sub_address, *default)?;
    }
    writeln!(out, "\n. is unused, and ! is test mode. Both are always sent as 0.\n")?;

    let width = S::FIELDS.iter().map(|field| field.name().len()).max().unwrap_or(0);
    writeln!(out, "{:width$}  sub   bits  {:10}  takes", "field", "default")?;
    S::DEFAULT.values().try_for_each(|default| {
        let field = default.field();
        let (low, high) = field.bits().into_inner();
        let bits = if low == high { high.to_string() } else { format!("{high}:{low}") };
        writeln!(
            out,
            "{:width$}  {:#04x}  {bits:4}  {:10}  {field}",
            field.name(),
            field.sub_address(),
            default.to_string()
        )
    })
}

fn print_register<S: RegisterMap>(
    out: &mut impl Write,
    sub_address: u16,
    default: u8,
) -> io::Result<()> {
    let mut fields: Vec<&Field> =
        S::FIELDS.iter().filter(|field| field.sub_address() == sub_address).collect();
    if fields.is_empty() {
        return writeln!(out, "{sub_address:#04x}  no such register");
    }
    fields.sort_by_key(|field| 7 - field.bits().end());
    let lettered = || ('a'..).zip(&fields);

    write!(out, "{sub_address:#04x} ")?;
    for bit in (0..8).rev() {
        let is_test =
            S::TEST_MODE.iter().any(|&(at, mask)| at == sub_address && mask >> bit & 1 == 1);
        let letter =
            lettered().find(|(_, field)| field.bits().contains(&bit)).map(|(letter, _)| letter);
        write!(out, " {}", letter.unwrap_or(if is_test { '!' } else { '.' }))?;
    }
    let legend: Vec<String> =
        lettered().map(|(letter, field)| format!("{letter} {}", field.name())).collect();
    writeln!(out, "   {default:#04x}     {}", legend.join(", "))
}
