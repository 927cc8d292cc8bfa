//! Whether a chip has been started, and what a start or a stop must allow for. No I/O.

use core::mem::replace;

use super::backoff::Backoff;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::sequence::{Handshake, Step};
use crate::map::status::StatusBytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub(super) enum State {
    /// Nothing is known of the chip.
    Off,
    /// A chip with no start-up sequence, before its first start. It counts as running, so that even
    /// its first writes can go in windows.
    Unstarted,
    Running,
    /// The chip was running, and `power_down` then succeeded.
    Asleep,
}

/// What is known of the picture, beyond what a running chip's blank says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
enum Darkness {
    Unknown,
    /// A write that hides the picture has succeeded. There has been no fault since, nor any try at a
    /// write that could light it.
    Hidden,
    /// The same, for all the writes of a power-down.
    PoweredDown,
}

/// What is known of a deflection that takes time to stop, as a TDA8376's line drive does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub(super) enum Deflection {
    MayRun,
    /// The chip has been put in standby, and nothing has waited for that yet.
    Stopping,
    Stopped,
}

/// What is known of a chip between starts and stops. While a start, a stop or a status read is under
/// way the chip counts as off, so that a dropped future leaves it so.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub(super) struct Life {
    state: State,
    darkness: Darkness,
    /// Whether this driver may have lit the picture since a start or a stop last darkened it. Unlike
    /// `darkness`, it takes a new driver's picture for dark, so that a first `power_up` adds no write.
    may_be_lit: bool,
    /// Whether a start-up has begun its [`Step::Pulse`], and has not finished.
    is_pulsing: bool,
    pub(super) deflection: Deflection,
    pub(super) backoff: Backoff,
    /// Whether any status has shown overvoltage since the last `wake`.
    pub(super) has_overvoltage: bool,
    /// Whether the last status showed a failed vertical output stage.
    pub(super) has_vertical_failure: bool,
}

impl Life {
    pub(super) const fn new<S: RegisterMap>() -> Self {
        let state = if S::__SEQUENCE.is_none() { State::Unstarted } else { State::Off };
        Self {
            state,
            darkness: Darkness::Unknown,
            may_be_lit: false,
            is_pulsing: false,
            deflection: Deflection::MayRun,
            backoff: Backoff::NONE,
            has_overvoltage: false,
            has_vertical_failure: false,
        }
    }

    pub(super) const fn is_running(&self) -> bool {
        matches!(self.state, State::Unstarted | State::Running)
    }

    pub(super) const fn is_started(&self) -> bool {
        matches!(self.state, State::Running)
    }

    pub(super) const fn is_dark(&self) -> bool {
        !matches!(self.darkness, Darkness::Unknown)
    }

    /// Whether a stop has been carried out to its end, the wait for the deflection included.
    pub(super) fn is_stopped(&self) -> bool {
        self.darkness == Darkness::PoweredDown && self.deflection != Deflection::Stopping
    }

    pub(super) const fn set_dark(&mut self, is_dark: bool) {
        self.darkness = if is_dark { Darkness::Hidden } else { Darkness::Unknown };
    }

    pub(super) const fn is_pulsing<S: RegisterMap>(&self) -> bool {
        S::__SEQUENCE.is_some() && self.is_pulsing
    }

    pub(super) const fn may_be_lit(&self) -> bool {
        self.may_be_lit
    }

    /// Counts the chip as off, and returns the state that it had.
    pub(super) const fn suspend(&mut self) -> State {
        replace(&mut self.state, State::Off)
    }

    /// Returns the steps that start or wake the chip.
    pub(super) fn begin_start<S: RegisterMap>(&mut self) -> &'static [Step] {
        self.darkness = Darkness::Unknown;
        match (self.suspend(), S::SEQUENCE.wake) {
            (State::Asleep, Some(wake)) => wake,
            _ => S::SEQUENCE.up,
        }
    }

    pub(super) const fn finish_start(&mut self) {
        (self.state, self.is_pulsing, self.backoff) = (State::Running, false, Backoff::NONE);
    }

    /// Returns the state that the chip had, for [`finish_stop`](Self::finish_stop).
    pub(super) const fn begin_stop(&mut self) -> State {
        self.darkness = Darkness::Unknown;
        self.suspend()
    }

    /// `before` is the state that the chip had as its stop began.
    pub(super) fn finish_stop(&mut self, before: State) {
        self.darkness = Darkness::PoweredDown;
        self.state = if before == State::Off { State::Off } else { State::Asleep };
    }

    /// Records that `step` is about to be sent, and says whether it has anything to do.
    pub(super) const fn begin_step(&mut self, step: Step) -> bool {
        match step {
            Step::Pulse(..) => self.is_pulsing = true,
            Step::Light => self.deflection = Deflection::MayRun,
            _ => {}
        }
        self.is_pulsing || !matches!(step, Step::EndPulse(_))
    }

    pub(super) const fn finish_step(&mut self, step: Step) {
        match step {
            Step::Darken | Step::DarkenIfLit => {
                self.may_be_lit = false;
                if let Deflection::MayRun = self.deflection {
                    self.deflection = Deflection::Stopping;
                }
            }
            Step::EndPulse(_) => self.is_pulsing = false,
            _ => {}
        }
    }

    /// Records that the chip is about to be sent `image`, or a part of it.
    pub(super) fn note_sending<S: RegisterMap>(&mut self, image: &S) {
        // Only a start-up sequence asks whether the picture may be lit.
        if S::__SEQUENCE.is_some() && !self.may_be_lit {
            self.may_be_lit = image.darkened().differences(image) != 0;
        }
    }

    /// Takes in a status. `before` is the state that the chip had as the read began.
    pub(super) fn finish_read<S: RegisterMap>(&mut self, before: State, status: &StatusBytes) {
        self.state = before;
        let Some(Handshake { reset, overvoltage, vertical_failure, .. }) = S::SEQUENCE.handshake
        else {
            return;
        };
        // All ones is what SDA reads as when the chip stops driving it, so that shows nothing.
        if status.iter().take(S::STATUS_LEN).all(|&byte| byte == 0xFF) {
            (self.state, self.darkness) = (State::Off, Darkness::Unknown);
            return;
        }
        self.has_overvoltage |= overvoltage.code(status) != 0;
        self.has_vertical_failure = vertical_failure.code(status) != 0;
        if reset.code(status) != 0 {
            // A reset stops the deflection, and leaves anything in the registers.
            (self.state, self.deflection) = (State::Off, Deflection::Stopped);
            (self.may_be_lit, self.darkness) = (false, Darkness::Unknown);
        }
    }
}
