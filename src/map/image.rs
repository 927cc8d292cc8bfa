//! The shape of a register image, worked out from the field table at compile time.

use super::RegisterMap;
use super::error::{FieldError, ImageError};
use super::field::Field;
use super::value::Value;

/// A set of registers: bit n stands for sub-address n.
pub(crate) type Registers = u32;

pub(crate) const MAX_REGISTERS: usize = Registers::BITS as usize;

/// The set of just one register, or the empty set if `register` is beyond all.
pub(crate) const fn only(register: usize) -> Registers {
    (1 as Registers).unbounded_shl(register as u32)
}

/// The set of all registers before `end`.
pub(crate) const fn below(end: usize) -> Registers {
    only(end).wrapping_sub(1)
}

/// The set of the registers at these sub-addresses.
pub(crate) const fn set_of(mut sub_addresses: &[u16]) -> Registers {
    let mut set = 0;
    while let [sub_address, rest @ ..] = sub_addresses {
        set |= only(*sub_address as usize);
        sub_addresses = rest;
    }
    set
}

/// What the rest of the crate knows about any chip's image.
pub(crate) trait Image: RegisterMap {
    /// One more than the highest sub-address.
    const LEN: usize = MAX_REGISTERS - Self::PRESENT.leading_zeros() as usize;

    /// For each register, the bits that lie in fields.
    const MASKS: [u8; MAX_REGISTERS] = {
        let (mut masks, mut fields) = ([0; MAX_REGISTERS], Self::FIELDS);
        while let [field, rest @ ..] = fields {
            masks[field.register() % MAX_REGISTERS] |= field.mask();
            fields = rest;
        }
        masks
    };

    /// The registers that the chip has.
    const PRESENT: Registers = {
        let (mut present, mut fields) = (0, Self::FIELDS);
        while let [field, rest @ ..] = fields {
            present |= only(field.register());
            fields = rest;
        }
        present
    };

    fn byte(&self, register: usize) -> u8 {
        self.as_bytes().get(register).copied().unwrap_or(0)
    }

    fn read(&self, field: &'static Field) -> Value {
        field.decode(self.byte(field.register()))
    }

    fn write(&mut self, field: &'static Field, number: u16) -> Result<(), FieldError> {
        let byte = field.encode(self.byte(field.register()), number)?;
        self.__store(field.register(), byte);
        Ok(())
    }

    /// A copy with each register passed through `change`.
    fn map(mut self, mut change: impl FnMut(usize, u8) -> u8) -> Self {
        for register in 0..Self::LEN {
            self.__store(register, change(register, self.byte(register)));
        }
        self
    }
}

impl<S: RegisterMap> Image for S {}

/// The length of an image that holds all of `registers`.
pub const fn image_len(mut registers: &[usize]) -> usize {
    let mut len = 0;
    while let [register, rest @ ..] = registers {
        if *register >= len {
            len = *register + 1;
        }
        registers = rest;
    }
    len
}

/// The image with every field at its default.
pub const fn default_image<const N: usize>(mut fields: &[Field]) -> [u8; N] {
    let mut image = [0; N];
    while let [field, rest @ ..] = fields {
        let byte = &mut image[field.register()];
        *byte = field.bits.put(*byte, field.default as u8);
        fields = rest;
    }
    image
}

/// The body of every chip's `from_bytes`.
pub const fn checked_image<S: RegisterMap, const N: usize>(
    bytes: &[u8],
) -> Result<[u8; N], ImageError> {
    let Some(image) = bytes.as_array::<N>() else {
        return Err(ImageError::Length { expected: N, found: bytes.len() });
    };
    let (masks, mut register) = (&S::MASKS, 0);
    while register < N {
        let bits = image[register] & !masks[register];
        if bits != 0 {
            return Err(ImageError::ForbiddenBits { sub_address: register as u16, bits });
        }
        register += 1;
    }
    Ok(*image)
}

/// The body of every chip's `__store`.
pub fn store<S: RegisterMap>(image: &mut [u8], register: usize, byte: u8) {
    if let (Some(slot), Some(mask)) = (image.get_mut(register), S::MASKS.get(register)) {
        *slot = byte & mask;
    }
}
