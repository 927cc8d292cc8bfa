//! `crt-preamp decode`.

mod export;
mod findings;
mod json;
mod listing;
mod relay;
mod rules;
mod tracker;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::{Field, RegisterMap};

use crate::capture::{self, Transfer};
use crate::chips::{Chip, with_chip};
use crate::report::{self, Warnings};
use findings::BadWrites;
use relay::Relay;
use tracker::{Problem, Tracker};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("names_chip").multiple(true))]
pub struct Args {
    /// A capture from a logic analyser or a sniffer, or - for stdin
    file: PathBuf,
    /// Show each write to this chip as the fields that it changed
    #[arg(long, value_name = "NAME", group = "names_chip")]
    chip: Option<Chip>,
    /// Show the capture as the chip would get it from a bridge with these rules
    #[arg(long, value_name = "FILE", group = "names_chip")]
    rules: Option<PathBuf>,
    /// Print a JSON object for each address phase
    #[arg(long, group = "output")]
    json: bool,
    /// Print the chip's final state as a profile
    #[arg(long, group = "output", requires = "names_chip")]
    profile: bool,
    /// Print the chip's final state as a Rust const
    #[arg(long, group = "output", requires = "names_chip")]
    rust: bool,
    #[command(flatten)]
    options: capture::Options,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let rules = args.rules.as_deref().map(|path| rules::open(path, args.chip)).transpose()?;
    let (rules, named) = rules.unzip();
    let mut source = Source { args, relay: rules.map(Relay::new) };
    if args.profile || args.rust {
        let chip =
            args.chip.or(named.flatten()).context("the rules name no chip, so pass --chip")?;
        return with_chip!(chip, S => export::<S>(&mut source, out));
    }
    match (args.chip, named.flatten()) {
        (Some(chip), _) => with_chip!(chip, S => follow::<S>(&mut source, out)),
        (None, Some(chip)) => with_chip!(chip, S => list_and_check::<S>(&mut source, out)),
        (None, None) => list(&mut source, out, |_| ()),
    }
}

/// Shows every transfer, after `check` has seen it.
fn list(
    source: &mut Source<'_>,
    out: &mut impl Write,
    mut check: impl FnMut(&Transfer),
) -> Result<()> {
    let mut summary = (!source.args.json).then(listing::Summary::new);
    source.read(|transfer| {
        check(transfer);
        let Some(summary) = &mut summary else { return Ok(json::print(out, transfer, None)?) };
        summary.add(transfer);
        Ok(listing::print(out, transfer, None)?)
    })?;
    if let Some(summary) = summary {
        summary.print(out)?;
    }
    Ok(())
}

/// Like `list`, and warns of forbidden and undefined writes, which a rule on raw bits can cause.
fn list_and_check<S: RegisterMap>(source: &mut Source<'_>, out: &mut impl Write) -> Result<()> {
    let (mut tracker, mut warnings) = (Tracker::<S>::new(false), Warnings::default());
    list(source, out, |transfer| {
        for &problem in tracker.take(transfer).iter().flat_map(|effect| &effect.problems) {
            if matches!(problem, Problem::Violation { .. }) {
                warnings.warn(problem, format_args!("{}: {problem}", transfer.place()));
            }
        }
    })?;
    warnings.finish();
    Ok(())
}

/// Shows what each transfer does to one chip.
fn follow<S: RegisterMap>(source: &mut Source<'_>, out: &mut impl Write) -> Result<()> {
    let (mut tracker, as_json) = (Tracker::<S>::new(true), source.args.json);
    source.read(|transfer| {
        Ok(match tracker.take(transfer) {
            effect if as_json => json::print(out, transfer, effect),
            None => Ok(()),
            effect => listing::print(out, transfer, effect),
        }?)
    })?;
    out.flush()?;
    check_coverage(&tracker).unwrap_or_else(report::warn);
    Ok(())
}

/// Prints one chip's final state.
fn export<S: Contrast + RgbGain>(source: &mut Source<'_>, out: &mut impl Write) -> Result<()> {
    let mut tracker = Tracker::<S>::new(false);
    let (mut bad_writes, mut warnings) = (BadWrites::default(), Warnings::default());
    let mut doubts = source.read(|transfer| {
        let Some(effect) = tracker.take(transfer) else { return Ok(()) };
        if effect.is_bad_write {
            bad_writes.add(transfer.place(), &effect.problems);
        }
        for &problem in &effect.problems {
            warnings.warn(problem, format_args!("{}: {problem}", transfer.place()));
        }
        Ok(())
    })?;
    warnings.finish();
    check_coverage(&tracker)?;

    doubts.extend(bad_writes.sentences());
    let mut findings = findings::of(&tracker.observer, doubts);
    findings.is_changed_by_rules = source.relay.as_ref().is_some_and(Relay::has_changed_any);
    Ok(match source.args.rust {
        true => export::rust::<S>(out, &findings),
        false => export::profile::<S>(out, &findings),
    }?)
}

/// Warns of each register that the capture never wrote, and fails if that is all of them.
fn check_coverage<S: RegisterMap>(tracker: &Tracker<S>) -> Result<()> {
    let is_unseen = |&field: &&'static Field| tracker.observer.value(field).is_none();
    let mut unseen: Vec<&Field> = S::FIELDS.iter().filter(is_unseen).collect();
    ensure!(
        unseen.len() < S::FIELDS.len(),
        "the capture has no write that {} {} at {:#04x} took; without --chip, decode lists what it has",
        if S::NAME.starts_with(|letter| "aefhilmnorsx".contains(letter)) { "an" } else { "a" },
        S::NAME,
        S::ADDRESS
    );
    unseen.sort_by_key(|field| field.sub_address());
    for register in unseen.chunk_by(|a, b| a.sub_address() == b.sub_address()) {
        let names: Vec<&str> = register.iter().map(|field| field.name()).collect();
        let (at, names) = (register[0].sub_address(), names.join(", "));
        report::warn(format_args!("the capture never wrote register {at:#04x}: {names}"));
    }
    Ok(())
}

/// The capture, and the bridge that it goes through if there are rules.
struct Source<'a> {
    args: &'a Args,
    relay: Option<Relay>,
}

impl Source<'_> {
    /// Calls `each` for every transfer. Returns the doubts about the whole capture, already printed.
    fn read(&mut self, mut each: impl FnMut(&Transfer) -> Result<()>) -> Result<Vec<String>> {
        let Self { args, relay } = self;
        // A listing that scrolls on the terminal needs no progress line.
        let scrolls = io::stdout().is_terminal() && !(args.profile || args.rust);
        let each = |transfer: &Transfer| match relay {
            Some(relay) => relay.pass(transfer, &mut each),
            None => each(transfer),
        };
        let of_capture = capture::open(&args.file, &args.options, !scrolls, each)?;
        let of_rules = relay.as_ref().map(Relay::finish).unwrap_or_default();
        Ok(of_capture.into_iter().chain(of_rules).collect())
    }
}
