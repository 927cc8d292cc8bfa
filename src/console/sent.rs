//! A log of the lines that were recently sent to the port, and that the host has not echoed yet.

/// Why a line was sent. In the log, the kind's number takes the place of the newline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Our echo of a line that the user typed.
    Command,
    /// The first line of a message that answers no command.
    Unprompted,
    /// A line that followed another in the same output.
    Later,
    /// A `Later` line whose predecessor has been echoed, so that its own echo is expected next.
    Due,
}

const KINDS: [Kind; 4] = [Kind::Command, Kind::Unprompted, Kind::Later, Kind::Due];

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) start: usize,
    pub(super) text: &'a [u8],
    pub(super) kind: Kind,
}

#[derive(Clone, Debug)]
pub(super) struct Sent<const N: usize>(heapless::Vec<u8, N>);

impl<const N: usize> Sent<N> {
    pub(super) const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Logs `text`, whose first line is of `kind`. If the log is full, the oldest bytes are dropped.
    pub(super) fn add(&mut self, text: &str, mut kind: Kind) {
        for byte in text.bytes().filter(|&byte| byte == b'\n' || !byte.is_ascii_control()) {
            if self.0.is_full() {
                self.0.drain(..N.div_ceil(4));
            }
            let end = || core::mem::replace(&mut kind, Kind::Later) as u8;
            _ = self.0.push((byte == b'\n').then(end).unwrap_or(byte));
        }
    }

    pub(super) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.0.split_inclusive(|&byte| is_code(byte)).scan(0, |next, bytes| {
            let (&code, text) = bytes.split_last()?;
            let start = core::mem::replace(next, *next + bytes.len());
            Some(Line { start, text, kind: *KINDS.get(usize::from(code))? })
        })
    }

    /// Marks the line at offset `at` as `Due`, if it is `Later` or if `anyway` is set.
    pub(super) fn make_due(&mut self, at: usize, anyway: bool) {
        let code = self.0.iter_mut().skip(at).find(|byte| is_code(**byte));
        if let Some(code) = code.filter(|code| anyway || **code == Kind::Later as u8) {
            *code = Kind::Due as u8;
        }
    }

    pub(super) fn remove(&mut self, start: usize, len: usize) {
        self.0.drain(start..start + len);
    }
}

fn is_code(byte: u8) -> bool {
    usize::from(byte) < KINDS.len()
}
