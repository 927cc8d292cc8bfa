//! What the formats that are tables have in common.

use crate::capture::cells::{Cells, Splitter};
use crate::capture::row::{Event, Row};
use crate::capture::time::Time;
use crate::text::Line;

/// Stands for a column that the file lacks.
pub const ABSENT: usize = usize::MAX;

pub struct Table {
    splitter: Splitter,
    time: usize,
    analyzer: usize,
    width: usize,
    header: Vec<u8>,
}

/// The columns' names in lower case, with everything but letters removed.
pub struct ColumnNames(Vec<Vec<u8>>);

impl ColumnNames {
    pub fn find(&self, wanted: &str) -> Option<usize> {
        self.0.iter().position(|name| name == wanted.as_bytes())
    }

    pub fn any(&self, wanted: &[&str]) -> usize {
        wanted.iter().find_map(|name| self.find(name)).unwrap_or(ABSENT)
    }
}

impl Table {
    /// Reads `line` as a header, if `columns` finds the names that it needs there.
    pub fn with_header<C>(
        line: &[u8],
        columns: fn(&ColumnNames) -> Option<C>,
    ) -> Option<(Self, C)> {
        let letters = |cell: &[u8]| {
            cell.iter().filter(|c| c.is_ascii_alphabetic()).map(u8::to_ascii_lowercase).collect()
        };
        Splitter::candidates(line).find_map(|mut splitter| {
            let names = ColumnNames(splitter.split(line).from(0).map(letters).collect());
            let columns = columns(&names)?;
            let time = names.any(&["times", "time", "starttime"]);
            let analyzer = names.any(&["analyzername", "name"]);
            let (width, header) = (names.0.len(), line.to_vec());
            Some((Self { splitter, time, analyzer, width, header }, columns))
        })
    }

    pub fn without_header(splitter: Splitter, time: usize, analyzer: usize, width: usize) -> Self {
        Self { splitter, time, analyzer, width, header: Vec::new() }
    }

    /// Splits `line`, and gets its event from `parse`. Classifies the row if `parse` fails.
    pub fn row<'a>(
        &'a mut self,
        line: Line<'a>,
        parse: impl FnOnce(&Cells<'a>) -> Option<Event<'a>>,
    ) -> Row<'a> {
        let cells = self.splitter.split(line.text);
        let (time, analyzer) = (cells.get(self.time), cells.get(self.analyzer));
        // A file that was cut in the middle of 0x4A must not give 4.
        let is_cut = line.unended && matches!(line.text, [.., b'0', b'x' | b'X', _]);
        let is_whole = !is_cut && cells.from(self.width).all(<[u8]>::is_empty);
        let is_timed = || self.time == ABSENT || matches!(time, [b'0'..=b'9' | b'-', ..]);
        let event = match is_whole.then(|| parse(&cells)).flatten() {
            Some(event) => event,
            None if cells.from(0).all(<[u8]>::is_empty) => Event::Nothing,
            // The header repeats where exports were joined into one file.
            None if line.text == self.header => return Row::on(line, Event::Boundary),
            None if is_whole && is_timed() && cells.len() > 1 => Event::Other,
            None => Event::Unreadable,
        };
        Row { time: Time::Text(time), analyzer, ..Row::on(line, event) }
    }
}
