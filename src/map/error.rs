//! Why a register image refuses a change.

use core::error::Error;
use core::fmt::{self, Display, Formatter};

use super::field::Field;

/// Why [`from_bytes`](crate::RegisterMap::from_bytes) refused an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ImageError {
    /// The image is too long or too short.
    Length {
        /// The length of the chip's image.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// Bits outside the fields are set.
    ForbiddenBits {
        /// The first register that has any.
        sub_address: u16,
        /// Those bits.
        bits: u8,
    },
    /// Bits that are always 1 are clear.
    MissingBits {
        /// The first register that has any.
        sub_address: u16,
        /// Those bits.
        bits: u8,
    },
}

impl Display for ImageError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { expected, found } => {
                write!(f, "the image has {found} bytes, not {expected}")
            }
            Self::ForbiddenBits { sub_address, bits } => {
                write!(f, "bits {bits:#04x} of register {sub_address:#04x} must be 0")
            }
            Self::MissingBits { sub_address, bits } => {
                write!(f, "bits {bits:#04x} of register {sub_address:#04x} must be 1")
            }
        }
    }
}

impl Error for ImageError {}

/// A bus write whose effect the datasheet does not give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum WriteError {
    /// There is no sub-address byte.
    Empty,
    /// The write names, or runs on into, a register that the chip lacks.
    NoSuchRegister {
        /// The missing register.
        sub_address: u16,
    },
    /// There are several data bytes, and the chip has no bursts or was not asked for one.
    NotABurst,
}

impl Display for WriteError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("the write has no sub-address"),
            Self::NoSuchRegister { sub_address } => {
                write!(f, "the chip has no register {sub_address:#04x}")
            }
            Self::NotABurst => {
                f.write_str("the chip takes only one data byte after this sub-address")
            }
        }
    }
}

impl Error for WriteError {}

/// Why a field could not be read or set by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FieldError {
    /// The chip has no field of that name.
    Unknown,
    /// The number does not fit this field.
    OutOfRange(&'static Field),
    /// The text is not a value of this field's kind.
    Malformed(&'static Field),
}

impl Display for FieldError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown => f.write_str("the chip has no such field"),
            Self::OutOfRange(field) => write!(f, "out of range: {} takes {field}", field.name()),
            Self::Malformed(field) => write!(f, "bad value: {} takes {field}", field.name()),
        }
    }
}

impl Error for FieldError {}
