//! A field of a register: where its bits are, what they stand for, and how its value prints.

use core::fmt::{self, Display, Formatter};
use core::ops::RangeInclusive;

use super::error::FieldError;

/// One row of a chip's [field table](crate::RegisterMap::FIELDS).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub(super) name: &'static str,
    pub(super) type_name: &'static str,
    pub(super) sub_address: u16,
    pub(crate) bits: Bits,
    pub(crate) ty: Type,
    /// The default's bits. It is a `u32` so that the table's check can see and report one that is
    /// too large.
    pub(crate) default: u32,
}

impl Field {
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

    /// Whether the field is a number, a switch, a choice or a set of flags.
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

    pub(crate) const fn place(&self) -> Place {
        Place { register: self.sub_address as u8, mask: self.mask() }
    }

    /// The field's bits in `image`.
    pub(crate) fn code(&self, image: &[u8]) -> u8 {
        self.place().code(image)
    }

    /// Sets the field's bits in `image`.
    pub(crate) fn put(&self, image: &mut [u8], code: u8) {
        self.place().put(image, code);
    }

    /// The field of this name, in any letter case.
    pub(crate) const fn find(mut fields: &'static [Self], name: &str) -> Option<&'static Self> {
        while let [field, rest @ ..] = fields {
            if eq_ignore_case(field.name, name) {
                return Some(field);
            }
            fields = rest;
        }
        None
    }
}

/// `str::eq_ignore_ascii_case`, which is not `const` in Rust 1.88.
pub(crate) const fn eq_ignore_case(a: &str, b: &str) -> bool {
    let (mut a, mut b) = (a.as_bytes(), b.as_bytes());
    while let ([x, a_rest @ ..], [y, b_rest @ ..]) = (a, b)
        && x.eq_ignore_ascii_case(y)
    {
        (a, b) = (a_rest, b_rest);
    }
    a.is_empty() && b.is_empty()
}

/// A field's register and bits. Code that holds this in place of a [`Field`] links no names.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    register: u8,
    pub(crate) mask: u8,
}

impl Place {
    /// A placeholder, to initialise the arrays that `const fn`s then fill in.
    pub(super) const FIRST_BIT: Self = Self { register: 0, mask: 1 };

    pub(crate) const fn register(self) -> usize {
        self.register as usize
    }

    /// The field's bits in `image`, shifted down to bit 0.
    pub(crate) fn code(self, image: &[u8]) -> u8 {
        let byte = image.get(self.register()).copied().unwrap_or(0);
        (byte & self.mask).wrapping_shr(self.mask.trailing_zeros())
    }

    /// Sets the field's bits in `image`.
    pub(crate) const fn put(self, image: &mut [u8], code: u8) {
        if self.register() < image.len() {
            let byte = &mut image[self.register()];
            *byte = *byte & !self.mask | code.wrapping_shl(self.mask.trailing_zeros()) & self.mask;
        }
    }
}

/// A run of bits within a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits {
    pub(crate) high: u8,
    pub(crate) low: u8,
}

impl Bits {
    /// From a table's `[high:low]` or `[bit]`.
    pub const fn new<const N: usize>(ends: [u8; N]) -> Self {
        Self { high: ends[0], low: ends[N - 1] }
    }

    pub(crate) const fn mask(self) -> u8 {
        !0xfe_u8.unbounded_shl(self.high as u32) & 0xff_u8.unbounded_shl(self.low as u32)
    }

    /// The code that `byte` holds in these bits.
    #[inline]
    pub const fn get(self, byte: u8) -> u8 {
        (byte & self.mask()).wrapping_shr(self.low as u32)
    }

    /// `byte` with `code` in these bits.
    #[inline]
    pub const fn put(self, byte: u8, code: u8) -> u8 {
        byte & !self.mask() | code.wrapping_shl(self.low as u32) & self.mask()
    }
}

/// How to read a field's [number](crate::Value::number).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// An amount.
    Number,
    /// 1 for on and 0 for off, whatever the bit's polarity.
    Switch,
    /// One of the field's [choices](crate::Field::choices).
    Choice,
    /// The sum of any of the field's [choices](crate::Field::choices).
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

    const fn has_alias(&self, code: u8) -> bool {
        let mut aliases = self.aliases;
        while let [alias, rest @ ..] = aliases
            && *alias != code
        {
            aliases = rest;
        }
        !aliases.is_empty()
    }

    const fn bits_used(&self) -> u8 {
        let (mut bits, mut aliases) = (self.code, self.aliases);
        while let [alias, rest @ ..] = aliases {
            bits |= *alias;
            aliases = rest;
        }
        bits
    }
}

