//! Makes the signals of a bus, and files of them.
#![allow(dead_code)]

pub mod odd;

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

/// SCL and SDA, a sample each.
#[derive(Clone)]
pub struct Wave(pub Vec<(bool, bool)>);

impl Wave {
    pub fn idle() -> Self {
        Self(vec![(true, true); 3])
    }

    pub fn then(mut self, levels: &[(u8, u8)]) -> Self {
        self.0.extend(levels.iter().map(|&(scl, sda)| (scl == 1, sda == 1)));
        self
    }

    /// From a free bus, or from a low SCL.
    pub fn start(self) -> Self {
        let is_free = self.0.last() == Some(&(true, true));
        self.then(&[(0, 1), (1, 1), (1, 0), (0, 0)][if is_free { 2 } else { 0 }..])
    }

    pub fn stop(self) -> Self {
        self.then(&[(0, 0), (1, 0), (1, 1), (1, 1)])
    }

    pub fn bits(self, bits: &[u8]) -> Self {
        bits.iter().fold(self, |wave, &bit| wave.then(&[(0, bit), (1, bit), (1, bit), (0, bit)]))
    }

    pub fn byte(self, byte: u8, acknowledged: bool) -> Self {
        let bits = [7, 6, 5, 4, 3, 2, 1, 0].map(|bit| byte >> bit & 1);
        self.bits(&bits).bits(&[u8::from(!acknowledged)])
    }

    /// A start, and these bytes, all acknowledged.
    pub fn send(self, bytes: &[u8]) -> Self {
        bytes.iter().fold(self.start(), |wave, &byte| wave.byte(byte, true))
    }

    /// Packed samples. The bits in `noise` count up, and all others are high.
    pub fn pack(&self, unit: usize, [scl, sda]: [usize; 2], noise: &[usize]) -> Vec<u8> {
        let mut bytes = vec![0xff; unit * self.0.len()];
        for (n, (sample, levels)) in bytes.chunks_mut(unit).zip(&self.0).enumerate() {
            let counter = noise.iter().enumerate().map(|(at, &bit)| (bit, n >> at & 1 == 1));
            for (bit, level) in counter.chain([(scl, levels.0), (sda, levels.1)]) {
                sample[bit / 8] &= !(u8::from(!level) << (bit % 8));
            }
        }
        bytes
    }

    /// A line for each sample, from its number and its two levels.
    pub fn text(&self, line: impl Fn(usize, u8, u8) -> String) -> String {
        self.0.iter().enumerate().map(|(n, &(scl, sda))| line(n, scl.into(), sda.into())).collect()
    }
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The metadata of a version 2 session, at 1 MHz.
pub fn metadata(unit: usize, names: &[impl AsRef<str>]) -> String {
    let probes = (1..).zip(names).map(|(n, name)| format!("probe{n}={}\n", name.as_ref()));
    format!(
        "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes={}\nsamplerate=1 MHz\n{}unitsize={unit}\n",
        names.len(),
        probes.collect::<String>()
    )
}

pub fn session(unit: usize, names: &[impl AsRef<str>], samples: &[u8]) -> Vec<u8> {
    let metadata = metadata(unit, names);
    zip(&[("version", b"2"), ("metadata", metadata.as_bytes()), ("logic-1-1", samples)])
}

/// The transfers of a listing, without their times.
pub fn transfers(listing: String) -> String {
    let lines = listing.split_inclusive('\n').take_while(|&line| line != "\n");
    lines.map(|line| line.split_once(" s  ").map_or(line, |(_, rest)| rest)).collect()
}
