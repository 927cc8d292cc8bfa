//! Why the picture should be dark. Each reason begins and ends by itself. No I/O.

use super::policy::Policy;

/// The reasons that firmware gives. A start and overvoltage are two more, which `Life` keeps.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(super) struct Reasons {
    pub(super) blank: Hold,
    no_sync: Hold,
    pub(super) is_asleep: bool,
}

/// How long a reason lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub(super) enum Hold {
    Ended,
    /// For this many more calls that succeed and end dark.
    Calls(u8),
    UntilEnded,
}

impl Hold {
    fn begin_call(&mut self) {
        if *self == Self::Calls(0) {
            *self = Self::Ended;
        }
    }

    fn count_dark_call(&mut self) {
        if let Self::Calls(calls) = self {
            *calls = calls.saturating_sub(1);
        }
    }
}

impl Reasons {
    pub(super) const NONE: Self =
        Self { blank: Hold::Ended, no_sync: Hold::Ended, is_asleep: false };

    /// Whether a running chip's picture must stay dark.
    pub(super) fn holds_dark(&self) -> bool {
        self.blank != Hold::Ended || self.no_sync != Hold::Ended
    }

    /// Whether a reason will end by itself, after more calls.
    pub(super) const fn is_counting(&self) -> bool {
        matches!((self.blank, self.no_sync), (Hold::Calls(_), _) | (_, Hold::Calls(_)))
    }

    /// Follows the sync, and ends the reasons whose calls have all been made.
    pub(super) fn begin_call(&mut self, has_sync: bool, policy: Policy) {
        self.no_sync = match (policy.calls_after_sync, has_sync, self.no_sync) {
            (None, ..) => Hold::Ended,
            (Some(_), false, _) => Hold::UntilEnded,
            (Some(calls), true, Hold::UntilEnded) => Hold::Calls(calls),
            (Some(_), true, hold) => hold,
        };
        self.no_sync.begin_call();
        self.blank.begin_call();
    }

    /// Records a call that succeeded and ended dark.
    pub(super) fn count_dark_call(&mut self) {
        self.no_sync.count_dark_call();
        self.blank.count_dark_call();
    }
}
