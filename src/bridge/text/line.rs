//! The grammar of a line, in both spellings: `force sharpness 12` and `force.sharpness = 12`.

use crate::bridge::error::{RuleError, refuse};
use crate::bridge::rules::list::Verb;
use crate::text::lexer::{self, unquote};

#[derive(Clone, Copy)]
pub(super) enum Line<'a> {
    Blank,
    Chip(Setting, &'a str),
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
pub(super) enum Setting {
    Name,
    Address,
    Burst,
}

const SETTINGS: [(&str, Setting); 3] =
    [("chip", Setting::Name), ("address", Setting::Address), ("burst", Setting::Burst)];

impl<'a> Line<'a> {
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

pub(super) fn integer(text: &str) -> Result<i32, RuleError> {
    let malformed = refuse("not a number: expected one such as 12, -2, 0x0c or 0b1100");
    lexer::integer(text).map_or(malformed, Ok)
}

/// `text` without the `mark` that it may start with.
fn after(text: &str, mark: char) -> &str {
    text.strip_prefix(mark).unwrap_or(text).trim_start()
}
