//! Turns the changes on one pair of wires into rows.

use anyhow::Result;

use super::Recording;
use super::decoder::{Decoder, Ending, Step};
use super::pair::Score;
use crate::capture::row::{Event, Place, Row, Rows};
use crate::capture::time::{Clock, Time};

const HEADLESS: &str = "skipped the traffic before this, as its start is missing";
const EARLY: &str = "a write ends during its last acknowledge, so a clock may have been missed";
const CUT: &str = "the capture ends in mid-transfer";
const NOT_I2C: &str =
    "the two channels do not look like I2C: check --scl and --sda, and the sample rate";

pub fn follow(recording: &mut dyn Recording, pair: [usize; 2], rows: &mut Rows<'_>) -> Result<()> {
    let (mut decoder, mut score, mut clock) = <(Decoder, Score, Clock)>::default();
    let (mut start, mut here) = (Row::at(Place::default(), Event::Nothing), Place::default());
    // Whether the chip is holding SDA low, so that no start or stop can come yet.
    let (mut is_write, mut is_held) = (false, false);
    recording.play(&pair, &mut |change| {
        here = change.place;
        let row = |event| Row::at(change.place, event);
        let levels = match change.levels {
            Ok(levels) => levels,
            Err(text) => {
                decoder = Decoder::default();
                return rows(&Row { text, ..row(Event::Unreadable) });
            }
        };
        let Some(step) = decoder.step(levels & 1 != 0, levels & 2 != 0) else { return Ok(()) };
        score.take(step);
        let ending = match step {
            Step::Address(byte, ack) => {
                (is_write, is_held) = (byte & 1 == 0, ack);
                return rows(&start.with(Event::from_address_byte(byte, ack.into())));
            }
            Step::Data(byte, ack) => {
                is_held = is_write && ack;
                return rows(&row(Event::from_data_byte(byte, ack.into())));
            }
            Step::Start(ending) => {
                start.place = change.place;
                start.time = clock.seconds(change.time).map_or(Time::Unknown, Time::Seconds);
                ending
            }
            Step::Stop(ending) => ending,
        };
        match ending {
            Ending::MidByte => rows(&row(Event::Broken))?,
            Ending::Headless => rows(&row(Event::Gap(HEADLESS)))?,
            Ending::Early if is_held => rows(&row(Event::Doubt(EARLY)))?,
            _ => {}
        }
        rows(&row(Event::Boundary))
    })?;
    match decoder.ending() {
        Ending::MidByte => rows(&Row::at(here, Event::Gap(CUT)))?,
        Ending::Headless => rows(&Row::at(here, Event::Gap(HEADLESS)))?,
        _ => {}
    }
    if score.is_poor() { rows(&Row::at(here, Event::Guess(NOT_I2C))) } else { Ok(()) }
}
