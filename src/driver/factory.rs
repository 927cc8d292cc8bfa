//! A set's factory calibration: its settings and limits.

use super::limits::{Limits, MaybeLimits, Sealed};
use crate::map::RegisterMap;
use crate::map::image::Image;

/// A set's factory calibration, from [`read_factory`](crate::Sequencer::read_factory).
///
/// If the set has no calibration that this crate can read, this holds the chip's defaults and no
/// limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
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
}

/// What a [`Sequencer`](crate::Sequencer) holds its settings to: the user's limits, and then the
/// factory's.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(super) struct AllLimits<S> {
    pub(super) user: Limits<S>,
    /// `None` until an EEPROM has been read.
    pub(super) factory: Option<Factory<S>>,
}

impl<S: RegisterMap> MaybeLimits<S> for AllLimits<S> {}

impl<S: RegisterMap> Sealed<S> for AllLimits<S> {
    fn __limits(&self) -> Option<Limits<S>> {
        let factory = self.factory.as_ref().map_or(Limits::NONE, Factory::limits);
        Some(Limits { min: factory.clamp(self.user.min), max: factory.clamp(self.user.max) })
    }

    /// Also copies in the set's own values for the registers that have no field.
    fn __impose_on(&self, settings: &mut S) -> bool {
        self.user.impose_on(settings);
        if let (true, Some(factory)) = (S::HAS_EEPROM, &self.factory) {
            factory.limits.impose_on(settings);
            settings.copy_from(&factory.settings, !S::NAMED);
        }
        true
    }
}
