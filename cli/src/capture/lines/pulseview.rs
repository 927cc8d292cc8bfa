//! PulseView's two exports, whose annotations have to be sorted by sample.

use anyhow::{Result, ensure};

use super::sigrok::AnnotationParser;
use super::table::{ABSENT, Table};
use super::{Addresses, Format};
use crate::capture::number::count;
use crate::capture::row::{Event, Place, Row, Rows};
use crate::capture::time::{Time, TimeParser};
use crate::text::{self, Line, is, split_once, unpad};

/// The exported annotations: `5015-5085 I²C: Address/data: Address write: 44`.
#[derive(Default)]
struct AnnotationExport(Sorter, AnnotationParser);

/// Recognises the annotation export. It looks past the first line, which may come from a decoder
/// that is stacked on the I²C one.
pub fn recognise_annotations(line: Line<'_>, head: &[u8]) -> Option<Box<dyn Format>> {
    fields(line.text)?;
    let mut lines = text::lines(head).filter_map(|(line, _)| fields(line.text));
    lines.find(|(_, decoder, text)| is_i2c(decoder) && is_row(text))?;
    Some(Box::new(AnnotationExport::default()))
}

/// Whether the text starts with the name of one of PulseView's I²C annotation rows. sigrok-cli
/// prints no such name.
fn is_row(text: &[u8]) -> bool {
    split_once(text, b':')
        .is_some_and(|(row, _)| is(unpad(row), "Address/data") || is(unpad(row), "Bits"))
}

impl Format for AnnotationExport {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        let (sample, event) = match fields(line.text) {
            Some((sample, decoder, text)) if is_i2c(decoder) => {
                let text = split_once(text, b':').map(|(_row, text)| unpad(text));
                // The export can be set to give the short forms too, after commas.
                let longest = text.and_then(|text| text.split(|&c| c == b',' || c == b'"').next());
                (Some(sample), longest.and_then(|text| self.1.parse(text, line)))
            }
            Some((_, _, text)) if !is_row(text) => return Ok(()),
            None if unpad(line.text).is_empty() => return Ok(()),
            _ => (None, None),
        };
        self.0.add(sample, Place::Line(line.number), None, event.unwrap_or(Event::Unreadable), rows)
    }

    fn finish(&mut self, rows: &mut Rows<'_>) -> Result<()> {
        self.0.flush(rows)
    }

    fn addresses(&self) -> Addresses {
        Addresses::SevenOrWire
    }
}

/// Splits a line into its first sample, its decoder and the rest.
fn fields(line: &[u8]) -> Option<(u64, &[u8], &[u8])> {
    let (first, rest) = split_once(unpad(line), b'-')?;
    let (_last, rest) = split_once(rest, b' ')?;
    let (decoder, text) = split_once(rest, b':')?;
    Some((count(first)?, unpad(decoder), text))
}

/// Whether this is PulseView's name for the decoder, `I²C`, in whatever encoding.
fn is_i2c(name: &[u8]) -> bool {
    match name {
        [b'I' | b'i', two @ .., b'C' | b'c'] => {
            two.len() <= 4 && !two.iter().any(u8::is_ascii_alphabetic)
        }
        _ => false,
    }
}

/// The saved tabular decoder view: a row for each annotation.
struct TabularView {
    table: Table,
    columns: TabularColumns,
    annotations: AnnotationParser,
    sorter: Sorter,
    time_parser: TimeParser,
}

/// Any of these but `value` may be `ABSENT`, as the user can hide columns.
struct TabularColumns {
    sample: usize,
    decoder: usize,
    row: usize,
    value: usize,
}

pub fn recognise_table(line: Line<'_>, _: &[u8]) -> Option<Box<dyn Format>> {
    let (table, columns) = Table::with_header(line.text, |names| {
        let (decoder, row) = (names.any(&["decoder"]), names.any(&["annrow"]));
        let value = names.find("value").filter(|_| decoder != ABSENT || row != ABSENT)?;
        Some(TabularColumns { sample: names.any(&["sample"]), decoder, row, value })
    })?;
    let (annotations, sorter, time_parser) = Default::default();
    Some(Box::new(TabularView { table, columns, annotations, sorter, time_parser }))
}

