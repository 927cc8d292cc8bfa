//! Ranges that fields are held to.

use core::ops::RangeInclusive;

use crate::map::RegisterMap;
use crate::map::check::{fail, named};
use crate::map::control::TwoPart;
use crate::map::error::ImageError;
use crate::map::field::{Field, Kind};
use crate::map::image::Image;
use crate::picture::code::{Code, rescale};
use crate::text::refusal::{self, Cause, Refusal};

/// The range that each numeric field is clamped to. The default limits nothing.
///
/// On some sets, too much brightness trips the protection circuit. Write the limits with
/// [`limits!`](crate::limits) and give them to the driver, which then clamps every change:
///
/// ```
/// use crt_preamp::{Limits, M61311, limits, m61311::Settings};
///
/// const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 0..=200; };
///
/// # let i2c = ();
/// let mut amp: M61311<_, Limits<_>> = M61311::new(i2c).with_limits(LIMITS);
/// amp.stage(|s| s.set_contrast(255));
/// assert_eq!(amp.settings().contrast(), 200);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub struct Limits<S> {
    /// Register images with every field at its lowest allowed value, and at its highest.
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

    /// Limits a field at run time, or lifts its limit if `range` is the field's whole range. This
    /// links the chip's field names, which [`limits!`](crate::limits) does not.
    ///
    /// # Errors
    ///
    /// There is no such numeric field, or the range is empty or does not fit it. Nothing changes.
    pub fn set(&mut self, name: &str, range: RangeInclusive<u16>) -> Result<(), Refusal> {
        // `S::field` goes first, because the error of `numeric_field` for an unknown name mentions
        // console commands.
        let field = refusal::numeric_field::<S>(S::field(name)?.name())?;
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
    ///
    /// If that moves the coarse part of a value, such as an AN5394 cut-off's range, the fine part
    /// makes up for it as far as it can. So a higher level never gives a lower value.
    #[must_use]
    pub fn clamp(&self, mut settings: S) -> S {
        self.impose_on(&mut settings);
        settings
    }

    /// [`clamp`](Self::clamp) in place, which links no `memcpy`.
    pub(crate) fn impose_on(&self, settings: &mut S) {
        for &TwoPart { coarse, fine, step } in S::TWO_PART {
            let [asked, min, max] =
                [&*settings, &self.min, &self.max].map(|s| coarse.code(s.as_bytes()));
            let [over, under] = [asked.saturating_sub(max), min.saturating_sub(asked)];
            let code = fine.code(settings.as_bytes()).saturating_add(over.saturating_mul(step));
            let code = code.saturating_sub(under.saturating_mul(step));
            fine.put(settings.__as_bytes_mut(), code);
        }
        for place in S::__NUMBERS {
            let (register, mask) = (place.register(), place.mask);
            let (min, max) = (self.min.byte(register) & mask, self.max.byte(register) & mask);
            if let Some(byte) = settings.__as_bytes_mut().get_mut(register) {
                *byte = *byte & !mask | (*byte & mask).max(min).min(max);
            }
        }
    }

    /// Spreads a knob's whole travel, 0 to `u16::MAX`, over the range that a field is allowed.
    ///
    /// `get` is the field's getter, or that of a [picture control](crate::picture). A driver's
    /// [`limits`](crate::Sequencer::limits) include those of the factory calibration.
    ///
    /// ```
    /// use crt_preamp::{Limits, imac_g3::Settings, limits, picture::Brightness};
    ///
    /// const LIMITS: Limits<Settings> = limits! { for Settings; brightness = 2..=10; };
    /// assert_eq!(LIMITS.span(0x8000, Settings::brightness), 6);
    ///
    /// let mut settings = Settings::DEFAULT;
    /// settings.set_brightness_level(LIMITS.span(u16::MAX, Settings::brightness_level));
    /// assert_eq!(settings.brightness(), 10);
    /// ```
    pub fn span<T: Code>(&self, knob: u16, get: impl Fn(&S) -> T) -> T {
        let (min, max) = (get(&self.min).number(), get(&self.max).number());
        T::from_number(min + rescale(knob, u16::MAX, max.saturating_sub(min)))
    }

    /// For [`limits!`](crate::limits), which always passes two valid images.
    #[doc(hidden)]
    pub const fn __new(min: Result<S, ImageError>, max: Result<S, ImageError>) -> Self {
        match (min, max) {
            (Ok(min), Ok(max)) => Self { min, max },
            _ => Self::NONE,
        }
    }

    /// Narrows each range to its overlap with `other`'s. The caller must have settings that pass
    /// both sets of limits, so that no overlap is empty.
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

/// Builds [`Limits`] at compile time.
///
/// ```
/// use crt_preamp::{Limits, limits, m52743b};
///
/// const LIMITS: Limits<m52743b::Settings> = limits! {
///     for m52743b::Settings;
///     contrast = 0..=200;
///     dac4 = 0..=100;
/// };
/// ```
///
/// A mistake fails the build, with the field and the cause:
///
/// ```compile_fail,E0080
/// # use crt_preamp::{Limits, limits, m52743b::Settings};
/// // the limit on `osd_level` is beyond the field's range
/// const LIMITS: Limits<Settings> = limits! { for Settings; osd_level = 0..=16; };
/// ```
#[macro_export]
macro_rules! limits {
    (for $settings:ty; $($field:ident = $range:expr);* $(;)?) => {
        const {
            let [min, max] = $crate::__private::bounds::<$settings, { size_of::<$settings>() }>(
                &[$((stringify!($field), $range)),*],
            );
            $crate::Limits::__new(<$settings>::from_bytes(&min), <$settings>::from_bytes(&max))
        }
    };
}

/// The two register images of [`Limits`] with these ranges. It runs only at compile time.
pub const fn bounds<S: RegisterMap, const N: usize>(
    mut limits: &[(&str, RangeInclusive<u16>)],
) -> [[u8; N]; 2] {
    let [mut min, mut max] = [S::__LAYOUT.filled::<N>(0), S::__LAYOUT.filled::<N>(0xff)];
    let mut limited_bits = [0; N];
    while let [(name, range), rest @ ..] = limits {
        let field = named(S::FIELDS, name);
        if !matches!(field.kind(), Kind::Number) {
            fail(&["`", name, "` cannot have a limit, as it is not a numeric field"]);
        } else if *range.start() > *range.end() {
            fail(&["the limit on `", name, "` is empty: put the lower end first"]);
        } else if *range.end() > *field.range().end() {
            fail(&["the limit on `", name, "` is beyond the field's range"]);
        } else if limited_bits[field.register()] & field.mask() != 0 {
            fail(&["`", name, "` has two limits"]);
        }
        limited_bits[field.register()] |= field.mask();
        field.place().put(&mut min, *range.start() as u8);
        field.place().put(&mut max, *range.end() as u8);
        limits = rest;
    }
    [min, max]
}

/// A [`Driver`](crate::Driver)'s last type parameter: [`Limits`], or `()` for none. It is sealed.
///
/// Use it as a bound to take either kind of driver:
///
/// ```
/// use crt_preamp::{M52743B, MaybeLimits, m52743b::Settings};
///
/// fn on_knob<I, L: MaybeLimits<Settings>>(amp: &mut M52743B<I, L>, knob: u8) {
///     amp.stage(|s| s.set_contrast(knob));
/// }
/// ```
pub trait MaybeLimits<S>: Sealed<S> {}

impl<S> MaybeLimits<S> for () {}
impl<S: RegisterMap> MaybeLimits<S> for Limits<S> {}

/// Seals [`MaybeLimits`]: other crates cannot name this trait, so they cannot implement it.
pub trait Sealed<S> {
    /// The ranges in force, if there are any.
    #[doc(hidden)]
    fn __limits(&self) -> Option<Limits<S>>;

    /// Clamps `settings`, and says whether there are limits to clamp them to.
    #[doc(hidden)]
    fn __impose_on(&self, settings: &mut S) -> bool;
}

impl<S> Sealed<S> for () {
    fn __limits(&self) -> Option<Limits<S>> {
        None
    }

    fn __impose_on(&self, _: &mut S) -> bool {
        false
    }
}

impl<S: RegisterMap> Sealed<S> for Limits<S> {
    fn __limits(&self) -> Option<Self> {
        Some(*self)
    }

    fn __impose_on(&self, settings: &mut S) -> bool {
        self.impose_on(settings);
        true
    }
}
