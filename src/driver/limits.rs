//! Ranges that fields are held to.

use core::ops::RangeInclusive;

use crate::map::RegisterMap;
use crate::map::field::{Field, Kind};
use crate::map::image::Image;
use crate::text::refusal::{self, Cause, Refusal};

/// The range that each numeric field is held to. The default limits nothing.
///
/// On some sets, too much brightness trips the protection circuit. Give the limits to the driver,
/// and it holds every change to them:
///
/// ```
/// use crt_preamp::{Limits, M61311};
///
/// let mut limits = Limits::default();
/// limits.set("contrast", 0..=200)?;
///
/// # let i2c = ();
/// let mut amp = M61311::new(i2c).with_limits(limits);
/// amp.stage(|s| s.set_contrast(255));
/// assert_eq!(amp.settings().contrast(), 200);
/// # Ok::<(), crt_preamp::Refusal>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Limits<S> {
    /// Two register images have just the room for every field's two bounds.
    pub(crate) min: S,
    pub(crate) max: S,
}

impl<S: RegisterMap> Default for Limits<S> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<S: RegisterMap> Limits<S> {
    pub(crate) const NONE: Self = Self { min: S::__BOUNDS[0], max: S::__BOUNDS[1] };

    /// Limits a field, or lifts its limit if `range` is the field's own.
    ///
    /// # Errors
    ///
    /// There is no such numeric field, or the range is empty or does not fit it. Nothing changes.
    pub fn set(&mut self, name: &str, range: RangeInclusive<u16>) -> Result<(), Refusal> {
        let field = refusal::numeric_field::<S>(name)?;
        if range.is_empty() {
            return Err(Cause::EmptyLimit(field).into());
        }
        // If the end fits then so does the start.
        self.max.write(field, *range.end())?;
        Ok(self.min.write(field, *range.start())?)
    }

    /// Each field that is limited, with its range.
    pub fn iter(&self) -> impl Iterator<Item = (&'static Field, RangeInclusive<u16>)> {
        let ranges = S::FIELDS.iter().map(|field| (field, self.range(field)));
        ranges.filter(|(field, range)| *range != field.range())
    }

    pub(crate) fn range(&self, field: &'static Field) -> RangeInclusive<u16> {
        match field.kind() {
            Kind::Number => self.min.read(field).number()..=self.max.read(field).number(),
            _ => field.range(),
        }
    }

    /// Checks that every field is within its limit.
    ///
    /// # Errors
    ///
    /// The first field that is not.
    pub fn check(&self, settings: &S) -> Result<(), Refusal> {
        self.iter().try_for_each(|(field, allowed)| match settings.read(field).number() {
            number if allowed.contains(&number) => Ok(()),
            number => Err(Cause::PastLimit { field, allowed, held: Some(number) }.into()),
        })
    }

    /// `settings`, with each field that is past its limit moved to the nearer end.
    #[must_use]
    pub fn clamp(&self, mut settings: S) -> S {
        for place in S::__NUMBERS {
            let (register, mask) = (place.register(), place.mask);
            let (min, max) = (self.min.byte(register) & mask, self.max.byte(register) & mask);
            if let Some(byte) = settings.__as_bytes_mut().get_mut(register) {
                *byte = *byte & !mask | (*byte & mask).max(min).min(max);
            }
        }
        settings
    }

    /// Keeps what both allow. The caller knows of settings that pass both, so no range is empty.
    #[cfg(feature = "console")]
    pub(crate) fn narrow_to(&mut self, other: &Self) {
        for (field, theirs) in other.iter() {
            let ours = self.range(field);
            _ = self.set(
                field.name(),
                *ours.start().max(theirs.start())..=*ours.end().min(theirs.end()),
            );
        }
    }
}

/// What a driver holds its settings to: `()` for nothing, or [`Limits`].
pub trait Hold<S> {
    fn hold(&self, settings: &mut S);
}

impl<S> Hold<S> for () {
    #[inline(always)]
    fn hold(&self, _: &mut S) {}
}

impl<S: RegisterMap> Hold<S> for Limits<S> {
    fn hold(&self, settings: &mut S) {
        *settings = self.clamp(*settings);
    }
}
