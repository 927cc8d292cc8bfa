//! [`Sequencer::frame`], in three steps: it gathers facts, [decides](decide), and [acts](act).

mod act;
mod decide;

use super::Sequencer;
use super::backoff::Backoff;
use super::error::SequenceError;
use super::reasons::Hold;
use super::status::{after_status_read, include_status_read};
use crate::driver::pass::Pass;
use crate::driver::twins::twins;
use crate::driver::window::{Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use decide::{Chip, Facts, Fit, Picture, Refreshing, Writes, decide};

/// How many late windows in a row a change waits through, before it goes out regardless.
const MOST_LATE_WINDOWS: u8 = 16;
/// How many calls with a window on time may end dark because values keep changing.
const MOST_CALLS_TO_LIGHT: u8 = 3;
/// Unless the user has chosen otherwise, the refresh gets at least one call in this many.
const REFRESH_SHARE: u8 = 8;

/// What a call of [`frame`](Sequencer::frame) achieved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FrameOutcome {
    /// The chip has been sent what you asked for: it is lit with your settings, dark or asleep.
    ///
    /// A value that the chip [latches](crate::Latch), such as an AN5394's contrast, shows from the
    /// next VP edge. So with no sync it may still be waiting in the chip.
    Done,
    /// Something is left for a later call: a write, or the last dark calls of an
    /// [`unblank_after`](Sequencer::unblank_after) or of a sync that has come back.
    Pending,
    /// A write that may have changed a lit picture ended past the window's end. It may show as a
    /// step across one frame.
    Overran {
        /// The shortest window that would have done.
        needed_micros: u32,
        /// The length of this one.
        available_micros: u32,
    },
}

/// For how many calls `frame` has been holding writes back.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(super) struct Waits {
    /// The late windows that a write has waited through.
    late_windows: u8,
    /// The calls with a window on time that have ended dark, with no reason for darkness left.
    calls_to_light: u8,
}

impl Waits {
    pub(super) const NONE: Self = Self { late_windows: 0, calls_to_light: 0 };
}

/// Switches the policy's retries on for one call of `frame`, and off again even if its future is
/// dropped. The other calls have no way to report the time that a retry takes.
struct Retrying<'a, S: RegisterMap, I2C> {
    sequencer: &'a mut Sequencer<S, I2C>,
}

impl<'a, S: RegisterMap, I2C> Retrying<'a, S, I2C> {
    const fn begin(sequencer: &'a mut Sequencer<S, I2C>) -> Self {
        sequencer.amp.bus_mut().is_retrying = sequencer.policy.is_robust;
        Self { sequencer }
    }
}

