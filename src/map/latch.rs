//! Registers that wait for the vertical pulse.

use core::ops::RangeInclusive;

use super::RegisterMap;
use super::field::Field;
use super::image::{Image, Registers, below, only};

/// Registers whose new contents a chip holds back until its next vertical pulse (VP).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Latch {
    pub(super) registers: Registers,
    pub(super) switch: Option<&'static str>,
}

impl Latch {
    /// These sub-addresses are latched.
    pub const fn new(sub_addresses: RangeInclusive<u16>) -> Self {
        let (first, last) = (*sub_addresses.start() as usize, *sub_addresses.end() as usize);
        Self { registers: below(last + 1) & !below(first), switch: None }
    }

    /// They are latched only while the `bool` field of this name is on.
    #[must_use]
    pub const fn while_on(self, field: &'static str) -> Self {
        Self { switch: Some(field), ..self }
    }
}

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
