//! Chooses the SCL and SDA channels: by the flags, else by the names if the signals agree with
//! them, else by the signals alone.

use std::cmp::Reverse;
use std::collections::{BTreeSet, VecDeque};

use anyhow::{Context, Result, bail, ensure};

use super::block::Edge;
use super::filter::{FilteredDecoder, MAX_BLOCK};
use super::names::{find, list, named_pairs, pairs};
use super::shortlist::shortlist;
use super::{Change, MAX_CHANNELS, Recording};
use crate::capture::assemble::DoubtLog;
use crate::capture::time::TimeParser;
use crate::capture::{Options, Place};
use crate::report::{self, quote};

pub fn choose(
    recording: &mut dyn Recording,
    options: &Options,
    doubts: &mut DoubtLog,
) -> Result<[usize; 2]> {
    let names = recording.names().to_vec();
    let channels = list(recording);
    ensure!(names.len() >= 2, "I2C needs two one-bit channels, and the capture has {channels}");
    let find = |flag: &Option<String>| {
        let unknown =
            |name| format!("no logic channel is called {}; there are {channels}", quote(name));
        flag.as_deref().map(|name| find(&names, name).with_context(|| unknown(name))).transpose()
    };
    let flags = [find(&options.scl)?, find(&options.sda)?];
    if let [Some(scl), Some(sda)] = flags {
        ensure!(scl != sda, "--scl and --sda name the same channel");
        return Ok([scl, sda]);
    }

    let (mut named, any) = (named_pairs(&names, flags), pairs(names.len(), flags, |_, _| true));
    let has_names = named.len() < any.len();
    if has_names && named.len() > 1 && is_one_bus(recording, &named) {
        named.truncate(1);
    }
    let mut ranked = match named[..] {
        [pair] if fits_signals(recording, pair, flags == [None; 2]) => return Ok(pair),
        [_] => Vec::new(),
        _ => rank(recording, &named)?,
    };
    let is_misnamed = ranked.is_empty() && has_names;
    if is_misnamed {
        ranked = rank(recording, &any)?;
    }
    let Some(&best) = ranked.first() else {
        bail!(
            "no two channels look like I2C; check the probes and the sample rate. To decode anyway, pass --scl and --sda, from {channels}"
        );
    };

    let describe = |[scl, sda]: [usize; 2]| {
        format!("SCL is {} and SDA is {}", quote(&names[scl]), quote(&names[sda]))
    };
    let taken = format!("judging by the signals, {}; --scl and --sda override", describe(best));
    if is_misnamed {
        report::warn(format_args!("as named, the channels do not look like I2C; {taken}"));
        if !named.contains(&[best[1], best[0]]) {
            doubts.guess("the bus that was read is not on the channels named SCL and SDA");
        }
    } else {
        report::note(taken);
    }
    let mut others = ranked.into_iter().filter(|pair| !pair.iter().any(|wire| best.contains(wire)));
    if let Some(other) = others.find(|&other| !is_one_bus(recording, &[best, other])) {
        doubts.guess("the capture has more than one bus, and the busiest was read");
        report::note(format_args!("on another, {}", describe(other)));
    }
    Ok(best)
}

/// Whether all the pairs carry the same levels throughout, as when a simulator lists a bus in each
/// module that it passes through.
fn is_one_bus(recording: &mut dyn Recording, pairs: &[[usize; 2]]) -> bool {
    [0, 1].into_iter().all(|wire| {
        let channels = BTreeSet::from_iter(pairs.iter().map(|pair| pair[wire]));
        let channels = Vec::from_iter(channels);
        let mut check = |change: &Change<'_>| {
            let levels = change.levels.unwrap_or(0);
            let alike = levels.trailing_zeros().max(levels.trailing_ones()) as usize;
            // This error only stops the playback.
            ensure!(alike >= channels.len(), "the channels differ");
            Ok(())
        };
        channels.len() <= MAX_CHANNELS && recording.play(&channels, &mut check).is_ok()
    })
}

