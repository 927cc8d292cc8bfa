//! The types of numeric fields as plain numbers, for scaling and interpolating.

use arbitrary_int::UInt;

use crate::an5394::Cutoff;

/// The type of a numeric field: `u8`, `u1` to `u7`, or [`Cutoff`].
pub trait Code: Copy {
    const MAX: u16;

    fn number(self) -> u16;

    /// `number` is at most `MAX`.
    fn from_number(number: u16) -> Self;
}

impl Code for u8 {
    const MAX: u16 = u8::MAX as u16;

    fn number(self) -> u16 {
        self.into()
    }

    fn from_number(number: u16) -> Self {
        number as u8
    }
}

impl<const BITS: usize> Code for UInt<u8, BITS> {
    const MAX: u16 = Self::MASK as u16;

    fn number(self) -> u16 {
        self.value().into()
    }

    fn from_number(number: u16) -> Self {
        Self::extract_u16(number, 0)
    }
}

impl Code for Cutoff {
    const MAX: u16 = Cutoff::MAX.value();

    fn number(self) -> u16 {
        self.value()
    }

    fn from_number(number: u16) -> Self {
        Self(number)
    }
}

/// `value × to ÷ from`, rounded to the nearest. `value` is at most `from`.
pub(crate) fn rescale(value: u16, from: u16, to: u16) -> u16 {
    let (value, from, to) = (u32::from(value), u32::from(from), u32::from(to));
    (value * to + from / 2).checked_div(from).unwrap_or(0) as u16
}
