//! Registers that wait for the vertical pulse.

use core::ops::RangeInclusive;

use super::RegisterMap;
use super::check::named;
use super::field::Place;
use super::registers::{Registers, below, only};

/// Registers whose new contents a chip holds back until its next vertical pulse (VP).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Latch {
    pub(crate) registers: Registers,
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

/// The place of the field that switches a chip's latch, and its code for "off".
pub(crate) fn latch_switch<S: RegisterMap>() -> Option<(Place, u8)> {
    const {
        match S::LATCH {
            Some(Latch { switch: Some(name), .. }) => {
                let field = named(S::FIELDS, name);
                Some((field.place(), field.translate(0)))
            }
            _ => None,
        }
    }
}

/// The registers that the chip's latch can hold back.
pub(crate) const fn latchable<S: RegisterMap>() -> Registers {
    match S::LATCH {
        Some(latch) => latch.registers,
        None => 0,
    }
}

/// The registers that a chip with `settings` is sure to hold back until VP. If the latch's switch, such
/// as an AN5394's `v_latch`, is in one of the `unknown` registers, there are none.
pub(crate) fn latched<S: RegisterMap>(settings: &S, unknown: Registers) -> Registers {
    let is_on = latch_switch::<S>().is_none_or(|(switch, off)| {
        unknown & only(switch.register()) == 0 && switch.code(settings.as_bytes()) != off
    });
    if is_on { latchable::<S>() } else { 0 }
}
