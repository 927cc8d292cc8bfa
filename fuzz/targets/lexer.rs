//! The lexer takes any text, loses none of it, and reads a number as the standard library does.
#![no_main]

use crt_preamp::lexer;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (code, comment) = lexer::split_comment(text);
    assert!(!code.contains('#') && code == code.trim());
    assert_eq!(comment.is_some(), text.contains('#'));
    assert_eq!(lexer::code(&format!("{text}# = 1")), code);

    let without_spaces = |text: &str| text.replace(char::is_whitespace, "");
    let (word, rest) = lexer::split_word(code, &['=', '“']);
    assert_eq!(without_spaces(code), word.to_owned() + &without_spaces(rest));
    assert_eq!(without_spaces(code), lexer::words(code, &[]).collect::<String>());
    assert!(lexer::list(code).all(|item| !item.is_empty() && !item.contains(',')));
    if let Some((key, value)) = lexer::split_assignment(code) {
        assert_eq!(without_spaces(code), without_spaces(&format!("{key}={value}")));
    }
    assert!(lexer::file_name(text).is_none_or(|name| text.contains(name)));
    assert!(text.contains(lexer::trim_quotes(text)));

    let plain = lexer::unquote(text.trim());
    if !plain.contains('_') {
        assert_eq!(lexer::integer(text), reference(plain), "{text:?}");
    } else if let Some(number) = lexer::integer(text) {
        assert_eq!(Some(number), reference(&plain.replace('_', "")), "{text:?}");
    }
});

/// A number with no quotes or underscores, by way of `from_str_radix`.
fn reference(text: &str) -> Option<i32> {
    let text = text.to_ascii_lowercase();
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(|(prefix, radix)| {
        let (sign, digits) = text.split_once(prefix)?;
        matches!(sign, "" | "+" | "-").then(|| (format!("{sign}{digits}"), radix))
    });
    let (signed, radix) = prefixed.unwrap_or((text, 10));
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(&signed);
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return None;
    }
    let magnitude = i32::from_str_radix(digits, radix).unwrap_or(i32::MAX);
    Some(if signed.starts_with('-') { -magnitude } else { magnitude })
}
