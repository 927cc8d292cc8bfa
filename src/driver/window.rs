//! A stretch of bus time in which writes do not show, and why one may not do.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};

use super::budget::{MICROS_PER_SECOND, Tariff};
use super::plan::{ADDRESS_PERIODS, BYTE_PERIODS, HEADER_PERIODS, Plan, longest_gap};
use crate::map::RegisterMap;
use crate::map::registers::Registers;

/// A stretch of time in which writes do not show, such as a vertical blanking interval.
///
/// Give it to [`frame`](crate::Sequencer::frame), or to a `Driver`'s
/// [`flush_within`](crate::Driver::flush_within), as each one begins. Making a window takes
/// divisions and using it does not, so make it beforehand, or as a `const`. (A TDA8376's
/// windows do divide, to allow for the status read.)
///
/// ```
/// use crt_preamp::Window;
///
/// // 1024×768 at 85 Hz has 39 blank lines from the start of its sync pulse.
/// const BLANKING: Window = Window::from_video(400_000, 68_677, 39).with_write_overhead(20);
/// assert_eq!(BLANKING.micros(), 567);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Window {
    scl_hz: u32,
    /// `None` for a line rate of 0, which is reported when the window is used.
    micros: Option<u32>,
    /// The length before any [`late_by`](Self::late_by).
    full_micros: u32,
    overhead_micros: u32,
    // The fields below are computed from those above.
    longest_gap: u8,
    tariff: Tariff,
}

impl Window {
    /// Room for one write of one register, on any chip.
    pub(super) const ONE_WRITE: Self =
        Self::new(1, (HEADER_PERIODS + BYTE_PERIODS) * MICROS_PER_SECOND);

    /// Room for no write, on any chip.
    pub(super) const EMPTY: Self = Self::new(1, 0);

    /// A window `micros` long, on a bus whose clock really runs at `scl_hz`.
    pub const fn new(scl_hz: u32, micros: u32) -> Self {
        Self::from_parts(scl_hz, Some(micros), 0)
    }

    /// A window as long as the `blank_lines` that follow the sync edge, at `line_hz` lines a
    /// second.
    pub const fn from_video(scl_hz: u32, line_hz: u32, blank_lines: u32) -> Self {
        let micros =
            match (blank_lines as u64 * MICROS_PER_SECOND as u64).checked_div(line_hz as u64) {
                Some(micros @ ..=0xffff_ffff) => Some(micros as u32),
                Some(_) => Some(u32::MAX),
                None => None,
            };
        Self::from_parts(scl_hz, micros, 0)
    }

    /// Allows each write `micros` more than its bus time, for the software around it.
    #[must_use]
    pub const fn with_write_overhead(self, micros: u32) -> Self {
        Self { full_micros: self.full_micros, ..Self::from_parts(self.scl_hz, self.micros, micros) }
    }

    /// What is left of a window that began `micros` ago, which may be nothing. It does not divide.
    ///
    /// Use it when something else, such as another device's transfer, has delayed the call. A change
    /// that [`frame`](crate::Sequencer::frame) could fit in the whole window then waits for the next.
    ///
    /// ```
    /// # use crt_preamp::Window;
    /// const BLANKING: Window = Window::new(100_000, 567);
    /// assert_eq!(BLANKING.late_by(200).micros(), 367);
    /// assert_eq!(BLANKING.late_by(9000).micros(), 0);
    /// ```
    #[must_use]
    pub const fn late_by(mut self, micros: u32) -> Self {
        if let Some(left) = &mut self.micros {
            *left = left.saturating_sub(micros);
            self.tariff.shorten_to(self.scl_hz, *left);
        }
        self
    }

    /// The window's length, rounded down.
    pub const fn micros(&self) -> u32 {
        match self.micros {
            Some(micros) => micros,
            None => 0,
        }
    }

    const fn from_parts(scl_hz: u32, micros: Option<u32>, overhead_micros: u32) -> Self {
        let length = if let Some(micros) = micros { micros } else { 0 };
        let tariff = Tariff::new(scl_hz, length, overhead_micros);
        let longest_gap = longest_gap(overhead_micros.saturating_mul(scl_hz) / MICROS_PER_SECOND);
        Self { scl_hz, micros, full_micros: length, overhead_micros, longest_gap, tariff }
    }

    pub(super) const fn full_micros(&self) -> u32 {
        self.full_micros
    }

