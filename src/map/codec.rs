//! Conversions between a field's Rust type and its bits, for the macro's accessors.
//!
//! `const fn`s cannot call trait methods, so each kind of field has a codec: a value with the same
//! three inherent methods. The macro gives its enums and flags the same three.
#![allow(missing_docs, reason = "public only for the macro")]

use core::marker::PhantomData;

use arbitrary_int::UInt;

use super::field::{Kind, Type};

/// The codec for `u8`.
#[derive(Debug)]
pub struct Byte;

impl Byte {
    pub const fn __type(self) -> Type {
        Type::plain(Kind::Number, u8::MAX, false)
    }

    #[inline]
    pub const fn __decode(self, code: u8) -> u8 {
        code
    }

    #[inline]
    pub const fn __encode(self, value: u8) -> u8 {
        value
    }
}

/// The codec for `u1` to `u7`.
#[derive(Debug)]
pub struct Narrow<const BITS: usize>;

impl<const BITS: usize> Narrow<BITS> {
    pub const fn __type(self) -> Type {
        Type::plain(Kind::Number, UInt::<u8, BITS>::MASK, false)
    }

    #[inline]
    pub const fn __decode(self, code: u8) -> UInt<u8, BITS> {
        UInt::<u8, BITS>::extract_u8(code, 0)
    }

    #[inline]
    pub const fn __encode(self, value: UInt<u8, BITS>) -> u8 {
        value.value()
    }
}

/// The codec for `bool`, in either polarity.
#[derive(Debug)]
pub struct Switch<const ACTIVE_LOW: bool>;

impl<const ACTIVE_LOW: bool> Switch<ACTIVE_LOW> {
    pub const fn __type(self) -> Type {
        Type::plain(Kind::Switch, 1, ACTIVE_LOW)
    }

    #[inline]
    pub const fn __decode(self, code: u8) -> bool {
        code != ACTIVE_LOW as u8
    }

    #[inline]
    pub const fn __encode(self, on: bool) -> u8 {
        (on != ACTIVE_LOW) as u8
    }
}

/// Stands in for any other type, so that the table's check is the only error.
#[derive(Debug)]
pub struct Unsupported<T>(PhantomData<T>);

/// Gives every type the `Unsupported` codec. A type's inherent `__CODEC` takes precedence.
pub trait Fallback: Sized {
    const __CODEC: Unsupported<Self> = Unsupported(PhantomData);
}

impl<T> Fallback for T {}

impl<T> Unsupported<T> {
    pub const fn __type(self) -> Type {
        Type::UNSUPPORTED
    }

    pub const fn __decode(self, _: u8) -> T {
        panic!("a table with this type does not build")
    }

    pub const fn __encode(self, value: T) -> u8 {
        core::mem::forget(value);
        0
    }
}
