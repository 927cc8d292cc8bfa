//! Transfers as JSON, one object a line. docs/tool.md lists the keys.

use std::io::{self, Write};

use crt_preamp::{Choice, Kind, Value};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::listing::label;
use super::tracker::{Effect, Problem};
use crate::capture::{Outcome, Transfer};

#[derive(serde::Serialize)]
struct Object<'a> {
    time: Option<f64>,
    address: u8,
    read: bool,
    data: &'a [u8],
    acknowledged: bool,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "changes")]
    changes: Option<&'a Effect>,
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "status")]
    status: &'a [(Option<Value>, Value)],
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "problems")]
    problem: &'a [Problem],
}

pub fn print(out: &mut impl Write, transfer: &Transfer, effect: Option<&Effect>) -> io::Result<()> {
    let object = Object {
        time: transfer.time,
        address: transfer.address,
        read: transfer.read,
        data: &transfer.data,
        acknowledged: transfer.outcome() == Outcome::Acknowledged,
        changes: effect,
        status: effect.map_or(&[], |effect| &effect.status),
        problem: effect.map_or(&[], |effect| &effect.problems),
    };
    serde_json::to_writer(&mut *out, &object)?;
    out.write_all(b"\n")
}

fn changes<S: Serializer>(effect: &Option<&Effect>, to: S) -> Result<S::Ok, S::Error> {
    let mut map = to.serialize_map(None)?;
    if let Some(Effect { changes, unnamed, .. }) = effect {
        for &(_, new) in changes {
            map.serialize_entry(new.field().name(), &Typed(new))?;
        }
        for (row, _, new) in unnamed {
            map.serialize_entry(&label(row), new)?;
        }
    }
    map.end()
}

fn status<S: Serializer>(values: &[(Option<Value>, Value)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(values.iter().map(|&(_, new)| (new.field().name(), Typed(new))))
}

fn problems<S: Serializer>(problems: &[Problem], to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&Vec::from_iter(problems.iter().map(Problem::to_string)).join("; "))
}

/// A field's value as a number, a boolean, a name or a list of names.
struct Typed(Value);

impl Serialize for Typed {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut names = self.0.choices().map(Choice::name);
        match self.0.field().kind() {
            Kind::Switch => to.serialize_bool(self.0.number() != 0),
            Kind::Choice => names.next().serialize(to),
            Kind::Flags => to.collect_seq(names),
            _ => to.serialize_u16(self.0.number()),
        }
    }
}
