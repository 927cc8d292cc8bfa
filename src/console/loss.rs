//! Tracks bytes that the port lost, to refuse their line and what depends on it in the same paste.

use super::command::Command;
use super::echo::LOST;
use crate::text::refusal::Cause;

#[derive(Clone, Copy, Debug)]
pub(super) struct LossTracker {
    /// How many letters of `chip` the line starts with, or `None` if it starts otherwise. A lost
    /// byte counts as any letter.
    chip: Option<usize>,
    /// The current line lost a byte.
    in_line: bool,
    /// Some line of the current paste lost a byte.
    in_paste: bool,
    /// The paste's `chip` line lost a byte, so it is not known which chip the paste is for.
    in_chip_line: bool,
}

impl LossTracker {
    pub(super) const NONE: Self =
        Self { chip: Some(0), in_line: false, in_paste: false, in_chip_line: false };

    pub(super) fn note(&mut self, byte: u8) {
        self.in_line |= byte == LOST;
        self.chip = self.chip.and_then(|len| match b"chip".get(len) {
            Some(letter) if byte == LOST || byte.eq_ignore_ascii_case(letter) => Some(len + 1),
            // Spaces and a byte-order mark may come first.
            Some(_) if len > 0 || byte.is_ascii_graphic() => None,
            _ => Some(len),
        });
    }

    pub(super) fn end_paste(&mut self) {
        (self.in_paste, self.in_chip_line) = (false, false);
    }

    /// Why the line that has just ended must be refused, if it must. `line` is its text, if any.
    pub(super) fn end_line(&mut self, line: Option<&str>) -> Option<Cause> {
        let is_chip = self.chip.replace(0).is_some_and(|len| len > 1);
        if core::mem::take(&mut self.in_line) {
            (self.in_paste, self.in_chip_line) = (true, self.in_chip_line || is_chip);
            return Some(Cause::Lost);
        }
        match Command::parse(line.filter(|_| self.in_paste)?).ok()? {
            Command::Save => return Some(Cause::LostEarlier("saved")),
            // `overwrite` is the firmware's forced `save`, so it is refused in the same way.
            Command::Get(word) if word.eq_ignore_ascii_case("overwrite") => {
                return Some(Cause::LostEarlier("saved"));
            }
            Command::Chip(Some(_)) => self.in_chip_line = false,
            command if self.in_chip_line && command.is_in_profiles() => {
                return Some(Cause::LostEarlier("set"));
            }
            _ => {}
        }
        None
    }
}
