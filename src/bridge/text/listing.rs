//! Rules written out as a file.

use core::fmt::{self, Display, Formatter};

use super::edit::BURSTS;
use crate::bridge::rules::Rules;
use crate::bridge::rules::list::{Action, Rule};
use crate::bridge::rules::target::Span;
use crate::map::field::Field;
use crate::map::registers::MAX_REGISTERS;

/// A rules file: flat TOML that can be pasted into a [`Console`](crate::bridge::Console), or parsed.
impl Display for Rules {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.chip() {
            writeln!(f, "chip = \"{name}\"")?;
        } else {
            writeln!(f, "address = {:#04x}", self.address())?;
            if let Some((name, _)) = BURSTS.iter().find(|(_, it)| Some(*it) == self.chip.burst) {
                writeln!(f, "burst = \"{name}\"")?;
            }
        }
        self.iter().try_for_each(|rule| write_rule(f, self.chip.fields, rule))
    }
}

fn write_rule(f: &mut Formatter<'_>, fields: &'static [Field], rule: &Rule) -> fmt::Result {
    let field_at = |span: Span, named: bool| {
        let is_at = |it: &&Field| it.register() == span.register.into() && it.bits == span.bits;
        fields.iter().find(is_at).filter(|_| named)
    };
    let field = field_at(rule.target, rule.named[0]);
    match field {
        Some(field) => write!(f, "{}.{} = ", rule.verb().name(), field.name())?,
        None => write!(f, "{}.\"{}\" = ", rule.verb().name(), rule.target)?,
    }
    match (rule.action, field) {
        (Action::Copy { source, .. }, _) => match field_at(source, rule.named[1]) {
            Some(source) => writeln!(f, "\"{}\"", source.name()),
            None => writeln!(f, "\"{source}\""),
        },
        (Action::Offset(amount), _) => writeln!(f, "{amount}"),
        (Action::Force(code), Some(field)) => {
            writeln!(f, "{}", field.read(&[field.bits.put(0, code); MAX_REGISTERS]))
        }
        (Action::Force(code), None) => writeln!(f, "{code}"),
        (Action::Limit(min, max), _) => writeln!(f, "[{min}, {max}]"),
        (Action::Drop, _) => writeln!(f, "true"),
    }
}

impl Display for Span {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:#04x}", self.register)?;
        match (self.bits.high, self.bits.low) {
            (7, 0) => Ok(()),
            (high, low) if high == low => write!(f, "[{high}]"),
            (high, low) => write!(f, "[{high}:{low}]"),
        }
    }
}
