//! Serializing. Every length is counted first, as formats such as postcard need.

use serde::ser::{Serialize, SerializeMap, SerializeSeq, Serializer};

use super::{CHIP, LIMIT, check_keys};
use crate::driver::limits::Limits;
use crate::map::RegisterMap;
use crate::map::field::{Choice, Kind, Value};

/// The body of every chip's `Serialize`.
pub fn serialize<S: RegisterMap, F: Serializer>(
    settings: &S,
    format: F,
) -> Result<F::Ok, F::Error> {
    const { check_keys(S::FIELDS) };
    let mut map = format.serialize_map(Some(1 + S::FIELDS.len()))?;
    map.serialize_entry(CHIP, S::NAME)?;
    for value in settings.values() {
        map.serialize_entry(value.field().name(), &ProfileValue(value))?;
    }
    map.end()
}

struct ProfileValue(Value);

impl Serialize for ProfileValue {
    fn serialize<F: Serializer>(&self, format: F) -> Result<F::Ok, F::Error> {
        let Self(value) = self;
        let mut names = value.choices().map(Choice::name);
        match value.field().kind() {
            Kind::Number => format.serialize_u16(value.number()),
            Kind::Switch => format.serialize_bool(value.number() != 0),
            Kind::Choice => format.serialize_str(names.next().unwrap_or_default()),
            Kind::Flags => {
                let mut list = format.serialize_seq(Some(value.choices().count()))?;
                names.try_for_each(|name| list.serialize_element(name))?;
                list.end()
            }
        }
    }
}

impl<S: RegisterMap> Serialize for Limits<S> {
    fn serialize<F: Serializer>(&self, format: F) -> Result<F::Ok, F::Error> {
        let mut map = format.serialize_map(Some(2))?;
        map.serialize_entry(CHIP, S::NAME)?;
        map.serialize_entry(LIMIT, &Ranges(self))?;
        map.end()
    }
}

struct Ranges<'a, S>(&'a Limits<S>);

impl<S: RegisterMap> Serialize for Ranges<'_, S> {
    fn serialize<F: Serializer>(&self, format: F) -> Result<F::Ok, F::Error> {
        let mut map = format.serialize_map(Some(self.0.iter().count()))?;
        for (field, range) in self.0.iter() {
            map.serialize_entry(field.name(), &range.into_inner())?;
        }
        map.end()
    }
}
