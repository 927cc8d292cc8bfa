//! A CSV of levels, with a column for each channel, and a row for each sample or change.

use std::io::{Read, Seek};

use anyhow::Result;

use super::{Change, Changes, Recording};
use crate::capture::cells::Splitter;
use crate::capture::row::Place;
use crate::capture::time::{self, Time, TimeParser, hertz};
use crate::text::{self, Line, after, unpad};

pub struct Levels<R> {
    pub file: R,
    pub layout: Box<Layout>,
}

impl<R: Read + Seek> Recording for Levels<R> {
    fn names(&self) -> &[String] {
        &self.layout.names
    }

    fn play(&mut self, channels: &[usize], each: &mut Changes<'_>) -> Result<()> {
        let Layout { splitter, first_row, width, columns, timing, .. } = &mut *self.layout;
        let columns: Vec<usize> = channels.iter().rev().map(|&at| columns[at]).collect();
        let (mut rows, mut last) = (0_u64, None);
        self.file.rewind()?;
        text::for_each_line(text::decode(&mut self.file)?, |line| {
            let cells = splitter.split(line.text);
            let levels = columns
                .iter()
                .try_fold(0, |levels, &at| Some(levels << 1 | level(cells.get(at))?))
                .filter(|_| cells.from(*width).all(<[u8]>::is_empty));
            if line.number < *first_row || (levels.is_none() && is_comment(line.text)) {
                return Ok(());
            }
            rows += 1;
            if levels.is_some() && std::mem::replace(&mut last, levels) == levels {
                return Ok(());
            }
            last = levels;
            let time = match *timing {
                Timing::Unknown => Time::Unknown,
                Timing::Column(at, 1.0) => Time::Text(cells.get(at)),
                Timing::Column(at, unit) => time::decimal(cells.get(at))
                    .map_or(Time::Unknown, |count| Time::Seconds(count / unit)),
                Timing::Rate(rate) => Time::Seconds((rows - 1) as f64 / rate),
            };
            each(&Change { place: Place::Line(line.number), time, levels: levels.ok_or(line.text) })
        })
    }
}

/// What the columns hold.
pub struct Layout {
    splitter: Splitter,
    first_row: u64,
    width: usize,
    /// The logic channels' columns, and their names.
    columns: Vec<usize>,
    names: Vec<String>,
    timing: Timing,
}

enum Timing {
    Unknown,
    /// The time column, and how many of its unit make a second.
    Column(usize, f64),
    /// Rows a second.
    Rate(f64),
}

impl Layout {
    /// `line` is the first row, `head` the text from it on, and `above` the lines before it.
    pub fn recognise(line: Line<'_>, head: &[u8], above: &[Line<'_>]) -> Option<Self> {
        let mut splitters = Splitter::candidates(line.text).chain([Splitter::at_spaces()]);
        splitters.find_map(|splitter| Self::with(splitter, line, head, above))
    }

    fn with(
        mut splitter: Splitter,
        line: Line<'_>,
        head: &[u8],
        above: &[Line<'_>],
    ) -> Option<Self> {
        if !is_row(&mut splitter, line) {
            return None;
        }
        let width = splitter.split(line.text).len();
        let mut titles = titles(&mut splitter, above);
        if splitter.is_at_spaces() {
            titles = join_words(titles, width);
        }
        let time = titles.iter().enumerate().find_map(|(at, title)| Some((at, unit(title)?)));

        // A column is a channel if most of its first cells are levels. One row cannot tell: a time
        // or a voltage can be 0, and any cell can be damaged.
        let mut votes = vec![0; width];
        for (line, _) in text::lines(head).filter(|(line, _)| !is_comment(line.text)).take(100) {
            let cells = splitter.split(line.text);
            (0..width).for_each(|at| votes[at] += level(cells.get(at)).map_or(-1, |_| 1));
        }
        let is_channel = |&at: &usize| votes[at] > 0 && time.is_none_or(|(time, _)| time != at);
        let columns: Vec<usize> = (0..width).filter(is_channel).collect();
        // With no header above it, a line such as `0,1,4,5` is the header.
        let cells = splitter.split(line.text);
        if titles.is_empty() && columns.iter().any(|&at| level(cells.get(at)).is_none()) {
            return None;
        }

        let timing = match (time, comment(above, "Samplerate").and_then(|rate| hertz(&rate))) {
            (Some((column, Some(unit))), _) => Timing::Column(column, unit),
            // A time column with no unit is in seconds, except in sigrok's files (which have
            // comments), where the unit is unknown.
            (Some((column, None)), None) if above.iter().all(|line| !is_comment(line.text)) => {
                Timing::Column(column, 1.0)
            }
            (None, Some(rate)) if columns.first() == Some(&0) => Timing::Rate(rate),
            _ => Timing::Unknown,
        };

        // sigrok calls every column "logic", and names the channels in a comment.
        let listed = comment(above, "Channels").unwrap_or_default();
        let listed: Vec<&str> = listed.split(',').map(str::trim).collect();
        let name = |(n, &at): (usize, &usize)| match titles.get(at).map(String::as_str) {
            Some(title) if !matches!(title, "" | "logic") => title.to_owned(),
            _ if listed.len() >= columns.len() => listed[n].to_owned(),
            _ => n.to_string(),
        };
        let names = columns.iter().enumerate().map(name).collect();
        let first_row = line.number;
        (columns.len() >= 2).then_some(Self { splitter, first_row, width, columns, names, timing })
    }
}

