//! Deserializes names by looking each up as it is read, so that no string needs storing.

use core::fmt::{self, Formatter};

use serde::de::{DeserializeSeed, Deserializer, Error, SeqAccess, Unexpected, Visitor};

/// Reads a string and passes it to a lookup function. The two strings, joined, say what was
/// expected if the lookup finds nothing.
#[derive(Clone, Copy)]
pub(super) struct Lookup<L>(pub(super) L, pub(super) &'static str, pub(super) &'static str);

impl<'de, T, L: Fn(&str) -> Option<T>> DeserializeSeed<'de> for Lookup<L> {
    type Value = T;

    fn deserialize<F: Deserializer<'de>>(self, format: F) -> Result<T, F::Error> {
        format.deserialize_str(self)
    }
}

impl<T, L: Fn(&str) -> Option<T>> Visitor<'_> for Lookup<L> {
    type Value = T;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.1, self.2)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<T, E> {
        self.0(text).ok_or_else(|| E::invalid_value(Unexpected::Str(text), &self))
    }
}

/// A list of names that each stand for a bit.
pub(super) struct Flags<L>(pub(super) Lookup<L>);

impl<'de, L: Fn(&str) -> Option<u16> + Copy> DeserializeSeed<'de> for Flags<L> {
    type Value = u16;

    fn deserialize<F: Deserializer<'de>>(self, format: F) -> Result<u16, F::Error> {
        format.deserialize_seq(self)
    }
}

impl<'de, L: Fn(&str) -> Option<u16> + Copy> Visitor<'de> for Flags<L> {
    type Value = u16;

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a list for {}", self.0.2)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<u16, A::Error> {
        let mut flags = 0;
        while let Some(flag) = list.next_element_seed(self.0)? {
            flags |= flag;
        }
        Ok(flags)
    }
}
