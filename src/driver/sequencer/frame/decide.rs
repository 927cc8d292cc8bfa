//! What one call of `frame` does, as a pure function of plain facts.

/// All that the decision depends on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    pub(super) has_overvoltage: bool,
    pub(super) is_asleep: bool,
    /// Whether the user's blank, or a lack of sync, holds the picture dark.
    pub(super) is_held_dark: bool,
    pub(super) chip: Chip,
    pub(super) picture: Picture,
    /// Whether any register has a value that is yet to be sent.
    pub(super) has_changes: bool,
    pub(super) fit: Fit,
    /// Whether late windows have held a change back for as long as they may.
    pub(super) is_change_overdue: bool,
    /// Whether values that keep changing have held the picture dark for as long as they may.
    pub(super) is_lighting_overdue: bool,
    pub(super) refresh: Refreshing,
    /// Whether the policy is `ROBUST`, and the chip a preamplifier.
    pub(super) is_robust_preamplifier: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refreshing {
    /// The policy is `without_refresh`.
    Off,
    /// It has had its share of the calls, and takes only time that changes leave.
    InSpareTime,
    /// It has gone without for as long as it may.
    Overdue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Chip {
    /// It takes changes. A preamplifier always does, as its start is only a blank.
    Running,
    /// It needs its start-up sequence, as a TDA8376 or an iMac can.
    Unstarted,
    /// It is an iMac whose start has failed so often that the next try must wait.
    BackingOff,
    /// It has been powered down, and there has been no fault since.
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Picture {
    Lit,
    /// A blank or a start has begun, and its writes that darken the picture are still to go.
    ToHide,
    /// It is dark, and a reason for that still holds.
    HeldDark,
    /// It is dark with no reason left, and the values behind the blank are still to go.
    Settling,
    /// An earlier call sent those values, and the write that lights the picture is next.
    ToLight,
}

/// How the window suits the next write that shows, or the registers that must go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    OnTime,
    /// Too little is left of it, though the whole window would do.
    Late,
    /// Even the whole window would not do.
    TooShort,
    /// Its clock or line rate is invalid.
    Invalid,
    /// There is no window.
    NoSync,
}

/// The writes that a call makes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Writes {
    Nothing,
    /// Only what cannot wait: any writes that darken the picture, and the end of an iMac's pulse.
    Hide,
    /// The write that hides the picture, and the chip's power-down.
    Stop,
    /// The chip's start-up sequence, which leaves the picture dark.
    Start,
    /// The writes that darken the picture, and all that is pending behind them.
    BehindBlank,
    /// The same, with every register taken as pending.
    AllBehindBlank,
    /// The writes of a blank and all that goes behind it, and of the rest what fits the window.
    InWindow,
    /// All that is pending, whatever the window. A latch is bypassed before the picture is lit.
    Everything,
    /// All that is pending, whatever the window. Latched values wait for the next VP edge.
    AndLight,
}

/// The registers that a call then sends again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Resend {
    /// None, and the call does not count against the refresh's share.
    Nothing,
    /// None, which brings the refresh a call nearer to being overdue.
    Later,
    /// One, whatever the window. A repeat of the same value changes nothing that shows.
    One,
    /// As many as fit the window, unless changes are left over.
    InWindow,
}

/// Chooses what a call sends. The first arm that matches wins, and the numbers in the comments are
/// those of the promises in [`frame`](crate::Sequencer::frame)'s docs.
#[rustfmt::skip]
pub(super) const fn decide(facts: Facts) -> (Writes, Resend) {
    use {Fit::*, Picture::*, Refreshing::*};

    // What the refresh gets in a call with no time for it (5: it keeps its share), in an idle call
    // with no window to keep to, and in a window.
    let (share, one, rest_of_window) = match facts.refresh {
        Off => (Resend::Nothing, Resend::Nothing, Resend::Nothing),
        InSpareTime => (Resend::Later, Resend::One, Resend::InWindow),
        Overdue => (Resend::One, Resend::One, Resend::InWindow),
    };

    match facts {
        // 1: The set is stopped, and again in every call, as a chip that is reset may run.
        Facts { has_overvoltage: true, .. } => (Writes::Stop, Resend::Nothing),

        // 2: A chip whose supply dips comes back lit, so ROBUST hides it again in every dark call.
        Facts { is_robust_preamplifier: true, is_asleep: true, refresh: InSpareTime | Overdue, .. }
        | Facts { is_robust_preamplifier: true, is_held_dark: true, refresh: InSpareTime | Overdue, .. }
            => (Writes::AllBehindBlank, Resend::Nothing),
        // 2: With no refresh, ROBUST still sends what is staged in sleep.
        Facts { is_robust_preamplifier: true, is_asleep: true, .. } => (Writes::BehindBlank, Resend::Nothing),
        // 2: Sleep waits for no window. Its refresh is a repeat of the stop.
        Facts { is_asleep: true, chip: Chip::Stopped, refresh: Off, .. } => (Writes::Nothing, Resend::Nothing),
        Facts { is_asleep: true, .. } => (Writes::Stop, Resend::Nothing),

        // 2: An invalid window is an error, which holds back everything but darkness.
        Facts { fit: Invalid, .. } => (Writes::Hide, Resend::Nothing),
        // 1: A tube is not switched off and on over and over.
        Facts { chip: Chip::BackingOff, .. } => (Writes::Hide, Resend::Nothing),
        // 2, 5: A start begins by hiding the picture, so it needs no window.
        Facts { chip: Chip::Unstarted | Chip::Stopped, .. } => (Writes::Start, Resend::Nothing),

        // 5: Nothing shows in the dark, so the window does not bind there.
        Facts { picture: HeldDark, has_changes: true, .. } => (Writes::Everything, share),
        Facts { picture: HeldDark, .. } => (Writes::Nothing, one),

        // 5: No better window will come, so there is nothing to wait for. 4: The outcome says so.
        Facts { fit: NoSync | TooShort, picture: Lit, has_changes: false, .. } => (Writes::Nothing, one),
        Facts { fit: NoSync | TooShort, .. } => (Writes::Everything, share),

        // 4: A late window holds back what would show. 5: It does not do so for ever.
        Facts { fit: Late, picture: Lit, has_changes: false, .. } => (Writes::Nothing, share),
        Facts { fit: Late, picture: Lit | ToLight, is_change_overdue: true, .. } => (Writes::Everything, share),
        Facts { fit: Late, picture: Lit, .. } => (Writes::Nothing, share),

        // 5: A knob has kept taking the time of the write that lights the picture. 3: It still goes first.
        Facts { fit: OnTime, picture: ToLight, is_lighting_overdue: true, .. } => (Writes::AndLight, Resend::Nothing),
        // 2: A blank hides the picture at once. 3, 4: It lights it last, and only inside a window.
        Facts { picture: ToHide | Settling | ToLight, .. } => (Writes::InWindow, Resend::Nothing),

        // 4: A lit picture keeps to the window. 5: Changes go first, unless the refresh is overdue.
        Facts { picture: Lit, has_changes: true, refresh: Off | InSpareTime, .. } => (Writes::InWindow, rest_of_window),
        Facts { picture: Lit, .. } => (Writes::Nothing, rest_of_window),
    }
}

#[cfg(test)]
mod tests;
