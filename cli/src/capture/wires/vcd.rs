//! A value change dump.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufReader, ErrorKind, Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use vcd::{Command, IdCode, ParseError, Parser, Value};

use super::std_logic::StdLogic;
use super::{Change, Changes, Recording};
use crate::capture::row::Place;
use crate::capture::time::Time;
use crate::text::{self, trim};

const MAX_HEADER: usize = 1 << 20;
/// A longer path of scopes is left out of a name, or a header's names could take gigabytes.
const MAX_PATH: usize = 256;
/// The parser holds a whole comment or vector in memory.
const MAX_COMMAND: u64 = 1 << 20;

pub struct Vcd<R> {
    file: R,
    /// Bytes of decoded text before `$enddefinitions`.
    header_len: usize,
    ticks_per_second: Option<f64>,
    names: Vec<String>,
    codes: Vec<IdCode>,
    vector: Option<String>,
}

pub fn starts(line: &[u8]) -> bool {
    let keywords = ["$comment", "$date", "$scope", "$timescale", "$var", "$version"];
    keywords.iter().any(|keyword| trim(line).starts_with(keyword.as_bytes()))
}

impl<R: Read + Seek> Vcd<R> {
    pub fn open(mut file: R) -> Result<Self> {
        file.rewind()?;
        let head = text::head(&mut text::decode(&mut file)?, MAX_HEADER)?;
        let end = memchr::memmem::find(&head, b"$enddefinitions")
            .context("the VCD is cut short, or its header is over the limit of 1 MiB")?;
        let header = String::from_utf8_lossy(&head[..end]);
        let (mut ticks_per_second, mut vector) = (None, None);
        let (mut names, mut codes) = (Vec::new(), Vec::new());
        let (mut path, mut scope_starts) = (String::new(), Vec::new());
        let mut seen = BTreeMap::<String, BTreeSet<IdCode>>::new();
        // Declarations are parsed one by one, so that an unknown kind cannot fail the header.
        for declaration in header.split("$end") {
            let words = declaration.split_whitespace().skip_while(|word| !word.starts_with('$'));
            let mut words: Vec<&str> = words.collect();
            // Analysers write names with spaces, and simulators have types of their own.
            let name = words.get(4..).unwrap_or_default().join("_");
            match words[..] {
                ["$var", "real" | "string", ..] => continue,
                ["$var", _, "1", code, _, ..] => words = vec!["$var wire 1", code, &name],
                ["$var", kind, _, _, name, ..]
                    if !matches!(kind, "integer" | "parameter" | "time") =>
                {
                    vector.get_or_insert_with(|| name.to_owned());
                    continue;
                }
                ["$scope", .., scope] => {
                    scope_starts.push(path.len());
                    path.extend([scope, "."]);
                }
                ["$upscope"] => path.truncate(scope_starts.pop().unwrap_or(0)),
                ["$timescale", ..] => {}
                _ => continue,
            }
            match Parser::new(format!("{} $end ", words.join(" ")).as_bytes()).next() {
                Some(Ok(Command::VarDef(_, _, code, name, _))) => {
                    // A simulator lists a wire in every module that it passes through. Another wire
                    // of the same name is called by its path, so that a flag can choose it.
                    let namesakes = seen.entry(name.clone()).or_default();
                    if namesakes.insert(code) {
                        let is_by_path = namesakes.len() > 1 && path.len() <= MAX_PATH;
                        names.push(if is_by_path { format!("{path}{name}") } else { name });
                        codes.push(code);
                    }
                }
                Some(Ok(Command::Timescale(count, unit))) => {
                    ticks_per_second = Some(unit.divisor() as f64 / f64::from(count));
                }
                _ => {}
            }
        }
        Ok(Self { file, header_len: end, ticks_per_second, names, codes, vector })
    }
}

impl<R: Read + Seek> Recording for Vcd<R> {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn vector(&self) -> Option<&str> {
        self.vector.as_deref()
    }

    fn play(&mut self, channels: &[usize], each: &mut Changes<'_>) -> Result<()> {
        self.file.rewind()?;
        // The parser takes a last token only if whitespace follows it.
        let mut input = text::decode(&mut self.file)?.chain(&b"\n"[..]);
        let header = text::head(&mut input, self.header_len)?;
        let header_lines = header.iter().filter(|&&c| c == b'\n').count() as u64;
        let mut parser = Parser::new(BufReader::new(StdLogic::new(input).take(MAX_COMMAND)));

        let codes: Vec<IdCode> = channels.iter().map(|&channel| self.codes[channel]).collect();
        let mut report = |ticks: u64, line: u64, levels| {
            let time = self.ticks_per_second.map(|rate| Time::Seconds(ticks as f64 / rate));
            each(&Change { place: Place::Line(line), time: time.unwrap_or(Time::Unknown), levels })
        };
        // A change waits in `changed_at` for the next timestamp, as the other channel may change too.
        let (mut ticks, mut levels, mut changed_at) = (0, u64::MAX, None);
        loop {
            parser.reader().get_mut().set_limit(MAX_COMMAND);
            let command = parser.next().transpose();
            let line = header_lines + parser.line();
            ensure!(
                parser.reader().get_ref().limit() > 0,
                "line {line}: a command of the VCD is longer than the limit of 1 MiB"
            );
            let (code, value) = match command {
                Ok(Some(Command::ChangeScalar(code, value))) => (code, Some(value)),
                Ok(Some(Command::ChangeVector(code, values))) => (code, values.iter().last()),
                Ok(Some(Command::Timestamp(next))) if next != ticks => {
                    changed_at.take().map_or(Ok(()), |line| report(ticks, line, Ok(levels)))?;
                    ticks = next;
                    continue;
                }
                Ok(Some(_)) => continue,
                Ok(None) => {
                    return changed_at.map_or(Ok(()), |line| report(ticks, line, Ok(levels)));
                }
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    return report(ticks, line, Err(b""));
                }
                Err(error) => match error.downcast::<ParseError>() {
                    Ok(error) => bail!("line {line}: the VCD is damaged: {}", error.kind()),
                    Err(error) => bail!("line {line}: cannot read: {error}"),
                },
            };
            for (bit, _) in codes.iter().enumerate().filter(|&(_, &ours)| ours == code) {
                // `x` and `z` count as high, as a line that nothing drives is pulled up.
                levels = levels & !(1 << bit) | u64::from(value != Some(Value::V0)) << bit;
                changed_at = Some(line);
            }
        }
    }
}
