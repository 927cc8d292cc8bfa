//! Settles which channels are SCL and SDA: by the flags, else by the names, else by the signals.

use anyhow::{Result, bail, ensure};

use super::decoder::{Decoder, Ending, Step};
use super::{MAX_CHANNELS, Recording};
use crate::capture::Options;
use crate::capture::assemble::DoubtLog;
use crate::report::{self, quote};

pub fn choose(
    recording: &mut dyn Recording,
    options: &Options,
    doubts: &mut DoubtLog,
) -> Result<[usize; 2]> {
    let names = recording.names().to_vec();
    ensure!(names.len() >= 2, "I2C needs two logic channels, and the capture has {}", names.len());
    let find = |flag: &Option<String>| flag.as_deref().map(|name| find(&names, name)).transpose();
    let (scl, sda) = (find(&options.scl)?, find(&options.sda)?);
    ensure!(scl.is_none() || scl != sda, "--scl and --sda name the same channel");
    let (scl, sda) = (candidates(&names, "scl", scl, sda), candidates(&names, "sda", sda, scl));
    if let (&[scl], &[sda]) = (&scl[..], &sda[..])
        && scl != sda
    {
        return Ok([scl, sda]);
    }

    let ranked = rank(recording, &scl, &sda)?;
    let Some(&best) = ranked.first() else {
        bail!("no two channels look like I2C; pass --scl and --sda, from {}", list(&names));
    };
    let describe = |[scl, sda]: [usize; 2]| {
        format!("SCL is {} and SDA is {}", quote(&names[scl]), quote(&names[sda]))
    };
    report::note(format_args!("by the signals, {}; --scl and --sda override", describe(best)));
    if let Some(&other) = ranked.iter().find(|pair| !pair.iter().any(|wire| best.contains(wire))) {
        doubts.guess("the capture has more than one bus, and the busiest was read");
        report::note(format_args!("on another, {}", describe(other)));
    }
    Ok(best)
}

/// The channel of that name. A bare number stands for `D3` or `Channel 3` too.
fn find(names: &[String], wanted: &str) -> Result<usize> {
    let number = |name: &String| name.trim_start_matches(|c: char| !c.is_ascii_digit()) == wanted;
    // A VCD's names have no spaces.
    let plain = |name: &str| name.replace(' ', "_").to_lowercase();
    match names.iter().position(|name| plain(name) == plain(wanted)) {
        Some(channel) => Ok(channel),
        None => match names.iter().position(number).filter(|_| !wanted.is_empty()) {
            Some(channel) => Ok(channel),
            None => {
                bail!("no logic channel is called {}; there are {}", quote(wanted), list(names))
            }
        },
    }
}

fn list(names: &[String]) -> String {
    names.iter().take(MAX_CHANNELS).map(quote).collect::<Vec<_>>().join(", ")
}

/// The channels that could be `wire`, given those that the flags chose for it and for the other.
fn candidates(
    names: &[String],
    wire: &str,
    own: Option<usize>,
    other: Option<usize>,
) -> Vec<usize> {
    let free = || (0..names.len()).filter(|&channel| Some(channel) != other);
    // `I2C_SCL` and `scl1` say so, but an SPI bus's `SCLK` does not.
    let is_named = |&channel: &usize| {
        let mut words = names[channel].split(|c: char| !c.is_ascii_alphabetic());
        words.any(|word| word.eq_ignore_ascii_case(wire))
    };
    match (own, free().filter(is_named).collect::<Vec<_>>()) {
        (Some(channel), _) => vec![channel],
        (None, named) if named.is_empty() => free().collect(),
        (None, named) => named,
    }
}

/// Decodes every pair at once, and returns those that could be a bus, the best first.
fn rank(recording: &mut dyn Recording, scl: &[usize], sda: &[usize]) -> Result<Vec<[usize; 2]>> {
    let mut channels = [scl, sda].concat();
    channels.sort_unstable();
    channels.dedup();
    ensure!(
        channels.len() <= MAX_CHANNELS,
        "the limit for finding the bus by its signals is {MAX_CHANNELS} channels: pass --scl and --sda"
    );
    let bit = |channel: usize| 1_u64 << channels.partition_point(|&other| other < channel);
    let pairs = scl.iter().flat_map(|&scl| sda.iter().map(move |&sda| [scl, sda]));
    let trial = |pair: [usize; 2]| Trial { pair, bits: pair.map(bit), ..Trial::default() };
    // A pair waits until its SDA has moved: there is no start before, and most channels never do.
    let mut waiting: Vec<Trial> = pairs.filter(|[scl, sda]| scl != sda).map(trial).collect();
    let (mut running, mut last, mut moved) = (Vec::new(), None, 0);
    recording.play(&channels, &mut |change| {
        let Ok(levels) = change.levels else { return Ok(()) };
        let before = last.replace(levels).unwrap_or(levels);
        let changed = before ^ levels;
        if changed & !moved != 0 {
            moved |= changed;
            let woken = waiting.extract_if(.., |trial| trial.bits[1] & moved != 0);
            running.extend(woken.map(|mut trial| {
                trial.step(before);
                trial
            }));
        }
        running.retain_mut(|trial| {
            (trial.bits[0] | trial.bits[1]) & changed == 0 || trial.step(levels)
        });
        Ok(())
    })?;
    running.retain(|trial| trial.score.merit().is_some());
    running.sort_by_key(|trial| (std::cmp::Reverse(trial.score.merit()), trial.pair));
    Ok(running.iter().map(|trial| trial.pair).collect())
}

#[derive(Default)]
struct Trial {
    pair: [usize; 2],
    bits: [u64; 2],
    decoder: Decoder,
    score: Score,
}

impl Trial {
    /// Returns whether it is worth going on with.
    fn step(&mut self, levels: u64) -> bool {
        let [scl, sda] = self.bits.map(|bit| levels & bit != 0);
        self.decoder.step(scl, sda).is_none_or(|step| {
            self.score.take(step);
            !self.score.is_hopeless()
        })
    }
}

/// How much two channels look like SCL and SDA.
#[derive(Clone, Default)]
pub struct Score {
    /// In transfers that ended on a whole byte.
    bytes: u64,
    /// Of the transfer that is going on, if it has a likely address.
    open: Option<u64>,
    is_answered: bool,
    faults: u64,
}

impl Score {
    pub fn take(&mut self, step: Step) {
        match step {
            // With a line that is no SDA, a byte is mostly all zeros or all ones.
            Step::Address(byte, ack) => {
                (self.open, self.is_answered) = ((0x02..0xfe).contains(&byte).then_some(1), ack);
            }
            Step::Data(..) => self.open = self.open.map(|bytes| bytes + 1),
            Step::Start(ending) | Step::Stop(ending) => match (ending, self.open.take()) {
                (Ending::Whole | Ending::Early, Some(bytes)) => self.bytes += bytes,
                (Ending::Quiet, _) => {}
                _ => self.faults += 1,
            },
        }
    }

    fn bytes(&self) -> u64 {
        // The capture may end in its only transfer.
        self.bytes + self.open.filter(|_| self.is_answered).map_or(0, |bytes| bytes.min(3))
    }

    /// `None` unless they could be a bus.
    pub fn merit(&self) -> Option<u64> {
        self.bytes().checked_sub(self.faults).filter(|_| self.bytes() > 0)
    }

    pub fn is_poor(&self) -> bool {
        self.faults > 2 + self.bytes()
    }

    /// Whether it is not worth decoding any more of them.
    pub fn is_hopeless(&self) -> bool {
        self.faults > 10_000 + 10 * self.bytes
    }
}
