//! The [`Driver`], which makes the writes that its [`Core`] asks for.

use super::core::{Batch, Core};
use super::limits::{Limits, MaybeLimits};
use super::pass::Pass;
use super::plan::{Frame, Writer};
use super::refresh::Refresh;
use super::stream::{StreamError, stream_write};
use super::twins::twins;
use super::window::{Progress, Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::below;
use crate::map::status::{Readable, StatusBytes};

/// A chip on a bus, and the settings that it should hold.
///
/// Name it by one of its aliases, such as [`M61311`](crate::M61311). `I2C` is any blocking or async
/// `embedded-hal` bus, `&mut` one, or an `embedded-hal-bus` device. `L` is `()` unless you call
/// [`with_limits`](Self::with_limits).
///
/// It sends bytes when you say so, and has no policy. To run a picture, take a
/// [`Sequencer`](crate::Sequencer) and call [`frame`](crate::Sequencer::frame). A chip with a
/// start-up of its own has only that, and a `Driver` for it fails the build.
///
/// # What it promises
///
/// - A register is *pending* from when it changes until a write that carries it returns `Ok`.
///   Dropping a future loses nothing.
/// - After a bus error every register is pending, because the chip may have lost power and no one
///   can tell how much of the write arrived. You get the bus's own error, and the next flush
///   repairs the chip.
/// - A flush takes the least bus time that the chip allows.
/// - Each transfer is one `write`, never empty, from a buffer in RAM, which every HAL can do.
///
/// A chip that loses power between two writes cannot say so. If yours can, use
/// [`refresh_within`](Self::refresh_within) for every frame, or [`init`](Self::init) now and then.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub struct Driver<S, I2C, L = ()> {
    i2c: I2C,
    core: Core<S>,
    limits: L,
}

impl<S: RegisterMap, I2C> Driver<S, I2C> {
    /// A driver with the chip's default settings, all pending. No I/O.
    pub const fn new(i2c: I2C) -> Self {
        Self::with_settings(i2c, S::DEFAULT)
    }

    /// A driver with `settings`, all pending. No I/O.
    pub const fn with_settings(i2c: I2C, settings: S) -> Self {
        let mut driver = Self::resume(i2c, settings);
        driver.invalidate();
        driver
    }

    /// A driver for a chip that already holds `settings`, so that nothing is pending. No I/O.
    pub const fn resume(i2c: I2C, settings: S) -> Self {
        const {
            assert!(
                S::__SEQUENCE.is_none(),
                "this chip has a start-up that a Driver would skip: use its alias, or Sequencer"
            );
        }
        Self::from_parts(i2c, Core::new(settings, 0), ())
    }

    /// From now on, clamps the settings to `limits`: as they are, and at every change. No I/O.
    pub fn with_limits(self, limits: Limits<S>) -> Driver<S, I2C, Limits<S>> {
        let mut driver = Driver::from_parts(self.i2c, self.core, limits);
        driver.set_limits(limits);
        driver
    }
}

impl<S: RegisterMap, I2C> Driver<S, I2C, Limits<S>> {
    /// Replaces the limits, and stages whatever they clamp. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.change_limits(|held| *held = limits);
    }
}

impl<S: RegisterMap, I2C, L: MaybeLimits<S>> Driver<S, I2C, L> {
    /// Your settings. The chip holds them once nothing is pending, unless it is blanked.
    pub const fn settings(&self) -> &S {
        self.core.settings()
    }

    /// The limits in force, for [`Limits::span`].
    pub fn limits(&self) -> Limits<S> {
        self.limits.__limits().unwrap_or(Limits::NONE)
    }

    /// Whether any write has yet to reach the chip.
    pub const fn is_pending(&self) -> bool {
        self.core.is_pending()
    }

    /// Makes every register pending. No I/O.
    pub const fn invalidate(&mut self) {
        self.core.forget();
    }