impl Format for TabularView {
    fn parse(&mut self, line: Line<'_>, rows: &mut Rows<'_>) -> Result<()> {
        let (columns, mut sample, mut parsed) = (&self.columns, None, None);
        let row = self.table.row(line, |cells| {
            if columns.sample != ABSENT {
                sample = Some(count(cells.get(columns.sample))?);
            }
            let (decoder, value) = (cells.get(columns.decoder), cells.get(columns.value));
            let is_ours = is_i2c(decoder) || is(cells.get(columns.row), "Address/data");
            parsed = match is_ours {
                true => self.annotations.parse(value, line),
                false => (!value.is_empty() && !is(value, "Value")).then_some(Event::Nothing),
            };
            parsed
        });
        let event = match (parsed, row.event) {
            (Some(event), _) => event,
            (None, Event::Nothing) => return Ok(()),
            (None, Event::Boundary) => return self.sorter.flush(rows),
            (None, _) => Event::Unreadable,
        };
        let time =
            matches!(event, Event::Address { .. }).then(|| self.time_parser.seconds(row.time));
        self.sorter.add(sample, row.place, time.flatten(), event, rows)
    }

    fn finish(&mut self, rows: &mut Rows<'_>) -> Result<()> {
        self.sorter.flush(rows)
    }

    fn addresses(&self) -> Addresses {
        Addresses::SevenOrWire
    }
}

/// How far out of sample order an annotation may be, counted in annotations.
const SORT_WINDOW: usize = 20_000;

struct Annotation {
    sample: u64,
    place: Place,
    time: Option<f64>,
    event: Event<'static>,
}

/// Buffers annotations, and sends them on in the order of their samples.
#[derive(Default)]
struct Sorter {
    held: Vec<Annotation>,
    /// The samples of the last annotation that came in, and of the last that went out.
    last_added: u64,
    last_sent: u64,
}

impl Sorter {
    /// Buffers an annotation. One with no sample number sorts just after the previous one.
    fn add(
        &mut self,
        sample: Option<u64>,
        place: Place,
        time: Option<f64>,
        event: Event<'static>,
        rows: &mut Rows<'_>,
    ) -> Result<()> {
        if matches!(event, Event::Nothing) {
            return Ok(());
        }
        let sample = sample.unwrap_or(self.last_added);
        if sample < self.last_added && self.begins_another_export(event) {
            self.flush(rows)?;
        }
        ensure!(
            sample >= self.last_sent,
            "{place} is out of order by more than the limit of {SORT_WINDOW} annotations: sort the file by sample"
        );
        self.last_added = sample;
        self.held.push(Annotation { sample, place, time, event });
        if self.held.len() == 2 * SORT_WINDOW {
            self.send_oldest(SORT_WINDOW, rows)
        } else {
            Ok(())
        }
    }

    fn flush(&mut self, rows: &mut Rows<'_>) -> Result<()> {
        self.send_oldest(self.held.len(), rows)?;
        (self.last_added, self.last_sent) = (0, 0);
        Ok(())
    }

    /// Exports that were joined into one file each count samples from 0, and must be sorted apart.
    /// At a join, an ACK and a stop are followed by a start or an address with an earlier sample.
    fn begins_another_export(&self, event: Event<'_>) -> bool {
        let [.., ack, stop] = &self.held[..] else { return false };
        matches!(event, Event::Boundary | Event::Address { .. })
            && matches!((ack.event, stop.event), (Event::Ack(_), Event::Boundary))
            && ack.sample < stop.sample
    }

    fn send_oldest(&mut self, count: usize, rows: &mut Rows<'_>) -> Result<()> {
        self.held.sort_by_key(|held| held.sample);
        self.held.drain(..count).try_for_each(|Annotation { sample, place, time, event }| {
            self.last_sent = sample;
            rows(&Row { time: time.map_or(Time::Unknown, Time::Seconds), ..Row::at(place, event) })
        })
    }
}
