//! What can be done with any chip's register image.

use super::RegisterMap;
use super::control::TwoPart;
use super::dark::DarkField;
use super::error::{FieldError, ImageError};
use super::field::{Field, Value};
use super::registers::{Registers, only};
use super::sequence::Sequence;

/// What the rest of the crate knows about any chip's image.
pub(crate) trait Image: RegisterMap {
    /// The registers that the chip has.
    const PRESENT: Registers = Self::__LAYOUT.present;

    /// The registers that a flush or a refresh may send.
    const FLUSHED: Registers = Self::PRESENT & !Self::SEQUENCE.reserved;

    /// The registers that hold a field. A factory calibration is merged with the user's settings
    /// register by register, so on such a chip these must have no other bits that can change.
    const NAMED: Registers = {
        let (mut named, mut fields) = (0, Self::FIELDS);
        while let [field, rest @ ..] = fields {
            assert!(!Self::HAS_EEPROM || Self::__LAYOUT.unnamed[field.register()] == 0);
            (named, fields) = (named | only(field.register()), rest);
        }
        named
    };

    /// The picture controls that have a coarse part and a fine part.
    const TWO_PART: &'static [TwoPart] = {
        let (all, count) = &const { TwoPart::all::<Self>() };
        all.split_at(*count).0
    };

    const SEQUENCE: Sequence<Self> = match Self::__SEQUENCE {
        Some(sequence) => sequence,
        None => Sequence::PLAIN,
    };

    /// How many of a blank's fields, from its first, must be dark to hide the picture.
    const HIDING: u8 = DarkField::count_to_hide(Self::FIELDS, Self::__BLANK_BY);

    /// Whether the set keeps a factory calibration.
    const HAS_EEPROM: bool = Self::SEQUENCE.eeprom.is_some();

    /// How many bytes a status read has.
    const STATUS_LEN: usize = {
        let (mut len, mut fields) = (0, Self::STATUS);
        while let [field, rest @ ..] = fields {
            len = if field.register() < len { len } else { field.register() + 1 };
            fields = rest;
        }
        len
    };

    fn byte(&self, register: usize) -> u8 {
        self.as_bytes().get(register).copied().unwrap_or(0)
    }

    fn read(&self, field: &'static Field) -> Value {
        field.read(self.as_bytes())
    }

    fn write(&mut self, field: &'static Field, number: u16) -> Result<(), FieldError> {
        let byte = field.encode(self.as_bytes(), number)?;
        self.__store(field.register(), byte);
        Ok(())
    }

    /// A copy with every `DARK` field dark.
    fn darkened(self) -> Self {
        self.with_dark(Self::__DARK)
    }

    /// A copy with these fields dark.
    fn with_dark(mut self, fields: &[DarkField]) -> Self {
        fields.iter().for_each(|dark| dark.place.put(self.__as_bytes_mut(), dark.code));
        self
    }

    /// Takes these registers from `other`.
    fn copy_from(&mut self, other: &Self, mut registers: Registers) {
        for (ours, theirs) in self.__as_bytes_mut().iter_mut().zip(other.as_bytes()) {
            if registers & 1 != 0 {
                *ours = *theirs;
            }
            registers >>= 1;
        }
    }

    /// The registers that differ in `other`. This is a loop, where `__differences` is unrolled.
    fn differences(&self, other: &Self) -> Registers {
        let pairs = self.as_bytes().iter().zip(other.as_bytes());
        pairs.rfold(0, |set, (ours, theirs)| set << 1 | Registers::from(ours != theirs))
    }

    /// A copy with each register passed through `change`.
    fn map(mut self, mut change: impl FnMut(usize, u8) -> u8) -> Self {
        for register in 0..Self::IMAGE_LEN {
            self.__store(register, change(register, self.byte(register)));
        }
        self
    }
}

impl<S: RegisterMap> Image for S {}

/// The body of every chip's `from_bytes`.
pub const fn checked_image<S: RegisterMap, const N: usize>(
    bytes: &[u8],
) -> Result<[u8; N], ImageError> {
    let Some((image, [])) = bytes.split_first_chunk::<N>() else {
        return Err(ImageError::Length { expected: N, found: bytes.len() });
    };
    let mut register = 0;
    while register < N {
        let (byte, sub_address) = (image[register], register as u16);
        let kept = S::__LAYOUT.keep(register, byte);
        if byte & !kept != 0 {
            return Err(ImageError::ForbiddenBits { sub_address, bits: byte & !kept });
        } else if byte != kept {
            return Err(ImageError::MissingBits { sub_address, bits: kept & !byte });
        }
        register += 1;
    }
    Ok(*image)
}
