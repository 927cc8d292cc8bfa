//! What profiles and rules files have in common: flat TOML, as people save and type it.

pub mod entries;
pub mod titles;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Error, Result, bail, ensure};
use crt_preamp::lexer;

use crate::chips::Chip;
use crate::report::{self, quote};
use crate::text;
use entries::Entry;
use titles::Vocabulary;

const MAX_BYTES: usize = 64 * 1024;
const MAX_TITLES: usize = 20;
pub const MAX_ERRORS: usize = 20;

pub struct Document {
    pub name: String,
    lines: Vec<String>,
    /// Every entry, titles included. [`body`](Self::body) leaves the titles out.
    pub entries: Vec<Entry>,
}

/// A comment's text, without its `#`.
pub struct Comment<'a> {
    pub text: &'a str,
    /// The entry whose line the comment ends, or `None` if the comment is a line of its own.
    pub entry: Option<&'a Entry>,
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        Self::read(file, &path.display().to_string())
    }

    pub fn read(input: impl Read, name: &str) -> Result<Self> {
        let read = || {
            let bytes = text::head(&mut text::decode(input)?, MAX_BYTES + 1)?;
            ensure!(bytes.len() <= MAX_BYTES, "it is larger than the limit of {MAX_BYTES} bytes");
            let mut lines = Vec::new();
            text::for_each_line(&bytes[..], |line| {
                // Joining files leaves byte-order marks in the middle.
                lines.push(String::from_utf8_lossy(line.text).replace('\u{feff}', " "));
                Ok(())
            })?;
            Ok(Self { name: name.into(), entries: entries::read(&lines), lines })
        };
        read().with_context(|| name.to_owned())
    }

    /// The comments and blank lines at the top.
    pub fn heading(&self) -> String {
        let heading = self.lines.iter().take_while(|line| lexer::code(line).is_empty());
        heading.flat_map(|line| [line.trim(), "\n"]).collect()
    }

    pub fn comments(&self) -> impl Iterator<Item = Comment<'_>> {
        self.lines.iter().zip(1..).filter_map(|(text, line)| {
            let (code, comment) = lexer::split_comment(text);
            let so_far = &self.entries[..self.entries.partition_point(|entry| entry.line <= line)];
            Some(Comment { text: comment?, entry: so_far.last().filter(|_| !code.is_empty()) })
        })
    }

    /// The chip that the file names, which must be `expected` if that is given. `what` is the kind
    /// of file, for the error message.
    pub fn chip(&self, expected: Option<Chip>, what: &str) -> Result<Option<Chip>> {
        let named = self.entries.iter().find(|entry| entry.is("chip") && entry.value.is_some());
        let Some(Entry { line, value: Some(name), .. }) = named else { return Ok(None) };
        let place = format!("{}: line {line}", self.name);
        let chip: Chip = lexer::unquote(name).parse().context(place.clone())?;
        if let Some(expected) = expected.filter(|&expected| expected != chip) {
            bail!("{place}: the {what} is for the {}, not the {}", chip.name(), expected.name());
        }
        Ok(Some(chip))
    }

    /// The entries below the titles. It warns of each title that it skips.
    pub fn body(&self, vocabulary: &Vocabulary) -> Result<&[Entry]> {
        let is_title = |entry: &&Entry| entry.value.is_none() && vocabulary.is_title(&entry.key);
        let (titles, body) =
            self.entries.split_at(self.entries.iter().take_while(is_title).count());
        if let Some(Entry { line, .. }) = titles.get(MAX_TITLES) {
            bail!(
                "{}: line {line}: past the limit of {MAX_TITLES} title lines; start each with #",
                self.name
            );
        }
        for Entry { line, key, .. } in titles {
            let name = &self.name;
            report::warn(format_args!("{name}: line {line}: skipped as a title: {}", quote(key)));
        }
        Ok(body)
    }

    /// Fails if there are `errors`, and lists them by line.
    pub fn fail_on_errors(&self, mut errors: Vec<(usize, Error)>) -> Result<()> {
        errors.sort_by_key(|&(line, _)| line);
        let mut messages: Vec<String> = (errors.iter().take(MAX_ERRORS))
            .map(|(line, error)| format!("{}: line {line}: {error}", self.name))
            .collect();
        if errors.len() > MAX_ERRORS {
            messages.push(format!("and more, past the first {MAX_ERRORS} errors"));
        }
        ensure!(messages.is_empty(), messages.join("\n       "));
        Ok(())
    }
}