    /// Changes the settings for a later flush, and returns what `change` returns. No I/O.
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        self.core.stage(&self.limits, change)
    }

    /// Darkens the picture, and keeps it dark until [`unblank`](Self::unblank). No I/O.
    ///
    /// Across `blank`, any changes and `unblank`, every frame shows the old picture, a dark one or
    /// the new one. Use them to start a chip and to change video mode:
    ///
    /// ```
    /// # use crt_preamp::{M52743B, Progress, Window, m52743b::Settings, sim};
    /// # const NEXT_MODE: Settings = Settings::DEFAULT.with_contrast(200).with_dac1(0x9a);
    /// # const BLANKING: Window = Window::new(100_000, 567);
    /// # let (mut amp, wait_for_vsync) = (M52743B::new(sim::Chip::<Settings>::new()), || ());
    /// amp.blank();
    /// amp.stage(|s| *s = NEXT_MODE);
    /// amp.unblank();
    /// while amp.is_pending() {
    ///     wait_for_vsync();
    ///     amp.flush_within(BLANKING)?;
    /// }
    /// # assert_eq!(amp.bus().registers(), NEXT_MODE);
    /// # Ok::<(), crt_preamp::WindowError<sim::Nack>>(())
    /// ```
    ///
    /// - The writes of the chip's [`DARK`](RegisterMap::DARK) fields go first, in the next flush or
    ///   window. Limits do not apply to them, and [`settings`](Self::settings) does not show them.
    /// - Changes, streams, refreshes and the resend after a bus error all go on behind the blank.
    /// - **A blank does not darken everything.** Where it can only set contrast to 0, the black level
    ///   still shows. It leaves alone a brightness or cut-off that a DAC sets outside the chip, and
    ///   the on-screen display, which has its own gain. So change those in small steps.
    ///
    /// For a chip with no `DARK` fields, a call of this fails the build.
    pub fn blank(&mut self) {
        self.core.blank();
    }

    /// Lights the picture again, once all that is pending has reached the chip. No I/O.
    ///
    /// A field that goes on changing does not keep the picture dark: it is sent once more, and its
    /// later values follow the writes that light the picture.
    ///
    /// A chip's [latch](crate::Latch) must let the new values through first. So in windows the last
    /// write waits a frame, and [`flush`](Self::flush) switches the latch off while it sends them.
    /// After such a flush, a latched contrast stays at 0 until the next VP edge.
    pub fn unblank(&mut self) {
        self.core.unblank();
    }

    /// Whether the picture is blanked: from [`blank`](Self::blank) until the last write that lights it.
    pub fn is_blanked(&self) -> bool {
        self.core.is_blanked()
    }

    /// A shared reference to the bus.
    pub const fn bus(&self) -> &I2C {
        &self.i2c
    }

    /// Lends the bus, for another device on it. What is pending, and any blank, is kept.
    ///
    /// The driver cannot see what you send: after a write to its chip, [`invalidate`](Self::invalidate).
    pub const fn bus_mut(&mut self) -> &mut I2C {
        &mut self.i2c
    }

    /// Gives the bus back. What is pending is not sent, and a blank is forgotten.
    pub fn release(self) -> I2C {
        self.i2c
    }

    fn progress(&self) -> Progress {
        if self.is_pending() { Progress::Pending } else { Progress::Done }
    }
}

/// For a [`Sequencer`](crate::Sequencer).
impl<S: RegisterMap, I2C, L: MaybeLimits<S>> Driver<S, I2C, L> {
    pub(super) const fn from_parts(i2c: I2C, core: Core<S>, limits: L) -> Self {
        Self { i2c, core, limits }
    }

    pub(super) const fn core(&self) -> &Core<S> {
        &self.core
    }

    pub(super) const fn core_mut(&mut self) -> &mut Core<S> {
        &mut self.core
    }

    pub(super) const fn held_limits(&self) -> &L {
        &self.limits
    }

    /// Changes the limits, and stages whatever they then clamp.
    pub(super) fn change_limits(&mut self, change: impl FnOnce(&mut L)) {
        change(&mut self.limits);
        self.stage(|_| ());
    }
}

