//! Which pending registers to send in a stretch of bus time. Like the planner, it does no I/O.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};

use super::plan::{ADDRESS_PERIODS, BYTE_PERIODS, Plan};
use crate::map::RegisterMap;
use crate::map::registers::{Registers, only, set_of};

const MICROS_PER_SECOND: u32 = 1_000_000;

/// A stretch of time in which writes do not show, such as a vertical blanking interval.
///
/// Give it to [`flush_within`](crate::Driver::flush_within) as each one begins.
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
    overhead_micros: u32,
}

impl Window {
    /// A window `micros` long, on a bus whose clock really runs at `scl_hz`.
    pub const fn new(scl_hz: u32, micros: u32) -> Self {
        Self { scl_hz, micros: Some(micros), overhead_micros: 0 }
    }

    /// The `blank_lines` that follow the sync edge, at `line_hz` lines a second.
    pub const fn from_video(scl_hz: u32, line_hz: u32, blank_lines: u32) -> Self {
        let micros =
            match (blank_lines as u64 * MICROS_PER_SECOND as u64).checked_div(line_hz as u64) {
                Some(micros @ ..=0xffff_ffff) => Some(micros as u32),
                Some(_) => Some(u32::MAX),
                None => None,
            };
        Self { scl_hz, micros, overhead_micros: 0 }
    }

    /// Allows each write `micros` more than its bus time, for the software around it.
    #[must_use]
    pub const fn with_write_overhead(self, micros: u32) -> Self {
        Self { overhead_micros: micros, ..self }
    }

    /// The window's length, rounded down.
    pub const fn micros(&self) -> u32 {
        match self.micros {
            Some(micros) => micros,
            None => 0,
        }
    }

    /// What is left of the window after a read of `bytes`, and how long that takes.
    pub(crate) fn after_read(self, bytes: usize) -> (Self, u32) {
        let periods = ADDRESS_PERIODS + BYTE_PERIODS * bytes as u32;
        let spent = self.on_the_bus(periods).saturating_add(self.overhead_micros);
        (Self { micros: self.micros.map(|micros| micros.saturating_sub(spent)), ..self }, spent)
    }

    /// What is left of the window once `plan` has been sent.
    #[allow(dead_code, reason = "blanking will call it")]
    pub(crate) fn after<S: RegisterMap>(self, plan: Plan) -> Self {
        let spent = self.micros_for::<S>(plan);
        Self { micros: self.micros.map(|micros| micros.saturating_sub(spent)), ..self }
    }

    /// Chooses what to send, and the register that has first claim on the window after.
    ///
    /// If not all fits, values are taken in rotation from `turn` until one does not.
    /// `barred` registers are not sent, even if they are pending or lie inside a burst.
    pub(crate) fn plan<S: RegisterMap, E>(
        &self,
        pending: Registers,
        barred: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        let available = self.check::<S, E>()?;
        let everything = self.plan_for(pending).without(barred);
        let pending = everything.wanted;
        let just = |registers: Registers| everything.without(pending & !registers);

        let micros_for_everything = self.micros_for::<S>(everything);
        if micros_for_everything <= available {
            return Ok((everything, turn));
        }

        // Lone registers all take the same time, so the first stands for them all.
        let sets = S::TOGETHER.iter().map(|group| set_of(group) & pending).chain([pending]);
        let values = sets.map(|set| value_with::<S>(set.trailing_zeros() as usize, pending));
        let longest =
            values.fold(0, |longest, value| self.micros_for::<S>(just(value)).max(longest));
        if longest > available {
            let needed_micros = longest.min(micros_for_everything);
            return Err(WindowError::TooShort { needed_micros, available_micros: available });
        }

        let mut chosen = 0;
        for register in (turn.into()..S::IMAGE_LEN).chain(0..turn.into()) {
            if pending & !chosen & only(register) == 0 {
                continue;
            }
            let more = chosen | value_with::<S>(register, pending);
            if self.micros_for::<S>(just(more)) > available {
                return Ok((just(chosen), register as u8));
            }
            chosen = more;
        }
        Ok((just(chosen), turn))
    }

    fn check<S: RegisterMap, E>(&self) -> Result<u32, WindowError<E>> {
        let max_hz = S::MAX_SCL_HZ;
        match self.scl_hz {
            0 => Err(WindowError::ZeroClock { max_hz }),
            scl_hz if scl_hz > max_hz => Err(WindowError::ClockTooFast { scl_hz, max_hz }),
            _ => self.micros.ok_or(WindowError::ZeroLineRate),
        }
    }

    pub(super) fn plan_for(&self, registers: Registers) -> Plan {
        let overhead_periods = self.overhead_micros.saturating_mul(self.scl_hz) / MICROS_PER_SECOND;
        Plan::new(registers).with_overhead(overhead_periods)
    }

    pub(super) fn micros_for<S: RegisterMap>(&self, plan: Plan) -> u32 {
        let (writes, periods) = plan.cost::<S>();
        self.on_the_bus(periods).saturating_add(self.overhead_micros.saturating_mul(writes))
    }

    /// In µs, rounded up. No plan reaches a thousand periods, so the product fits.
    pub(super) fn on_the_bus(&self, periods: u32) -> u32 {
        (periods * MICROS_PER_SECOND).div_ceil(self.scl_hz.max(1))
    }
}

/// `register` if it is pending, and the pending registers that must reach the chip with it.
fn value_with<S: RegisterMap>(register: usize, pending: Registers) -> Registers {
    let mut value = only(register) & pending;
    // Groups chain through the registers that they share, so go on until nothing is added.
    loop {
        let groups = S::TOGETHER.iter().map(|group| set_of(group) & pending);
        let grown =
            groups.filter(|group| group & value != 0).fold(value, |value, group| value | group);
        if grown == value {
            return value;
        }
        value = grown;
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