/// What the field table records about a field's Rust type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub(crate) kind: Kind,
    pub(crate) max: u8,
    pub(crate) active_low: bool,
    pub(crate) choices: &'static [Choice],
}

impl Type {
    /// Marks a type that a table cannot hold. No real field has a `max` of 0.
    pub(super) const UNSUPPORTED: Self = Self::plain(Kind::Number, 0, false);

    pub(super) const fn plain(kind: Kind, max: u8, active_low: bool) -> Self {
        Self { kind, max, active_low, choices: &[] }
    }

    /// An enum or a set of flags.
    pub const fn named(kind: Kind, choices: &'static [Choice]) -> Self {
        let (mut max, mut rest) = (0, choices);
        while let [choice, others @ ..] = rest {
            max |= choice.bits_used();
            rest = others;
        }
        Self { kind, max, active_low: false, choices }
    }
}

/// What one field holds.
///
/// It displays as in a profile, and as [`Field::parse`] reads it: `200`, `true`, `"ntsc"`, `["r", "b"]`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    field: &'static Field,
    number: u16,
}

impl Value {
    /// The field that holds it.
    pub const fn field(&self) -> &'static Field {
        self.field
    }

    /// The value as a number, to be read by the field's [`Kind`].
    pub const fn number(&self) -> u16 {
        self.number
    }

    /// The choice that is made, or the flags that are set.
    pub fn choices(&self) -> impl Iterator<Item = &'static Choice> + use<> {
        let Self { field, number } = *self;
        field.choices().iter().filter(move |choice| match field.kind() {
            Kind::Flags => number & choice.number() != 0,
            _ => number == choice.number(),
        })
    }
}

impl Field {
    /// The field's value in `image`.
    pub(crate) fn read(&'static self, image: &[u8]) -> Value {
        Value { field: self, number: self.translate(self.code(image)).into() }
    }

    /// The byte that the field's register in `image` would hold with the field set to `number`.
    pub(crate) fn encode(&'static self, image: &[u8], number: u16) -> Result<u8, FieldError> {
        let number = self.fit(number.into())?;
        let byte = image.get(self.register()).copied().unwrap_or(0);
        Ok(self.bits.put(byte, self.translate(number as u8)))
    }

    pub(crate) fn fit(&'static self, number: i32) -> Result<u16, FieldError> {
        let fitting = u16::try_from(number).ok().filter(|n| self.range().contains(n));
        fitting.ok_or(FieldError::OutOfRange(self))
    }

    /// Converts between the field's bits and its number. It inverts an active-low switch, and turns
    /// any of a choice's codes into its first.
    pub(super) const fn translate(&self, code: u8) -> u8 {
        let mut choices = self.choices();
        while let [choice, rest @ ..] = choices {
            if choice.has_alias(code) {
                return choice.code;
            }
            choices = rest;
        }
        code ^ self.ty.active_low as u8
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.field.kind() {
            Kind::Number => Display::fmt(&self.number, f),
            Kind::Switch => Display::fmt(&(self.number != 0), f),
            Kind::Choice => write_names(f, self.choices()),
            Kind::Flags => {
                f.write_str("[")?;
                write_names(f, self.choices())?;
                f.write_str("]")
            }
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {self}", self.field.name())
    }
}

/// What the field takes, in words: `0 to 15`, `one of "auto", "manual"`.
impl Display for Field {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.kind() {
            Kind::Number => write!(f, "{} to {}", self.range().start(), self.range().end()),
            Kind::Switch => f.write_str("true or false"),
            Kind::Choice => f.write_str("one of "),
            Kind::Flags => f.write_str("a list of any of "),
        }?;
        write_names(f, self.choices().iter())
    }
}

pub(crate) fn write_names(
    f: &mut Formatter<'_>,
    choices: impl Iterator<Item = &'static Choice>,
) -> fmt::Result {
    let mut separator = "";
    for choice in choices {
        write!(f, "{separator}\"{}\"", choice.name())?;
        separator = ", ";
    }
    Ok(())
}

#[cfg(feature = "defmt")]
impl defmt::Format for Value {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Debug2Format(self));
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Field {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=str}", self.name());
    }
}
