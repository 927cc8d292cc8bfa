//! Picks one bus's rows from a file that may hold those of several analysers.

use anyhow::{Result, bail, ensure};

use super::row::{Ack, Event, Row};
use crate::report::{self, quote};
use crate::text::is;

/// How many analysers an error message lists.
const MAX_NAMES: usize = 16;

pub struct AnalyzerFilter<'a> {
    wanted: Option<&'a str>,
    /// The analyser whose rows are being read. Empty until it is known.
    name: Vec<u8>,
    others: Vec<Vec<u8>>,
}

impl<'a> AnalyzerFilter<'a> {
    pub fn new(wanted: Option<&'a str>) -> Self {
        Self { wanted, name: Vec::new(), others: Vec::new() }
    }

    /// Whether `row` is from the analyser to read: the wanted one, or else the first I²C one.
    pub fn accepts(&mut self, row: &Row<'_>) -> Result<bool> {
        // The name in a damaged row cannot be trusted.
        let is_unnamed = row.analyzer.is_empty() || matches!(row.event, Event::Unreadable);
        if is_unnamed || row.analyzer.eq_ignore_ascii_case(&self.name) {
            return Ok(true);
        }
        // An extension or a serial analyser may call its rows start, stop or data too.
        let is_i2c = match row.event {
            Event::Address { .. } | Event::Ack(_) => true,
            Event::Data { read, ack, .. } => read.is_some() || ack != Ack::Unknown,
            _ => false,
        };
        if self.wanted.map_or(is_i2c, |wanted| is(row.analyzer, wanted)) {
            if !self.name.is_empty() {
                let (place, first, second) = (row.place, quote(&self.name), quote(row.analyzer));
                bail!(
                    "{place}: the file has two buses, {first} and {second}; pick one with --analyzer"
                );
            }
            self.name = row.analyzer.to_vec();
            return Ok(true);
        }
        if self.others.len() < MAX_NAMES && !self.others.iter().any(|name| name == row.analyzer) {
            self.others.push(row.analyzer.to_vec());
        }
        Ok(false)
    }

    pub fn finish(&self) -> Result<()> {
        if let Some(wanted) = self.wanted.filter(|_| self.name.is_empty()) {
            let names: Vec<String> = self.others.iter().map(quote).collect();
            let (wanted, names) = (quote(wanted), names.join(", "));
            ensure!(names.is_empty(), "no analyser is called {wanted}; the file has {names}");
            report::warn("the file names no analyser, so --analyzer does nothing");
        }
        Ok(())
    }
}
