//! The blocking shell. `asynch.rs` is its twin.

use embedded_hal::i2c::I2c;

use super::Driver;
use super::limits::Hold;
use super::plan::{Frame, Plan};
use super::refresh::Refresh;
use super::stream::StreamError;
use super::window::{Progress, Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::status::{Readable, StatusBytes};

impl<S: RegisterMap, I2C: I2c, L: Hold<S>> Driver<S, I2C, L> {
    /// Sends every register.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn init(&mut self) -> Result<(), I2C::Error> {
        self.flush_with(S::FLUSHED)
    }

    /// [Stages](Self::stage) a change and [flushes](Self::flush).
    ///
    /// # Errors
    ///
    /// The bus's error. The change is kept, and everything is pending.
    pub fn update(&mut self, change: impl FnOnce(&mut S)) -> Result<(), I2C::Error> {
        let ((), changed) = self.edit(change);
        self.flush_with(changed)
    }

    /// Sends all that is pending.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn flush(&mut self) -> Result<(), I2C::Error> {
        self.flush_with(0)
    }

    /// Sends as much as fits in `window`, which starts now.
    ///
    /// - If all that is pending fits, it is all sent, in the least time.
    /// - If not, registers take turns from call to call, so a busy one starves no other.
    /// - Registers that make up one value, such as an AN5394 cut-off and its range, share a window.
    ///
    /// # Errors
    ///
    /// The bus's error, after which everything is pending. Or the window's clock does not suit the
    /// chip, or it is too short for some pending value, and then nothing is sent or lost.
    pub fn flush_within(&mut self, window: Window) -> Result<Progress, WindowError<I2C::Error>> {
        self.send_within(window).map(|_| self.progress())
    }

    /// Like [`flush_within`](Self::flush_within), and then sends other registers again in the time
    /// that is left, in case the chip lost power unnoticed. Call it for every frame.
    ///
    /// Changes go first, and never wait for it. Each window in which they leave room for a write
    /// moves it on by at least one register.
    ///
    /// # Errors
    ///
    /// As for `flush_within`, or the window is too short for any write.
    pub fn refresh_within(
        &mut self,
        window: Window,
        refresh: &mut Refresh,
    ) -> Result<Progress, WindowError<I2C::Error>> {
        let changes = self.send_within(window)?;
        if !self.is_pending() {
            let (plan, next) = refresh.plan::<S, _>(window, changes)?;
            self.send(plan).map_err(WindowError::Bus)?;
            *refresh = next;
        }
        Ok(self.progress())
    }

    /// Sends just those pending registers that the chip will hold back until its next VP edge.
    /// They can go during the picture, which leaves the blanking interval to the rest.
    ///
    /// It sends nothing if the chip has no [latch](crate::Latch), if the latch is off, or while the
    /// register with its switch is itself pending.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn flush_latched(&mut self) -> Result<(), I2C::Error> {
        self.send(self.latched_plan())
    }

    /// Sends up to 256 values of one field in one write, a byte each. The last becomes the setting.
    ///
    /// `set` is the field's setter. Fields that share its register go out as they are staged, and
    /// other registers stay pending. Of the built-in chips only the AN5394 can do this. A latched
    /// register shows only the value that it has at each VP edge.
    ///
    /// ```
    /// # use crt_preamp::{An5394, an5394::Settings, sim};
    /// # let chip = sim::Chip::<Settings>::new();
    /// # let mut amp = An5394::new(&chip);
    /// amp.stream(Settings::set_drive_r, &[0x70, 0x60, 0x50])?; // writes 84 70 60 50
    /// assert_eq!(amp.settings().drive_r(), 0x50);
    /// # Ok::<(), crt_preamp::StreamError<sim::Nack>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The bus's error, after which the last value is kept and everything is pending. With any
    /// other error nothing is sent and nothing changes.
    pub fn stream<T: Copy>(
        &mut self,
        set: fn(&mut S, T),
        values: &[T],
    ) -> Result<(), StreamError<I2C::Error>> {
        let Some((frame, register)) = self.stage_stream(set, values)? else { return Ok(()) };
        let outcome = self.i2c.write(S::ADDRESS, &frame);
        self.finish_stream(register, outcome)
    }

    /// Reads the chip's status. Write-only chips lack this.
    ///
    /// # Errors
    ///
    /// The bus's error. Everything is then pending.
    pub fn read_status(&mut self) -> Result<S::Status, I2C::Error>
    where
        S: Readable,
    {
        self.read().map(|bytes| S::__status(&bytes))
    }

    pub(super) fn read(&mut self) -> Result<StatusBytes, I2C::Error> {
        let mut bytes = StatusBytes::default();
        self.i2c
            .read(S::ADDRESS, &mut bytes[..S::STATUS_LEN])
            .inspect_err(|_| self.invalidate())?;
        Ok(bytes)
    }

    /// Marking `registers` here, and not in each caller, saves flash at every `update`.
    fn flush_with(&mut self, registers: Registers) -> Result<(), I2C::Error> {
        self.pending |= registers;
        self.send(Plan::new(self.pending))
    }

    fn send_within(&mut self, window: Window) -> Result<Plan, WindowError<I2C::Error>> {
        let (plan, turn) = window.plan::<S, _>(self.pending, 0, self.turn)?;
        self.send(plan).map_err(WindowError::Bus)?;
        self.turn = turn;
        Ok(plan)
    }

    fn send(&mut self, plan: Plan) -> Result<(), I2C::Error> {
        let mut frame = Frame::new();
        for register in 0..S::IMAGE_LEN {
            if plan.step(&mut frame, &self.settings, register) {
                self.i2c.write(S::ADDRESS, &frame).inspect_err(|_| self.invalidate())?;
                frame.clear();
            }
        }
        self.pending &= !plan.wanted;
        Ok(())
    }
}
