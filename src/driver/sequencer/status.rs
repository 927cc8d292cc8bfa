//! Reading a chip's status, and checking it before the chip is written to.

use super::Sequencer;
use super::error::SequenceError;
use crate::driver::twins::twins;
use crate::driver::window::{Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{Registers, only};
use crate::map::sequence::Handshake;
use crate::map::status::StatusBytes;

/// How many times to poll the status for the end of a reset, and the pause after each poll.
const READY_PAUSES: u32 = 20;
const READY_PAUSE_MILLIS: u32 = 10;

/// What to do after a status read that showed no fault.
#[derive(PartialEq, Eq)]
pub(super) enum Next {
    Send,
    /// Run the start-up again, because a setting that must change in standby is about to change:
    /// a TDA8376's crystals.
    Restart,
}

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        pub(super) fn read(&mut self) -> Result<StatusBytes, SequenceError<I2C::Error>> {
            // A read that is cut short may clear the chip's reset flag unseen.
            let before = self.life.suspend();
            let status =
                twin!(self.amp.read()).map_err(|error| self.fail(SequenceError::Bus(error)))?;
            self.life.finish_read::<S>(before, &status);
            Ok(status)
        }

        /// Reads and [`check`]s the status, if the chip needs that.
        pub(super) fn handshake(
            &mut self,
            unsent: Registers,
        ) -> Result<Next, SequenceError<I2C::Error>> {
            let Some(handshake) = S::SEQUENCE.handshake else { return Ok(Next::Send) };
            let status = twin!(self.read())?;
            let outcome = check(&handshake, &status, self.settings(), unsent);
            let outcome = outcome.map_err(|error| self.fail(error));
            if let Err(SequenceError::ReadBack { .. }) = outcome {
                twin!(self.power_down())?;
            }
            outcome
        }

        /// Polls the status until it shows no reset.
        pub(super) fn await_ready(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<Next, SequenceError<I2C::Error>> {
            for _ in 0..READY_PAUSES {
                match twin!(self.handshake(Registers::MAX)) {
                    Err(SequenceError::Reset) => hal!(delay.delay_ms(READY_PAUSE_MILLIS)),
                    outcome => return outcome,
                }
                // A chip that has been reset shows no picture, so this wait makes no write late.
                self.amp.bus_mut().restart_clock();
            }
            Err(SequenceError::StillInReset { millis: READY_PAUSES * READY_PAUSE_MILLIS })
        }
    }
);

/// Checks `status` for a reset, a wrong part, or an echo (a TDA8376's crystals) that differs from
/// the setting. If that setting's register is in `unsent`, a difference means a restart and not a fault.
fn check<S: RegisterMap, E>(
    &Handshake { reset, other_part, echo: (echo, field), echo_name, .. }: &Handshake,
    status: &StatusBytes,
    settings: &S,
    unsent: Registers,
) -> Result<Next, SequenceError<E>> {
    if reset.code(status) != 0 {
        Err(SequenceError::Reset)
    } else if other_part.0.code(status) != 0 {
        Err(SequenceError::OtherPart { name: other_part.1 })
    } else if echo.code(status) == field.code(settings.as_bytes()) {
        Ok(Next::Send)
    } else if is_read_back::<S>(unsent) {
        Ok(Next::Restart)
    } else {
        Err(SequenceError::ReadBack { field: echo_name })
    }
}

/// Whether one of `registers` holds the setting that the chip's status repeats: a TDA8376's crystals.
pub(super) fn is_read_back<S: RegisterMap>(registers: Registers) -> bool {
    let handshake = S::SEQUENCE.handshake;
    handshake.is_some_and(|handshake| registers & only(handshake.echo.1.register()) != 0)
}

/// What is left of `window` after the status read that a TDA8376 needs first, and the microseconds
/// that the read takes.
pub(super) fn after_status_read<S: RegisterMap>(window: Window) -> (Window, u32) {
    if S::SEQUENCE.handshake.is_some() { window.after_read(S::STATUS_LEN) } else { (window, 0) }
}

/// Restates an error about what [`after_status_read`] left of `window`, so that its times are those
/// of the whole window.
pub(super) fn include_status_read<S: RegisterMap, E>(
    error: WindowError<E>,
    window: Window,
) -> WindowError<E> {
    match error {
        WindowError::TooShort { needed_micros, .. } => WindowError::TooShort {
            needed_micros: needed_micros.saturating_add(after_status_read::<S>(window).1),
            available_micros: window.micros(),
        },
        error => error,
    }
}