/// Whether the pair can be I²C, and if it `may_be_swapped`, is no better the other way round. It also
/// passes if the file is damaged, so that the decoding pass lists the traffic up to the damage.
fn fits_signals(recording: &mut dyn Recording, pair: [usize; 2], may_be_swapped: bool) -> bool {
    let [mut named, mut swapped] = <[FilteredDecoder; 2]>::default();
    let mut time_parser = TimeParser::default();
    let played = recording.play(&pair, &mut |change| {
        if let Ok(bits) = change.levels {
            let seconds = time_parser.seconds(change.time).unwrap_or(f64::NAN);
            named.push(Edge::new(change.place, seconds, bits, [1, 2]), |_, _| Ok(()))?;
            if may_be_swapped && !swapped.score.is_surely_not_i2c() {
                swapped.push(Edge::new(change.place, seconds, bits, [2, 1]), |_, _| Ok(()))?;
            }
        }
        // This error only stops the playback.
        ensure!(!named.score.is_surely_i2c(), "no more needs to be read");
        Ok(())
    });
    let (named, swapped) = (named.finish(), swapped.finish());
    played.is_err() || (named.is_plausible() && named.merit() >= swapped.merit())
}

/// Decodes the likeliest pairs all at once, and returns those that look like a bus, the busiest first.
fn rank(recording: &mut dyn Recording, pairs: &[[usize; 2]]) -> Result<Vec<[usize; 2]>> {
    let mut channels = pairs.concat();
    channels.sort_unstable();
    channels.dedup();
    ensure!(
        channels.len() <= MAX_CHANNELS,
        "the limit for finding the bus by its signals is {MAX_CHANNELS} channels: pass --scl and --sda"
    );
    let bit = |channel: usize| channels.partition_point(|&other| other < channel);
    let pairs = shortlist(recording, &channels, pairs.iter().map(|pair| pair.map(bit)).collect())?;
    let candidate = |bits: &[usize; 2]| Candidate {
        pair: bits.map(|bit| channels[bit]),
        masks: bits.map(|bit| 1 << bit),
        bus: FilteredDecoder::default(),
        edges: 0,
        scored_edges: 0,
    };

    // Most channels never change, so a pair is decoded only once both of its channels have. It then
    // replays the recent changes, which include its first start condition.
    let mut waiting: Vec<Candidate> = pairs.iter().map(candidate).collect();
    let (mut running, mut recent) = (Vec::new(), VecDeque::<(f64, u64)>::new());
    let (mut moved, mut time_parser) = (0, TimeParser::default());
    recording.play(&channels, &mut |change| {
        let Ok(bits) = change.levels else { return Ok(()) };
        let seconds = time_parser.seconds(change.time).unwrap_or(f64::NAN);
        let changed = recent.back().map_or(0, |(_, before)| before ^ bits);
        if changed & !moved != 0 {
            moved |= changed;
            let has_moved = |it: &mut Candidate| it.masks.iter().all(|mask| mask & moved != 0);
            for mut candidate in waiting.extract_if(.., has_moved) {
                for &(seconds, bits) in &recent {
                    candidate.score(seconds, bits);
                }
                running.push(candidate);
            }
        }
        if recent.len() == MAX_BLOCK {
            recent.pop_front();
        }
        recent.push_back((seconds, bits));

        let mut sure_clocks = 0;
        for it in running.iter_mut().filter(|it| (it.masks[0] | it.masks[1]) & changed != 0) {
            if it.is_decided() {
                it.edges += 1;
            } else {
                it.score(seconds, bits);
                sure_clocks |= if it.bus.score.is_surely_i2c() { it.masks[0] } else { 0 };
            }
        }
        // One bus's SCL cannot be another's SDA.
        if sure_clocks != 0 {
            running.retain(|it| it.masks[1] & sure_clocks == 0);
        }
        Ok(())
    })?;
    let mut merits: Vec<_> =
        running.iter_mut().filter_map(|it| Some((Reverse(it.merit()?), it.pair))).collect();
    merits.sort_unstable();
    Ok(merits.into_iter().map(|(_, pair)| pair).collect())
}

/// A pair of channels that may be SCL and SDA. For speed, it is decoded only until its score shows
/// whether it is I²C. After that its edges are only counted.
struct Candidate {
    pair: [usize; 2],
    /// The two channels' bits in a change's levels.
    masks: [u64; 2],
    bus: FilteredDecoder,
    edges: u64,
    scored_edges: u64,
}

impl Candidate {
    fn is_decided(&self) -> bool {
        self.bus.score.is_surely_i2c() || self.bus.score.is_surely_not_i2c()
    }

    fn score(&mut self, seconds: f64, bits: u64) {
        _ = self.bus.push(Edge::new(Place::default(), seconds, bits, self.masks), |_, _| Ok(()));
        self.edges += 1;
        self.scored_edges += 1;
    }

    /// The merit of the scored edges, scaled up to the whole capture.
    fn merit(&mut self) -> Option<u64> {
        Some(self.bus.finish().merit()? * self.edges / self.scored_edges)
    }
}
