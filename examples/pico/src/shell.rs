//! What a program does at its console.

use core::fmt::{self, Display, Formatter};
use core::future;
use core::ops::RangeInclusive;

use crt_preamp::lexer;
pub use crt_preamp::lexer::is_command;

/// What a shell prints, with `\n` for line ends. It has room for the longest answer, to `describe`.
pub type Text = heapless::String<8192>;

/// The port that a terminal is connected to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Port {
    Uart,
    Usb,
}

/// One terminal's view of a program.
///
/// Nothing is printed until a method returns, so a stalled terminal never holds a program's lock.
#[allow(async_fn_in_trait, reason = "all shells run on one thread")]
pub trait Shell {
    /// Writes comments that name the program, for a terminal that has just connected.
    async fn greet(&mut self, out: &mut Text) -> fmt::Result;

    /// Carries out a line, which arrived whole, and writes the answer.
    async fn run(&mut self, line: &str, out: &mut Text) -> fmt::Result;

    /// Waits until there is something to say unprompted, and writes it as whole lines.
    ///
    /// Input cancels it, so it must not await again once it has dequeued a message.
    async fn news(&mut self, _out: &mut Text) -> fmt::Result {
        future::pending().await
    }
}

/// A number of the program's own, which `NAME` shows and `NAME = N` sets.
pub struct NumberSetting {
    pub name: &'static str,
    pub range: RangeInclusive<u16>,
}

impl NumberSetting {
    /// The setting's value after `line`, or `None` if the line is about something else.
    pub fn run(&self, line: &str, current: u16) -> Option<Result<u16, Usage<'_>>> {
        let (name, rest) = lexer::split_word(lexer::code(line), &['=', '+', '-']);
        if !name.eq_ignore_ascii_case(self.name) {
            return None;
        }
        if rest.is_empty() {
            return Some(Ok(current));
        }
        let number = rest.strip_prefix('=').and_then(lexer::integer);
        let number = number.and_then(|number| u16::try_from(number).ok());
        Some(number.filter(|number| self.range.contains(number)).ok_or(Usage(self)))
    }
}

/// The error for a line that names a [`NumberSetting`] and gives no number in its range.
pub struct Usage<'a>(&'a NumberSetting);

impl Display for Usage<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let NumberSetting { name, range } = self.0;
        write!(f, "not understood: expected {name} = N, from {} to {}", range.start(), range.end())
    }
}
