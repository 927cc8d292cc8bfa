//! `crt-preamp decode`.

mod export;
mod json;
mod listing;
mod tracker;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use crt_preamp::RegisterMap;

use crate::capture::{self, Transfer};
use crate::chips::{Chip, with_chip};
use crate::report::{self, Progress, Warnings};
use tracker::Tracker;

#[derive(clap::Args)]
pub struct Args {
    /// An export from Saleae Logic 1 or 2 or from sigrok-cli, or - for stdin
    file: PathBuf,
    /// Show each write to this chip as the fields that it changed
    #[arg(long, value_name = "NAME")]
    chip: Option<Chip>,
    /// Print a JSON object for each address phase
    #[arg(long, group = "output")]
    json: bool,
    /// Print the chip's final state as a profile
    #[arg(long, group = "output", requires = "chip")]
    profile: bool,
    /// Print the chip's final state as a Rust const
    #[arg(long, group = "output", requires = "chip")]
    rust: bool,
    #[command(flatten)]
    options: capture::Options,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    match args.chip {
        Some(chip) => with_chip!(chip, S => follow::<S>(args, out)),
        None if args.json => read(args, |transfer| Ok(json::print(out, transfer, None)?)),
        None => {
            let mut summary = listing::Summary::default();
            read(args, |transfer| {
                summary.add(transfer);
                Ok(listing::print(out, transfer, None)?)
            })?;
            Ok(summary.print(out)?)
        }
    }
}

/// Follows one chip through the capture.
fn follow<S: RegisterMap>(args: &Args, out: &mut impl Write) -> Result<()> {
    let exports = args.profile || args.rust;
    let mut tracker = Tracker::<S>::new(!exports);
    let mut warnings = Warnings::default();
    read(args, |transfer| {
        match tracker.take(transfer) {
            effect if args.json => json::print(out, transfer, effect)?,
            Some(effect) if !exports => listing::print(out, transfer, Some(effect))?,
            Some(effect) => effect.problem.iter().for_each(|problem| {
                warnings.warn(format_args!("line {}: {problem}", transfer.line))
            }),
            None => {}
        }
        Ok(())
    })?;
    warnings.finish();
    out.flush()?;

    if tracker.values().all(|(_, measured)| !measured) {
        let message = format!(
            "the capture has no write that an {} at {:#04x} took; without --chip, decode lists what it has",
            S::NAME,
            S::ADDRESS
        );
        ensure!(!exports, message);
        report::warn(message);
    } else {
        for register in tracker.unwritten() {
            report::warn(format_args!("the capture never wrote {register}"));
        }
    }

    if args.profile {
        export::profile(out, &tracker)?;
    } else if args.rust {
        export::rust(out, &tracker)?;
    }
    Ok(())
}

fn read(args: &Args, each: impl FnMut(&Transfer) -> Result<()>) -> Result<()> {
    let path = &args.file;
    let is_stdin = path.as_os_str() == "-";
    let (input, size): (Box<dyn Read>, Option<u64>) = if is_stdin {
        (Box::new(io::stdin().lock()), None)
    } else {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        let size = file.metadata().ok().map(|metadata| metadata.len()).filter(|&size| size > 0);
        (Box::new(file), size)
    };
    if path.extension().is_some_and(|ending| {
        ["sal", "sr", "logicdata"].iter().any(|e| ending.eq_ignore_ascii_case(e))
    }) {
        bail!("{} is a saved session; {}", path.display(), capture::HOW_TO_EXPORT);
    }
    // A listing that scrolls by shows progress enough.
    let scrolls = io::stdout().is_terminal() && !(args.profile || args.rust);
    capture::read(Progress::new(input, size, !scrolls), &args.options, each)
}
