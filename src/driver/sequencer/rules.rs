//! The decisions that both shells share. No I/O.

use core::mem::replace;

use super::error::SequenceError;
use super::{Sequencer, State};
use crate::driver::factory::Factory;
use crate::driver::limits::Limits;
use crate::driver::window::{Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{Registers, only};
use crate::map::sequence::{Calibration, EEPROM_LEN, Eeprom, Handshake, Step};
use crate::map::status::StatusBytes;

/// A reset must clear within this many pauses of this length.
pub(super) const READY_PAUSES: u32 = 20;
pub(super) const READY_PAUSE_MILLIS: u32 = 10;

/// What a status that is in order calls for.
#[derive(PartialEq, Eq)]
pub(super) enum Next {
    Send,
    /// The field that it reads back is about to change.
    Restart,
}

/// For a restart of a chip whose status has just shown it ready.
pub(super) struct NoPause;

impl embedded_hal::delay::DelayNs for NoPause {
    fn delay_ns(&mut self, _: u32) {}
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for NoPause {
    async fn delay_ns(&mut self, _: u32) {}
}

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// Whether the start must first read the factory calibration.
    pub(super) fn needs_factory<E>(&self) -> Result<bool, SequenceError<E>> {
        let is_unread = S::SEQUENCE.eeprom.is_some() && self.factory.is_none();
        let is_partly_chosen = !matches!(self.chosen, 0 | Registers::MAX);
        if is_unread && is_partly_chosen {
            Err(SequenceError::FactoryNotRead)
        } else {
            Ok(is_unread)
        }
    }

    /// The steps that start the chip. It counts as off until [`started`](Self::started).
    pub(super) fn starting(&mut self) -> &'static [Step] {
        match (replace(&mut self.state, State::Off), S::SEQUENCE.wake) {
            (State::Asleep, Some(wake)) => wake,
            _ => S::SEQUENCE.up,
        }
    }

    pub(super) fn started(&mut self) {
        (self.state, self.amp.pending) = (State::Running, 0);
    }

    /// The state to go to once the chip is down. It counts as off until then.
    pub(super) fn stopping<E>(&mut self) -> Result<State, SequenceError<E>> {
        if S::DARK.is_empty() {
            return Err(SequenceError::CannotDarken);
        }
        Ok(if replace(&mut self.state, State::Off) == State::Off {
            State::Off
        } else {
            State::Asleep
        })
    }

    pub(super) fn require_running<E>(&self) -> Result<(), SequenceError<E>> {
        if self.is_running() { Ok(()) } else { Err(SequenceError::NotStarted) }
    }

    pub(super) fn fault<E>(&mut self, error: SequenceError<E>) -> SequenceError<E> {
        self.state = State::Off;
        error
    }

    /// The state to go back to after a read of the status. The chip counts as off until then, as a
    /// read that is cut short may clear a reset unseen.
    pub(super) fn reading(&mut self) -> State {
        replace(&mut self.state, State::Off)
    }

    pub(super) fn saw(&mut self, status: &StatusBytes, before: State) {
        if S::SEQUENCE.handshake.is_none_or(|handshake| handshake.reset.code(status) == 0) {
            self.state = before;
        }
    }

    /// What to do with a chip that has this status and should hold the settings, `unsent` aside.
    pub(super) fn judge<E>(
        &mut self,
        status: &StatusBytes,
        unsent: Registers,
    ) -> Result<Next, SequenceError<E>> {
        let Some(Handshake { reset, other_part, echo: (echo, field) }) = S::SEQUENCE.handshake
        else {
            return Ok(Next::Send);
        };
        let fault = if reset.code(status) != 0 {
            SequenceError::Reset
        } else if other_part.0.code(status) != 0 {
            SequenceError::OtherPart { name: other_part.1 }
        } else if echo.code(status) == field.code(self.settings().as_bytes()) {
            return Ok(Next::Send);
        } else if unsent & only(field.register()) != 0 {
            return Ok(Next::Restart);
        } else {
            SequenceError::ReadBack { field: field.name() }
        };
        Err(self.fault(fault))
    }

    /// Whether a change is pending that the status reads back.
    pub(super) fn echo_is_pending(&self) -> bool {
        let handshake = S::SEQUENCE.handshake;
        handshake.is_some_and(|handshake| self.amp.pending & only(handshake.echo.1.register()) != 0)
    }

    /// What the handshake leaves of `window`, and the time that it takes.
    pub(super) fn after_handshake(window: Window) -> (Window, u32) {
        if S::SEQUENCE.handshake.is_some() { window.after_read(S::STATUS_LEN) } else { (window, 0) }
    }

    /// An error from the part of `window` that came after `spent` µs.
    pub(super) fn window_error<E>(
        &mut self,
        error: WindowError<E>,
        window: Window,
        spent: u32,
    ) -> SequenceError<E> {
        match error {
            WindowError::Bus(error) => self.fault(SequenceError::Bus(error)),
            WindowError::TooShort { needed_micros, .. } => {
                SequenceError::Window(WindowError::TooShort {
                    needed_micros: needed_micros.saturating_add(spent),
                    available_micros: window.micros(),
                })
            }
            error => SequenceError::Window(error),
        }
    }

    /// Takes up the calibration in two reads of the EEPROM, which has no checksum.
    pub(super) fn adopt<E>(
        &mut self,
        eeprom: &Eeprom<S>,
        [bytes, again]: &[[u8; EEPROM_LEN]; 2],
    ) -> Result<Factory<S>, SequenceError<E>> {
        if bytes != again {
            return Err(SequenceError::EepromUnsteady);
        }
        if bytes.iter().all(|&byte| byte == bytes[0]) {
            return Err(SequenceError::EepromBlank);
        }
        let Calibration { settings, min, max } = (eeprom.parse)(bytes)
            .map_err(|offset| SequenceError::EepromLayout { offset: offset.into() })?;
        let factory = Factory { settings, limits: Limits { min, max } };

        self.factory = Some(factory);
        let chosen = replace(&mut self.chosen, Registers::MAX);
        self.stage(|s| {
            *s = s.map(|n, users| if chosen & only(n) != 0 { users } else { settings.byte(n) });
        });
        Ok(factory)
    }
}
