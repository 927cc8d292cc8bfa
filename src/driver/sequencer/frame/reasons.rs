//! Why the picture should be dark. Each reason begins and ends by itself. No I/O.

/// The reasons that firmware gives. A start is one more, which the chip's `Life` keeps.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(in crate::driver::sequencer) struct Reasons {
    pub(super) blank: Hold,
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
    pub(in crate::driver::sequencer) const NONE: Self =
        Self { blank: Hold::Ended, is_asleep: false };

    /// Whether a running chip's picture must stay dark.
    pub(super) fn holds_dark(&self) -> bool {
        self.blank != Hold::Ended
    }

    /// Whether a reason will end by itself, after more calls.
    pub(super) const fn is_counting(&self) -> bool {
        matches!(self.blank, Hold::Calls(_))
    }

    /// Ends the reasons whose calls have all been made.
    pub(super) fn begin_call(&mut self) {
        self.blank.begin_call();
    }

    /// Records a call that succeeded and ended dark.
    pub(super) fn count_dark_call(&mut self) {
        self.blank.count_dark_call();
    }
}
