//! How a chip is started and stopped, as data.

use super::field::Place;
use super::registers::Registers;

/// How much of an EEPROM is read.
pub(crate) const EEPROM_LEN: usize = 64;

/// What a chip needs beyond a write of every register.
#[derive(Debug)]
pub struct Sequence<S> {
    pub(crate) up: &'static [Step],
    /// The steps to run in place of `up` if the chip was running before it was powered down.
    pub(crate) wake: Option<&'static [Step]>,
    pub(crate) down: &'static [Step],
    /// The pause between the writes of `up` and `wake`.
    pub(crate) gap_millis: u32,
    /// How long the deflection runs on after the writes of `down`.
    pub(crate) stop_millis: u32,
    /// Whether every run of `up` switches the tube off and on, so that tries must be few.
    pub(crate) cycles_power: bool,
    /// Whether `up` and `wake` keep the picture dark until their last write, so that they take the
    /// place of a blank's writes.
    pub(crate) is_self_blanking: bool,
    /// Registers that only a step may write.
    pub(crate) reserved: Registers,
    pub(crate) eeprom: Option<Eeprom<S>>,
    pub(crate) handshake: Option<Handshake>,
}

impl<S> Sequence<S> {
    /// The sequence of a chip that starts with a plain write of every register.
    pub(crate) const PLAIN: Self = Self {
        up: &[Step::Send(Registers::MAX)],
        wake: None,
        down: &[Step::Darken],
        gap_millis: 0,
        stop_millis: 0,
        cycles_power: false,
        is_self_blanking: false,
        reserved: 0,
        eeprom: None,
        handshake: None,
    };

    /// The EEPROM's address and parser. Evaluate this in a `const`: firmware then holds no reference
    /// to [`Eeprom::sample`], so the simulator's bytes take none of its flash.
    pub(crate) const fn eeprom_reader(&self) -> Option<(u8, Parser<S>)> {
        match &self.eeprom {
            Some(eeprom) => Some((eeprom.address, eeprom.parse)),
            None => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// Write a fixed byte (the second value) to a sub-address (the first).
    Write(u8, u8),
    /// Like `Write`, for a byte with a bit that must not stay set. The start-up's later steps clear
    /// it, or else `EndPulse` does.
    Pulse(u8, u8),
    /// If a start-up was cut short after its `Pulse`, send this register from the settings. It
    /// goes first in `down`.
    EndPulse(u8),
    /// Send the registers in this mask, from the settings.
    Send(Registers),
    /// Send only the changed registers in this mask.
    SendChanged(Registers),
    /// Send every register, with the chip's `DARK` fields dark.
    SendAllDark,
    /// Send the register of each `DARK` field in turn, with those fields dark.
    Darken,
    /// `Darken`, if the picture may be lit. After `AwaitReady`, only if the setting in
    /// [`Handshake::echo`], which is a TDA8376's crystals, is about to change.
    DarkenIfLit,
    /// Wait for `stop_millis`, if the chip has been darkened since the last such wait.
    AwaitStop,
    /// Undo `Darken` in reverse order, skipping registers that are dark in the settings too.
    Light,
    /// Wait this many milliseconds before the next write, in place of `gap_millis`.
    Wait(u32),
    /// Poll the status until it shows no reset.
    AwaitReady,
    /// Read the status, and fail unless it passes the [`Handshake`].
    Verify,
}

/// Where a set keeps its factory calibration.
#[derive(Debug)]
pub(crate) struct Eeprom<S> {
    pub(crate) address: u8,
    pub(crate) parse: Parser<S>,
    /// Synthetic contents for the simulator's EEPROM.
    pub(crate) sample: &'static [u8],
}

/// Fails with the offset of a byte that does not fit the layout.
type Parser<S> = fn(&[u8; EEPROM_LEN], Calibration<'_, S>) -> Result<(), u8>;

/// What a parser fills in: settings, and the least and the most that each field may be. They start
/// as the chip's defaults and whole ranges.
pub(crate) struct Calibration<'a, S> {
    pub(crate) settings: &'a mut S,
    pub(crate) min: &'a mut S,
    pub(crate) max: &'a mut S,
}

/// What a chip's status must show before it is written to.
#[derive(Debug)]
pub(crate) struct Handshake {
    /// The status bit that a power-on reset sets, and a read clears.
    pub(crate) reset: Place,
    /// The status bit that identifies a similar part with another register map, and that part's
    /// name.
    pub(crate) other_part: (Place, &'static str),
    /// The status bit that shows overvoltage on the tube's anode, which can give off X-rays.
    pub(crate) overvoltage: Place,
    /// The status bit that shows that the vertical output stage has failed.
    pub(crate) vertical_failure: Place,
    /// A field of the status, and the setting that it repeats so that it can be checked: a
    /// TDA8376's crystals. The chip must be in standby while that setting changes.
    pub(crate) echo: (Place, Place),
    /// The name of the setting in `echo`, for errors.
    pub(crate) echo_name: &'static str,
}
