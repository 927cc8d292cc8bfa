//! What a line does to the rules.

use super::line::{Setting, integer, is};
use crate::bridge::error::{Detail, RuleError, refuse, refuse_with};
use crate::bridge::rules::Rules;
use crate::bridge::rules::list::Verb;
use crate::bridge::rules::target::{Chip, DOES_NOT_FIT, Target};
use crate::map::RegisterMap;
use crate::map::burst::Burst;
use crate::text::lexer;

pub(super) const BURSTS: [(&str, Burst); 2] =
    [("increment", Burst::INCREMENT), ("none", Burst::NONE)];

macro_rules! find_chip {
    ($($chip:ident: $driver:ident,)+) => {
        fn find_chip(name: &str) -> Result<Chip, RuleError> {
            $(if crate::chips::$chip::Settings::is_named(name) {
                return Ok(const { Chip::of::<crate::chips::$chip::Settings>() });
            })+
            let names = const { &[$(crate::chips::$chip::Settings::NAME),+] };
            refuse_with("unknown chip: give address and burst, or one of", Detail::Chips(names))
        }
    };
}
for_each_chip!(find_chip);

/// The chip after a `chip`, `address` or `burst` line.
pub(super) fn choose(now: Option<Chip>, setting: Setting, value: &str) -> Result<Chip, RuleError> {
    let unmapped = now.filter(|chip| chip.name.is_none());
    match setting {
        // The present map may be one from another crate.
        Setting::Name => now
            .filter(|chip| chip.name.is_some_and(|name| is(value, name)))
            .map_or_else(|| find_chip(value), Ok),
        Setting::Address => Chip::at(integer(value)?, unmapped.and_then(|chip| chip.burst)),
        Setting::Burst => match (unmapped, BURSTS.iter().find(|(name, _)| is(value, name))) {
            (_, None) => refuse("unknown burst rule: expected \"increment\" or \"none\""),
            (None, _) => refuse("burst goes with address: a chip's map has its own burst rule"),
            (Some(chip), Some((_, burst))) => Ok(Chip { burst: Some(*burst), ..chip }),
        },
    }
}

pub(super) fn add(
    rules: &mut Rules,
    verb: Verb,
    target: &str,
    value: &str,
) -> Result<(), RuleError> {
    if target.is_empty() || (value.is_empty() && verb != Verb::Drop) {
        return usage(verb);
    }
    match verb {
        Verb::Copy => rules.copy(target, lexer::unquote(value)),
        Verb::Offset => rules.offset(target, integer(value)?),
        Verb::Force => match Target::find(&rules.chip, target)?.field {
            Some(field) => match field.parse(value) {
                Ok(number) => rules.force(target, number.into()),
                Err(_) => refuse_with(DOES_NOT_FIT, Detail::Field(field)),
            },
            None => rules.force(target, integer(value)?),
        },
        Verb::Limit => {
            let mut ends = lexer::list(value);
            match [(); 3].map(|()| ends.next()) {
                [Some(min), Some(max), None] => rules.limit(target, integer(min)?..=integer(max)?),
                _ => usage(verb),
            }
        }
        Verb::Drop if value.is_empty() || is(value, "true") => rules.drop(target),
        Verb::Drop if is(value, "false") => {
            Target::find(&rules.chip, target)?;
            // The line asks that there be no such rule, so it is no fault if there was none.
            _ = rules.remove_kind(Some(verb), target);
            Ok(())
        }
        Verb::Drop => usage(verb),
    }
}

fn usage(verb: Verb) -> Result<(), RuleError> {
    refuse(match verb {
        Verb::Copy => "not understood: expected copy TARGET SOURCE",
        Verb::Offset => "not understood: expected offset TARGET AMOUNT",
        Verb::Force => "not understood: expected force TARGET VALUE",
        Verb::Limit => "not understood: expected limit TARGET LO HI",
        Verb::Drop => "not understood: expected drop REGISTER",
    })
}
