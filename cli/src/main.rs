//! `crt-preamp`: reads captures and profiles, and drives a chip from a terminal.

mod apply;
mod bus;
mod capture;
mod chips;
mod decode;
mod document;
mod fields;
mod link;
mod profile;
mod report;
mod rust;
mod text;
mod tune;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use chips::{Chip, with_chip};

/// Recovers a CRT's factory calibration from an I²C capture, and tunes its video chip.
#[derive(Parser)]
#[command(name = "crt-preamp", version)]
enum Command {
    /// List the transfers in a capture, or recover a chip's settings from it
    Decode(decode::Args),
    /// Send a profile to a chip
    Apply(apply::Args),
    /// Change a chip's fields by name, line by line
    Tune(tune::Args),
    /// Print a profile's settings and limits as Rust constants, for firmware
    Rust(rust::Args),
    /// Print a chip's register map
    Fields {
        /// The chip, such as m61311
        #[arg(long, value_name = "NAME")]
        chip: Chip,
    },
}

fn run(command: Command, out: &mut impl Write) -> Result<()> {
    match command {
        Command::Decode(args) => decode::run(&args, out),
        Command::Apply(args) => apply::run(&args, out),
        Command::Tune(args) => tune::run(&args, out),
        Command::Rust(args) => rust::run(&args, out),
        Command::Fields { chip } => Ok(with_chip!(chip, S => fields::print::<S>(out))?),
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let outcome = run(command, &mut out);
    let flushed = out.flush();
    match outcome.and(flushed.map_err(Into::into)) {
        Err(error) if !is_closed_pipe(&error) => {
            report::error(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
