//! The formats that hold the signals themselves.

mod decoder;
mod follow;
mod levels;
mod pair;
mod session;
mod vcd;

use std::io::{Read, Seek};

use anyhow::Result;

use super::Options;
use super::assemble::{Assembler, Doubts};
use super::number::Numbers;
use super::row::Place;
use super::time::Time;
use super::transfer::Transfers;
use crate::text::Line;

/// The most channels that can be played at once.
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

    /// Calls `each` for every change of `channels`, which are indices into `names`, from the start.
    fn play(&mut self, channels: &[usize], each: &mut Changes<'_>) -> Result<()>;
}

pub enum Form {
    Session,
    Vcd,
    Levels(Box<levels::Layout>),
}

/// The form whose first line is `line`. `head` is the text from it on, and `above` the lines before.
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
        Form::Session => Box::new(session::Session::open(file)?),
        Form::Vcd => Box::new(vcd::Vcd::open(file)?),
        Form::Levels(layout) => Box::new(levels::Levels { file, layout }),
    };
    let mut assembler = Assembler::new(Numbers::EXACT, options.analyzer.as_deref(), each);
    let pair = pair::choose(&mut *recording, options, &mut assembler.doubts)?;
    follow::follow(&mut *recording, pair, &mut |row| assembler.take(row))?;
    assembler.finish()
}
