//! Values from text.

use super::lexer;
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
            Kind::Number => return self.fit(self.parse_integer(text)?),
            Kind::Switch => parse_switch(lexer::unquote(text)),
            Kind::Choice => self.parse_choice(text),
            Kind::Flags => self.parse_flags(text),
        };
        number.ok_or(FieldError::Malformed(self))
    }

    /// Any whole number, in or out of the field's range.
    pub(crate) fn parse_integer(&'static self, text: &str) -> Result<i32, FieldError> {
        lexer::integer(text).ok_or(FieldError::Malformed(self))
    }

    pub(crate) fn parse_choice(&self, text: &str) -> Option<u16> {
        let name = lexer::unquote(text);
        let mut choices = self.choices().iter();
        Some(choices.find(|choice| choice.name().eq_ignore_ascii_case(name))?.number())
    }

    fn parse_flags(&self, text: &str) -> Option<u16> {
        // Only `[]` clears the flags. Nothing after the `=` is more likely a mistake.
        if text.is_empty() {
            return None;
        }
        lexer::list(text).try_fold(0, |flags, name| Some(flags | self.parse_choice(name)?))
    }
}

fn parse_switch(text: &str) -> Option<u16> {
    let is_any = |words: [&str; 3]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_any(["true", "on", "1"]) { Some(1) } else { is_any(["false", "off", "0"]).then_some(0) }
}
