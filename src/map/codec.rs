//! Conversions between a field's Rust type and its bits, for the macro's accessors.
//!
//! `const fn`s cannot call trait methods, so each kind of field is a type with the same three
//! inherent items. The macro gives its enums and flags the same three.
#![allow(missing_docs, reason = "public only for the macro")]

use arbitrary_int::UInt;

use super::field::{Choice, Kind};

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

/// What the field table records about a field's Rust type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub(crate) kind: Kind,
    pub(crate) max: u8,
    pub(crate) active_low: bool,
    pub(crate) choices: &'static [Choice],
}

impl Type {
    const fn plain(kind: Kind, max: u8, active_low: bool) -> Self {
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

/// `u8`.
#[derive(Debug)]
pub struct Byte;

impl Byte {
    pub const __TYPE: Type = Type::plain(Kind::Number, u8::MAX, false);

    #[inline]
    pub const fn __decode(code: u8) -> u8 {
        code
    }

    #[inline]
    pub const fn __encode(value: u8) -> u8 {
        value
    }
}

/// `u1` to `u7`.
#[derive(Debug)]
pub struct Narrow<const BITS: usize>;

impl<const BITS: usize> Narrow<BITS> {
    pub const __TYPE: Type = Type::plain(Kind::Number, UInt::<u8, BITS>::MASK, false);

    #[inline]
    pub const fn __decode(code: u8) -> UInt<u8, BITS> {
        UInt::<u8, BITS>::extract_u8(code, 0)
    }

    #[inline]
    pub const fn __encode(value: UInt<u8, BITS>) -> u8 {
        value.value()
    }
}

/// `bool`, in either polarity.
#[derive(Debug)]
pub struct Switch<const ACTIVE_LOW: bool>;

impl<const ACTIVE_LOW: bool> Switch<ACTIVE_LOW> {
    pub const __TYPE: Type = Type::plain(Kind::Switch, 1, ACTIVE_LOW);

    #[inline]
    pub const fn __decode(code: u8) -> bool {
        code != ACTIVE_LOW as u8
    }

    #[inline]
    pub const fn __encode(on: bool) -> u8 {
        (on != ACTIVE_LOW) as u8
    }
}
