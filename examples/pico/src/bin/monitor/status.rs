//! What the console says of the chip and of the sync signal.

use core::fmt::{self, Display, Formatter};

use crt_preamp::{RegisterMap, SequenceError};
use crt_preamp_pico::Settings;
use crt_preamp_pico::bus::Fault;

pub type Error = SequenceError<Fault>;

/// The state of the chip and its set.
#[derive(Clone, Copy, PartialEq, Eq, defmt::Format)]
pub enum Status {
    InSync,
    NoSync,
    BadWindow(Error),
    Starting,
    LostPower,
    Dark(Dark),
    /// The set is switched off. It holds the reason, if any, why the picture would be dark even if
    /// the set were on.
    Off(Option<Dark>),
    Settling,
    Failed(Error),
    /// A start has failed for this reason, and the driver is waiting before its next try.
    Postponed(Error),
    /// The set has been stopped and its relay opened. No other status replaces this until `wake`.
    Overvoltage,
}

/// What `status` adds when asked. A change in it is not announced.
#[derive(Clone, Copy)]
pub struct Health {
    pub retries: u32,
    pub has_vertical_failure: bool,
}

/// Why the picture is kept dark.
#[derive(Clone, Copy, PartialEq, Eq, defmt::Format)]
pub enum Dark {
    Asleep,
    Refused,
}

/// What was found on the sync pin.
#[derive(Clone, Copy, PartialEq, Eq, defmt::Format)]
pub enum Pulses {
    Absent,
    Vertical { hz: u32, positive: bool },
    Fast { khz: u32 },
    Other,
}

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::InSync => f.write_str("the chip answers; writing in the blanking interval"),
            Self::NoSync => f.write_str("the chip answers; no V-sync, so writing at any time"),
            Self::BadWindow(error) => write!(f, "writing past the blanking interval: {error}"),
            Self::Starting => f.write_str("starting the chip"),
            Self::LostPower => f.write_str("the chip lost power; starting it again"),
            Self::Dark(dark) => write!(f, "the picture is dark: {dark}"),
            Self::Off(None) => f.write_str("the set is switched off (GP7 is low)"),
            Self::Off(Some(dark)) => write!(f, "{}; {}", Self::Dark(*dark), Self::Off(None)),
            Self::Settling => {
                f.write_str("the set is switched on; waiting for its supplies to settle")
            }
            Self::Failed(Error::Bus(Fault::Stuck)) => f.write_str("the bus is stuck; retrying"),
            // The library can show a bus's error only as Rust's debug text.
            Self::Failed(Error::Bus(fault)) => {
                let address = Settings::ADDRESS;
                write!(f, "no answer from the chip at {address:#04x} ({fault}); retrying")
            }
            Self::Failed(Error::EepromSilent(fault)) => {
                write!(f, "the chip cannot start: the EEPROM does not answer ({fault}); retrying")
            }
            Self::Failed(error) => write!(f, "the chip cannot start: {error}; retrying"),
            Self::Postponed(cause) => {
                write!(f, "{} after a wait, which wake ends", Self::Failed(*cause))
            }
            Self::Overvoltage => {
                write!(f, "{}; it stays off until you type wake", Error::Overvoltage)
            }
        }
    }
}

impl Display for Health {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.has_vertical_failure {
            writeln!(
                f,
                "# the vertical output stage has failed, or the board has no guard signal"
            )?;
        }
        writeln!(f, "# bus retries: {}", self.retries)
    }
}

impl Display for Dark {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Asleep => "asleep",
            Self::Refused => "the saved record was refused; type load or defaults, or set a field",
        })
    }
}

impl Display for Pulses {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("V-sync: ")?;
        match *self {
            Self::Absent => f.write_str("none"),
            Self::Vertical { hz, positive } => {
                write!(f, "{hz} Hz, {}", if positive { "positive" } else { "negative" })
            }
            Self::Fast { khz } => {
                write!(f, "none; GP6 has pulses at {khz} kHz, like line or composite sync")
            }
            Self::Other => f.write_str("none; GP6 has pulses, but not steadily at 40 to 200 Hz"),
        }
    }
}
