//! A set's factory calibration: its settings and limits.

use super::limits::Limits;
use crate::map::RegisterMap;
use crate::map::image::Image;

/// A set's factory calibration, from [`read_factory`](crate::Sequencer::read_factory).
///
/// If the set has no calibration that this crate can read, this holds the chip's defaults and no
/// limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Factory<S> {
    pub(crate) settings: S,
    pub(crate) limits: Limits<S>,
}

impl<S: RegisterMap> Factory<S> {
    /// Not a `const`, of which an AVR would keep a copy in RAM.
    pub(crate) const fn none() -> Self {
        Self { settings: S::DEFAULT, limits: Limits::NONE }
    }

    /// The settings that the set left the factory with.
    pub const fn settings(&self) -> S {
        self.settings
    }

    /// The ranges that the set's own controller keeps to.
    pub const fn limits(&self) -> Limits<S> {
        self.limits
    }

    /// Whether this came from the set, and is not just the chip's default.
    pub const fn is_calibrated(&self) -> bool {
        S::HAS_EEPROM
    }

    /// Clamps `settings` to the limits, and copies in the set's own registers that have no field.
    pub(crate) fn impose_on(&self, settings: &mut S) {
        self.limits.impose_on(settings);
        settings.copy_from(&self.settings, !S::NAMED);
    }
}
