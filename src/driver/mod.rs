//! From settings to bus writes. This file has the [`Driver`]'s state, and its methods that do no I/O.

// Apart, so that rustdoc lists the blocking methods before the async ones.
mod blocking;

#[cfg(feature = "async")]
mod asynch;

pub(crate) mod factory;
pub(crate) mod limits;
pub(crate) mod plan;
pub(crate) mod refresh;
pub(crate) mod sequencer;
pub(crate) mod stream;
pub(crate) mod window;

use crate::map::RegisterMap;
use crate::map::image::{Image, latched};
use crate::map::registers::Registers;
use limits::{Hold, Limits};
use plan::Plan;
use window::Progress;

/// A chip on a bus, and the settings that it should hold.
///
/// Name it by one of its aliases, such as [`M61311`](crate::M61311). `I2C` is any blocking or async
/// `embedded-hal` bus, `&mut` one, or an `embedded-hal-bus` device. `L` is `()` unless you call
/// [`with_limits`](Self::with_limits).
///
/// A chip with a start-up of its own has a [`Sequencer`](crate::Sequencer) instead, and a `Driver`
/// for it fails the build.
///
/// # What it promises
///
/// - A register is *pending* from when it changes until a write that carries it returns `Ok`.
///   Dropping a future loses nothing.
/// - After a bus error every register is pending, because the chip may have lost power and no one
///   can tell how much of the write arrived. You get the bus's own error, and the next flush
///   repairs the chip.
/// - A flush takes the least bus time that the chip allows.
/// - Each transfer is one `write`, never empty, from a buffer in RAM, which every HAL can do.
///
/// A chip that loses power between two writes cannot say so. If yours can, use
/// [`refresh_within`](Self::refresh_within) for every frame, or [`init`](Self::init) now and then.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Driver<S, I2C, L = ()> {
    i2c: I2C,
    settings: S,
    pending: Registers,
    /// The register that has first claim on the next window.
    turn: u8,
    limits: L,
}

impl<S: RegisterMap, I2C> Driver<S, I2C> {
    /// A driver with the chip's default settings, all pending. No I/O.
    pub const fn new(i2c: I2C) -> Self {
        Self::with_settings(i2c, S::DEFAULT)
    }

    /// A driver with `settings`, all pending. No I/O.
    pub const fn with_settings(i2c: I2C, settings: S) -> Self {
        let mut driver = Self::resume(i2c, settings);
        driver.invalidate();
        driver
    }

    /// A driver for a chip that already holds `settings`, so that nothing is pending. No I/O.
    pub const fn resume(i2c: I2C, settings: S) -> Self {
        const {
            assert!(
                S::__SEQUENCE.is_none(),
                "this chip has a start-up that a Driver would skip: use its alias, or Sequencer"
            );
        }
        Self { i2c, settings, pending: 0, turn: 0, limits: () }
    }

    /// From now on, clamps the settings to `limits`: as they are, and at every change. No I/O.
    pub fn with_limits(self, limits: Limits<S>) -> Driver<S, I2C, Limits<S>> {
        let Self { i2c, settings, pending, turn, limits: () } = self;
        let mut driver = Driver { i2c, settings, pending, turn, limits };
        driver.set_limits(limits);
        driver
    }
}

impl<S: RegisterMap, I2C> Driver<S, I2C, Limits<S>> {
    /// Replaces the limits, and stages whatever they clamp. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.limits = limits;
        self.stage(|_| ());
    }
}

impl<S: RegisterMap, I2C, L: Hold<S>> Driver<S, I2C, L> {
    /// What the chip holds once nothing is pending.
    pub const fn settings(&self) -> &S {
        &self.settings
    }

    /// Whether any register has yet to reach the chip.
    pub const fn is_pending(&self) -> bool {
        self.pending != 0
    }

    /// Makes every register pending. No I/O.
    pub const fn invalidate(&mut self) {
        self.pending = S::FLUSHED;
    }

    /// Changes the settings for a later flush, and returns what `change` returns. No I/O.
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        let (result, changed) = self.edit(change);
        self.pending |= changed;
        result
    }

    /// The bus, to look at.
    pub const fn bus(&self) -> &I2C {
        &self.i2c
    }

    /// Gives the bus back. What is pending is not sent.
    pub fn release(self) -> I2C {
        self.i2c
    }

    /// Changes the settings, and returns the registers that the caller must mark as pending.
    pub(super) fn edit<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> (R, Registers) {
        // By way of a copy, so that a `change` that panics leaves no unmarked change behind.
        let mut next = self.settings;
        let result = change(&mut next);
        self.limits.hold(&mut next);
        (result, core::mem::replace(&mut self.settings, next).__differences(&next))
    }

    pub(super) fn progress(&self) -> Progress {
        if self.is_pending() { Progress::Pending } else { Progress::Done }
    }

    /// The plan for just those pending registers that the chip is sure to latch.
    pub(super) fn latched_plan(&self) -> Plan {
        Plan::new(self.pending).without(!latched(&self.settings, self.pending))
    }
}