twins!(
    impl<S: RegisterMap, I2C: I2c, L: MaybeLimits<S>> Driver<S, I2C, L> {
        /// Sends every register.
        ///
        /// If a call of this does not compile because `I2c` is not implemented for your bus, the bus
        /// is async: enable the `async` feature and call `init_async`. Every method that uses the
        /// bus has such a twin.
        ///
        /// # Errors
        ///
        /// The bus's error. Everything is then pending.
        pub fn init(&mut self) -> Result<(), I2C::Error> {
            self.invalidate();
            twin!(self.flush())
        }

        /// [Stages](Self::stage) a change and [flushes](Self::flush).
        ///
        /// # Errors
        ///
        /// The bus's error. The change is kept, and everything is pending.
        pub fn update(&mut self, change: impl FnOnce(&mut S)) -> Result<(), I2C::Error> {
            self.stage(change);
            twin!(self.flush())
        }

        /// Sends all that is pending.
        ///
        /// # Errors
        ///
        /// The bus's error. Everything is then pending.
        pub fn flush(&mut self) -> Result<(), I2C::Error> {
            let mut flush = self.core.begin_flush();
            while let Some(batch) = self.core.next_in_flush(&mut flush) {
                twin!(self.send(&batch))?;
            }
            Ok(())
        }

        /// Sends as much as fits in `window`, which starts now.
        ///
        /// - If all that is pending fits, it is all sent, in the least time.
        /// - If not, registers take turns from call to call, so a busy one starves no other.
        /// - Registers that make up one value, such as an AN5394 cut-off and its range, share a window.
        ///   Behind a [blank](Self::blank) nothing can tear, so there they are split if they must be.
        ///
        /// # Errors
        ///
        /// The bus's error, after which everything is pending. Or the window's clock does not suit the
        /// chip, or it is too short for some pending value, and then nothing is sent or lost.
        pub fn flush_within(
            &mut self,
            window: Window,
        ) -> Result<Progress, WindowError<I2C::Error>> {
            twin!(self.send_within(&mut Pass::new(&window))).map(|()| self.progress())
        }

        /// Like [`flush_within`](Self::flush_within), and then sends other registers again in the time
        /// that is left, in case the chip lost power unnoticed. Call it for every frame.
        ///
        /// Changes go first, and each window in which they leave room for a write refreshes at least
        /// one register. [`Refresh::one_window_in`] keeps it going when they leave no room.
        ///
        /// # Errors
        ///
        /// As for `flush_within`, or the window is too short for any write.
        pub fn refresh_within(
            &mut self,
            window: Window,
            refresh: &mut Refresh,
        ) -> Result<Progress, WindowError<I2C::Error>> {
            twin!(self.refresh_in(&mut Pass::new(&window), refresh)).map(|()| self.progress())
        }

        /// Sends just those pending registers that the chip will hold back until its next VP edge.
        /// They can go during the picture, which leaves the blanking interval to the rest.
        ///
        /// **The writes can straddle a VP edge,** and then some values show a frame before the others.
        /// To have them show together, call this soon after the edge.
        ///
        /// It sends nothing if the chip has no [latch](crate::Latch), if the latch is off, or while
        /// the register with its switch is itself pending. It also sends nothing while
        /// [`blank`](Self::blank) or [`unblank`](Self::unblank) has writes left, whose order
        /// matters.
        ///
        /// # Errors
        ///
        /// The bus's error. Everything is then pending.
        pub fn flush_latched(&mut self) -> Result<(), I2C::Error> {
            twin!(self.send(&self.core.latched()))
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
            let as_sent = |mut settings: S| {
                self.limits.__impose_on(&mut settings);
                self.core.with_blank(settings)
            };
            let write = stream_write(self.settings(), set, values, as_sent)?;
            let (Some((frame, register)), Some(&last)) = (write, values.last()) else {
                return Ok(());
            };
            self.stage(|settings| set(settings, last));
            twin!(self.darken()).map_err(StreamError::Bus)?;
            // Even if it is unchanged: a write that is cut short leaves an earlier value behind.
            self.core.mark_pending(register);
            twin!(self.write(&frame)).map_err(StreamError::Bus)?;
            self.core.confirm(register);
            Ok(())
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
            twin!(self.read()).map(|bytes| S::__status(&bytes))
        }

        pub(super) fn read(&mut self) -> Result<StatusBytes, I2C::Error> {
            let mut bytes = StatusBytes::default();
            hal!(self.i2c.read(S::ADDRESS, &mut bytes[..S::STATUS_LEN]))
                .inspect_err(|_| self.core.forget())?;
            Ok(bytes)
        }

        fn refresh_in(
            &mut self,
            pass: &mut Pass<'_>,
            refresh: &mut Refresh,
        ) -> Result<(), WindowError<I2C::Error>> {
            // The writes that darken or light the picture share their window with no refresh.
            let is_changing = self.core.is_changing();
            if is_changing || self.is_pending() && !refresh.claims_window() {
                twin!(self.send_within(pass))?;
                if is_changing {
                    return Ok(());
                } else if self.is_pending() {
                    refresh.miss_window();
                    return Ok(());
                }
            }
            let (plan, next) = refresh.plan::<S, _>(pass, self.core.pending())?;
            twin!(self.send(&self.core.batch(plan))).map_err(WindowError::Bus)?;
            *refresh = next;
            Ok(())
        }

        fn send_within(&mut self, pass: &mut Pass<'_>) -> Result<(), WindowError<I2C::Error>> {
            while let Some(batch) = self.core.next_in_pass(pass)? {
                twin!(self.send(&batch)).map_err(WindowError::Bus)?;
            }
            Ok(())
        }

        /// Makes any writes that a blank still needs to darken the picture.
        pub(super) fn darken(&mut self) -> Result<(), I2C::Error> {
            while let Some(batch) = self.core.next_darkening() {
                twin!(self.send(&batch))?;
            }
            Ok(())
        }

        /// Makes a batch's writes, and tells the core how they went.
        pub(super) fn send(&mut self, batch: &Batch<S>) -> Result<(), I2C::Error> {
            let (mut writer, mut frame) = (Writer::new(batch.plan), Frame::new());
            for register in 0..S::IMAGE_LEN {
                if writer.step(&mut frame, self.core.image_for(batch), register) {
                    twin!(self.write(&frame))?;
                    frame.clear();
                    if IS_ASYNC {
                        // The future may be dropped during the next write.
                        self.core.confirm(batch.plan.wanted & below(register + 1));
                    }
                }
            }
            self.core.finish(batch);
            Ok(())
        }

        fn write(&mut self, bytes: &[u8]) -> Result<(), I2C::Error> {
            hal!(self.i2c.write(S::ADDRESS, bytes)).inspect_err(|_| self.core.forget())
        }
    }
);
