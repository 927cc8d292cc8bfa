//! What can be done with any chip's register image.

use super::RegisterMap;
use super::error::{FieldError, ImageError};
use super::field::{Field, Value};
use super::latch::Latch;
use super::registers::{Registers, only};
use super::sequence::Sequence;

/// What the rest of the crate knows about any chip's image.
pub(crate) trait Image: RegisterMap {
    /// The registers that the chip has.
    const PRESENT: Registers = Self::__LAYOUT.present;

    /// Those that a flush or a refresh may send.
    const FLUSHED: Registers = Self::PRESENT & !Self::SEQUENCE.reserved;

    const SEQUENCE: Sequence<Self> = match Self::__SEQUENCE {
        Some(sequence) => sequence,
        None => Sequence::PLAIN,
    };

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
    fn darkened(mut self) -> Self {
        // The table's check has made sure of the names and the numbers.
        Self::DARK.iter().for_each(|&(name, number)| _ = self.set(name, number));
        self
    }

    /// A copy with `other`'s bits wherever there is no field.
    fn with_unnamed_of(self, other: &Self) -> Self {
        self.map(|register, byte| {
            let unnamed = Self::__LAYOUT.unnamed.get(register).copied().unwrap_or(0);
            byte & !unnamed | other.byte(register) & unnamed
        })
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

/// The registers that are sure to be latched in a chip that holds `settings`, `unknown` aside.
pub(crate) fn latched<S: RegisterMap>(settings: &S, unknown: Registers) -> Registers {
    let Some(latch) = S::LATCH else { return 0 };
    // Looked up at compile time, so that the field table stays out of flash.
    let switch = const {
        match S::LATCH {
            Some(Latch { switch: Some(name), .. }) => match Field::find(S::FIELDS, name) {
                Some(field) => Some((field.register(), field.bits, field.ty.active_low)),
                None => None,
            },
            _ => None,
        }
    };
    let is_on = switch.is_none_or(|(register, bits, active_low)| {
        unknown & only(register) == 0 && bits.get(settings.byte(register)) != u8::from(active_low)
    });
    if is_on { latch.registers } else { 0 }
}

/// The body of every chip's `from_bytes`.
pub const fn checked_image<S: RegisterMap, const N: usize>(
    bytes: &[u8],
) -> Result<[u8; N], ImageError> {
    let Some(image) = bytes.as_array::<N>() else {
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
