//! Values from text.

use core::num::IntErrorKind;

use crate::map::error::FieldError;
use crate::map::field::{Field, Kind};

impl Field {
    /// Reads a value as a person types it or a profile spells it, for [`set`](crate::RegisterMap::set).
    ///
    /// | Kind | Examples, in any letter case |
    /// |---|---|
    /// | number | `200`, `0xC8`, `0b1100` |
    /// | switch | `true`, `on`, `1`, `false`, `off`, `0` |
    /// | choice | `ntsc`, `"ntsc"` |
    /// | flags | `["r", "b"]`, `r b`, `[]` |
    ///
    /// # Errors
    ///
    /// The text is not of the field's kind, or is out of its range.
    pub fn parse(&'static self, text: &str) -> Result<u16, FieldError> {
        let text = text.trim();
        let number = match self.kind() {
            Kind::Number => return self.fit(self.parse_integer(Self::unquote(text))?),
            Kind::Switch => parse_switch(Self::unquote(text)),
            Kind::Choice => self.parse_choice(text),
            Kind::Flags => self.parse_flags(text),
        };
        number.ok_or(FieldError::Malformed(self))
    }

    /// Any whole number. One too large for an `i32` is too large for any field, and saturates.
    pub(crate) fn parse_integer(&'static self, text: &str) -> Result<i32, FieldError> {
        let (radix, digits) = match text.split_at_checked(2) {
            Some(("0x" | "0X", digits)) => (16, digits),
            Some(("0b" | "0B", digits)) => (2, digits),
            _ => (10, text),
        };
        i32::from_str_radix(digits, radix).or_else(|error| match error.kind() {
            IntErrorKind::PosOverflow => Ok(i32::MAX),
            IntErrorKind::NegOverflow => Ok(i32::MIN),
            _ => Err(FieldError::Malformed(self)),
        })
    }

    pub(crate) fn parse_choice(&self, text: &str) -> Option<u16> {
        let name = Self::unquote(text);
        let mut choices = self.choices().iter();
        Some(choices.find(|choice| choice.name().eq_ignore_ascii_case(name))?.number())
    }

    fn parse_flags(&self, text: &str) -> Option<u16> {
        // Only `[]` clears the flags: a line that ends after its `=` is a slip.
        let list = enclosed(text, '[', ']').or((!text.is_empty()).then_some(text))?;
        let mut names = list.split([',', ' ', '\t']).filter(|name| !name.is_empty());
        names.try_fold(0, |flags, name| Some(flags | self.parse_choice(name)?))
    }

    /// A name without its quotes, be they straight or a word processor's.
    pub(crate) fn unquote(text: &str) -> &str {
        let mut quotes = [('"', '"'), ('\'', '\''), ('“', '”')].into_iter();
        quotes.find_map(|(open, close)| enclosed(text, open, close)).unwrap_or(text)
    }
}

fn parse_switch(text: &str) -> Option<u16> {
    let is_any = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_any(["true", "on", "1"]) { Some(1) } else { is_any(["false", "off", "0"]).then_some(0) }
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}
