//! The choices that change what `frame` does.

/// How [`frame`](crate::Sequencer::frame) treats a bad bus and a lost signal. Give it to
/// [`with_policy`](crate::Sequencer::with_policy). It changes no other call.
///
/// ```
/// use crt_preamp::{Policy, Sequencer, m52743b::Settings};
///
/// const POLICY: Policy = Policy::ROBUST.dark_without_sync(4);
///
/// # let i2c = ();
/// # const CALIBRATION: Settings = Settings::DEFAULT;
/// let amp = Sequencer::with_settings(i2c, CALIBRATION).with_policy(POLICY);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub struct Policy {
    pub(super) is_robust: bool,
    pub(super) refreshes: bool,
    /// How many calls stay dark once the sync is back, or `None` to stay lit with no sync.
    pub(super) calls_after_sync: Option<u8>,
}

impl Policy {
    /// Takes every failed transfer for a loss of power, and so starts the chip again behind a blank.
    /// It is the default.
    pub const BASIC: Self = Self { is_robust: false, refreshes: true, calls_after_sync: None };

    /// Rides out a noisy bus, and a supply that dips while the picture is dark. Choose this for a
    /// real set.
    ///
    /// - A transfer that fails is tried again at once, twice at most. A chip that answers then has
    ///   not lost its supply, so nothing blinks or restarts, and the call succeeds. Three failures are
    ///   an outage, as with [`BASIC`](Self::BASIC).
    /// - If a second try changes the picture past the window's end, the outcome is
    ///   [`Overran`](crate::FrameOutcome::Overran).
    /// - A failed read of a TDA8376's status may have cleared its reset flag, so that call also sends
    ///   every register again.
    /// - While a preamplifier is blanked or asleep, each call sends the write that hides the picture
    ///   and then every register. The preamplifiers are all the chips but the TDA8376 and the iMac.
    ///   So give the driver your set's own values before the first call, even if that is in sleep.
    pub const ROBUST: Self = Self { is_robust: true, ..Self::BASIC };

    /// Makes a call with no window a reason to be dark, which ends after `calls` calls with one.
    ///
    /// That reason neither ends your [`blank`](crate::Sequencer::blank) nor is ended by your
    /// [`unblank`](crate::Sequencer::unblank). A call that fails does not count. A line rate of 0
    /// is an invalid window and not a lost sync, so pass `None` for it.
    #[must_use]
    pub const fn dark_without_sync(self, calls: u8) -> Self {
        Self { calls_after_sync: Some(calls), ..self }
    }

    /// Sends a healthy bus only starts, stops, blanks and changes, so that a mock test need not expect
    /// the refresh. A TDA8376's status is still read in every call.
    ///
    /// A chip that loses power unnoticed then stays wrong, so do not use it on a real set.
    #[must_use]
    pub const fn without_refresh(self) -> Self {
        Self { refreshes: false, ..self }
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::BASIC
    }
}
