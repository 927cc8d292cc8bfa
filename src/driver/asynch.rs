//! The async shell. `blocking.rs` is its twin.

use embedded_hal_async::i2c::I2c;

use super::Driver;
use super::limits::Hold;
use super::plan::{Frame, Plan};
use super::refresh::Refresh;
use super::stream::StreamError;
use super::window::{Progress, Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::below;
use crate::map::status::{Readable, StatusBytes};

/// These send the same bytes as their blocking twins. Any of their futures may be dropped: what
/// it had not finished sending stays pending. One that was never polled has done nothing.
#[allow(clippy::missing_errors_doc, reason = "the twins list them")]
impl<S: RegisterMap, I2C: I2c, L: Hold<S>> Driver<S, I2C, L> {
    /// Like [`init`](Self::init).
    pub async fn init_async(&mut self) -> Result<(), I2C::Error> {
        self.invalidate();
        self.flush_async().await
    }

    /// Like [`update`](Self::update).
    pub async fn update_async(&mut self, change: impl FnOnce(&mut S)) -> Result<(), I2C::Error> {
        self.stage(change);
        self.flush_async().await
    }

    /// Like [`flush`](Self::flush).
    pub async fn flush_async(&mut self) -> Result<(), I2C::Error> {
        self.send_async(Plan::new(self.pending)).await
    }

    /// Like [`flush_within`](Self::flush_within).
    pub async fn flush_within_async(
        &mut self,
        window: Window,
    ) -> Result<Progress, WindowError<I2C::Error>> {
        self.send_within_async(window).await.map(|_| self.progress())
    }

    /// Like [`refresh_within`](Self::refresh_within).
    pub async fn refresh_within_async(
        &mut self,
        window: Window,
        refresh: &mut Refresh,
    ) -> Result<Progress, WindowError<I2C::Error>> {
        let changes = self.send_within_async(window).await?;
        if !self.is_pending() {
            let (plan, next) = refresh.plan::<S, _>(window, changes)?;
            self.send_async(plan).await.map_err(WindowError::Bus)?;
            *refresh = next;
        }
        Ok(self.progress())
    }

    /// Like [`flush_latched`](Self::flush_latched).
    pub async fn flush_latched_async(&mut self) -> Result<(), I2C::Error> {
        self.send_async(self.latched_plan()).await
    }

    /// Like [`stream`](Self::stream).
    pub async fn stream_async<T: Copy>(
        &mut self,
        set: fn(&mut S, T),
        values: &[T],
    ) -> Result<(), StreamError<I2C::Error>> {
        let Some((frame, register)) = self.stage_stream(set, values)? else { return Ok(()) };
        let outcome = self.i2c.write(S::ADDRESS, &frame).await;
        self.finish_stream(register, outcome)
    }

    /// Like [`read_status`](Self::read_status).
    pub async fn read_status_async(&mut self) -> Result<S::Status, I2C::Error>
    where
        S: Readable,
    {
        self.read_async().await.map(|bytes| S::__status(&bytes))
    }

    pub(super) async fn read_async(&mut self) -> Result<StatusBytes, I2C::Error> {
        let mut bytes = StatusBytes::default();
        self.i2c
            .read(S::ADDRESS, &mut bytes[..S::STATUS_LEN])
            .await
            .inspect_err(|_| self.invalidate())?;
        Ok(bytes)
    }

    async fn send_within_async(&mut self, window: Window) -> Result<Plan, WindowError<I2C::Error>> {
        let (plan, turn) = window.plan::<S, _>(self.pending, 0, self.turn)?;
        self.send_async(plan).await.map_err(WindowError::Bus)?;
        self.turn = turn;
        Ok(plan)
    }

    async fn send_async(&mut self, plan: Plan) -> Result<(), I2C::Error> {
        let mut frame = Frame::new();
        for register in 0..S::IMAGE_LEN {
            if plan.step(&mut frame, &self.settings, register) {
                self.i2c.write(S::ADDRESS, &frame).await.inspect_err(|_| self.invalidate())?;
                frame.clear();
                // Booked write by write, as the future may be dropped during the next.
                self.pending &= !(plan.wanted & below(register + 1));
            }
        }
        Ok(())
    }
}
