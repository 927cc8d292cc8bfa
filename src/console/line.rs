//! From keystrokes to lines.

use crate::text::lexer;
use crate::text::refusal::{Cause, MAX_LINE, Refusal as Error};

/// Gathers bytes from one port into lines of up to 160 bytes.
///
/// A line ends with CR, LF or both. Backspace and Delete erase the last character. For a serial
/// port, [`Terminal`](super::Terminal) adds a defence against lost bytes and a host's echo.
#[derive(Clone, Debug, Default)]
pub struct LineBuffer {
    bytes: heapless::Vec<u8, MAX_LINE>,
    /// How many more bytes were typed than there is room for.
    excess: usize,
    previous: u8,
}

impl LineBuffer {
    /// An empty buffer.
    pub const fn new() -> Self {
        Self { bytes: heapless::Vec::new(), excess: 0, previous: 0 }
    }

    /// Takes one byte, and returns the line if the byte ends one.
    ///
    /// The line is an error if it is too long, or is not UTF-8 outside its comment. So if a port
    /// loses bytes, push `0xff`: what is left of the line is then refused, not misread.
    pub fn push(&mut self, byte: u8) -> Option<Result<&str, Error>> {
        let previous = core::mem::replace(&mut self.previous, byte);
        if matches!(previous, b'\r' | b'\n') {
            self.bytes.clear();
            self.excess = 0;
        }
        match byte {
            b'\n' if previous == b'\r' => {}
            b'\r' | b'\n' => return Some(self.line()),
            0x08 | 0x7f => self.take_back(),
            _ if self.bytes.push(byte).is_err() => self.excess = self.excess.saturating_add(1),
            _ => {}
        }
        None
    }

    fn take_back(&mut self) {
        if self.excess > 0 {
            self.excess -= 1;
            return;
        }
        let last = self.bytes.utf8_chunks().last();
        let whole = last
            .filter(|chunk| chunk.invalid().is_empty())
            .and_then(|chunk| chunk.valid().chars().last());
        self.bytes.truncate(self.bytes.len().saturating_sub(whole.map_or(1, char::len_utf8)));
    }

    fn line(&self) -> Result<&str, Error> {
        match self.bytes.utf8_chunks().next() {
            _ if self.excess > 0 => Err(Cause::TooLong.into()),
            None => Ok(""),
            Some(chunk) if chunk.invalid().is_empty() => Ok(chunk.valid()),
            // The bytes that are not UTF-8 are in the comment.
            Some(chunk) if lexer::split_comment(chunk.valid()).1.is_some() => Ok(chunk.valid()),
            Some(_) => Err(Cause::NotText.into()),
        }
    }
}
