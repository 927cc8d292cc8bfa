//! From a file as people have it to lines of UTF-8. Captures and profiles both come through here.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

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

/// Calls `each` for every line, be its ending LF, CR or CR LF, in constant memory.
pub fn for_each_line(
    mut input: impl Read,
    mut each: impl FnMut(Line<'_>) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![0; 2 * MAX_LINE];
    let (mut kept, mut number, mut after_cr) = (0, 1, false);
    let check = |len: usize, number: u64| {
        ensure!(len <= MAX_LINE, "line {number} is longer than the limit of {MAX_LINE} bytes");
        Ok(())
    };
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
        for end in memchr::memchr2_iter(b'\n', b'\r', &buffer[kept..len]).map(|end| kept + end) {
            if !(after_cr && end == start && buffer[end] == b'\n') {
                check(end - start, number)?;
                each(Line { number, text: &buffer[start..end], unended: false })?;
                number += 1;
            }
            (start, after_cr) = (end + 1, buffer[end] == b'\r');
        }
        kept = len - start;
        check(kept, number)?;
        buffer.copy_within(start..len, 0);
    }
}

/// Drops spaces from both ends, no-break ones too.
#[inline]
pub fn trim(mut text: &[u8]) -> &[u8] {
    // Nearly every cell of a long capture takes this way out.
    if text.first().is_none_or(u8::is_ascii_graphic) && text.last().is_none_or(u8::is_ascii_graphic)
    {
        return text;
    }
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
