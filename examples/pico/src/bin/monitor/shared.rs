//! All that passes between the console and the chip's task.

use core::cell::Cell;
use core::fmt::{self, Display, Formatter};

use crt_preamp::{RegisterMap, WindowError};
use crt_preamp_pico::Settings;
use embassy_rp::i2c;
use embassy_sync::blocking_mutex::{self, raw::CriticalSectionRawMutex as Raw};
use embassy_sync::mutex::Mutex;
use embassy_sync::watch::Watch;

/// What the chip should hold.
pub static SETTINGS: blocking_mutex::Mutex<Raw, Cell<Settings>> =
    blocking_mutex::Mutex::new(Cell::new(Settings::DEFAULT));

/// Held while writing to the chip or using the flash. Flash writes hold off all interrupts, which
/// would make a write to the chip late.
pub static TIMELY: Mutex<Raw, ()> = Mutex::new(());

/// How the chip is doing, for the two ports to print.
pub static STATUS: Watch<Raw, Status, 2> = Watch::new();

/// How the last attempt to write to the chip went.
#[derive(Clone, Copy, PartialEq, Eq, defmt::Format)]
pub enum Status {
    InSync,
    NoSync,
    BadWindow(WindowError<i2c::Error>),
    NoAnswer(i2c::Error),
    Stuck,
}

impl Status {
    /// Logs the status and passes it on, if it is news.
    pub fn report(self) {
        if STATUS.try_get() != Some(self) {
            defmt::info!("{}", self);
            STATUS.sender().send(self);
        }
    }
}

impl Display for Status {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::InSync => f.write_str("the chip answers; writing in the blanking interval"),
            Self::NoSync => f.write_str("the chip answers; no V-sync, so writing at any time"),
            Self::BadWindow(error) => write!(f, "writing past the blanking interval: {error}"),
            Self::NoAnswer(error) => write!(
                f,
                "no answer from the chip at {:#04x} ({error:?}); retrying",
                Settings::ADDRESS
            ),
            Self::Stuck => f.write_str("the bus is stuck; retrying"),
        }
    }
}
