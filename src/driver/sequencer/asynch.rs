//! The async shell. `blocking.rs` is its twin.

use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::i2c::I2c;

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

/// These make the same transfers as their blocking twins. Any of their futures may be dropped.
#[allow(clippy::missing_errors_doc, reason = "the twins list them")]
impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
    /// Like [`read_factory`](Self::read_factory).
    pub async fn read_factory_async(&mut self) -> Result<Factory<S>, SequenceError<I2C::Error>> {
        let Some(eeprom) = S::SEQUENCE.eeprom else { return Ok(Factory::NONE) };
        let mut reads = [[0; EEPROM_LEN]; 2];
        for bytes in &mut reads {
            // The only write to the EEPROM: where to read from.
            self.amp.i2c.write(eeprom.address, &[0]).await.map_err(SequenceError::EepromSilent)?;
            self.amp.i2c.read(eeprom.address, bytes).await.map_err(SequenceError::EepromSilent)?;
        }
        self.adopt(&eeprom, &reads)
    }

    /// Like [`power_up`](Self::power_up).
    pub async fn power_up_async(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<(), SequenceError<I2C::Error>> {
        let (steps, mut pause) = (self.starting(), 0);
        if self.needs_factory()? {
            self.read_factory_async().await?;
        }
        for &step in steps {
            match step {
                Step::Wait(millis) => pause = millis,
                Step::AwaitReady => self.await_ready_async(delay).await?,
                Step::Verify => _ = self.handshake_async(0).await?,
                _ => {}
            }
            for write in writes(step, self.amp.settings, self.amp.pending) {
                if pause > 0 {
                    delay.delay_ms(pause).await;
                }
                self.amp.i2c.write(S::ADDRESS, &write).await.map_err(SequenceError::Bus)?;
                pause = S::SEQUENCE.gap_millis;
            }
        }
        self.started();
        Ok(())
    }

    /// Like [`power_down`](Self::power_down).
    pub async fn power_down_async(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        let state = self.stopping()?;
        for &step in S::SEQUENCE.down {
            for write in writes(step, self.amp.settings, 0) {
                self.amp.i2c.write(S::ADDRESS, &write).await.map_err(SequenceError::Bus)?;
            }
        }
        self.state = state;
        Ok(())
    }

    /// Like [`update`](Self::update).
    pub async fn update_async(
        &mut self,
        change: impl FnOnce(&mut S),
    ) -> Result<(), SequenceError<I2C::Error>> {
        self.stage(change);
        self.flush_async().await
    }

    /// Like [`flush`](Self::flush).
    pub async fn flush_async(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        self.require_running()?;
        match self.handshake_async(self.amp.pending).await? {
            Next::Send => self.send_async().await,
            Next::Restart => self.power_up_async(&mut NoPause).await,
        }
    }

    /// Like [`refresh`](Self::refresh).
    pub async fn refresh_async(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<(), SequenceError<I2C::Error>> {
        self.require_running()?;
        match self.handshake_async(self.amp.pending).await {
            Err(SequenceError::Reset) | Ok(Next::Restart) => {
                return self.power_up_async(delay).await;
            }
            outcome => _ = outcome?,
        }
        self.amp.invalidate();
        self.send_async().await
    }

    /// Like [`refresh_within`](Self::refresh_within).
    pub async fn refresh_within_async(
        &mut self,
        window: Window,
    ) -> Result<Progress, SequenceError<I2C::Error>> {
        self.require_running()?;
        if self.handshake_async(self.amp.pending).await? == Next::Restart {
            return self.power_up_async(&mut NoPause).await.map(|()| Progress::Done);
        }
        let (rest, spent) = Self::after_handshake(window);
        let outcome = self.amp.refresh_within_async(rest, &mut self.refresh).await;
        outcome.map_err(|error| self.window_error(error, window, spent))
    }

    /// Like [`read_status`](Self::read_status).
    pub async fn read_status_async(&mut self) -> Result<S::Status, SequenceError<I2C::Error>>
    where
        S: Readable,
    {
        self.read_async().await.map(|status| S::__status(&status))
    }

    /// Like [`read_status_values`](Self::read_status_values).
    pub async fn read_status_values_async(
        &mut self,
    ) -> Result<impl Iterator<Item = Value> + use<S, I2C>, SequenceError<I2C::Error>> {
        let status =
            if S::STATUS.is_empty() { StatusBytes::default() } else { self.read_async().await? };
        Ok(S::STATUS.iter().map(move |field| field.read(&status)))
    }

    async fn send_async(&mut self) -> Result<(), SequenceError<I2C::Error>> {
        let is_read_back = self.echo_is_pending();
        self.amp.flush_async().await.map_err(|error| self.fault(SequenceError::Bus(error)))?;
        if is_read_back { self.handshake_async(0).await.map(drop) } else { Ok(()) }
    }

    async fn read_async(&mut self) -> Result<StatusBytes, SequenceError<I2C::Error>> {
        let state = self.reading();
        let status = self.amp.read_async().await.map_err(SequenceError::Bus)?;
        self.saw(&status, state);
        Ok(status)
    }

    async fn handshake_async(
        &mut self,
        unsent: Registers,
    ) -> Result<Next, SequenceError<I2C::Error>> {
        if S::SEQUENCE.handshake.is_none() {
            return Ok(Next::Send);
        }
        let status = self.read_async().await?;
        let outcome = self.judge(&status, unsent);
        if let Err(SequenceError::ReadBack { .. }) = outcome {
            self.power_down_async().await?;
        }
        outcome
    }

    async fn await_ready_async(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<(), SequenceError<I2C::Error>> {
        for _ in 0..READY_PAUSES {
            match self.handshake_async(Registers::MAX).await {
                Err(SequenceError::Reset) => delay.delay_ms(READY_PAUSE_MILLIS).await,
                outcome => return outcome.map(drop),
            }
        }
        Err(SequenceError::StillInReset { millis: READY_PAUSES * READY_PAUSE_MILLIS })
    }
}
