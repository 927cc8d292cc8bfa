//! Comments, words, quotes and numbers, as the console, rules files and profiles spell them.
//!
//! It is exported, and hidden, so that this project's firmware and tool read their own commands in
//! the same way. Any release may change it.

/// Opening and closing quotes. A word processor may have curled both of a pair, or one.
const QUOTES: [(char, char); 5] = [('"', '"'), ('\'', '\''), ('“', '”'), ('"', '”'), ('“', '"')];

/// Splits a line at its first `#`. Neither part has white space at its ends, or a byte-order mark.
pub fn split_comment(line: &str) -> (&str, Option<&str>) {
    let (code, comment) = match line.split_once('#') {
        Some((code, comment)) => (code, Some(comment.trim())),
        None => (line, None),
    };
    (code.trim_start_matches('\u{feff}').trim(), comment)
}

/// A line without its comment.
pub fn code(line: &str) -> &str {
    split_comment(line).0
}

/// Whether `line` is the one word `command`, in any letter case and with any comment.
pub fn is_command(line: &str, command: &str) -> bool {
    code(line).eq_ignore_ascii_case(command)
}

/// The first word, and the rest. White space ends the word, and so does any of `marks`, which
/// stays in the rest.
pub fn split_word<'a>(text: &'a str, marks: &[char]) -> (&'a str, &'a str) {
    let end = text.find(|c: char| c.is_whitespace() || marks.contains(&c));
    let (word, rest) = end.and_then(|end| text.split_at_checked(end)).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The two sides of `KEY = VALUE`.
pub fn split_assignment(code: &str) -> Option<(&str, &str)> {
    code.split_once('=').map(|(key, value)| (key.trim_end(), value.trim_start()))
}

/// The words of `text`, which white space and any of `marks` separate.
pub fn words<'a>(text: &'a str, marks: &[char]) -> impl Iterator<Item = &'a str> {
    text.split(|c: char| c.is_whitespace() || marks.contains(&c)).filter(|word| !word.is_empty())
}

/// The items of a list. The brackets and the commas are optional: `[r, b]` or `r b`.
pub fn list(text: &str) -> impl Iterator<Item = &str> {
    words(enclosed(text, ('[', ']')).unwrap_or(text), &[','])
}

/// `text` without its pair of quotes, if it has one.
pub fn unquote(text: &str) -> &str {
    QUOTES.into_iter().find_map(|quotes| enclosed(text, quotes)).unwrap_or(text)
}

/// `text` without any quotes at its ends, paired or not. Use it only for names: a value with an
/// unpaired quote may have been cut short, and must be refused.
pub fn trim_quotes(text: &str) -> &str {
    text.trim().trim_matches(|c| QUOTES.iter().any(|&(open, close)| c == open || c == close))
}

/// The file name that `text` starts with. A name may hold a `#`, so a comment starts only after the
/// closing quote or, if there are no quotes, at a `#` that begins a word.
///
/// It is `None` if anything else follows the closing quote, as in `"set".bak`.
pub fn file_name(text: &str) -> Option<&str> {
    let quoted = |(open, close): (char, char)| text.strip_prefix(open)?.split_once(close);
    if let Some((name, rest)) = QUOTES.into_iter().find_map(quoted) {
        return code(rest).is_empty().then_some(name);
    }
    let mut before_each_hash = text.match_indices('#').filter_map(|(at, _)| text.get(..at));
    let name = before_each_hash.find(|name| name.chars().last().is_none_or(char::is_whitespace));
    Some(trim_quotes(name.unwrap_or(text)))
}

/// A whole number as TOML spells it, with or without quotes: `12`, `-2`, `0x0c`, `0o14`, `0b11_00`.
///
/// It may have one sign, before or after the radix prefix: `-0x5` or `0x-5`. A number too large for
/// an `i32` saturates, so that the caller reports it as out of range and not as malformed.
pub fn integer(text: &str) -> Option<i32> {
    let text = unquote(text.trim());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, mut digits) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0o" | "0O", digits)) => (8, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    if unsigned == text {
        digits = digits.strip_prefix(['+', '-']).unwrap_or(digits);
    }
    if digits.split('_').any(str::is_empty) {
        return None;
    }
    let magnitude = digits.chars().filter(|&c| c != '_').try_fold(0_u32, |number, digit| {
        Some(number.saturating_mul(radix).saturating_add(digit.to_digit(radix)?))
    })?;
    let magnitude = i32::try_from(magnitude).unwrap_or(i32::MAX);
    Some(if text.contains('-') { -magnitude } else { magnitude })
}

fn enclosed(text: &str, (open, close): (char, char)) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}
