//! Reads a rules file. The library's `bridge` module parses and checks each rule.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use crt_preamp::bridge::Rules;

use crate::chips::{Chip, with_chip};
use crate::document::entries::Entry;
use crate::document::titles::Vocabulary;
use crate::document::{Document, MAX_ERRORS};

const KEYWORDS: [&str; 7] = ["address", "burst", "copy", "drop", "force", "limit", "offset"];

/// Returns the rules and the chip that they name. They must be for `expected`, if that is given.
pub fn open(path: &Path, expected: Option<Chip>) -> Result<(Rules, Option<Chip>)> {
    let document = Document::open(path)?;
    let named = document.chip(expected, "rules file")?;
    let fields = named.or(expected).map_or(&[][..], |chip| with_chip!(chip, S => S::FIELDS));
    let rules = parse(&document, document.body(&Vocabulary { keywords: &KEYWORDS, fields })?)?;

    if let Some(chip) = expected {
        let (ours, theirs) = (with_chip!(chip, S => S::ADDRESS), rules.address());
        ensure!(
            ours == theirs,
            "{}: the rules are for address {theirs:#04x}, and the {} is at {ours:#04x}",
            document.name,
            chip.name()
        );
    }
    let chip = rules.chip().map(str::parse).transpose()?;
    Ok((rules, chip))
}

/// Parses the rules, and reports every bad line. The library stops at its first error, so each bad
/// line is removed and the rest parsed again.
fn parse(document: &Document, entries: &[Entry]) -> Result<Rules> {
    let (mut entries, mut errors) = (Vec::from_iter(entries), Vec::new());
    loop {
        let text: String = entries.iter().map(|entry| spell(entry) + "\n").collect();
        let error = match text.parse::<Rules>() {
            Ok(rules) => return document.fail_on_errors(errors).map(|()| rules),
            Err(error) => error,
        };
        match error.line() {
            Some(line) if errors.len() <= MAX_ERRORS => {
                errors.push((entries.remove(line - 1).line, error.into()));
            }
            _ => {
                return document
                    .fail_on_errors(errors)
                    .and(Err(anyhow!("{}: {error}", document.name)));
            }
        }
    }
}

/// An entry as one line of rule text. A quoted key must not start a comment or a second line.
fn spell(Entry { key, value, .. }: &Entry) -> String {
    let key = key.replace(['#', '\r', '\n'], "?");
    value.as_ref().map(|value| format!("{key} = {value}")).unwrap_or(key)
}
