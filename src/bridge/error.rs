//! Why a rule is refused.

use core::fmt::{self, Display, Formatter};

use crate::map::check::fail;
use crate::map::field::Field;

/// A refused rule or line. It displays as one line of plain ASCII that gives the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleError {
    /// Fixed text, because `rules!` reports it at compile time, where nothing can be formatted.
    cause: &'static str,
    detail: Detail,
    line: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    None,
    Range(i32, i32),
    Widths(u32, u32),
    Field(&'static Field),
    Chips(&'static [&'static str]),
}

pub(super) const fn refuse<T>(cause: &'static str) -> Result<T, RuleError> {
    refuse_with(cause, Detail::None)
}

pub(super) const fn refuse_with<T>(cause: &'static str, detail: Detail) -> Result<T, RuleError> {
    Err(RuleError { cause, detail, line: None })
}

impl RuleError {
    /// The line at fault, counted from 1, if a whole file was parsed and one line is to blame.
    pub const fn line(&self) -> Option<usize> {
        self.line
    }

    pub(super) const fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// For `rules!`, which calls it only at compile time.
    #[doc(hidden)]
    pub const fn __fail_the_build(self, rule: &str) {
        fail(&["`", rule, "`: ", self.cause]);
    }
}

impl Display for RuleError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause)?;
        match self.detail {
            Detail::None => Ok(()),
            Detail::Range(min, max) => write!(f, ": it may be {min} to {max}"),
            Detail::Widths(target, source) => write!(f, ": {target} and {source} bits"),
            Detail::Field(field) => write!(f, ": {} takes {field}", field.name()),
            Detail::Chips(names) => names.iter().try_for_each(|name| write!(f, " {name}")),
        }
    }
}

impl core::error::Error for RuleError {}

#[cfg(feature = "defmt")]
impl defmt::Format for RuleError {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Display2Format(self).format(f);
    }
}
