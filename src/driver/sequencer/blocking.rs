//! The blocking shell. `asynch.rs` is its twin.

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::I2c;

use super::Sequencer;
use super::error::SequenceError;
use super::rules::{Next, NoPause, READY_PAUSE_MILLIS, READY_PAUSES};
use super::steps::writes;
use crate::driver::factory::Factory;
use crate::driver::window::{Progress, Window};
use crate::map::RegisterMap;
use crate::map::field::Value;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::sequence::{EEPROM_LEN, Step};
use crate::map::status::{Readable, StatusBytes};

impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
    /// Reads the set's factory calibration, whose limits then hold. It sends nothing to the tube,
    /// and no data to the EEPROM. For a chip with no EEPROM there is no I/O.
    ///
    /// # Errors
    ///
    /// The EEPROM is silent, blank or unsteady, or does not fit the layout. Nothing changes.
    pub fn read_factory(&mut self) -> Result<Factory<S>, SequenceError<I2C::Error>> {
        let Some(eeprom) = S::SEQUENCE.eeprom else { return Ok(Factory::NONE) };
        let mut reads = [[0; EEPROM_LEN]; 2];
        for bytes in &mut reads {
            // The only write to the EEPROM: where to read from.
            self.amp.i2c.write(eeprom.address, &[0]).map_err(SequenceError::EepromSilent)?;
            self.amp.i2c.read(eeprom.address, bytes).map_err(SequenceError::EepromSilent)?;
        }
        self.adopt(&eeprom, &reads)
    }

    /// Starts the chip with the settings, or wakes it after [`power_down`](Self::power_down). It
    /// first reads the factory calibration, if there is one and that has not been done.
    ///
    /// **A wake takes the chip to have kept its power.** If it may not have, call
    /// [`invalidate`](Self::invalidate) first, or repeat `power_down` often enough to meet the loss.
    ///
    /// # Errors
    ///
    /// The bus's error, one of the EEPROM's, or what is wrong with the chip's status.
    pub fn power_up(&mut self, delay: &mut impl DelayNs) -> Result<(), SequenceError<I2C::Error>> {
        let (steps, mut pause) = (self.starting(), 0);
        if self.needs_factory()? {
            self.read_factory()?;
        }
        for &step in steps {
            match step {
                Step::Wait(millis) => pause = millis,
                Step::AwaitReady => self.await_ready(delay)?,
                Step::Verify => _ = self.handshake(0)?,
                _ => {}
            }
            for write in writes(step, self.amp.settings, self.amp.pending) {
                if pause > 0 {
                    delay.delay_ms(pause);
                }
                self.amp.i2c.write(S::ADDRESS, &write).map_err(SequenceError::Bus)?;
                pause = S::SEQUENCE.gap_millis;
            }
        }
        self.started();
        Ok(())
    }

    /// Sends only what darkens the picture, whatever state the chip is in. The settings are kept.
    ///
    /// # Errors
    ///
    /// The bus's error, or the chip's table does not say how.
    pub fn power_down(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        let state = self.stopping()?;
        for &step in S::SEQUENCE.down {
            for write in writes(step, self.amp.settings, 0) {
                self.amp.i2c.write(S::ADDRESS, &write).map_err(SequenceError::Bus)?;
            }
        }
        self.state = state;
        Ok(())
    }

    /// [Stages](Self::stage) a change and [flushes](Self::flush).
    ///
    /// # Errors
    ///
    /// As for `flush`. The change is kept.
    pub fn update(&mut self, change: impl FnOnce(&mut S)) -> Result<(), SequenceError<I2C::Error>> {
        self.stage(change);
        self.flush()
    }

    /// Sends all that is pending. A change to a field that the status reads back starts the chip
    /// afresh, so that it is dark until the field has been checked.
    ///
    /// # Errors
    ///
    /// The chip is not running. Or the bus fails or the status is wrong, and then it no longer is.
    pub fn flush(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        self.require_running()?;
        match self.handshake(self.amp.pending)? {
            Next::Send => self.send(),
            Next::Restart => self.power_up(&mut NoPause),
        }
    }

    /// Sends the settings again, or starts the chip afresh if its status shows a reset.
    ///
    /// # Errors
    ///
    /// As for [`flush`](Self::flush), and after a reset as for [`power_up`](Self::power_up).
    pub fn refresh(&mut self, delay: &mut impl DelayNs) -> Result<(), SequenceError<I2C::Error>> {
        self.require_running()?;
        match self.handshake(self.amp.pending) {
            Err(SequenceError::Reset) | Ok(Next::Restart) => return self.power_up(delay),
            outcome => _ = outcome?,
        }
        self.amp.invalidate();
        self.send()
    }

    /// Sends changes and then refreshes, as [`Driver::refresh_within`](crate::Driver::refresh_within)
    /// does. A read of the status, where the chip needs one, takes the first part of the window.
    ///
    /// # Errors
    ///
    /// As for [`flush`](Self::flush), or the window does not suit.
    pub fn refresh_within(
        &mut self,
        window: Window,
    ) -> Result<Progress, SequenceError<I2C::Error>> {
        self.require_running()?;
        if self.handshake(self.amp.pending)? == Next::Restart {
            return self.power_up(&mut NoPause).map(|()| Progress::Done);
        }
        let (rest, spent) = Self::after_handshake(window);
        let outcome = self.amp.refresh_within(rest, &mut self.refresh);
        outcome.map_err(|error| self.window_error(error, window, spent))
    }

    /// Reads the chip's status. Write-only chips lack this.
    ///
    /// # Errors
    ///
    /// The bus's error. After that, or a status that shows a reset, the chip is not running.
    pub fn read_status(&mut self) -> Result<S::Status, SequenceError<I2C::Error>>
    where
        S: Readable,
    {
        self.read().map(|status| S::__status(&status))
    }

    /// Reads the status of any chip by field name. A write-only chip has no fields, and is not read.
    ///
    /// # Errors
    ///
    /// As for [`read_status`](Self::read_status).
    pub fn read_status_values(
        &mut self,
    ) -> Result<impl Iterator<Item = Value> + use<S, I2C>, SequenceError<I2C::Error>> {
        let status = if S::STATUS.is_empty() { StatusBytes::default() } else { self.read()? };
        Ok(S::STATUS.iter().map(move |field| field.read(&status)))
    }

    fn send(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        let is_read_back = self.echo_is_pending();
        self.amp.flush().map_err(|error| self.fault(SequenceError::Bus(error)))?;
        if is_read_back { self.handshake(0).map(drop) } else { Ok(()) }
    }

    fn read(&mut self) -> Result<StatusBytes, SequenceError<I2C::Error>> {
        let state = self.reading();
        let status = self.amp.read().map_err(SequenceError::Bus)?;
        self.saw(&status, state);
        Ok(status)
    }

    fn handshake(&mut self, unsent: Registers) -> Result<Next, SequenceError<I2C::Error>> {
        if S::SEQUENCE.handshake.is_none() {
            return Ok(Next::Send);
        }
        let status = self.read()?;
        let outcome = self.judge(&status, unsent);
        if let Err(SequenceError::ReadBack { .. }) = outcome {
            self.power_down()?;
        }
        outcome
    }

    fn await_ready(&mut self, delay: &mut impl DelayNs) -> Result<(), SequenceError<I2C::Error>> {
        for _ in 0..READY_PAUSES {
            match self.handshake(Registers::MAX) {
                Err(SequenceError::Reset) => delay.delay_ms(READY_PAUSE_MILLIS),
                outcome => return outcome.map(drop),
            }
        }
        Err(SequenceError::StillInReset { millis: READY_PAUSES * READY_PAUSE_MILLIS })
    }
}
