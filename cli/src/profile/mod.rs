//! Profiles in files. What a value or a limit may be is the console's business.

mod entries;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use atomic_write_file::AtomicWriteFile;
use crt_preamp::RegisterMap;
use crt_preamp::console::{Console, Limits, Reply};

use crate::chips::Chip;
use crate::report::{self, quote};
use crate::text;
use entries::Entry;

const MAX_PROFILE: usize = 64 * 1024;
const MAX_ERRORS: usize = 20;

/// A profile that has been read, and not yet checked against its chip.
pub struct Profile {
    pub chip: Chip,
    /// The comments at the top, which saving keeps.
    pub heading: String,
    name: String,
    entries: Vec<Entry>,
}

impl Profile {
    /// Reads a profile, which must be for `expected` if that is given.
    pub fn open(path: &Path, expected: Option<Chip>) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        Self::read(file, &path.display().to_string(), expected)
    }

    pub fn read(input: impl Read, name: &str, expected: Option<Chip>) -> Result<Self> {
        let read = || {
            let bytes = text::head(&mut text::decode(input)?, MAX_PROFILE + 1)?;
            ensure!(
                bytes.len() <= MAX_PROFILE,
                "it is larger than the limit of {MAX_PROFILE} bytes for a profile"
            );
            let (entries, heading) = entries::entries(&bytes)?;
            Ok(Self { chip: find_chip(&entries, expected)?, heading, name: name.into(), entries })
        };
        read().with_context(|| name.to_owned())
    }

    /// Checks the whole profile, and returns what it holds.
    pub fn check<S: RegisterMap>(&self, accept_defaults: bool) -> Result<(S, Limits<S>)> {
        let (mut settings, mut console) = (S::DEFAULT, Console::new());
        let (mut seen, mut errors) = (HashMap::new(), Vec::new());

        let titles = self.entries.iter().take_while(|entry| is_title::<S>(entry)).count();
        let (titles, entries) = self.entries.split_at(titles);
        for Entry { line, key, .. } in titles.iter().take(MAX_ERRORS) {
            report::warn(format_args!(
                "{}: line {line}: skipped as a title: {}",
                self.name,
                quote(key)
            ));
        }
        ensure!(
            titles.len() <= MAX_ERRORS,
            "{}: more than {MAX_ERRORS} lines stand above the profile",
            self.name
        );

        // Limits go last, as each is checked against its field's value.
        let (limits, fields): (Vec<&Entry>, Vec<&Entry>) =
            entries.iter().partition(|entry| limited(&entry.key).is_some());
        for entry in fields.into_iter().chain(limits) {
            let outcome = match seen.insert(entry.key.to_lowercase(), entry.line) {
                Some(first) => Err(anyhow!("{} is already set on line {first}", quote(&entry.key))),
                None => run(entry, &mut console, &mut settings),
            };
            errors.extend(
                outcome.err().map(|error| format!("{}: line {}: {error}", self.name, entry.line)),
            );
        }
        if errors.len() > MAX_ERRORS {
            let more = errors.drain(MAX_ERRORS..).len();
            errors.push(format!("and {more} more"));
        }
        ensure!(errors.is_empty(), errors.join("\n       "));

        let missing: Vec<&str> = S::FIELDS
            .iter()
            .map(|field| field.name())
            .filter(|name| !seen.contains_key(*name))
            .collect();
        if !missing.is_empty() {
            let lack = format!("{} lacks {}", self.name, missing.join(", "));
            ensure!(
                accept_defaults,
                "{lack}; add them, or pass --defaults to accept the chip's defaults"
            );
            report::warn(format_args!("{lack}; using the chip's defaults"));
        }
        Ok((settings, *console.limits()))
    }
}

fn find_chip(entries: &[Entry], expected: Option<Chip>) -> Result<Chip> {
    let named = entries.iter().find_map(|entry| {
        Some((entry.line, entry.value.as_ref().filter(|_| entry.key.eq_ignore_ascii_case("chip"))?))
    });
    let Some((line, name)) = named else {
        bail!("a profile needs a line that names its chip, such as chip = \"m61311\"")
    };
    let chip: Chip =
        name.trim_matches(['"', '\'', '“', '”']).parse().with_context(|| format!("line {line}"))?;
    match expected {
        Some(expected) if expected != chip => bail!(
            "line {line}: the profile is for the {}, not the {}",
            chip.name(),
            expected.name()
        ),
        _ => Ok(chip),
    }
}

/// A line with no `=`, unless it looks like a field that has lost one.
fn is_title<S: RegisterMap>(entry: &Entry) -> bool {
    entry.value.is_none()
        && S::field(entry.key.split([' ', '\t', ':']).next().unwrap_or_default()).is_err()
}

/// The field that a `limit.FIELD` key is about.
fn limited(key: &str) -> Option<&str> {
    key.split_once('.')
        .and_then(|(first, field)| first.eq_ignore_ascii_case("limit").then_some(field))
}

fn run<S: RegisterMap>(
    Entry { key, value, .. }: &Entry,
    console: &mut Console<S>,
    settings: &mut S,
) -> Result<()> {
    let value = value
        .as_ref()
        .with_context(|| format!("expected FIELD = VALUE, and found {}", quote(key)))?;
    // This also keeps out the console's commands, and `+=`.
    let is_known =
        key.eq_ignore_ascii_case("chip") || S::field(limited(key).unwrap_or(key)).is_ok();
    ensure!(
        is_known,
        "unknown field {}; `crt-preamp fields --chip {}` lists them",
        quote(key),
        S::NAME
    );
    console.run(&format!("{key} = {value}"), settings)?;
    Ok(())
}

/// Replaces the file in one step, so that it is never half written.
pub fn save<S: RegisterMap>(
    path: &Path,
    heading: &str,
    settings: S,
    limits: &Limits<S>,
) -> Result<()> {
    // Replacing a file needs no permission to write to it, so ask.
    let is_read_only = fs::metadata(path).is_ok_and(|file| file.permissions().readonly());
    ensure!(!is_read_only, "cannot save {}: it is read-only", path.display());
    let write = || {
        // Through a symbolic link, and not over it.
        let mut file = AtomicWriteFile::open(fs::canonicalize(path).as_deref().unwrap_or(path))?;
        write!(file, "{heading}{}", Reply::Profile(settings))?;
        limits
            .iter()
            .try_for_each(|(field, range)| write!(file, "{}", Reply::<S>::Limit(field, range)))?;
        file.commit()
    };
    write().with_context(|| format!("cannot save {}", path.display()))
}
