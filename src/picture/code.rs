//! The types of numeric fields as plain numbers, for scaling and interpolating.

use arbitrary_int::UInt;

/// The type of a numeric field: `u8`, `u1` to `u7`, or one of your own for a value that spans
/// several fields.
pub trait Code: Copy {
    /// The highest number.
    const HIGHEST: u16;

    /// The code as a number, from 0 to [`HIGHEST`](Self::HIGHEST).
    fn number(self) -> u16;

    /// The reverse of [`number`](Self::number).
    fn from_number(number: u16) -> Self;

    /// The code on the scale of 0 to `u16::MAX`.
    fn level(self) -> u16 {
        rescale(self.number(), Self::HIGHEST, u16::MAX)
    }

    /// The code nearest to `level`.
    fn from_level(level: u16) -> Self {
        Self::from_number(rescale(level, u16::MAX, Self::HIGHEST))
    }
}

impl Code for u8 {
    const HIGHEST: u16 = u8::MAX as u16;

    fn number(self) -> u16 {
        self.into()
    }

    fn from_number(number: u16) -> Self {
        number as u8
    }
}

/// A picture control's level.
impl Code for u16 {
    const HIGHEST: u16 = u16::MAX;

    fn number(self) -> u16 {
        self
    }

    fn from_number(number: u16) -> Self {
        number
    }
}

impl<const BITS: usize> Code for UInt<u8, BITS> {
    const HIGHEST: u16 = Self::MASK as u16;

    fn number(self) -> u16 {
        self.value().into()
    }

    fn from_number(number: u16) -> Self {
        Self::extract_u16(number, 0)
    }
}

/// `value × to ÷ from`, rounded to the nearest. `value` is at most `from`.
pub(crate) fn rescale(value: u16, from: u16, to: u16) -> u16 {
    let (value, from, to) = (u32::from(value), u32::from(from), u32::from(to));
    (value * to + from / 2).checked_div(from).unwrap_or(0) as u16
}
