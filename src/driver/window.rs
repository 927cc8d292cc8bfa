//! Which pending registers to send in a stretch of bus time. Like the planner, it does no I/O.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};

use super::budget::{Budget, MICROS_PER_SECOND};
use super::plan::{ADDRESS_PERIODS, BYTE_PERIODS, HEADER_PERIODS, Plan, has_bursts, longest_gap};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{Registers, lowest, only};

/// A stretch of time in which writes do not show, such as a vertical blanking interval.
///
/// Give it to [`flush_within`](crate::Driver::flush_within) as each one begins. Making a window
/// takes divisions and using it does not, so make it beforehand, or as a `const`. (A TDA8376's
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
    overhead_micros: u32,
    // The fields below are computed from the three above.
    longest_gap: u8,
    budget: Budget,
}

impl Window {
    /// A window `micros` long, on a bus whose clock really runs at `scl_hz`.
    #[inline]
    pub const fn new(scl_hz: u32, micros: u32) -> Self {
        Self::from_parts(scl_hz, Some(micros), 0)
    }

    /// A window as long as the `blank_lines` that follow the sync edge, at `line_hz` lines a
    /// second.
    #[inline]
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
    #[inline]
    pub const fn with_write_overhead(self, micros: u32) -> Self {
        Self::from_parts(self.scl_hz, self.micros, micros)
    }

    /// The window's length, rounded down.
    pub const fn micros(&self) -> u32 {
        match self.micros {
            Some(micros) => micros,
            None => 0,
        }
    }

    #[inline]
    const fn from_parts(scl_hz: u32, micros: Option<u32>, overhead_micros: u32) -> Self {
        let length = if let Some(micros) = micros { micros } else { 0 };
        let budget = Budget::new(scl_hz, length, overhead_micros);
        let longest_gap = longest_gap(overhead_micros.saturating_mul(scl_hz) / MICROS_PER_SECOND);
        Self { scl_hz, micros, overhead_micros, longest_gap, budget }
    }

    /// What is left of the window after a read of `bytes`, and how long that takes.
    pub(crate) fn after_read(self, bytes: usize) -> (Self, u32) {
        let spent = self.micros_for(1, ADDRESS_PERIODS + BYTE_PERIODS * bytes as u32);
        let left = self.micros.map(|micros| micros.saturating_sub(spent));
        (Self::from_parts(self.scl_hz, left, self.overhead_micros), spent)
    }

    /// What is left of the window after `plan` has been sent. Its errors still report the full
    /// length.
    #[inline]
    pub(crate) fn after<S: RegisterMap>(self, plan: Plan) -> Self {
        Self { budget: self.budget.after::<S>(plan), ..self }
    }

    /// Chooses what to send, and the register that has first claim on the window after.
    ///
    /// If not all fits, values are taken in rotation from `turn` until one does not. A value is a
    /// pending register, with any that the chip's `TOGETHER` says must go with it.
    pub(crate) fn plan<S: RegisterMap, E>(
        &self,
        pending: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        self.check::<S, E>()?;
        let everything = self.plan_for::<S>(pending);
        // If every register is a write of its own, the rotation below finds whether all fit.
        let are_independent = !has_bursts::<S>() && S::TOGETHER.is_empty();
        if pending == 0 || !are_independent && self.budget.has_room_for::<S>(everything) {
            return Ok((everything, turn));
        }
        let part = if !self.budget.has_room_for_a_write() {
            None
        } else if S::TOGETHER.is_empty() {
            let (left_out, turn) = self.budget.spend_in_rotation::<S>(everything, turn);
            Some((everything.without::<S>(left_out), turn))
        } else {
            self.plan_whole_values::<S>(everything, turn)
        };
        part.ok_or_else(|| self.too_short::<S, E>(everything))
    }

    /// Plans a part of `everything` that splits no value, or nothing if some value can never fit.
    fn plan_whole_values<S: RegisterMap>(&self, everything: Plan, turn: u8) -> Option<(Plan, u8)> {
        let pending = everything.wanted;
        let fits = |registers: Registers| {
            self.budget.has_room_for::<S>(everything.without::<S>(pending & !registers))
        };
        let (mut start, mut are_interleaved) = (turn, false);
        for value in joint_values::<S>(pending) {
            if !fits(value) {
                return None;
            }
            // The first pending register, from the value's start on, that is not part of it.
            let next_other = lowest(pending & !value & !(lowest(value) - 1));
            are_interleaved |= spans(value, next_other);
            if spans(value, only(turn.into())) {
                start = value.trailing_zeros() as u8;
            }
        }

        if !are_interleaved {
            // Each value's registers are consecutive in the rotation, so only the value at which
            // the window runs out can be split. Leave that one out whole.
            let (left_out, end) = self.budget.spend_in_rotation::<S>(everything, start);
            let split = value_with::<S>(only(end.into()), pending);
            return Some((everything.without::<S>(left_out | split), split.trailing_zeros() as u8));
        }

        // No built-in chip gets here. It is slower, as each value can change the cost of the others.
        let mut chosen = 0;
        for register in (turn.into()..S::IMAGE_LEN).chain(0..turn.into()) {
            let more = chosen | value_with::<S>(only(register) & pending, pending);
            if !fits(more) {
                return Some((everything.without::<S>(pending & !chosen), register as u8));
            }
            chosen = more;
        }
        Some((everything, turn))
    }

