//! The grammar of a line.

use super::reply::Effect;
use crate::text::lexer;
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
        let line = lexer::code(line);
        if line.is_empty() {
            return Ok(Self::Nothing);
        }
        if let Some((_, command)) = WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(line)) {
            return Ok(*command);
        }
        let (first, rest) = lexer::split_word(line, &['.']);
        // `limit = 5` and `limit += 5` are about a field named `limit`.
        if first.eq_ignore_ascii_case("limit") && !rest.starts_with(['=', '+', '-']) {
            return Self::parse_limit(rest.strip_prefix('.').unwrap_or(rest));
        }
        match lexer::split_assignment(line) {
            Some((target, value)) => Ok(Self::parse_assignment(target, value)),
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
            Self::Chip(Some(lexer::unquote(value)))
        } else {
            Self::Set(target, value)
        }
    }

    /// What follows `limit`: either `FIELD LO HI`, or a profile's `FIELD = [LO, HI]`.
    fn parse_limit(text: &'a str) -> Result<Self, Error> {
        let as_toml = text.contains('=');
        let mut words = lexer::words(text, &['=', '[', ',', ']']);
        match [(); 4].map(|()| words.next()) {
            [Some(name), None, ..] if !as_toml => Ok(Self::Limit { name, bounds: None, as_toml }),
            [Some(name), Some(min), Some(max), None] => {
                Ok(Self::Limit { name, bounds: Some((min, max)), as_toml })
            }
            _ => Err(Cause::Usage("limit FIELD LO HI").into()),
        }
    }

    pub(super) fn effect(self) -> Effect {
        match self {
            Self::Set(..) => Effect::Set,
            Self::Step { .. } => Effect::Step,
            Self::Limit { bounds: Some(_), .. } => Effect::Limit,
            Self::Defaults => Effect::Defaults,
            _ => Effect::None,
        }
    }

    /// Whether this kind of line can appear in a profile.
    pub(super) fn is_in_profiles(self) -> bool {
        matches!(self, Self::Chip(Some(_)) | Self::Set(..) | Self::Limit { as_toml: true, .. })
    }
}
