//! How a chip is started and stopped, as data.

use super::field::Place;
use super::registers::Registers;

/// How much of an EEPROM is read.
pub(crate) const EEPROM_LEN: usize = 64;

/// What a chip needs beyond a write of every register.
#[derive(Debug)]
pub struct Sequence<S> {
    pub(crate) up: &'static [Step],
    /// In place of `up`, when the chip was running before it was put `down`.
    pub(crate) wake: Option<&'static [Step]>,
    pub(crate) down: &'static [Step],
    /// The pause between the writes of `up` and `wake`.
    pub(crate) gap_millis: u32,
    /// Registers that only a step may write.
    pub(crate) reserved: Registers,
    pub(crate) eeprom: Option<Eeprom<S>>,
    pub(crate) handshake: Option<Handshake>,
}

impl<S> Sequence<S> {
    /// For a chip that needs nothing more.
    pub(crate) const PLAIN: Self = Self {
        up: &[Step::Send(Registers::MAX)],
        wake: None,
        down: &[Step::Darken],
        gap_millis: 0,
        reserved: 0,
        eeprom: None,
        handshake: None,
    };
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// A sub-address and a byte.
    Write(u8, u8),
    /// These registers, from the settings.
    Send(Registers),
    /// Those of these that have changed since they were sent.
    SendChanged(Registers),
    /// Every register, with the chip's `DARK` fields dark.
    SendAllDark,
    /// The register of each `DARK` field in turn, with those fields dark.
    Darken,
    /// The reverse, for those that the settings do not have dark.
    Light,
    /// Milliseconds.
    Wait(u32),
    /// Reads the status until it shows no reset.
    AwaitReady,
    /// Reads the status, which must be in order.
    Verify,
}

/// Where a set keeps its factory calibration.
#[derive(Debug)]
pub(crate) struct Eeprom<S> {
    pub(crate) address: u8,
    /// Fails with the offset of a byte that does not fit the layout.
    pub(crate) parse: fn(&[u8; EEPROM_LEN]) -> Result<Calibration<S>, u8>,
    /// For the simulator.
    pub(crate) sample: &'static [u8],
}

/// Settings, and the least and the most that each field may be.
pub(crate) struct Calibration<S> {
    pub(crate) settings: S,
    pub(crate) min: S,
    pub(crate) max: S,
}

/// What a chip's status must show before it is written to.
#[derive(Debug)]
pub(crate) struct Handshake {
    /// Set by a power-on reset, and cleared by a read.
    pub(crate) reset: Place,
    /// Set in a part with another map, and that part's name.
    pub(crate) other_part: (Place, &'static str),
    /// A field of the status, and the field of the settings that it reads back.
    pub(crate) echo: (Place, Place),
    /// The name of that field, for errors.
    pub(crate) echo_name: &'static str,
}
