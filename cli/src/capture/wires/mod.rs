//! The formats that hold raw SCL and SDA levels, and not decoded bytes.

mod block;
mod decoder;
mod filter;
mod levels;
mod names;
mod pair;
mod score;
mod shortlist;
mod sr;
mod std_logic;
mod vcd;

use std::io::{Read, Seek};

use anyhow::Result;

use super::Options;
use super::assemble::{Assembler, Doubts};
use super::number::NumberStyle;
use super::row::{Event, Place, Row};
use super::time::{Time, TimeParser};
use super::transfer::Transfers;
use crate::report;
use crate::text::Line;
use block::{Dropped, Edge};
use decoder::{Decoder, Ending, Symbol};
use filter::FilteredDecoder;

const NO_START: &str = "skipped the traffic before this, as its start is missing";
const DURING_ACK: &str =
    "a write ends during its last acknowledge, so a clock may have been missed";
const SHORT_READ: &str =
    "a read ends during its last acknowledge, so a clock may have been missed and its bits shifted";
const ASSUMED_START: &str = "the capture opens with SCL high and SDA low, so a start was assumed there; if it opens in mid-transfer, the first transfer is false";
const CUT: &str = "the capture ends in mid-transfer";
const NOT_I2C: &str =
    "the two channels do not look like I2C: check --scl and --sda, and the sample rate";
const UNTIMED: &str = "no noise was filtered, as the capture gives no times; a CSV needs a column such as \"Time [s]\"";

/// The most channels that `Recording::play` can follow: one for each bit of `Change::levels`.
const MAX_CHANNELS: usize = u64::BITS as usize;

/// A moment at which a channel may have changed.
struct Change<'a> {
    place: Place,
    time: Time<'a>,
    /// A bit for each channel that was asked for, or else the text that could not be read.
    levels: Result<u64, &'a [u8]>,
}

type Changes<'a> = dyn FnMut(&Change<'_>) -> Result<()> + 'a;

/// A file of signals, which can be read more than once.
trait Recording {
    /// The logic channels' names.
    fn names(&self) -> &[String];

    /// The name of a signal of several bits, if there is one. Those are not among the channels.
    fn vector(&self) -> Option<&str> {
        None
    }

    /// Calls `each` for every change of `channels`, which are indices into `names`, from the start.
    fn play(&mut self, channels: &[usize], each: &mut Changes<'_>) -> Result<()>;
}

pub enum Form {
    Sr,
    Vcd,
    Levels(Box<levels::Layout>),
}

/// Recognises a VCD or a CSV of levels whose first line is `line`. `head` is the text from that
/// line on, and `above` the lines before it.
pub fn recognise(line: Line<'_>, head: &[u8], above: &[Line<'_>]) -> Option<Form> {
    if vcd::starts(line.text) {
        return Some(Form::Vcd);
    }
    levels::Layout::recognise(line, head, above).map(|layout| Form::Levels(Box::new(layout)))
}

pub fn read<'a>(
    form: Form,
    file: &mut (impl Read + Seek),
    options: &'a Options,
    each: &'a mut Transfers<'a>,
) -> Result<Doubts> {
    let mut recording: Box<dyn Recording> = match form {
        Form::Sr => Box::new(sr::SrFile::open(file)?),
        Form::Vcd => Box::new(vcd::Vcd::open(file)?),
        Form::Levels(layout) => Box::new(levels::Levels { file, layout }),
    };
    let mut assembler = Assembler::new(NumberStyle::EXACT, options.analyzer.as_deref(), each);
    let pair = pair::choose(&mut *recording, options, &mut assembler.doubts)?;
    decode(&mut *recording, pair, &mut assembler)?;
    assembler.finish()
}

/// Decodes the channels in `pair`, which are SCL and SDA.
fn decode(
    recording: &mut dyn Recording,
    pair: [usize; 2],
    assembler: &mut Assembler<'_>,
) -> Result<()> {
    let (mut bus, mut time_parser) = (FilteredDecoder::default(), TimeParser::default());
    let (mut place, mut has_times) = (Place::default(), false);
    let mut symbols = SymbolReader { assembler, start: Row::at(place, Event::Nothing) };
    let played = recording.play(&pair, &mut |change| {
        place = change.place;
        match change.levels {
            Ok(bits) => {
                let seconds = time_parser.seconds(change.time).unwrap_or(f64::NAN);
                has_times |= !seconds.is_nan();
                let edge = Edge::new(place, seconds, bits, [1, 2]);
                bus.push(edge, |symbol, edge| symbols.take(symbol, edge))
            }
            Err(text) => {
                bus.flush(|symbol, edge| symbols.take(symbol, edge))?;
                bus.decoder = Decoder::default();
                symbols.assembler.take(&Row { text, ..Row::at(place, Event::Unreadable) })
            }
        }
    });
    // The traffic before any damage to the file is still listed.
    let flushed = bus.flush(|symbol, edge| symbols.take(symbol, edge));
    if bus.assumed_start {
        assembler.doubts.guess(ASSUMED_START);
    }
    played.and(flushed)?;

    match bus.decoder.ending() {
        Ending::MidByte => assembler.take(&Row::at(place, Event::Gap(CUT)))?,
        Ending::NoStart => assembler.take(&Row::at(place, Event::Gap(NO_START)))?,
        _ => {}
    }
    let Dropped { scl, sda, long } = bus.dropped;
    let ignored = format!("ignored short pulses: {scl} on SCL and {sda} on SDA");
    if long > 0 {
        let doubt = format!("{ignored}; {long} lasted over 50 ns, which a chip may not ignore");
        assembler.doubts.guess(&doubt);
    } else if scl + sda > 0 {
        report::warn(ignored);
    }
    let score = bus.finish();
    if !has_times && score.faults() > 0 {
        report::note(UNTIMED);
    }
    if !score.is_plausible() {
        assembler.doubts.guess(NOT_I2C);
    }
    Ok(())
}

/// Turns the decoder's symbols into rows.
struct SymbolReader<'a, 'b> {
    assembler: &'a mut Assembler<'b>,
    /// The place and time of the last start, which its address's row takes.
    start: Row<'static>,
}

impl SymbolReader<'_, '_> {
    fn take(&mut self, symbol: Symbol, edge: &Edge) -> Result<()> {
        let row = |event| Row::at(edge.place, event);
        let ending = match symbol {
            Symbol::Address(byte, ack) => {
                let event = Event::from_address_byte(byte, ack.into());
                return self.assembler.take(&self.start.with(event));
            }
            Symbol::Data(byte, ack) => {
                return self.assembler.take(&row(Event::from_data_byte(byte, ack.into())));
            }
            Symbol::Start(ending) => {
                (self.start.place, self.start.time) = (edge.place, Time::Seconds(edge.seconds));
                ending
            }
            Symbol::Stop(ending) => ending,
        };
        self.assembler.take(&row(match ending {
            Ending::MidByte => Event::Broken,
            Ending::NoStart => Event::Gap(NO_START),
            Ending::DuringAck => Event::Doubt(DURING_ACK),
            Ending::ShortRead => Event::Warning(SHORT_READ),
            Ending::Quiet | Ending::Empty | Ending::IdleClocks | Ending::Whole => Event::Nothing,
        }))?;
        self.assembler.take(&row(Event::Boundary))
    }
}
