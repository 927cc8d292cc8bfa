//! sigrok's and PulseView's `.sr`: a zip archive of packed samples.

use std::collections::BTreeMap;
use std::io::{BufReader, Read, Seek};

use anyhow::{Context, Result, ensure};
use zip::ZipArchive;

use super::{Change, Changes, Recording};
use crate::capture::number::count;
use crate::capture::row::Place;
use crate::capture::time::{Time, hertz};
use crate::capture::{FORMS, SAL_ADVICE};

/// The most bytes in a sample: far more than any analyser has.
const MAX_UNIT: usize = 1024;
/// An idle bus compresses as well as a zip bomb, so the limits are on size and not on ratio.
/// The zip crate holds each member to the size that it declares.
const MAX_MEMBER: u64 = 2 << 30;
const MAX_SAMPLE_BYTES: u64 = 16 << 30;
const MAX_METADATA: u64 = 1 << 20;
const DAMAGED: &str = "the archive is damaged";

pub struct SrFile<R> {
    archive: ZipArchive<BufReader<R>>,
    metadata: Metadata,
    names: Vec<String>,
    /// The members that hold the logic samples, in order.
    chunks: Vec<usize>,
}

impl<R: Read + Seek> SrFile<R> {
    pub fn open(file: R) -> Result<Self> {
        let mut archive =
            ZipArchive::new(BufReader::new(file)).context("the archive is damaged or cut short")?;
        let has = |name| archive.index_for_name(name).is_some();
        ensure!(!has("meta.json"), SAL_ADVICE);
        ensure!(
            !has("[Content_Types].xml") && !has("content.xml"),
            "this is a spreadsheet: save it as CSV"
        );
        ensure!(has("metadata"), "this zip archive is no sigrok session; {FORMS}");
        ensure!(!archive.has_duplicate_names(), "{DAMAGED}: two members have one name");
        ensure!(!archive.has_overlapping_files().context(DAMAGED)?, "{DAMAGED}: members overlap");

        if archive.index_for_name("version").is_some() {
            let version = text(&mut archive, "version")?;
            ensure!(
                matches!(version.trim(), "1" | "2"),
                "only versions 1 and 2 of .sr are known; export a VCD from PulseView instead"
            );
        }
        let metadata = Metadata::parse(&text(&mut archive, "metadata")?)?;
        let chunks = chunks(&archive, &metadata.stem)?;
        let names = metadata.channels.values().cloned().collect();
        Ok(Self { archive, metadata, names, chunks })
    }
}

fn text(archive: &mut ZipArchive<impl Read + Seek>, name: &str) -> Result<String> {
    let (mut member, mut bytes) = (archive.by_name(name).context(DAMAGED)?, Vec::new());
    ensure!(member.size() <= MAX_METADATA, "{DAMAGED}: its {name} is over the limit of 1 MiB");
    member.read_to_end(&mut bytes).context(DAMAGED)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The indices of the members that hold samples, in order.
///
/// Version 1 has one member, `logic-1`. Version 2 has `logic-1-1` and on, in any order.
fn chunks(archive: &ZipArchive<impl Read + Seek>, stem: &str) -> Result<Vec<usize>> {
    let mut chunks = Vec::new();
    for (index, name) in archive.file_names_raw().enumerate() {
        match name.strip_prefix(stem.as_bytes()) {
            Some(b"") => chunks.push((1, index)),
            Some([b'-', digits @ ..]) => chunks.extend(count(digits).map(|number| (number, index))),
            _ => {}
        }
    }
    chunks.sort_unstable();
    ensure!(!chunks.is_empty(), "the session holds no samples");
    let mut total = 0;
    for (wanted, &(number, index)) in (1..).zip(&chunks) {
        ensure!(number == wanted, "{DAMAGED}: part {wanted} of its samples is missing");
        let size = archive.by_index_data(index).context(DAMAGED)?.size();
        total += size.min(MAX_MEMBER);
        ensure!(
            size <= MAX_MEMBER && total <= MAX_SAMPLE_BYTES,
            "the archive unpacks to more than the limit of 16 GiB, or of 2 GiB in one member"
        );
    }
    Ok(chunks.into_iter().map(|(_, index)| index).collect())
}

impl<R: Read + Seek> Recording for SrFile<R> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn play(&mut self, channels: &[usize], each: &mut Changes<'_>) -> Result<()> {
        let Metadata { unit, rate, .. } = self.metadata;
        let bits: Vec<usize> = self.metadata.channels.keys().copied().collect();
        let mut scanner = Scanner::new(unit, channels.iter().map(|&at| bits[at]).collect());
        let (mut buffer, mut kept) = (vec![0; 1 << 18], 0);
        for &index in &self.chunks {
            let mut member = self.archive.by_index(index).context(DAMAGED)?;
            while let len @ 1.. = member.read(&mut buffer[kept..]).context(DAMAGED)? {
                let len = kept + len;
                kept = len % unit;
                scanner.scan(&buffer[..len - kept], |sample, levels| {
                    let time = rate.map_or(Time::Unknown, |hz| Time::Seconds(sample as f64 / hz));
                    each(&Change { place: Place::Sample(sample), time, levels: Ok(levels) })
                })?;
                buffer.copy_within(len - kept..len, 0);
            }
        }
        Ok(())
    }
}

