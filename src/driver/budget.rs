//! The time left in a window and the time that a write takes, in one unit, so that planning needs
//! no division.

use super::plan::{BYTE_PERIODS, HEADER_PERIODS, Plan, has_bursts};
use crate::map::RegisterMap;
use crate::map::registers::{Registers, only};

pub(super) const MICROS_PER_SECOND: u32 = 1_000_000;

/// Bus time in millionths of a clock period, in which both a period and a µs are whole numbers.
///
/// A window of over 2,147 periods (more than twice the time to send any chip's registers) would
/// overflow an `i32`. For such a window, all times are scaled down by the least power of two that
/// fits.
type Ticks = i32;

const fn ticks(millionths: u64, shift: u32) -> Ticks {
    let ticks = millionths >> shift;
    if ticks < Ticks::MAX as u64 { ticks as Ticks } else { Ticks::MAX }
}

/// The bus time to send one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Prices {
    /// For the first register of a write, with the write's overhead.
    first: Ticks,
    /// For each later register of a burst.
    follower: Ticks,
}

/// A window's length, and the time that a write takes in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Tariff {
    /// It is below `Ticks::MAX`, so a price that saturated at `Ticks::MAX` never fits.
    length: Ticks,
    prices: Prices,
    /// A refresh rounds each register's time up to whole µs.
    refresh_prices: Prices,
    /// The power of two by which all times are scaled down.
    shift: u32,
}

impl Tariff {
    pub(super) const fn new(scl_hz: u32, micros: u32, overhead_micros: u32) -> Self {
        const WRITE: u32 = (HEADER_PERIODS + BYTE_PERIODS) * MICROS_PER_SECOND;
        const BYTE: u32 = BYTE_PERIODS * MICROS_PER_SECOND;

        // A clock of 0 Hz is reported when the window is used.
        let micro = if scl_hz == 0 { 1 } else { scl_hz };
        let length = micros as u64 * micro as u64;
        let overhead = overhead_micros as u64 * micro as u64;
        let mut shift = 0;
        while ticks(length, shift) == Ticks::MAX {
            shift += 1;
        }
        Self {
            length: ticks(length, shift),
            prices: Prices {
                first: ticks(WRITE as u64 + overhead, shift),
                follower: ticks(BYTE as u64, shift),
            },
            refresh_prices: Prices {
                first: ticks(WRITE.next_multiple_of(micro) as u64 + overhead, shift),
                follower: ticks(BYTE.next_multiple_of(micro) as u64, shift),
            },
            shift,
        }
    }

    /// Leaves `micros`, which is no more than the length that it was made with.
    pub(super) const fn shorten_to(&mut self, scl_hz: u32, micros: u32) {
        self.length = ticks(micros as u64 * scl_hz as u64, self.shift);
    }

    pub(super) const fn budget(&self) -> Budget {
        Budget { left: self.length, prices: self.prices }
    }

    /// The same time as `budget` has left, at a refresh's prices.
    pub(super) const fn for_refresh(&self, budget: &Budget) -> Budget {
        Budget { left: budget.left, prices: self.refresh_prices }
    }
}

/// The time left in a window, which is never negative.
pub(super) struct Budget {
    left: Ticks,
    prices: Prices,
}

impl Budget {
    pub(super) fn has_room_for_a_write(&self) -> bool {
        self.prices.first <= self.left
    }

    pub(super) fn has_room_for<S: RegisterMap>(&self, plan: Plan) -> bool {
        self.left_after::<S>(plan) >= 0
    }

    pub(super) fn spend<S: RegisterMap>(&mut self, plan: Plan) {
        self.left = self.left_after::<S>(plan).max(0);
    }

    /// The time left after `plan`, which is negative if the plan does not fit.
    fn left_after<S: RegisterMap>(&self, plan: Plan) -> Ticks {
        let (mut firsts, followers) = plan.firsts_and_followers::<S>();
        let mut left = self.left - self.prices.follower * followers.count_ones() as Ticks;
        // Subtract the writes one at a time, as their sum could overflow.
        while firsts != 0 && left >= 0 {
            left -= self.prices.first;
            firsts &= firsts - 1;
        }
        left
    }

    /// Takes the plan's registers in rotation from `turn`, until one does not fit. Returns the
    /// registers left out and the first of them, or the empty set and `turn` if all fit.
    pub(super) fn spend_in_rotation<S: RegisterMap>(
        &self,
        plan: Plan,
        turn: u8,
    ) -> (Registers, u8) {
        let (mut left, mut waiting, mut in_burst) = (self.left, plan.wanted, false);
        let (mut register, mut bit) = (turn, only(turn.into()));
        while waiting != 0 {
            if usize::from(register) >= S::IMAGE_LEN {
                (register, bit, in_burst) = (0, 1, false);
            }
            if waiting & bit != 0 {
                left -= if in_burst { self.prices.follower } else { self.prices.first };
                if left < 0 {
                    return (waiting, register);
                }
                (waiting, in_burst) = (waiting ^ bit, has_bursts::<S>());
            } else if in_burst && plan.sent & bit != 0 {
                left -= self.prices.follower;
            } else {
                in_burst = false;
            }
            (register, bit) = (register + 1, bit << 1);
        }
        (0, turn)
    }
}
