//! The checks that the manual calls make before they send, and after a fault.

use super::Sequencer;
use super::error::SequenceError;
use super::status::{Next, after_status_read, include_status_read, is_read_back};
use crate::driver::pass::Pass;
use crate::driver::twins::twins;
use crate::driver::window::{Window, WindowError};
use crate::map::RegisterMap;

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Checks that a running chip may be sent the settings.
        pub(super) fn prepare_to_send(&mut self) -> Result<Next, SequenceError<I2C::Error>> {
            self.require_running()?;
            let next = twin!(self.handshake(self.amp.core().pending()))?;
            if next == Next::Send {
                self.life.set_dark(false);
                self.life.note_sending(self.amp.settings());
            }
            Ok(next)
        }

        /// Checks the chip's status, and returns what that leaves of `window`. It returns `None` if
        /// it had to restart the chip, which sends everything.
        pub(super) fn open_window(
            &mut self,
            window: Window,
        ) -> Result<Option<Window>, SequenceError<I2C::Error>> {
            let (rest, _) = after_status_read::<S>(window);
            if self.is_running() && is_read_back::<S>(self.amp.core().pending()) {
                // A restart may follow, and its first write must fit.
                Pass::new(&rest)
                    .require_room_for::<S, _>(0)
                    .map_err(|error| self.window_error(error, window))?;
            }
            match twin!(self.prepare_to_send())? {
                Next::Send => Ok(Some(rest)),
                Next::Restart => twin!(self.restart()).map(|()| None),
            }
        }

        /// Flushes. If that sent the register of a TDA8376's crystals, it checks them in the status.
        pub(super) fn send(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let must_verify = is_read_back::<S>(self.amp.core().pending());
            twin!(self.amp.flush()).map_err(|error| self.fail(SequenceError::Bus(error)))?;
            if must_verify { twin!(self.handshake(0)).map(drop) } else { Ok(()) }
        }
    }
);

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    pub(super) fn require_running<E>(&self) -> Result<(), SequenceError<E>> {
        if self.is_running() { Ok(()) } else { Err(SequenceError::NotStarted) }
    }

    /// Counts the chip as off after `error`, and passes the error on.
    pub(super) fn fail<E>(&mut self, error: SequenceError<E>) -> SequenceError<E> {
        self.invalidate();
        error
    }

    /// Passes on an error from the part of `window` that follows the status read.
    pub(super) fn window_error<E>(
        &mut self,
        error: WindowError<E>,
        window: Window,
    ) -> SequenceError<E> {
        match include_status_read::<S, E>(error, window) {
            WindowError::Bus(error) => self.fail(SequenceError::Bus(error)),
            error => SequenceError::Window(error),
        }
    }
}
