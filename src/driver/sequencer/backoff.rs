//! How long to wait before another try at a start that switches the tube off and on. No I/O.

/// The calls to wait after the second failure in a row, which is about 2 s at 60 Hz.
const SHORTEST_WAIT: u16 = 128;
/// Each further failure doubles the wait, this many times at most: to 4.6 minutes at 60 Hz.
const MOST_DOUBLINGS: u8 = 7;

/// The tries since a start last succeeded. The second follows the first at once.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(super) struct Backoff {
    tries: u8,
    calls_to_wait: u16,
}

impl Backoff {
    pub(super) const NONE: Self = Self { tries: 0, calls_to_wait: 0 };

    pub(super) const fn is_waiting(&self) -> bool {
        self.calls_to_wait > 0
    }

    pub(super) const fn count_call(&mut self) {
        self.calls_to_wait = self.calls_to_wait.saturating_sub(1);
    }

    /// Counts a try as failed before it is made, so that one whose future is dropped counts too.
    pub(super) fn begin_try(&mut self) {
        self.calls_to_wait =
            self.tries.checked_sub(1).map_or(0, |doublings| SHORTEST_WAIT << doublings);
        self.tries = (self.tries + 1).min(MOST_DOUBLINGS + 1);
    }
}
