//! What the chip's task has to tell the console.

use core::cell::Cell;
use core::fmt::{self, Display, Formatter};

use crt_preamp::bridge::Losses;
use embassy_sync::blocking_mutex::Mutex;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;

pub static REPORT: Mutex<CriticalSectionRawMutex, Cell<Option<Report>>> =
    Mutex::new(Cell::new(None));

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Report {
    pub health: Health,
    pub lost: Lost,
}

/// How the last transfer with the chip went.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Health {
    #[default]
    Untried,
    Answers,
    RefusesData,
    Silent,
    Stuck,
}

impl Display for Health {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Untried => "nothing has been passed to the chip yet",
            Self::Answers => "the chip answers",
            Self::RefusesData => "the chip refused a byte",
            Self::Silent => "no answer from the chip",
            Self::Stuck => "the chip's bus is stuck",
        })
    }
}

/// The counts of everything lost since reset.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Lost {
    pub losses: Losses,
    /// Transfers that ended in mid-byte, or had a false start or stop.
    pub broken: u32,
    /// Writes of the address alone, which the RP2040's I²C block cannot forward.
    pub empty: u32,
}

impl Display for Lost {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "lost: {}, {} broken, {} empty", self.losses, self.broken, self.empty)
    }
}
