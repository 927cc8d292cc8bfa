//! The grammar of a line.

use crate::map::field::Field;
use crate::text::refusal::{Cause, MAX_LINE, Refusal as Error};

#[derive(Clone, Copy)]
pub(super) enum Command<'a> {
    Nothing,
    Chip(Option<&'a str>),
    Get(&'a str),
    Set(&'a str, &'a str),
    Step { name: &'a str, sign: i32, amount: &'a str },
    Limit { name: &'a str, bounds: Option<(&'a str, &'a str)>, as_toml: bool },
    Limits,
    Dump,
    Defaults,
    Help,
    Save,
    Load,
}

const WORDS: [(&str, Command<'static>); 8] = [
    ("chip", Command::Chip(None)),
    ("limit", Command::Limits),
    ("dump", Command::Dump),
    ("defaults", Command::Defaults),
    ("help", Command::Help),
    ("?", Command::Help),
    ("save", Command::Save),
    ("load", Command::Load),
];

impl<'a> Command<'a> {
    pub(super) fn parse(line: &'a str) -> Result<Self, Error> {
        if line.len() > MAX_LINE {
            return Err(Cause::TooLong.into());
        }
        let uncommented = line.split_once('#').map_or(line, |(code, _)| code);
        let line = uncommented.trim_start_matches('\u{feff}').trim();
        if line.is_empty() {
            return Ok(Self::Nothing);
        }
        if let Some((_, command)) = WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(line)) {
            return Ok(*command);
        }
        if let Some((first, rest)) = line.split_once([' ', '\t', '.'])
            && first.eq_ignore_ascii_case("limit")
            // Otherwise it is a field of that name.
            && !rest.trim_start().starts_with(['=', '+', '-'])
        {
            return Self::parse_limit(rest);
        }
        match line.split_once('=') {
            Some((target, value)) => {
                Ok(Self::parse_assignment(target.trim_end(), value.trim_start()))
            }
            None if line.contains(char::is_whitespace) => {
                Err(Cause::Usage("FIELD = VALUE, or help").into())
            }
            None => Ok(Self::Get(line)),
        }
    }

    fn parse_assignment(target: &'a str, value: &'a str) -> Self {
        if let Some(name) = target.strip_suffix('+') {
            Self::Step { name: name.trim_end(), sign: 1, amount: value }
        } else if let Some(name) = target.strip_suffix('-') {
            Self::Step { name: name.trim_end(), sign: -1, amount: value }
        } else if target.eq_ignore_ascii_case("chip") {
            Self::Chip(Some(Field::unquote(value)))
        } else {
            Self::Set(target, value)
        }
    }

    /// What follows `limit`: either `FIELD LO HI`, or a profile's `FIELD = [LO, HI]`.
    fn parse_limit(text: &'a str) -> Result<Self, Error> {
        let as_toml = text.contains('=');
        let mut words = text.split([' ', '\t', '=', '[', ',', ']']).filter(|word| !word.is_empty());
        match [(); 4].map(|()| words.next()) {
            [Some(name), None, ..] if !as_toml => Ok(Self::Limit { name, bounds: None, as_toml }),
            [Some(name), Some(min), Some(max), None] => {
                Ok(Self::Limit { name, bounds: Some((min, max)), as_toml })
            }
            _ => Err(Cause::Usage("limit FIELD LO HI").into()),
        }
    }

    pub(super) fn is_in_profiles(self) -> bool {
        matches!(self, Self::Chip(Some(_)) | Self::Set(..) | Self::Limit { as_toml: true, .. })
    }
}