    /// Chooses registers to send again, in rotation from `turn`, in the time that `changes` leave.
    /// It leaves out `pending` ones. Also returns the first that did not fit.
    pub(super) fn plan_refresh<S: RegisterMap, E>(
        &self,
        changes: Plan,
        pending: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        self.check::<S, E>()?;
        if !self.budget.has_room_for_a_write() {
            return Err(self.too_short::<S, E>(Plan::new::<S>(only(0))));
        }
        let others = Plan::without_gaps(S::FLUSHED & !(changes.wanted | pending));
        let spare = self.budget.after::<S>(changes).for_refresh();
        let (left_out, turn) = spare.spend_in_rotation::<S>(others, turn);
        Ok((self.plan_for::<S>(others.wanted & !left_out).without::<S>(pending), turn))
    }

    #[inline]
    fn check<S: RegisterMap, E>(&self) -> Result<(), WindowError<E>> {
        let max_hz = S::MAX_SCL_HZ;
        match self.scl_hz {
            0 => Err(WindowError::ZeroClock { max_hz }),
            scl_hz if scl_hz > max_hz => Err(WindowError::ClockTooFast { scl_hz, max_hz }),
            _ => self.micros.map(drop).ok_or(WindowError::ZeroLineRate),
        }
    }

    #[inline]
    fn plan_for<S: RegisterMap>(&self, registers: Registers) -> Plan {
        Plan::with_longest_gap::<S>(registers, self.longest_gap)
    }

    /// The error for a window in which some value of `everything` does not fit.
    fn too_short<S: RegisterMap, E>(&self, everything: Plan) -> WindowError<E> {
        let micros_for_plan = |plan: Plan| {
            let writes = plan.firsts_and_followers::<S>().0.count_ones();
            self.micros_for(writes, HEADER_PERIODS * writes + BYTE_PERIODS * plan.sent.count_ones())
        };
        // All the registers in one burst can be quicker than a value's alone, in several writes.
        let needed_micros = joint_values::<S>(everything.wanted)
            .map(|value| micros_for_plan(everything.without::<S>(everything.wanted & !value)))
            .map(|micros| micros.min(micros_for_plan(everything)))
            .fold(self.micros_for(1, HEADER_PERIODS + BYTE_PERIODS), u32::max);
        WindowError::TooShort { needed_micros, available_micros: self.micros() }
    }

    /// The µs that `periods` clock periods take in `transfers` transfers, rounded up. No plan
    /// reaches a thousand periods, so the product fits.
    #[inline]
    fn micros_for(&self, transfers: u32, periods: u32) -> u32 {
        let on_the_bus = (periods * MICROS_PER_SECOND).div_ceil(self.scl_hz.max(1));
        on_the_bus.saturating_add(self.overhead_micros.saturating_mul(transfers))
    }
}

/// Each set of two or more `pending` registers that the chip's `TOGETHER` groups require to share a
/// window.
fn joint_values<S: RegisterMap>(pending: Registers) -> impl Iterator<Item = Registers> {
    let mut seen = 0;
    S::__TOGETHER.iter().map(move |group| group & pending).filter_map(move |group| {
        let is_new = group & seen == 0 && group != lowest(group);
        let value = is_new.then(|| value_with::<S>(group, pending))?;
        seen |= value;
        Some(value)
    })
}

/// `value`, and the pending registers that must reach the chip with it.
fn value_with<S: RegisterMap>(mut value: Registers, pending: Registers) -> Registers {
    // Groups chain through the registers that they share, so go on until nothing is added.
    loop {
        let groups = S::__TOGETHER.iter().map(|group| group & pending);
        let grown =
            groups.filter(|group| group & value != 0).fold(value, |value, group| value | group);
        if grown == value {
            return value;
        }
        value = grown;
    }
}

/// Whether the one register in `single` lies between the lowest and the highest of `registers`.
fn spans(registers: Registers, single: Registers) -> bool {
    // As a number, a set is at least its highest bit, and less than the bit above that.
    (lowest(registers)..=registers).contains(&single)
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
