//! All that a user can do with a sequencer without touching the bus.

use super::{Sequencer, State};
use crate::driver::Driver;
use crate::driver::limits::Limits;
use crate::driver::refresh::Refresh;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::Registers;

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// A driver with the chip's default settings, whose place the set's factory calibration takes if
    /// it has one. So [read that](Self::read_factory) before you change any. No I/O.
    pub const fn new(i2c: I2C) -> Self {
        let mut sequencer = Self::with_settings(i2c, S::DEFAULT);
        sequencer.chosen = 0;
        sequencer
    }

    /// A driver with `settings`, all pending. No I/O.
    pub const fn with_settings(i2c: I2C, settings: S) -> Self {
        let amp = Driver { i2c, settings, pending: S::FLUSHED, turn: 0, limits: () };
        // So that even a plain chip's first writes can go in windows.
        let state = if S::__SEQUENCE.is_none() { State::Running } else { State::Off };
        Self {
            amp,
            state,
            chosen: Registers::MAX,
            refresh: Refresh::new(),
            limits: Limits::NONE,
            factory: None,
        }
    }

    /// From now on, clamps the settings to `limits`, and then to the factory's. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.limits = limits;
        self.stage(|_| ());
    }

    /// What the chip holds once nothing is pending.
    pub const fn settings(&self) -> &S {
        &self.amp.settings
    }

    /// Whether the chip has been started, and has not since been put down or had a fault.
    pub const fn is_running(&self) -> bool {
        matches!(self.state, State::Running)
    }

    /// Whether any setting has yet to take effect, as all have unless the chip is running.
    pub const fn is_pending(&self) -> bool {
        !self.is_running() || self.amp.is_pending()
    }

    /// Forgets what the chip holds. It is then not running, and its next start is from the top. No I/O.
    pub const fn invalidate(&mut self) {
        self.state = State::Off;
    }

    /// Changes the settings for a later flush or start, and returns what `change` returns. No I/O.
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        let result = self.amp.stage(|settings| {
            let before = *settings;
            let result = change(settings);
            if S::SEQUENCE.eeprom.is_some() {
                let named = settings.with_unnamed_of(&before);
                let changed = named.__differences(&before);
                // Only a whole calibration differs both in the fields and outside them.
                let is_whole = changed != 0 && named != *settings;
                self.chosen |= if is_whole { Registers::MAX } else { changed };
            }
            let held = self.limits.clamp(*settings);
            *settings = self.factory.as_ref().map_or(held, |factory| factory.impose_on(held));
            result
        });
        self.amp.pending &= S::FLUSHED;
        result
    }

    /// The bus, to look at.
    pub const fn bus(&self) -> &I2C {
        self.amp.bus()
    }

    /// Gives the bus back, and leaves the chip as it is.
    pub fn release(self) -> I2C {
        self.amp.release()
    }
}
