//! Why a chip could not be started or kept running.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};

use crate::driver::window::WindowError;

/// Why a [`Sequencer`](crate::Sequencer) failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SequenceError<E> {
    /// The bus's own error.
    Bus(E),
    /// The window is too short, or its clock or line rate is invalid. This never holds
    /// [`WindowError::Bus`], and the chip goes on running.
    Window(WindowError<E>),
    /// The chip is not running, so nothing was sent. The change waits for `power_up`.
    NotStarted,
    /// The status shows that the chip has been reset. It needs `power_up`.
    Reset,
    /// The status still showed a reset when the start-up timed out.
    StillInReset {
        /// How long the start-up waited.
        millis: u32,
    },
    /// The status shows a part with another map.
    OtherPart {
        /// That part's name.
        name: &'static str,
    },
    /// The status does not show what was sent. The picture has been darkened.
    ReadBack {
        /// The field that differs.
        field: &'static str,
    },
    /// Some fields were changed before the factory calibration was read, so nothing was sent. Call
    /// `read_factory`, which keeps those changes and fills in the other fields.
    FactoryNotRead,
    /// The bus's own error, from the EEPROM.
    EepromSilent(E),
    /// Every byte of the EEPROM is the same.
    EepromBlank,
    /// Two reads of the EEPROM differ.
    EepromUnsteady,
    /// The EEPROM does not fit the layout.
    EepromLayout {
        /// The offset of a byte with an unexpected value.
        offset: u16,
    },
    /// The chip's table has no [`DARK`](crate::RegisterMap::DARK).
    CannotDarken,
    /// The chip's X-ray protection has seen overvoltage, so [`frame`](crate::Sequencer::frame) keeps
    /// the set dark and in standby until [`wake`](crate::Sequencer::wake). The set needs repair.
    ///
    /// This error hides a bus's. If [`is_dark`](crate::Sequencer::is_dark) is false after it, the stop
    /// has failed, so cut the set's supply.
    Overvoltage,
    /// An iMac's start has failed twice or more in a row, so [`frame`](crate::Sequencer::frame) is
    /// waiting before it switches the tube again. [`wake`](crate::Sequencer::wake) ends the wait.
    StartPostponed,
}

impl<E: Debug> Display for SequenceError<E> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "bus error: {error:?}"),
            Self::Window(error) => Display::fmt(error, f),
            Self::NotStarted => f.write_str("the chip is not running: it must be started first"),
            Self::Reset => {
                f.write_str("the chip has had a power-on reset, and must be started again")
            }
            Self::StillInReset { millis } => {
                write!(
                    f,
                    "the chip still shows a power-on reset after {millis} ms: check its supply"
                )
            }
            Self::OtherPart { name } => write!(f, "the chip is a {name}, which has another map"),
            Self::ReadBack { field } => {
                write!(f, "{field} read back differently from what was written")
            }
            Self::FactoryNotRead => {
                f.write_str("read the factory calibration before changing any setting")
            }
            Self::EepromSilent(error) => write!(f, "the EEPROM does not answer: {error:?}"),
            Self::EepromBlank => f.write_str("the EEPROM is blank"),
            Self::EepromUnsteady => f.write_str("two reads of the EEPROM differ: check the wiring"),
            Self::EepromLayout { offset } => {
                write!(f, "the EEPROM does not fit the layout, at byte {offset:#04x}")
            }
            Self::CannotDarken => f.write_str("the chip's table does not say what darkens it"),
            Self::Overvoltage => {
                f.write_str("the X-ray protection has seen overvoltage: the set needs repair")
            }
            Self::StartPostponed => {
                f.write_str("the start keeps failing, so the next try is put off: check the bus")
            }
        }
    }
}

impl<E: Debug> Error for SequenceError<E> {}
