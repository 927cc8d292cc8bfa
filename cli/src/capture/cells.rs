//! Splits one line of a table into cells.
//!
//! Each line is split on its own, because Saleae Logic 1 does not escape a `"` in a cell. A reader
//! of multi-line CSV would take it for an opening quote, and swallow the rows that follow.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::text::trim;

pub struct Splitter {
    delimiter: u8,
    csv: Reader,
    /// The last line's cells, unquoted and joined.
    text: Vec<u8>,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

/// The cells of one line.
pub struct Cells<'a> {
    text: &'a [u8],
    ends: &'a [usize],
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let csv = ReaderBuilder::new().delimiter(delimiter).build();
        Self { delimiter, csv, text: Vec::new(), ends: Vec::new() }
    }

    /// A splitter for each delimiter that `line` may be using.
    pub fn candidates(line: &[u8]) -> impl Iterator<Item = Self> {
        [b',', b';', b'\t', b'|'].into_iter().filter(|c| line.contains(c)).map(Self::new)
    }

    /// A splitter for cells with any amount of white space between them.
    pub fn at_spaces() -> Self {
        Self::new(b' ')
    }

    pub fn is_at_spaces(&self) -> bool {
        self.delimiter == b' '
    }

    pub fn split(&mut self, line: &[u8]) -> Cells<'_> {
        let delimiter = self.delimiter;
        let count = if self.is_at_spaces() {
            self.store(line.split(u8::is_ascii_whitespace).filter(|cell| !cell.is_empty()))
        } else {
            self.split_csv(line).unwrap_or_else(|| self.store(line.split(|&c| c == delimiter)))
        };
        Cells { text: &self.text, ends: &self.ends[..count] }
    }

    /// Returns the number of cells, or `None` if the line is empty or a quote is never closed.
    fn split_csv(&mut self, line: &[u8]) -> Option<usize> {
        let Self { csv, text, ends, .. } = self;
        if ends.len() <= line.len() || text.len() <= line.len() {
            text.resize(line.len() + 1, 0);
            ends.resize(line.len() + 1, 0);
        }
        let (_, _, len, count) = csv.read_record(line, text, ends);
        let (result, _, _, last) = csv.read_record(b"\n", &mut text[len..], &mut ends[count..]);
        if result != ReadRecordResult::Record {
            csv.reset();
            return None;
        }
        Some(count + last)
    }

    /// Stores cells that were split without regard to quotes, and returns their number.
    fn store<'a>(&mut self, cells: impl Iterator<Item = &'a [u8]>) -> usize {
        self.text.clear();
        self.ends.clear();
        for cell in cells {
            self.text.extend(if let [b'"', inside @ .., b'"'] = cell { inside } else { cell });
            self.ends.push(self.text.len());
        }
        self.ends.len()
    }
}

impl<'a> Cells<'a> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The cell without spaces around it. A column that the line lacks is empty.
    pub fn get(&self, column: usize) -> &'a [u8] {
        trim(self.untrimmed(column))
    }

    /// Like `get`, but keeps a lone space, which is 20h in ASCII.
    pub fn number(&self, column: usize) -> &'a [u8] {
        match self.untrimmed(column) {
            space @ b" " => space,
            cell => trim(cell),
        }
    }

    /// The cells from `column` on.
    pub fn from(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        (column..self.ends.len()).map(|column| self.get(column))
    }

    fn untrimmed(&self, column: usize) -> &'a [u8] {
        let Some(&end) = self.ends.get(column) else { return b"" };
        &self.text[column.checked_sub(1).map_or(0, |previous| self.ends[previous])..end]
    }
}