/// The archive's `metadata` member.
struct Metadata {
    /// The common start of the names of the members that hold logic samples.
    stem: String,
    /// Bytes a sample.
    unit: usize,
    /// Samples a second.
    rate: Option<f64>,
    /// Each logic channel's name, by its bit in a sample.
    channels: BTreeMap<usize, String>,
}

impl Metadata {
    fn parse(text: &str) -> Result<Self> {
        let lines = text.lines().map(str::trim).skip_while(|line| !line.starts_with("[device"));
        let device = lines.skip(1).take_while(|line| !line.starts_with('['));
        let keys: BTreeMap<&str, &str> = device
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim()))
            .collect();
        let number = |key: &str| {
            let parsed = keys.get(key).map(|value| value.parse::<usize>()).transpose();
            parsed.with_context(|| format!("the session is damaged: its {key} is not a number"))
        };

        let stem = keys.get("capturefile").context(
            "the session has no logic channels; in PulseView, convert the analog ones to logic and export the I2C annotations",
        )?;
        let total = number("total probes")?.unwrap_or(8);
        let unit = number("unitsize")?.unwrap_or(total.div_ceil(8));
        ensure!((1..=MAX_UNIT).contains(&unit), "the session is damaged: its unitsize is {unit}");

        let mut channels: BTreeMap<usize, String> = keys
            .iter()
            .filter_map(|(key, name)| {
                let bit = key.strip_prefix("probe")?.parse::<usize>().ok()?.checked_sub(1)?;
                (bit < 8 * unit).then(|| (bit, name.replace("\\s", " ")))
            })
            .collect();
        if channels.is_empty() {
            channels.extend((0..total.min(8 * unit)).map(|bit| (bit, bit.to_string())));
        }
        let rate = keys.get("samplerate").and_then(|text| hertz(text));
        Ok(Self { stem: stem.to_string(), unit, rate, channels })
    }
}

/// Finds the changes in packed samples, which are little-endian and `unit` bytes long.
struct Scanner {
    unit: usize,
    /// The bit of each channel to watch.
    bits: Vec<usize>,
    /// For samples of up to 8 bytes: a multiplier that repeats one sample across a `u64`, and the mask
    /// of the watched bits in one sample.
    word: Option<(u64, u64)>,
    /// The number of the next sample.
    count: u64,
    levels: Option<u64>,
}

impl Scanner {
    fn new(unit: usize, bits: Vec<usize>) -> Self {
        let word = (unit <= 8).then(|| {
            let repeat = (0..8 / unit).map(|n| 1_u64 << (8 * unit * n)).sum();
            (repeat, bits.iter().fold(0, |mask, bit| mask | 1 << bit))
        });
        Self { unit, bits, word, count: 0, levels: None }
    }

    /// Calls `each` with the number and the levels of every one of these whole samples that
    /// differs from the one before.
    fn scan(&mut self, samples: &[u8], mut each: impl FnMut(u64, u64) -> Result<()>) -> Result<()> {
        const BLOCK: usize = 512;
        let mut rest = samples;
        while let Some(sample) = rest.get(..self.unit) {
            let level = |&bit: &usize| u64::from(sample[bit / 8] >> (bit % 8) & 1);
            let levels = self.bits.iter().rev().fold(0, |levels, bit| levels << 1 | level(bit));
            let has_changed = self.levels.replace(levels) != Some(levels);
            if has_changed {
                each(self.count, levels)?;
            }
            let same = match rest.get(self.unit..self.unit + BLOCK) {
                // On an idle bus each sample equals the next, which one `memcmp` shows for a block.
                Some(next) if !has_changed && rest.starts_with(next) => BLOCK / self.unit + 1,
                _ => self.run_length(rest.get(..BLOCK).unwrap_or(rest)).max(1),
            };
            self.count += same as u64;
            rest = &rest[same * self.unit..];
        }
        Ok(())
    }

    /// How many samples, at least, equal the first in the watched bits. Nearly all of a capture is
    /// such runs, so for speed they are compared 8 bytes at a time.
    fn run_length(&self, mut samples: &[u8]) -> usize {
        let (Some((repeat, mask)), Some(&first)) = (self.word, samples.first_chunk()) else {
            return 0;
        };
        let (same, mask) = ((u64::from_le_bytes(first) & mask) * repeat, mask * repeat);
        let (per_word, mut count) = (repeat.count_ones() as usize, 0);
        while let Some(&word) = samples.first_chunk() {
            let differences = (u64::from_le_bytes(word) & mask) ^ same;
            if differences != 0 {
                return count + (differences.trailing_zeros() / (8 * self.unit as u32)) as usize;
            }
            count += per_word;
            samples = &samples[per_word * self.unit..];
        }
        count
    }
}
