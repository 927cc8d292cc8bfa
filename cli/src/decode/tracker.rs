//! What a chip holds, as the writes of a capture go by.

use std::fmt::{self, Display, Formatter};

use crt_preamp::sim::{self, Violation};
use crt_preamp::{Field, RegisterMap, Value, WriteError};
use embedded_hal::i2c::I2c;

use crate::capture::{Outcome, Transfer};

/// What one transfer did to the chip.
#[derive(Default)]
pub struct Effect {
    /// Each field's old value, if it was known, and its new one.
    pub changes: Vec<(Option<Value>, Value)>,
    pub problem: Option<Problem>,
}

#[derive(Clone, Copy)]
pub enum Problem {
    Unacknowledged(Outcome),
    Undefined(WriteError),
    Forbidden(Violation),
}

impl Display for Problem {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unacknowledged(outcome @ Outcome::CutOff(2..)) => {
                write!(f, "applied only in part: {}", outcome.trouble().unwrap_or_default())
            }
            Self::Unacknowledged(outcome) => {
                write!(f, "not applied: {}", outcome.trouble().unwrap_or_default())
            }
            Self::Undefined(error) => {
                write!(f, "not applied, as the datasheet leaves it undefined: {error}")
            }
            Self::Forbidden(violation) => write!(f, "forbidden by the datasheet: {violation}"),
        }
    }
}

pub struct Tracker<S: RegisterMap> {
    settings: S,
    /// Is sent what `settings` takes, to name violations and to tell which registers were written.
    chip: sim::Chip<S>,
    registers: Vec<Register>,
    lists_changes: bool,
    effect: Effect,
}

struct Register {
    sub_address: u16,
    /// Each with the value that was last listed.
    fields: Vec<(&'static Field, Option<Value>)>,
}

impl<S: RegisterMap> Tracker<S> {
    pub fn new(lists_changes: bool) -> Self {
        let registers = (0..S::DEFAULT.as_bytes().len() as u16).map(|sub_address| Register {
            sub_address,
            fields: S::FIELDS
                .iter()
                .filter(|field| field.sub_address() == sub_address)
                .map(|field| (field, None))
                .collect(),
        });
        let registers = registers.filter(|register| !register.fields.is_empty()).collect();
        Self {
            settings: S::DEFAULT,
            chip: sim::Chip::new(),
            registers,
            lists_changes,
            effect: Effect::default(),
        }
    }

    /// `None` if the transfer is for another address.
    pub fn take(&mut self, transfer: &Transfer) -> Option<&Effect> {
        if transfer.address != S::ADDRESS {
            return None;
        }
        self.effect.changes.clear();
        self.effect.problem = match transfer.outcome() {
            _ if transfer.read => Some(Problem::Forbidden(Violation::Read)),
            Outcome::Acknowledged => self.apply(&transfer.data),
            outcome @ Outcome::CutOff(len @ 2..) => {
                self.apply(&transfer.data[..len]).or(Some(Problem::Unacknowledged(outcome)))
            }
            outcome => Some(Problem::Unacknowledged(outcome)),
        };
        Some(&self.effect)
    }

    fn apply(&mut self, write: &[u8]) -> Option<Problem> {
        let before = self.settings;
        if let Err(error) = self.settings.apply(write) {
            return Some(Problem::Undefined(error));
        }
        // It is powered, and has been told to refuse nothing.
        _ = (&self.chip).write(S::ADDRESS, write);

        if self.lists_changes {
            self.list_changes(&before);
        }
        self.chip.take_violation().map(Problem::Forbidden)
    }

    fn list_changes(&mut self, before: &S) {
        for Register { sub_address, fields } in &mut self.registers {
            let at = usize::from(*sub_address);
            let is_news = match fields[0] {
                (_, None) => self.chip.was_written(*sub_address),
                (_, Some(_)) => before.as_bytes()[at] != self.settings.as_bytes()[at],
            };
            if !is_news {
                continue;
            }
            for (field, known) in fields {
                let Ok(new) = self.settings.get(field.name()) else { continue };
                let old = known.replace(new);
                if old.is_none_or(|old| old.number() != new.number()) {
                    self.effect.changes.push((old, new));
                }
            }
        }
    }

    /// Each field, and whether the capture wrote it. The others hold their defaults.
    pub fn values(&self) -> impl Iterator<Item = (Value, bool)> {
        self.settings
            .values()
            .map(|value| (value, self.chip.was_written(value.field().sub_address())))
    }

    /// Describes each register that the capture has not written.
    pub fn unwritten(&self) -> Vec<String> {
        let describe = |register: &Register| {
            let names: Vec<&str> = register.fields.iter().map(|(field, _)| field.name()).collect();
            format!("register {:#04x}: {}", register.sub_address, names.join(", "))
        };
        self.registers
            .iter()
            .filter(|register| !self.chip.was_written(register.sub_address))
            .map(describe)
            .collect()
    }
}