/// Whether `line` has two levels or more, and otherwise only numbers and at most one cell of text.
/// A line with a time column's title, such as DSView's `Time(s), 0, 1`, is a header and not a row.
fn is_row(splitter: &mut Splitter, line: Line<'_>) -> bool {
    let cells = splitter.split(line.text);
    let is_number = |cell: &[u8]| TimeParser::default().seconds(Time::Text(cell)).is_some();
    let is_word = |&cell: &&[u8]| !cell.is_empty() && level(cell).is_none() && !is_number(cell);
    cells.from(0).filter_map(level).count() >= 2
        && cells.from(0).filter(is_word).count() <= 1
        && cells.from(0).all(|cell| unit(&String::from_utf8_lossy(cell)).is_none())
        && !is_comment(line.text)
}

/// The header's cells. The header is the last line above the rows, unless a row of units comes between.
fn titles(splitter: &mut Splitter, above: &[Line<'_>]) -> Vec<String> {
    let lines = above.iter().rev().take_while(|line| !is_comment(line.text));
    let mut lines = lines.map(|line| {
        let cells = splitter.split(line.text);
        cells.from(0).map(|cell| String::from_utf8_lossy(cell).into()).collect::<Vec<String>>()
    });
    let Some(last) = lines.next().filter(|titles| titles.len() > 1) else { return Vec::new() };
    let has_time = |titles: &Vec<String>| titles.iter().any(|title| unit(title).is_some());
    lines
        .find(|titles| !has_time(&last) && titles.len() == last.len() && has_time(titles))
        .unwrap_or(last)
}

/// Rejoins titles such as `Time [s]` and `Channel 0` that were split at their spaces. Returns none
/// unless that gives one for each column.
fn join_words(words: Vec<String>, width: usize) -> Vec<String> {
    if words.len() == width {
        return words;
    }
    let join = |starts_title: fn(char) -> bool| {
        let titles = words.chunk_by(|_, next| !next.starts_with(starts_title));
        let titles: Vec<String> = titles.map(|words| words.join(" ")).collect();
        (titles.len() == width).then_some(titles)
    };
    // A number is a title of its own in `Time [s] 0 1`.
    join(char::is_alphabetic).or_else(|| join(char::is_alphanumeric)).unwrap_or_default()
}

fn level(cell: &[u8]) -> Option<u64> {
    match cell {
        [digit @ (b'0' | b'1')] | [digit @ (b'0' | b'1'), b'.', b'0'] => {
            Some(u64::from(digit - b'0'))
        }
        // A line that nothing drives is pulled up.
        b"z" | b"Z" => Some(1),
        _ => None,
    }
}

/// True for comments and blank lines.
fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"; ") || line.starts_with(b"#") || unpad(line).is_empty()
}

/// The value in a comment such as `; Channels (2/8): SCL, SDA`.
fn comment(lines: &[Line<'_>], key: &str) -> Option<String> {
    let rest = lines.iter().find_map(|line| after(unpad(line.text), key))?;
    Some(String::from_utf8_lossy(text::split_once(rest, b':')?.1).trim().to_owned())
}

/// Parses a time column's title, such as `Time [s]`, `Time(us)` or `microseconds`, into units per
/// second. It is `None` for any other title, and `Some(None)` if the title gives no unit.
fn unit(title: &str) -> Option<Option<f64>> {
    let mut words = title.split(['[', ']', '(', ')', ' ', '_']).filter(|word| !word.is_empty());
    match words.next()? {
        first if first.eq_ignore_ascii_case("time") => {
            Some(words.next().and_then(|unit| time::per_second(unit.as_bytes())))
        }
        first if first.to_ascii_lowercase().ends_with("seconds") => {
            Some(time::per_second(first.as_bytes()))
        }
        _ => None,
    }
}
