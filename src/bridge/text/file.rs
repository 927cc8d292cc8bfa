//! A whole rules file, read and written.

use core::fmt::{self, Display, Formatter};
use core::str::FromStr;

use super::line::{BURSTS, ChipKey, RulesLine, add_rule, chip_after};
use crate::bridge::error::{RuleError, refuse};
use crate::bridge::rules::Rules;
use crate::bridge::rules::list::{Action, Rule};
use crate::bridge::rules::target::{ChipSpec, Span};
use crate::map::field::Field;
use crate::map::registers::MAX_REGISTERS;

/// Reads a rules file. Its lines may be in any order, and spelled as `force sharpness 12` or as
/// `force.sharpness = 12`.
///
/// ```
/// use crt_preamp::bridge::Rules;
///
/// let rules: Rules = "chip = m61311\nforce sharpness 12".parse()?;
/// assert_eq!(rules.to_string(), "chip = \"m61311\"\nforce.sharpness = 12\n");
/// # Ok::<(), crt_preamp::bridge::RuleError>(())
/// ```
impl FromStr for Rules {
    type Err = RuleError;

    fn from_str(text: &str) -> Result<Self, RuleError> {
        let mut rules = Self::new(read_chip(text)?);
        for (number, line) in lines(text) {
            if let RulesLine::Rule { verb, target, value } = line {
                let is_repeat = rules.clone().remove_kind(Some(verb), target).is_ok();
                let added = if is_repeat {
                    refuse_repeat()
                } else {
                    add_rule(&mut rules, verb, target, value)
                };
                added.map_err(|error| error.at(number))?;
            }
        }
        Ok(rules)
    }
}

/// The chip that the `chip`, `address` and `burst` lines describe. It also refuses unknown lines.
fn read_chip(text: &str) -> Result<ChipSpec, RuleError> {
    let mut given = [None; 3];
    for (number, line) in lines(text) {
        match line {
            RulesLine::Chip(setting, value) => {
                given[setting as usize].replace((number, value)).map_or(Ok(()), |_| refuse_repeat())
            }
            RulesLine::Other(word, _) if word.starts_with('[') => {
                refuse("a rules file has no tables: write a rule as force.sharpness = 12")
            }
            RulesLine::Other(..) => refuse(
                "not understood: expected chip, address, burst, force, offset, copy, limit or drop",
            ),
            RulesLine::Blank | RulesLine::Rule { .. } => Ok(()),
        }
        .map_err(|error| error.at(number))?;
    }

    let set = |chip, setting, (number, value)| {
        chip_after(chip, setting, value).map_err(|error| error.at(number))
    };
    let chip = match given {
        [Some(name), None, _] => set(None, ChipKey::Name, name)?,
        [None, Some(address), _] => set(None, ChipKey::Address, address)?,
        [Some(_), Some((number, _)), _] => {
            return refuse("give chip or address, not both").map_err(|error| error.at(number));
        }
        [None, None, _] => return refuse("no chip is named: give chip, or address and burst"),
    };
    given[ChipKey::Burst as usize].map_or(Ok(chip), |burst| set(Some(chip), ChipKey::Burst, burst))
}

fn refuse_repeat() -> Result<(), RuleError> {
    refuse("an earlier line already sets this: remove one of the two")
}

/// Numbered lines, which may end with CR, LF or both.
fn lines(text: &str) -> impl Iterator<Item = (usize, RulesLine<'_>)> {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(RulesLine::parse))
}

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