impl<S: RegisterMap, I2C> Drop for Retrying<'_, S, I2C> {
    fn drop(&mut self) {
        self.sequencer.amp.bus_mut().is_retrying = false;
    }
}

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// The whole of [`frame`](Self::frame).
        pub(super) fn run_frame(
            &mut self,
            window: Option<&Window>,
            delay: &mut impl DelayNs,
        ) -> Result<FrameOutcome, SequenceError<I2C::Error>> {
            let call = Retrying::begin(self);
            let had_overvoltage = call.sequencer.has_overvoltage();
            let outcome = twin!(call.sequencer.gather_decide_and_act(window, delay));
            if call.sequencer.has_overvoltage() && !had_overvoltage {
                // The status has just changed the facts, and the stop must not wait for a call.
                _ = twin!(call.sequencer.gather_decide_and_act(window, delay));
            }
            if call.sequencer.has_overvoltage() { Err(SequenceError::Overvoltage) } else { outcome }
        }

        fn gather_decide_and_act(
            &mut self,
            window: Option<&Window>,
            delay: &mut impl DelayNs,
        ) -> Result<FrameOutcome, SequenceError<I2C::Error>> {
            self.begin_frame(window.is_some());
            let (facts, misfit) = self.gather(window);
            let (send, resend) = decide(facts);

            let on_time = window.filter(|_| facts.fit == Fit::OnTime);
            if let Err(error) = twin!(self.act((send, resend), on_time, delay)) {
                return Err(twin!(self.give_up(error)));
            }
            let overrun = match misfit {
                _ if facts.has_overvoltage => return Err(SequenceError::Overvoltage),
                _ if facts.chip == Chip::BackingOff && !facts.is_asleep => {
                    return Err(SequenceError::StartPostponed);
                }
                Some(WindowError::TooShort { needed_micros, .. }) => Some(needed_micros),
                Some(invalid) if !facts.is_asleep => return Err(SequenceError::Window(invalid)),
                _ => None,
            };
            self.count_call(facts, send);
            Ok(self.outcome(window.filter(|_| facts.fit != Fit::Invalid), overrun))
        }

        /// Ends a call that failed, so that the next starts the chip afresh.
        fn give_up(&mut self, error: SequenceError<I2C::Error>) -> SequenceError<I2C::Error> {
            self.waits = Waits::NONE;
            // An EEPROM's fault says nothing about the chip, which may just have been darkened.
            if !self.lacks_factory() || matches!(error, SequenceError::Bus(_)) {
                self.invalidate();
            }
            // A TDA8376 that has been reset still takes the write that hides its picture.
            let is_reset =
                matches!(error, SequenceError::Reset | SequenceError::StillInReset { .. });
            if S::SEQUENCE.handshake.is_some() && is_reset && self.reasons.holds_dark() {
                self.begin_hidden_start();
                _ = twin!(self.hide());
            }
            _ = twin!(self.end_pulse());
            error
        }
    }
);

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    pub(super) const fn end_sleep(&mut self) {
        (self.reasons.is_asleep, self.life.backoff) = (false, Backoff::NONE);
        self.invalidate();
    }

    pub(super) fn set_blank(&mut self, hold: Hold) {
        self.reasons.blank = hold;
        self.follow_reasons();
    }

    fn follow_reasons(&mut self) {
        if self.reasons.holds_dark() {
            self.amp.blank();
            self.waits = Waits::NONE;
        } else {
            self.amp.unblank();
        }
    }

    /// Begins or ends a blank for each reason that has begun or ended since the last call.
    fn begin_frame(&mut self, has_sync: bool) {
        self.amp.bus_mut().begin_call();
        self.refresh.default_to_one_window_in(REFRESH_SHARE);
        self.reasons.begin_call(has_sync, self.policy);
        self.follow_reasons();
        if self.reasons.is_asleep || self.has_overvoltage() {
            if !(self.is_dark() && self.amp.core().is_hidden()) {
                self.life.suspend();
                self.amp.core_mut().begin_darkening();
            }
        } else if !self.life.is_started() {
            self.begin_hidden_start();
        } else if !self.is_dark() {
            self.amp.core_mut().allow_for_unconfirmed_lighting();
        }
        if !self.amp.core().is_unblanking() {
            self.waits.calls_to_light = 0;
        }
    }

    /// Makes every register pending, behind a blank that leaves the user's own as it is.
    fn begin_hidden_start(&mut self) {
        self.invalidate();
        self.amp.core_mut().hide_and_resend();
        // That is the whole start of a chip with no start-up sequence.
        if S::__SEQUENCE.is_none() {
            self.life.finish_start();
        }
    }

    /// Also returns what is wrong with the window, if anything is.
    fn gather<E>(&self, window: Option<&Window>) -> (Facts, Option<WindowError<E>>) {
        let core = self.amp.core();
        let picture = match (core.is_blanked(), core.is_changing(), core.is_unblanking()) {
            (false, ..) => Picture::Lit,
            (true, false, _) => Picture::HeldDark,
            (true, true, false) => Picture::ToHide,
            (true, true, true) if core.is_hidden() => Picture::Settling,
            (true, true, true) => Picture::ToLight,
        };
        // Behind a blank, only single writes have to fit.
        let visible = if picture == Picture::Lit { core.pending() } else { 0 };
        let misfit = window.and_then(|&window| {
            let room =
                Pass::new(&after_status_read::<S>(window).0).require_room_for::<S, E>(visible);
            room.err().map(|error| include_status_read::<S, E>(error, window))
        });
        let fit = match (window, &misfit) {
            (None, _) => Fit::NoSync,
            (_, None) => Fit::OnTime,
            (Some(window), Some(WindowError::TooShort { needed_micros, .. })) => {
                if *needed_micros > window.full_micros() { Fit::TooShort } else { Fit::Late }
            }
            (_, Some(_)) => Fit::Invalid,
        };
        let chip = if self.life.is_stopped() {
            Chip::Stopped
        } else if S::__SEQUENCE.is_none() || self.is_running() {
            Chip::Running
        } else if S::SEQUENCE.cycles_power && self.life.backoff.is_waiting() {
            Chip::BackingOff
        } else {
            Chip::Unstarted
        };
        let facts = Facts {
            has_overvoltage: self.has_overvoltage(),
            is_asleep: self.reasons.is_asleep,
            is_held_dark: self.reasons.holds_dark(),
            chip,
            picture,
            has_changes: core.pending() != 0,
            fit,
            is_change_overdue: self.waits.late_windows >= MOST_LATE_WINDOWS,
            is_lighting_overdue: self.waits.calls_to_light >= MOST_CALLS_TO_LIGHT,
            refresh: match (self.policy.refreshes, self.refresh.claims_window()) {
                (false, _) => Refreshing::Off,
                (true, false) => Refreshing::InSpareTime,
                (true, true) => Refreshing::Overdue,
            },
            is_robust_preamplifier: self.policy.is_robust && S::__SEQUENCE.is_none(),
        };
        (facts, misfit)
    }

    /// Moves the counters on, after a call that succeeded.
    fn count_call(&mut self, facts: Facts, send: Writes) {
        if self.is_dark() {
            self.reasons.count_dark_call();
        }
        let (core, waits) = (self.amp.core(), &mut self.waits);
        let is_waiting =
            core.is_pending() && matches!(facts.picture, Picture::Lit | Picture::ToLight);
        waits.late_windows = match facts.fit {
            Fit::Late if is_waiting => waits.late_windows.saturating_add(1),
            // The refresh took this window, so the changes have still had none.
            _ if is_waiting && send == Writes::Nothing => waits.late_windows,
            _ => 0,
        };
        if facts.fit == Fit::OnTime && !facts.is_asleep && core.is_unblanking() {
            waits.calls_to_light = MOST_CALLS_TO_LIGHT.min(waits.calls_to_light + 1);
        }
    }

    /// `needed_micros` is what a write that shows needed, if `window` was known to be too short.
    fn outcome(&self, window: Option<&Window>, needed_micros: Option<u32>) -> FrameOutcome {
        if let (Some(window), Some(end)) = (window, self.amp.bus().visible_until()) {
            let (needed_micros, available_micros) =
                (needed_micros.unwrap_or_else(|| window.micros_taken_by(end)), window.micros());
            if needed_micros > available_micros {
                return FrameOutcome::Overran { needed_micros, available_micros };
            }
        }
        let is_pending = self.is_pending() || self.reasons.is_counting();
        if is_pending && !self.reasons.is_asleep {
            FrameOutcome::Pending
        } else {
            FrameOutcome::Done
        }
    }
}