    /// Whether transfers that take `time`, from the window's start, end inside it.
    pub(crate) fn holds(&self, time: BusTime) -> bool {
        let overhead = self.overhead_micros.saturating_mul(time.transfers.into());
        self.micros().checked_sub(overhead).is_some_and(|left| {
            u64::from(time.periods) * u64::from(MICROS_PER_SECOND)
                <= u64::from(left) * u64::from(self.scl_hz)
        })
    }

    /// The µs that `time` comes to, by this window's clock and overhead.
    pub(super) fn micros_taken_by(&self, time: BusTime) -> u32 {
        self.micros_for(time.transfers.into(), time.periods.into())
    }

    /// What is left of the window after a read of `bytes`, and how long that takes.
    pub(super) fn after_read(self, bytes: usize) -> (Self, u32) {
        let spent = self.micros_for(1, ADDRESS_PERIODS + BYTE_PERIODS * bytes as u32);
        (self.late_by(spent), spent)
    }

    pub(super) const fn tariff(&self) -> &Tariff {
        &self.tariff
    }

    /// Fails unless the clock and the line rate are valid, and suit the chip.
    pub(super) fn check<S: RegisterMap, E>(&self) -> Result<(), WindowError<E>> {
        let max_hz = S::MAX_SCL_HZ;
        match self.scl_hz {
            0 => Err(WindowError::ZeroClock { max_hz }),
            scl_hz if scl_hz > max_hz => Err(WindowError::ClockTooFast { scl_hz, max_hz }),
            _ => self.micros.map(drop).ok_or(WindowError::ZeroLineRate),
        }
    }

    /// The quickest way to send `registers`, whether or not it fits.
    pub(super) fn plan_for<S: RegisterMap>(&self, registers: Registers) -> Plan {
        Plan::with_longest_gap::<S>(registers, self.longest_gap)
    }

    /// The error for a window in which a write, or one of the `values` of `everything`, does not fit.
    #[inline]
    pub(super) fn too_short<S: RegisterMap, E>(
        &self,
        everything: Plan,
        values: impl Iterator<Item = Plan>,
    ) -> WindowError<E> {
        // All the registers in one burst can be quicker than a value's alone, in several writes.
        let needed_micros = values
            .map(|plan| self.micros_for_plan::<S>(plan).min(self.micros_for_plan::<S>(everything)))
            .fold(self.micros_for(1, HEADER_PERIODS + BYTE_PERIODS), u32::max);
        WindowError::TooShort { needed_micros, available_micros: self.micros() }
    }

    fn micros_for_plan<S: RegisterMap>(&self, plan: Plan) -> u32 {
        let writes = plan.firsts_and_followers::<S>().0.count_ones();
        self.micros_for(writes, HEADER_PERIODS * writes + BYTE_PERIODS * plan.sent.count_ones())
    }

    /// The µs that `periods` clock periods take in `transfers` transfers, rounded up. It stops
    /// counting at 4,294 periods, which is over four times as many as any plan takes.
    #[inline]
    fn micros_for(&self, transfers: u32, periods: u32) -> u32 {
        let on_the_bus = periods.saturating_mul(MICROS_PER_SECOND).div_ceil(self.scl_hz.max(1));
        on_the_bus.saturating_add(self.overhead_micros.saturating_mul(transfers))
    }
}

/// The time that some transfers take, in terms that suit any clock and overhead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct BusTime {
    transfers: u16,
    periods: u16,
}

impl BusTime {
    pub(crate) const ZERO: Self = Self { transfers: 0, periods: 0 };

    /// Adds a transfer that has this many bytes after its address.
    pub(crate) fn add_transfer(&mut self, bytes: usize) {
        self.transfers = self.transfers.saturating_add(1);
        self.periods = self.periods.saturating_add(ADDRESS_PERIODS as u16);
        self.add_bytes(bytes);
    }

    pub(crate) fn add_bytes(&mut self, bytes: usize) {
        let periods = (BYTE_PERIODS as usize).saturating_mul(bytes);
        self.periods = self.periods.saturating_add(periods.try_into().unwrap_or(u16::MAX));
    }
}

/// How far [`flush_within`](crate::Driver::flush_within) got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Progress {
    /// Nothing is pending.
    Done,
    /// Something is left for the next window.
    Pending,
}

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
