//! Reads a logic analyser's export as a stream of transfers.

mod assemble;
mod cells;
mod number;
mod row;
mod saleae;
mod sigrok;
mod survey;
mod transfer;

use std::io::{Cursor, Read};

use anyhow::{Result, bail};

pub use number::{AddressBits, Radix};
pub use transfer::{Outcome, Transfer};

use crate::text;
use assemble::Assembler;

/// How much of a capture is looked at to settle its format, radix and address width.
const LOOK_AHEAD: usize = 1 << 20;

pub const HOW_TO_EXPORT: &str = "export it as text first:
  Logic 2 (.sal):        add the I2C analyzer, then choose Export Table in the data table's menu
  Logic 1 (.logicdata):  in the I2C analyzer's menu, choose Export as text/csv file
  sigrok (.sr):          sigrok-cli -i FILE.sr -P i2c:scl=D0:sda=D1 -A i2c=addr-data > capture.txt
  a spreadsheet:         save it as CSV";

/// What a file may leave open.
#[derive(clap::Args, Default)]
#[group(skip)]
pub struct Options {
    /// How numbers without a 0x are written
    #[arg(long, ignore_case = true)]
    pub radix: Option<Radix>,
    /// Whether addresses are shown without the read/write bit (7) or with it (8)
    #[arg(long, value_name = "BITS")]
    pub address_bits: Option<AddressBits>,
    /// Read only this analyser's rows, where the file has several
    #[arg(long, value_name = "NAME")]
    pub analyzer: Option<String>,
}

/// Calls `each` for every address phase, in order.
pub fn read(
    input: impl Read,
    options: &Options,
    each: impl FnMut(&Transfer) -> Result<()>,
) -> Result<()> {
    let mut input = text::decode(input)?;
    let head = text::head(&mut input, LOOK_AHEAD)?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"<SALEAE>") {
        bail!("this is a saved session or another binary file; {HOW_TO_EXPORT}");
    }
    let (mut format, numbers) = survey::survey(&head, options)?;

    let mut assembler = Assembler::new(numbers, options.analyzer.as_deref(), each);
    text::for_each_line(Cursor::new(head).chain(input), |line| {
        assembler.take(line, format.parse(line))
    })?;
    assembler.finish()
}
