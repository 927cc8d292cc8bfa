//! A whole rules file.

use core::str::FromStr;

use super::edit::{add, choose};
use super::line::{Line, Setting};
use crate::bridge::error::{RuleError, refuse};
use crate::bridge::rules::Rules;
use crate::bridge::rules::target::Chip;

/// Reads a rules file. Its lines may be in either spelling and in any order.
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
        let mut rules = Self::new(find_chip(text)?);
        for (number, line) in lines(text) {
            if let Line::Rule { verb, target, value } = line {
                let is_repeat = rules.clone().remove_kind(Some(verb), target).is_ok();
                let added = if is_repeat { twice() } else { add(&mut rules, verb, target, value) };
                added.map_err(|error| error.at(number))?;
            }
        }
        Ok(rules)
    }
}

fn find_chip(text: &str) -> Result<Chip, RuleError> {
    let mut given = [None; 3];
    for (number, line) in lines(text) {
        match line {
            Line::Chip(setting, value) => {
                given[setting as usize].replace((number, value)).map_or(Ok(()), |_| twice())
            }
            Line::Other(word, _) if word.starts_with('[') => {
                refuse("a rules file has no tables: write a rule as force.sharpness = 12")
            }
            Line::Other(..) => refuse(
                "not understood: expected chip, address, burst, force, offset, copy, limit or drop",
            ),
            Line::Blank | Line::Rule { .. } => Ok(()),
        }
        .map_err(|error| error.at(number))?;
    }

    let set = |chip, setting, (number, value)| {
        choose(chip, setting, value).map_err(|error| error.at(number))
    };
    let chip = match given {
        [Some(name), None, _] => set(None, Setting::Name, name)?,
        [None, Some(address), _] => set(None, Setting::Address, address)?,
        [Some(_), Some((number, _)), _] => {
            return refuse("give chip or address, not both").map_err(|error| error.at(number));
        }
        [None, None, _] => return refuse("no chip is named: give chip, or address and burst"),
    };
    given[Setting::Burst as usize].map_or(Ok(chip), |burst| set(Some(chip), Setting::Burst, burst))
}

fn twice() -> Result<(), RuleError> {
    refuse("an earlier line gives this already")
}

/// Numbered lines, which may end with CR, LF or both.
fn lines(text: &str) -> impl Iterator<Item = (usize, Line<'_>)> {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(Line::parse))
}
