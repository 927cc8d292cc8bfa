//! Reads a user's file as lines of UTF-8, whatever its encoding and line endings. Captures and
//! profiles both come through here.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::{memchr2, memchr2_iter};

pub const MAX_LINE: usize = 64 * 1024;

/// Reads up to `len` bytes.
pub fn head(input: &mut impl Read, len: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(len as u64).read_to_end(&mut bytes).context("cannot read")?;
    Ok(bytes)
}

/// Turns UTF-16 into UTF-8, and drops a byte-order mark. Other bytes pass as they are: all that
/// matters in our files is ASCII, so a legacy code page does no harm.
pub fn decode(mut input: impl Read) -> Result<impl Read> {
    let start = head(&mut input, 4)?;
    let unmarked = match start[..] {
        [1..0x80, 0, 1..0x80, 0] => Some(UTF_16LE),
        [0, 1..0x80, 0, 1..0x80] => Some(UTF_16BE),
        _ => None,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
    Ok(builder.build(Cursor::new(start).chain(input)))
}

/// A line without its ending.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: u64,
    pub text: &'a [u8],
    /// The file stops without ending this line, so it may have been cut short.
    pub unended: bool,
}

impl Line<'_> {
    pub fn check_length(&self) -> Result<()> {
        let number = self.number;
        ensure!(
            self.text.len() <= MAX_LINE,
            "line {number} is longer than the limit of {MAX_LINE} bytes"
        );
        Ok(())
    }
}

/// Each line of `rest`, paired with the text from the start of that line to the end.
pub fn lines(mut rest: &[u8]) -> impl Iterator<Item = (Line<'_>, &[u8])> {
    (1..).map_while(move |number| {
        let from_here = Some(rest).filter(|rest| !rest.is_empty())?;
        let (text, ending) = rest.split_at(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
        rest = ending.strip_prefix(b"\r\n").or(ending.get(1..)).unwrap_or_default();
        Some((Line { number, text, unended: ending.is_empty() }, from_here))
    })
}

/// Calls `each` for every line, in constant memory. A line may end in LF, CR or CR LF.
pub fn for_each_line(input: impl Read, mut each: impl FnMut(Line<'_>) -> Result<()>) -> Result<()> {
    for_each_piece(input, |line| line.check_length().and_then(|()| each(line)))
}

/// Like `for_each_line`, but an overlong line comes in pieces that share its line number.
pub fn for_each_piece(
    mut input: impl Read,
    mut each: impl FnMut(Line<'_>) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![0; 2 * MAX_LINE];
    let (mut kept, mut number, mut after_cr) = (0, 1, false);
    loop {
        let len = kept + input.read(&mut buffer[kept..]).context("cannot read")?;
        if len == kept {
            return if kept == 0 {
                Ok(())
            } else {
                each(Line { number, text: &buffer[..kept], unended: true })
            };
        }
        let mut start = 0;
        for end in memchr2_iter(b'\n', b'\r', &buffer[kept..len]).map(|end| kept + end) {
            if !(after_cr && end == start && buffer[end] == b'\n') {
                each(Line { number, text: &buffer[start..end], unended: false })?;
                number += 1;
            }
            (start, after_cr) = (end + 1, buffer[end] == b'\r');
        }
        if len - start > MAX_LINE {
            each(Line { number, text: &buffer[start..len], unended: false })?;
            (start, after_cr) = (len, false);
        }
        kept = len - start;
        buffer.copy_within(start..len, 0);
    }
}

/// Whether `text` is `word`, in any letter case.
pub fn is(text: &[u8], word: &str) -> bool {
    text.eq_ignore_ascii_case(word.as_bytes())
}

/// What follows `word`, in any letter case, at the start of `text`.
pub fn after<'a>(text: &'a [u8], word: &str) -> Option<&'a [u8]> {
    text.split_at_checked(word.len()).and_then(|(start, rest)| is(start, word).then_some(rest))
}

/// `Some(true)` if `text` is the word `yes`, and `Some(false)` if it is the word `no`.
pub fn either(text: &[u8], yes: &str, no: &str) -> Option<bool> {
    if is(text, yes) { Some(true) } else { is(text, no).then_some(false) }
}

/// What comes before the first `byte`, and what comes after it.
pub fn split_once(text: &[u8], byte: u8) -> Option<(&[u8], &[u8])> {
    text.iter().position(|&c| c == byte).map(|at| (&text[..at], &text[at + 1..]))
}

/// Drops spaces from both ends, no-break ones too.
pub fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [b' ' | b'\t', rest @ ..] | [rest @ .., b' ' | b'\t'] => rest,
            [0xc2, 0xa0, rest @ ..] | [rest @ .., 0xc2, 0xa0] => rest,
            _ => return text,
        };
    }
}

/// A line of one cell, without the quotes and empty columns that a spreadsheet gives it.
pub fn unpad(mut text: &[u8]) -> &[u8] {
    loop {
        text = match trim(text) {
            [b',' | b';', rest @ ..] | [rest @ .., b',' | b';'] => rest,
            [b'"', rest @ .., b'"'] => rest,
            text => return text,
        };
    }
}
