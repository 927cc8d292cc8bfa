//! Deserializing. Each value is asked for by its type, as formats such as postcard need.

use core::fmt::{self, Formatter};
use core::marker::PhantomData;

use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, Visitor,
};

use super::names::{Flags, Lookup};
use super::{CHIP, LIMIT, check_keys};
use crate::driver::limits::Limits;
use crate::map::RegisterMap;
use crate::map::field::{Field, Kind};
use crate::map::registers::MAX_REGISTERS;

/// The body of every chip's `Deserialize`. It ignores a profile's limits.
pub fn deserialize<'de, S: RegisterMap, F: Deserializer<'de>>(format: F) -> Result<S, F::Error> {
    format
        .deserialize_map(Profile { wants_limits: false, chip: PhantomData })
        .map(|(settings, _)| settings)
}

/// Reads a profile's limits, and ignores its field values.
impl<'de, S: RegisterMap> Deserialize<'de> for Limits<S> {
    fn deserialize<F: Deserializer<'de>>(format: F) -> Result<Self, F::Error> {
        format
            .deserialize_map(Profile { wants_limits: true, chip: PhantomData })
            .map(|(_, limits)| limits)
    }
}

struct Profile<S> {
    wants_limits: bool,
    chip: PhantomData<S>,
}

enum Key {
    Chip,
    Limit,
    Field(&'static Field),
}

impl<'de, S: RegisterMap> Visitor<'de> for Profile<S> {
    type Value = (S, Limits<S>);

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "a profile for the {}", S::NAME)
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        const { check_keys(S::FIELDS) };
        let key = |name: &str| match S::field(name) {
            Ok(field) if !(self.wants_limits && name == LIMIT) => Some(Key::Field(field)),
            _ if name == LIMIT => Some(Key::Limit),
            _ => (name == CHIP).then_some(Key::Chip),
        };
        let (mut settings, mut limits) = (S::DEFAULT, Limits::NONE);
        let (mut has_chip, mut seen) = (false, [0; MAX_REGISTERS]);
        while let Some(key) = map.next_key_seed(Lookup(key, "a field of the ", S::NAME))? {
            match key {
                Key::Chip => {
                    let ours = |name: &str| S::is_named(name).then_some(true);
                    has_chip = map.next_value_seed(Lookup(ours, "the chip ", S::NAME))?;
                }
                Key::Limit if self.wants_limits => map.next_value_seed(Ranges(&mut limits))?,
                Key::Field(field) if !self.wants_limits => {
                    if field.code(&seen) != 0 {
                        return Err(Error::duplicate_field(field.name()));
                    }
                    field.put(&mut seen, 1);
                    let number = next_number(&mut map, field)?;
                    settings.set(field.name(), number).map_err(Error::custom)?;
                }
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        match S::FIELDS.iter().find(|field| field.code(&seen) == 0) {
            _ if !has_chip => Err(Error::missing_field(CHIP)),
            Some(field) if !self.wants_limits => Err(Error::missing_field(field.name())),
            _ => Ok((settings, limits)),
        }
    }
}

fn next_number<'de, M: MapAccess<'de>>(
    map: &mut M,
    field: &'static Field,
) -> Result<u16, M::Error> {
    let choice = Lookup(|name: &str| field.parse_choice(name), "a choice of ", field.name());
    match field.kind() {
        Kind::Number => map.next_value(),
        Kind::Switch => map.next_value::<bool>().map(u16::from),
        Kind::Choice => map.next_value_seed(choice),
        Kind::Flags => map.next_value_seed(Flags(choice)),
    }
}

/// The table of limits.
struct Ranges<'a, S>(&'a mut Limits<S>);

impl<'de, S: RegisterMap> DeserializeSeed<'de> for Ranges<'_, S> {
    type Value = ();

    fn deserialize<F: Deserializer<'de>>(self, format: F) -> Result<(), F::Error> {
        format.deserialize_map(self)
    }
}

impl<'de, S: RegisterMap> Visitor<'de> for Ranges<'_, S> {
    type Value = ();

    fn expecting(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("a minimum and a maximum for each field that is limited")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<(), M::Error> {
        let key = Lookup(|name: &str| S::field(name).ok(), "a field of the ", S::NAME);
        while let Some(field) = map.next_key_seed(key)? {
            let (min, max) = map.next_value()?;
            self.0.set(field.name(), min..=max).map_err(Error::custom)?;
        }
        Ok(())
    }
}
