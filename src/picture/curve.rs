//! Straight lines between a datasheet's points.

use core::error::Error;
use core::fmt::{self, Debug, Display, Formatter};
use core::marker::PhantomData;

use super::code::{Code, rescale};

/// The typical output `U` of a field of type `C`.
#[derive(Clone, Copy, Debug)]
pub struct Curve<C, U> {
    points: &'static [(u16, i16)],
    types: PhantomData<(C, U)>,
}

impl<C: Code, U: Unit> Curve<C, U> {
    /// The curve through a datasheet's codes and their outputs, in the order of the codes.
    ///
    /// ```
    /// use crt_preamp::typical::{Curve, Millivolts};
    ///
    /// const GAIN: Curve<u8, Millivolts> = Curve::new(&[(0x00, 0), (0x80, 2000), (0xFF, 3000)]);
    /// assert_eq!(GAIN.output(0x40), Some(Millivolts(1000)));
    /// ```
    pub const fn new(points: &'static [(u16, i16)]) -> Self {
        Self { points, types: PhantomData }
    }

    /// The output for `code`, or `None` below the lowest code that the datasheet has a figure for.
    pub fn output(&self, code: C) -> Option<U> {
        interpolate(self.points(), code.number().into()).map(U::new)
    }

    /// The code whose output is nearest to `output`.
    ///
    /// # Errors
    ///
    /// The output is outside what the datasheet shows the chip to reach.
    pub fn code(&self, output: U) -> Result<C, OutOfReach<U>> {
        let outputs = || self.points().map(|(_, output)| output);
        match interpolate(self.points().map(|(code, output)| (output, code)), output.value()) {
            Some(number) => Ok(C::from_number(C::HIGHEST.min(number as u16))),
            None => Err(OutOfReach {
                min: U::new(outputs().min().unwrap_or(0)),
                max: U::new(outputs().max().unwrap_or(0)),
            }),
        }
    }

    fn points(&self) -> impl Iterator<Item = (i32, i32)> + Clone {
        self.points.iter().map(|&(code, output)| (code.into(), output.into()))
    }
}

fn interpolate(points: impl Iterator<Item = (i32, i32)> + Clone, x: i32) -> Option<i32> {
    let mut lines = points.clone().zip(points.skip(1));
    let ((x0, y0), (x1, y1)) =
        lines.find(|((x0, _), (x1, _))| (x0.min(x1)..=x0.max(x1)).contains(&&x))?;
    let [along, run, rise] = [x.abs_diff(x0), x1.abs_diff(x0), y1.abs_diff(y0)].map(|n| n as u16);
    Some(y0 + (y1 - y0).signum() * i32::from(rescale(along, run, rise)))
}

/// An output that a chip cannot reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct OutOfReach<U> {
    /// The lowest output on the curve.
    pub min: U,
    /// The highest output on the curve.
    pub max: U,
}

impl<U: Display> Display for OutOfReach<U> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "out of reach: the output goes from {} to {}", self.min, self.max)
    }
}

impl<U: Debug + Display> Error for OutOfReach<U> {}

/// [`Millivolts`] or [`Microamps`].
pub trait Unit: Copy {
    fn new(value: i32) -> Self;
    fn value(self) -> i32;
}

macro_rules! unit {
    ($name:ident, $symbol:literal, $doc:literal) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(pub i32);

        impl Unit for $name {
            fn new(value: i32) -> Self {
                Self(value)
            }

            fn value(self) -> i32 {
                self.0
            }
        }

        impl Display for $name {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                write!(f, "{} {}", self.0, $symbol)
            }
        }
    };
}

unit!(Millivolts, "mV", "A voltage.");
unit!(Microamps, "µA", "A current.");
