//! Tells a title (free text at the top of a file, which is skipped) from a mistyped setting.

use crt_preamp::Field;

use crate::chips::Chip;

/// Commands that are a whole line. With more words after them, they are plain English.
const COMMANDS: [&str; 10] =
    ["chip", "defaults", "dump", "fields", "help", "load", "save", "sleep", "status", "wake"];

/// What a line of one kind of file can start with.
pub struct Vocabulary {
    pub keywords: &'static [&'static str],
    pub fields: &'static [Field],
}

impl Vocabulary {
    /// Whether a line with no `=` can be skipped. If unsure it says no: that costs the user a `#`,
    /// while a wrong yes could drop a safety limit.
    pub fn is_title(&self, line: &str) -> bool {
        let line = line.to_lowercase();
        let words: Vec<&str> = (line.split(|c: char| !c.is_alphanumeric() && c != '_'))
            .filter(|word| !word.is_empty())
            .collect();
        let is_field = |word: &str| self.fields.iter().any(|field| field.name() == word);
        let is_value = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_digit()) || matches!(word, "true" | "false")
        };

        match words[..] {
            [first, ..] if is_field(first) || self.keywords.contains(&first) => false,
            [only] if COMMANDS.contains(&only) => false,
            ["chip", name] if name.parse::<Chip>().is_ok() => false,
            // A misspelt keyword, then a field or a register, then a value.
            _ => !words
                .windows(2)
                .any(|pair| (is_field(pair[0]) || pair[0].starts_with("0x")) && is_value(pair[1])),
        }
    }
}
