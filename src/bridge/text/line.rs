//! One line of rules: its grammar, in both spellings (`force sharpness 12` and
//! `force.sharpness = 12`), and what it does to the rules.

use crate::bridge::error::{Detail, RuleError, refuse, refuse_with};
use crate::bridge::rules::Rules;
use crate::bridge::rules::list::Verb;
use crate::bridge::rules::target::{ChipSpec, DOES_NOT_FIT, Target};
use crate::map::RegisterMap;
use crate::map::burst::Burst;
use crate::text::lexer::{self, unquote};

#[derive(Clone, Copy)]
pub(super) enum RulesLine<'a> {
    Blank,
    Chip(ChipKey, &'a str),
    Rule {
        verb: Verb,
        target: &'a str,
        value: &'a str,
    },
    /// Anything else: its first word, and the rest.
    Other(&'a str, &'a str),
}

/// The lines that say which chip the rules are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ChipKey {
    Name,
    Address,
    Burst,
}

const SETTINGS: [(&str, ChipKey); 3] =
    [("chip", ChipKey::Name), ("address", ChipKey::Address), ("burst", ChipKey::Burst)];

impl<'a> RulesLine<'a> {
    pub(super) fn parse(line: &'a str) -> Self {
        let line = lexer::code(line);
        let (word, rest) = lexer::split_word(line, &['.', '=']);
        let word = unquote(word);
        if line.is_empty() {
            Self::Blank
        } else if let Some((_, setting)) = SETTINGS.iter().find(|(name, _)| is(word, name)) {
            Self::Chip(*setting, unquote(after(rest, '=')))
        } else if let Some(verb) = Verb::named(word) {
            let (target, value) = lexer::split_word(after(rest, '.'), &['=']);
            Self::Rule { verb, target: unquote(target), value: after(value, '=') }
        } else {
            Self::Other(word, rest)
        }
    }
}

impl Verb {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Copy => "copy",
            Self::Offset => "offset",
            Self::Force => "force",
            Self::Limit => "limit",
            Self::Drop => "drop",
        }
    }

    fn named(word: &str) -> Option<Self> {
        let all = [Self::Copy, Self::Offset, Self::Force, Self::Limit, Self::Drop];
        all.into_iter().find(|verb| is(word, verb.name()))
    }
}

pub(super) fn is(word: &str, name: &str) -> bool {
    word.eq_ignore_ascii_case(name)
}

fn integer(text: &str) -> Result<i32, RuleError> {
    let malformed = refuse("not a number: expected one such as 12, -2, 0x0c or 0b1100");
    lexer::integer(text).map_or(malformed, Ok)
}

/// `text` without the `mark` that it may start with.
fn after(text: &str, mark: char) -> &str {
    text.strip_prefix(mark).unwrap_or(text).trim_start()
}

pub(super) const BURSTS: [(&str, Burst); 2] =
    [("increment", Burst::INCREMENT), ("none", Burst::NONE)];

macro_rules! find_chip {
    ($($chip:ident: $driver:ident,)+) => {
        fn find_chip(name: &str) -> Result<ChipSpec, RuleError> {
            $(if crate::chips::$chip::Settings::is_named(name) {
                return Ok(const { ChipSpec::of::<crate::chips::$chip::Settings>() });
            })+
            let names = const { &[$(crate::chips::$chip::Settings::NAME),+] };
            refuse_with("unknown chip: give address and burst, or one of", Detail::Chips(names))
        }
    };
}
for_each_chip!(find_chip);

/// The chip after a `chip`, `address` or `burst` line.
pub(super) fn chip_after(
    now: Option<ChipSpec>,
    setting: ChipKey,
    value: &str,
) -> Result<ChipSpec, RuleError> {
    let unmapped = now.filter(|chip| chip.name.is_none());
    match setting {
        // Keep the current map if it has this name: it may be from another crate, and not in our list.
        ChipKey::Name => now
            .filter(|chip| chip.name.is_some_and(|name| is(value, name)))
            .map_or_else(|| find_chip(value), Ok),
        ChipKey::Address => ChipSpec::at(integer(value)?, unmapped.and_then(|chip| chip.burst)),
        ChipKey::Burst => match (unmapped, BURSTS.iter().find(|(name, _)| is(value, name))) {
            (_, None) => refuse("unknown burst rule: expected \"increment\" or \"none\""),
            (None, _) => refuse("burst goes with address: a chip's map has its own burst rule"),
            (Some(chip), Some((_, burst))) => Ok(ChipSpec { burst: Some(*burst), ..chip }),
        },
    }
}

pub(super) fn add_rule(
    rules: &mut Rules,
    verb: Verb,
    target: &str,
    value: &str,
) -> Result<(), RuleError> {
    if target.is_empty() || (value.is_empty() && verb != Verb::Drop) {
        return usage(verb);
    }
    match verb {
        Verb::Copy => rules.copy(target, unquote(value)),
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
            // `false` asks for no such rule, so it is not an error if there was none.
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
