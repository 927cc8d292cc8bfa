//! The rows of the field table.

use core::ops::RangeInclusive;

use super::codec::{Bits, Type};
use super::error::FieldError;
use super::value::Value;

/// One row of a chip's [field table](crate::RegisterMap::FIELDS).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    name: &'static str,
    type_name: &'static str,
    sub_address: u16,
    pub(super) bits: Bits,
    pub(super) ty: Type,
    /// As wide as it is so that a default that does not fit reaches the check that names it.
    pub(super) default: u32,
}

impl Field {
    #[doc(hidden)]
    pub const fn __new(
        sub_address: u16,
        bits: Bits,
        name: &'static str,
        type_name: &'static str,
        ty: Type,
        default: u32,
    ) -> Self {
        Self { name, type_name, sub_address, bits, ty, default }
    }

    /// The name, which is also the getter's.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The Rust type that the accessors take, without its path: `u4`, `bool`, `Input`.
    pub const fn type_name(&self) -> &'static str {
        self.type_name
    }

    /// The register that holds the field.
    pub const fn sub_address(&self) -> u16 {
        self.sub_address
    }

    /// The bits of that register, lowest first.
    pub const fn bits(&self) -> RangeInclusive<u8> {
        self.bits.low..=self.bits.high
    }

    /// The numbers that the field takes.
    pub const fn range(&self) -> RangeInclusive<u16> {
        0..=self.ty.max as u16
    }

    /// How to read those numbers.
    pub const fn kind(&self) -> Kind {
        self.ty.kind
    }

    /// The names of a [`Kind::Choice`] or [`Kind::Flags`] field. Other fields have none.
    pub const fn choices(&self) -> &'static [Choice] {
        self.ty.choices
    }

    pub(crate) const fn register(&self) -> usize {
        self.sub_address as usize
    }

    pub(crate) const fn mask(&self) -> u8 {
        self.bits.mask()
    }

    pub(super) const fn find(mut fields: &'static [Self], name: &str) -> Option<&'static Self> {
        while let [field, rest @ ..] = fields {
            if field.name.eq_ignore_ascii_case(name) {
                return Some(field);
            }
            fields = rest;
        }
        None
    }

    /// The field's value, given its register.
    pub(super) fn decode(&'static self, byte: u8) -> Value {
        Value::new(self, self.translate(self.bits.get(byte)).into())
    }

    /// The field's register, with `number` put in.
    pub(super) fn encode(&'static self, byte: u8, number: u16) -> Result<u8, FieldError> {
        let number = self.fit(number.into())?;
        Ok(self.bits.put(byte, self.translate(number as u8)))
    }

    pub(crate) fn fit(&'static self, number: i32) -> Result<u16, FieldError> {
        let fitting = u16::try_from(number).ok().filter(|n| self.range().contains(n));
        fitting.ok_or(FieldError::OutOfRange(self))
    }

    /// From code to number or back: flips an active-low switch, and gives a choice its first code.
    fn translate(&self, code: u8) -> u8 {
        let mut choices = self.choices().iter();
        match choices.find(|choice| choice.aliases.contains(&code)) {
            Some(choice) => choice.code,
            None => code ^ u8::from(self.ty.active_low),
        }
    }
}

/// How to read a field's [number](Value::number).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// An amount.
    Number,
    /// 1 for on and 0 for off, whatever the bit's polarity.
    Switch,
    /// One of the field's [choices](Field::choices).
    Choice,
    /// The sum of any of the field's [choices](Field::choices).
    Flags,
}

/// A named value or flag of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Choice {
    name: &'static str,
    pub(super) code: u8,
    /// Other codes that the chip reads the same way.
    pub(super) aliases: &'static [u8],
}

impl Choice {
    #[doc(hidden)]
    pub const fn __new(name: &'static str, code: u8, aliases: &'static [u8]) -> Self {
        Self { name, code, aliases }
    }

    /// The Rust variant's or flag's name, in `snake_case`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The number that stands for it.
    pub const fn number(&self) -> u16 {
        self.code as u16
    }

    pub(super) const fn bits_used(&self) -> u8 {
        let (mut bits, mut aliases) = (self.code, self.aliases);
        while let [alias, rest @ ..] = aliases {
            bits |= *alias;
            aliases = rest;
        }
        bits
    }
}
