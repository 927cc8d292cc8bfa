//! Starting and stopping a chip by the steps in its table.

use super::error::SequenceError;
use super::life::Deflection;
use super::status::Next;
use super::{Sequencer, steps};
use crate::driver::delay::NoDelay;
use crate::driver::twins::twins;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::sequence::{Sequence, Step};

/// Which call a start is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    PowerUp,
    /// `frame`, which has begun a blank. It gives up on overvoltage, and leaves a TDA8376's line
    /// drive running if the status allows.
    Frame,
}

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Starts a running chip afresh, for a TDA8376's new crystals.
        /// Its first write darkens the picture.
        pub(super) fn restart(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            self.life.suspend();
            if self.life.may_be_lit() {
                twin!(self.send_step(Step::Darken, &mut 0, &mut NoDelay))?;
            }
            twin!(self.power_up(&mut NoDelay))
        }

        /// Runs the start-up or the wake. `must_darken` says whether [`Step::DarkenIfLit`] applies.
        pub(super) fn start(
            &mut self,
            caller: Start,
            mut must_darken: bool,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            let mut steps = self.life.begin_start::<S>();
            // On an iMac, `frame` has just made the first write itself.
            let mut pause = if caller == Start::Frame { S::SEQUENCE.gap_millis } else { 0 };
            twin!(self.require_factory())?;
            while let [step, rest @ ..] = steps {
                steps = rest;
                match *step {
                    Step::Wait(millis) => pause = millis,
                    Step::AwaitReady => {
                        let ready = twin!(self.await_ready(delay));
                        // Reads that keep failing must not keep the user's blank from the chip.
                        let must_hide = caller == Start::Frame && self.reasons.holds_dark();
                        if must_hide && matches!(ready, Err(SequenceError::Bus(_))) {
                            _ = twin!(self.amp.darken());
                        }
                        // Only new crystals need a TDA8376 to go through standby.
                        let is_restart = ready? == Next::Restart;
                        must_darken &= is_restart;
                        // Every register follows, which makes up for any read that failed.
                        self.amp.bus_mut().has_retried_status = false;
                        let may_run = self.life.deflection == Deflection::MayRun;
                        if caller == Start::Frame && may_run && !is_restart {
                            steps = Sequence::<S>::PLAIN.up;
                        }
                    }
                    Step::AwaitStop => twin!(self.await_stop(delay)),
                    Step::Verify => _ = twin!(self.handshake(0))?,
                    Step::DarkenIfLit if !must_darken => continue,
                    _ => {}
                }
                if caller == Start::Frame && self.has_overvoltage() {
                    return Err(SequenceError::Overvoltage);
                }
                twin!(self.amp.darken()).map_err(SequenceError::Bus)?;
                // Only the last step of a start-up lights the picture.
                if rest.is_empty() {
                    self.life.note_sending(self.amp.settings());
                }
                twin!(self.send_step(*step, &mut pause, delay))?;
            }
            self.amp.core_mut().confirm(S::PRESENT);
            self.life.finish_start();
            Ok(())
        }

        /// Gives the deflection its time to stop, if it has not had that since the chip was darkened.
        pub(super) fn await_stop(&mut self, delay: &mut impl DelayNs) -> () {
            if self.life.deflection == Deflection::Stopping {
                if S::SEQUENCE.stop_millis > 0 {
                    hal!(delay.delay_ms(S::SEQUENCE.stop_millis));
                }
                self.life.deflection = Deflection::Stopped;
            }
        }

        /// Clears the bit that a start left set when it was cut short: an iMac's bit 7 of 12h.
        pub(super) fn end_pulse(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            match S::SEQUENCE.down.first() {
                Some(&step @ Step::EndPulse(_)) => {
                    twin!(self.send_step(step, &mut 0, &mut NoDelay))
                }
                _ => Ok(()),
            }
        }

        /// Makes a step's writes, each after `pause` milliseconds, which it then sets to the gap.
        pub(super) fn send_step(
            &mut self,
            step: Step,
            pause: &mut u32,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            if !self.life.begin_step(step) {
                return Ok(());
            }
            for n in 0.. {
                let Some(batch) = steps::batch(step, n, self.amp.core()) else { break };
                if *pause > 0 {
                    hal!(delay.delay_ms(*pause));
                }
                twin!(self.amp.send(&batch)).map_err(SequenceError::Bus)?;
                *pause = S::SEQUENCE.gap_millis;
            }
            self.life.finish_step(step);
            Ok(())
        }
    }
);
