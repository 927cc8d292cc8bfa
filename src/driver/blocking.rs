//! The blocking shell. `asynch.rs` is its twin.

use embedded_hal::i2c::I2c;

use super::Driver;
use crate::RegisterMap;
use crate::map::image::Image;
use crate::plan::{Frame, Plan};

impl<S: RegisterMap, I2C: I2c> Driver<S, I2C> {
    /// Sends every register.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn init(&mut self) -> Result<(), I2C::Error> {
        self.invalidate();
        self.flush()
    }

    /// [Stages](Self::stage) a change and [flushes](Self::flush).
    ///
    /// # Errors
    ///
    /// The bus's error. The change is kept, and everything is pending.
    pub fn update(&mut self, change: impl FnOnce(&mut S)) -> Result<(), I2C::Error> {
        self.stage(change);
        self.flush()
    }

    /// Sends all that is pending.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn flush(&mut self) -> Result<(), I2C::Error> {
        self.send(Plan::new(self.pending))
    }

    fn send(&mut self, plan: Plan) -> Result<(), I2C::Error> {
        let mut frame = Frame::new();
        for register in 0..S::LEN {
            if plan.step(&mut frame, &self.settings, register) {
                self.i2c.write(S::ADDRESS, &frame).inspect_err(|_| self.invalidate())?;
                frame.clear();
            }
        }
        self.pending &= !plan.wanted;
        Ok(())
    }
}
