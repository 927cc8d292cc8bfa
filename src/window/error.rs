//! Why a window could not be used.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};

/// Why [`flush_within`](crate::Driver::flush_within) failed. Only with `Bus` was anything sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum WindowError<E> {
    /// The bus's own error.
    Bus(E),
    /// A pending register, or a set of them that must go together, does not fit.
    TooShort {
        /// The shortest window that would do.
        needed_micros: u32,
        /// The length of this one.
        available_micros: u32,
    },
    /// The window's clock is 0 Hz.
    ZeroClock {
        /// The chip's limit.
        max_hz: u32,
    },
    /// The window's clock is above the chip's limit.
    ClockTooFast {
        /// The window's clock.
        scl_hz: u32,
        /// The chip's limit.
        max_hz: u32,
    },
    /// The window was made from a line rate of 0 Hz.
    ZeroLineRate,
}

impl<E: Debug> Display for WindowError<E> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "bus error: {error:?}"),
            Self::TooShort { needed_micros, available_micros } => {
                write!(
                    f,
                    "the window is too short: it has {available_micros} µs and needs {needed_micros} µs"
                )
            }
            Self::ZeroClock { max_hz } => {
                write!(f, "the clock is 0 Hz: the chip needs 1 to {max_hz} Hz")
            }
            Self::ClockTooFast { scl_hz, max_hz } => {
                write!(f, "the clock is {scl_hz} Hz: the chip takes at most {max_hz} Hz")
            }
            Self::ZeroLineRate => f.write_str("the line rate is 0 Hz: it must be at least 1 Hz"),
        }
    }
}

impl<E: Debug> Error for WindowError<E> {}
