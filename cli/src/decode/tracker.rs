//! What each transfer of a capture changes in one chip, and what is wrong with it.

use std::fmt::{self, Display, Formatter};

use crt_preamp::observer::{self, Observer};
use crt_preamp::sim::Violation;
use crt_preamp::{Field, RegisterMap, Unnamed, Value};

use crate::capture::{Outcome, Place, Transfer};

/// What one transfer did to the chip.
#[derive(Default)]
pub struct Effect {
    /// Each changed field's old value, if it was known, and its new one.
    pub changes: Vec<(Option<Value>, Value)>,
    /// The old and new values of changed bits that belong to no field.
    pub unnamed: Vec<(&'static Unnamed, Option<u8>, u8)>,
    /// The old and new values of every status field that a read gave, changed or not.
    pub status: Vec<(Option<Value>, Value)>,
    pub problems: Vec<Problem>,
    /// Whether a violation among the problems puts the whole result in doubt.
    pub is_bad_write: bool,
}

/// What is wrong with a transfer. `in_part` is true if it set a register despite that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    Unacknowledged { trouble: &'static str, in_part: bool },
    Violation { violation: Violation, in_part: bool },
}

impl Display for Problem {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unacknowledged { trouble, in_part: true } => {
                write!(f, "applied only in part: {trouble}")
            }
            Self::Unacknowledged { trouble, .. } => write!(f, "not applied: {trouble}"),
            Self::Violation { violation, in_part } => {
                let verdict = match violation {
                    Violation::Undefined(_) if in_part => {
                        "applied only in part, as the datasheet leaves the rest undefined"
                    }
                    Violation::Undefined(_) => "not applied, as the datasheet leaves it undefined",
                    // These bits may come from a map that was observed, and has no datasheet.
                    Violation::MissingBits { .. } => "against the map",
                    _ => "forbidden by the datasheet",
                };
                write!(f, "{verdict}: {violation}")
            }
        }
    }
}

pub struct Tracker<S> {
    pub observer: Observer<S, Place>,
    /// The last value listed for each field, in the order of the registers. Like `unnamed`, it is
    /// empty if changes are not wanted.
    fields: Vec<(&'static Field, Option<Value>)>,
    unnamed: Vec<(&'static Unnamed, Option<u8>)>,
    /// The last value read for each status field.
    status: Vec<Option<Value>>,
    effect: Effect,
}

impl<S: RegisterMap> Tracker<S> {
    pub fn new(lists_changes: bool) -> Self {
        let (fields, unnamed) =
            if lists_changes { (S::FIELDS, S::UNNAMED) } else { <_>::default() };
        let mut fields = Vec::from_iter(fields.iter().map(|field| (field, None)));
        fields.sort_by_key(|(field, _)| field.sub_address());
        Self {
            observer: Observer::new(),
            fields,
            unnamed: unnamed.iter().map(|row| (row, None)).collect(),
            status: vec![None; S::STATUS.len()],
            effect: Effect::default(),
        }
    }

    /// Applies the next transfer, and returns its effect, or `None` if it is for another address.
    pub fn take(&mut self, transfer: &Transfer) -> Option<&Effect> {
        let outcome = transfer.outcome();
        let observed = observer::Transfer {
            address: transfer.address,
            is_read: transfer.read,
            data: &transfer.data,
            acks: match (outcome, transfer.acknowledged()) {
                (Outcome::NoAnswer | Outcome::CutOff(_), []) => 0,
                (_, data) => 1 + data.len(),
            },
            is_broken: transfer.is_broken,
        };
        self.observer.observe(&observed, transfer.place());
        if transfer.address != S::ADDRESS {
            return None;
        }
        self.list_changes(&observed);
        self.list_problems(&observed, outcome);
        self.effect.status.clear();
        if transfer.read && outcome == Outcome::Acknowledged {
            for new in S::status_values(&transfer.data) {
                let index = S::STATUS.iter().position(|field| field == new.field())?;
                self.effect.status.push((self.status[index].replace(new), new));
            }
        }
        Some(&self.effect)
    }

    fn list_changes(&mut self, transfer: &observer::Transfer<'_>) {
        self.effect.changes.clear();
        self.effect.unnamed.clear();
        for (sub_address, byte) in transfer.registers::<S>() {
            let fields = self.fields.iter_mut();
            for (field, listed) in fields.filter(|(field, _)| field.sub_address() == sub_address) {
                let Some(new) = self.observer.value(field) else { continue };
                let old = listed.replace(new);
                if old.is_none_or(|old| old.number() != new.number()) {
                    self.effect.changes.push((old, new));
                }
            }
            // These come from the byte, because the settings keep their fixed bits whatever is sent.
            let rows = self.unnamed.iter_mut();
            for (row, listed) in rows.filter(|(row, _)| row.sub_address() == sub_address) {
                let (low, high) = row.bits().into_inner();
                let new = (byte & u8::MAX >> (7 - high)) >> low;
                if *listed != Some(new) {
                    self.effect.unnamed.push((row, listed.replace(new), new));
                }
            }
        }
    }

    fn list_problems(&mut self, transfer: &observer::Transfer<'_>, outcome: Outcome) {
        let in_part = || transfer.registers::<S>().next().is_some();
        let problems = &mut self.effect.problems;
        problems.clear();
        for violation in transfer.violations::<S>() {
            // A burst to one register can repeat a violation with every byte.
            let problem = Problem::Violation { violation, in_part: in_part() };
            if !problems.contains(&problem) {
                problems.push(problem);
            }
        }
        self.effect.is_bad_write = !problems.is_empty() && transfer.is_bad_write::<S>();
        if let Some(trouble) = outcome.trouble() {
            problems.push(Problem::Unacknowledged { trouble, in_part: in_part() });
        }
    }
}
