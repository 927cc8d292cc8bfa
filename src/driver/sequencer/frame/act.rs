//! The writes that a call of `frame` has decided on.

use super::decide::{Resend, Writes};
use crate::driver::core::{Batch, Flush};
use crate::driver::pass::Pass;
use crate::driver::plan::Plan;
use crate::driver::sequencer::Sequencer;
use crate::driver::sequencer::error::SequenceError;
use crate::driver::sequencer::power::Start;
use crate::driver::sequencer::status::{Next, after_status_read};
use crate::driver::twins::twins;
use crate::driver::window::Window;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::Registers;

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Carries out a decision. `window` is `None` unless it is on time.
        pub(super) fn act(
            &mut self,
            (send, resend): (Writes, Resend),
            window: Option<&Window>,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            let hiding_writes = if self.is_dark() { 0 } else { S::HIDING };
            self.amp.bus_mut().expect_visible(hiding_writes);
            match send {
                Writes::Hide => return twin!(self.keep_safe()),
                Writes::Stop => return twin!(self.stop(window.is_some(), delay)),
                // A preamplifier is never unstarted. Saying so keeps the start-up out of its flash.
                Writes::Start if S::__SEQUENCE.is_none() => return Ok(()),
                Writes::Start => return twin!(self.start_dark(delay)),
                Writes::BehindBlank | Writes::AllBehindBlank => {
                    return twin!(self.send_behind_blank(send == Writes::AllBehindBlank));
                }
                Writes::Nothing if !self.is_running() => return Ok(()),
                Writes::Nothing | Writes::InWindow | Writes::Everything | Writes::AndLight => {}
            }

            let next = twin!(self.handshake(self.amp.core().pending()))?;
            if self.has_overvoltage() {
                return Err(SequenceError::Overvoltage);
            }
            if next == Next::Restart && send != Writes::Nothing {
                self.begin_hidden_start();
                // At once, as the window has no room for the start's own status read.
                twin!(self.hide())?;
                return twin!(self.start_dark(delay));
            }
            self.life.note_sending(self.amp.settings());

            let window = window.unwrap_or(&Window::EMPTY);
            // A copy of the window would cost a preamplifier flash, and time on an AVR.
            let rest = if S::SEQUENCE.handshake.is_some() {
                &after_status_read::<S>(*window).0
            } else {
                window
            };
            let mut pass = Pass::bound_while_lit(rest);
            if send != Writes::Nothing {
                twin!(self.send_pending(send, &mut pass))?;
            }
            let is_window_full = send == Writes::InWindow && self.amp.is_pending();
            let room = match resend {
                Resend::One => Some(Pass::new(&Window::ONE_WRITE)),
                Resend::InWindow if !is_window_full => Some(pass),
                _ => None,
            };
            match room {
                Some(room) => twin!(self.resend(&room))?,
                None if resend != Resend::Nothing => self.refresh.miss_window(),
                None => {}
            }
            // New crystals must not go out like that. Their restart will send every register.
            if next == Next::Send { twin!(self.resend_all_if_status_was_retried()) } else { Ok(()) }
        }

        /// A status read that failed may have cleared a TDA8376's reset flag, so after one this sends
        /// every register.
        fn resend_all_if_status_was_retried(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let core = self.amp.core();
            // It waits while a write that lights the picture is unconfirmed, as it would undo that.
            let is_steady = self.is_dark() || !core.is_blanked();
            if S::SEQUENCE.handshake.is_some() && self.amp.bus().has_retried_status && is_steady {
                let is_visible = !core.is_blanked() && core.pending() != 0;
                twin!(self.send_batch(&core.batch(Plan::new::<S>(S::FLUSHED)), is_visible))?;
                self.amp.bus_mut().has_retried_status = false;
            }
            Ok(())
        }

        /// Darkens a preamplifier's picture, and sends behind that what is pending, or all registers.
        fn send_behind_blank(&mut self, is_all: bool) -> Result<(), SequenceError<I2C::Error>> {
            if is_all {
                self.amp.core_mut().hide_and_resend();
            }
            twin!(self.hide())?;
            let core = self.amp.core();
            twin!(self.send_batch(&core.batch(Plan::new::<S>(core.pending())), false))
        }

        /// Sends a running chip its changes, and the writes of any blank.
        fn send_pending(
            &mut self,
            send: Writes,
            pass: &mut Pass<'_>,
        ) -> Result<(), SequenceError<I2C::Error>> {
            self.amp.core_mut().put_changes_before_lighting();
            if send == Writes::InWindow {
                // The only error left is a late window, and what that holds back waits.
                while let Ok(Some(batch)) = &self.amp.core().next_in_pass::<()>(pass) {
                    twin!(self.send_change(batch))?;
                }
                return Ok(());
            }
            let mut flush = if send == Writes::Everything {
                Flush::with_no_sync::<S>()
            } else {
                Flush::LATCHED
            };
            while let Some(batch) = &self.amp.core_mut().next_in_flush(&mut flush) {
                twin!(self.send_change(batch))?;
            }
            Ok(())
        }

        /// Sends the core's next batch, and keeps track of whether it can show.
        fn send_change(&mut self, batch: &Batch<S>) -> Result<(), SequenceError<I2C::Error>> {
            let core = self.amp.core();
            let stays_dark = core.is_hidden() || self.is_dark() && !core.is_unblanking();
            self.life.set_dark(stays_dark);
            twin!(self.send_batch(batch, !stays_dark))
        }

        /// Sends registers again in rotation, for as long as they fit.
        fn resend(&mut self, pass: &Pass<'_>) -> Result<(), SequenceError<I2C::Error>> {
            let core = self.amp.core();
            if let Ok((plan, next)) = self.refresh.plan::<S, ()>(pass, core.pending()) {
                twin!(self.send_batch(&core.batch(plan), false))?;
                self.refresh = next;
            }
            Ok(())
        }

        fn send_batch(
            &mut self,
            batch: &Batch<S>,
            is_visible: bool,
        ) -> Result<(), SequenceError<I2C::Error>> {
            self.amp.bus_mut().expect_visible(if is_visible { u8::MAX } else { 0 });
            twin!(self.amp.send(batch)).map_err(SequenceError::Bus)
        }

        /// Makes any writes that a blank still needs to darken the picture.
        pub(super) fn hide(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            twin!(self.amp.darken()).map_err(SequenceError::Bus)?;
            if self.amp.core().is_hidden() {
                self.life.set_dark(true);
            }
            Ok(())
        }

        /// Runs the chip's start-up, and leaves the picture for a later window to light.
        fn start_dark(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            if self.lacks_factory() {
                if self.reasons.holds_dark() {
                    twin!(self.hide())?;
                }
                twin!(self.load_factory())?;
                self.amp.bus_mut().restart_clock();
            }
            if S::SEQUENCE.is_self_blanking {
                twin!(self.hide())?;
                twin!(self.end_pulse())?;
            }
            // An iMac that has not even taken those writes has not been switched, so that is no try.
            if S::SEQUENCE.cycles_power {
                self.life.backoff.begin_try();
            }
            twin!(self.start(Start::Frame, !S::SEQUENCE.is_self_blanking, delay))
        }

        /// Does only what cannot wait: it darkens, ends an iMac's pulse, and looks for overvoltage.
        fn keep_safe(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            self.life.backoff.count_call();
            if self.reasons.holds_dark() {
                twin!(self.hide())?;
            }
            // For a start, it writes only to a part that it has checked, as the start itself would.
            match twin!(self.handshake(Registers::MAX)) {
                Ok(_) | Err(SequenceError::Reset) if !self.lacks_factory() => twin!(self.hide())?,
                outcome => _ = outcome?,
            }
            twin!(self.end_pulse())
        }

        /// Hides the picture, and runs the chip's power-down.
        fn stop(
            &mut self,
            has_window: bool,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            // A window may hold only one write, and a power-down's first may not hide the picture:
            // an S1D2506's sets contrast, and an iMac's may have a pulse to end.
            let hides_first = const { S::__DARK[0].place.register() == S::__BLANK[0].place.register() }
                && !self.life.is_pulsing::<S>();
            if has_window
                && !hides_first
                && let Some(batch) = self.amp.core().next_darkening()
            {
                twin!(self.amp.send(&batch)).map_err(SequenceError::Bus)?;
            }
            twin!(self.power_down())?;
            self.amp.core_mut().skip_darkening();
            twin!(self.await_stop(delay));
            Ok(())
        }
    }
);
