//! From settings to bus writes. This file is the [`Driver`].

mod blank;
mod budget;
pub(crate) mod factory;
pub(crate) mod limits;
pub(crate) mod plan;
pub(crate) mod refresh;
pub(crate) mod sequencer;
pub(crate) mod stream;
mod twins;
pub(crate) mod window;

use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::latch::{latch_switch, latched};
use crate::map::registers::{Registers, below, only};
use crate::map::status::{Readable, StatusBytes};
use blank::{Batch, Schedule};
use limits::{Limits, MaybeLimits};
use plan::{Frame, Plan};
use refresh::Refresh;
use stream::StreamError;
use twins::twins;
use window::{Progress, Window, WindowError};

/// A chip on a bus, and the settings that it should hold.
///
/// Name it by one of its aliases, such as [`M61311`](crate::M61311). `I2C` is any blocking or async
/// `embedded-hal` bus, `&mut` one, or an `embedded-hal-bus` device. `L` is `()` unless you call
/// [`with_limits`](Self::with_limits).
///
/// A chip with a start-up of its own has a [`Sequencer`](crate::Sequencer) instead, and a `Driver`
/// for it fails the build.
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
pub struct Driver<S, I2C, L = ()> {
    i2c: I2C,
    settings: S,
    pending: Registers,
    schedule: Schedule,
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
        Self { i2c, settings, pending: 0, schedule: Schedule::LIT, limits: () }
    }

    /// From now on, clamps the settings to `limits`: as they are, and at every change. No I/O.
    pub fn with_limits(self, limits: Limits<S>) -> Driver<S, I2C, Limits<S>> {
        let Self { i2c, settings, pending, schedule, limits: () } = self;
        let mut driver = Driver { i2c, settings, pending, schedule, limits };
        driver.set_limits(limits);
        driver
    }
}

impl<S: RegisterMap, I2C> Driver<S, I2C, Limits<S>> {
    /// Replaces the limits, and stages whatever they clamp. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.limits = limits;
        self.stage(|_| ());
    }
}

impl<S: RegisterMap, I2C, L: MaybeLimits<S>> Driver<S, I2C, L> {
    /// Your settings. The chip holds them once nothing is pending, unless it is blanked.
    pub const fn settings(&self) -> &S {
        &self.settings
    }

    /// The limits in force, for [`Limits::span`].
    pub fn limits(&self) -> Limits<S> {
        self.limits.__limits().copied().unwrap_or(Limits::NONE)
    }

    /// Whether any write has yet to reach the chip.
    pub const fn is_pending(&self) -> bool {
        self.pending != 0 || self.schedule.has_writes_left()
    }

    /// Makes every register pending. No I/O.
    pub const fn invalidate(&mut self) {
        self.pending = S::FLUSHED;
        self.schedule.restart();
    }

    /// Changes the settings for a later flush, and returns what `change` returns. No I/O.
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        let (result, changed) = self.edit(change);
        self.mark_changed(changed);
        result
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
    ///
    /// For a chip with no `DARK` fields, a call of this fails the build.
    pub fn blank(&mut self) {
        self.schedule.blank::<S>();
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
        self.schedule.unblank();
    }

    /// A shared reference to the bus.
    pub const fn bus(&self) -> &I2C {
        &self.i2c
    }

    /// Gives the bus back. What is pending is not sent.
    pub fn release(self) -> I2C {
        self.i2c
    }

    /// Changes the settings, and returns the registers that the caller must mark as pending.
    fn edit<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> (R, Registers) {
        // By way of a copy, so that a `change` that panics leaves no unmarked change behind.
        let mut next = self.settings;
        let result = change(&mut next);
        self.clamp(&mut next);
        // The unrolled comparison is smaller only if the compiler can tell which registers changed.
        let changed = match self.limits.__limits() {
            None => self.settings.__differences(&next),
            Some(_) => self.settings.differences(&next),
        };
        self.settings = next;
        (result, changed)
    }

    /// Makes `registers` pending, except those whose every bit a blank is holding dark.
    #[inline(always)]
    fn mark_changed(&mut self, registers: Registers) {
        self.pending |= registers & !self.schedule.hidden::<S>();
    }

    fn clamp(&self, settings: &mut S) {
        if let Some(limits) = self.limits.__limits() {
            limits.impose_on(settings);
        }
    }

    fn progress(&self) -> Progress {
        if self.pending != 0 || self.schedule.is_changing() {
            Progress::Pending
        } else {
            Progress::Done
        }
    }

    /// Like [`invalidate`](Self::invalidate), but its blanking code is optimised out of firmware
    /// that never calls `blank`.
    #[inline(always)]
    fn forget_chip(&mut self) {
        self.pending = S::FLUSHED;
        self.restart_blank();
    }

    #[inline(always)]
    fn restart_blank(&mut self) {
        if self.schedule.is_blanked() {
            self.schedule.restart();
        }
    }
}

twins!(
    impl<S: RegisterMap, I2C: I2c, L: MaybeLimits<S>> Driver<S, I2C, L> {
        /// Sends every register.
        ///
        /// # Errors
        ///
        /// The bus's error. Everything is then pending.
        pub fn init(&mut self) -> Result<(), I2C::Error> {
            self.restart_blank();
            twin!(self.flush_with(S::FLUSHED))
        }

        /// [Stages](Self::stage) a change and [flushes](Self::flush).
        ///
        /// # Errors
        ///
        /// The bus's error. The change is kept, and everything is pending.
        pub fn update(&mut self, change: impl FnOnce(&mut S)) -> Result<(), I2C::Error> {
            let ((), changed) = self.edit(change);
            twin!(self.flush_with(changed))
        }

        /// Sends all that is pending.
        ///
        /// # Errors
        ///
        /// The bus's error. Everything is then pending.
        pub fn flush(&mut self) -> Result<(), I2C::Error> {
            twin!(self.flush_with(0))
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
        pub fn flush_within(
            &mut self,
            window: Window,
        ) -> Result<Progress, WindowError<I2C::Error>> {
            twin!(self.send_within(window)).map(|_| self.progress())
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
            // The writes that darken or light the picture share their window with no refresh.
            if self.schedule.is_changing() {
                return twin!(self.flush_within(window));
            }
            let mut changes = Plan::EMPTY;
            if self.pending != 0 && !refresh.claims_window() {
                changes = twin!(self.send_within(window))?;
                if self.pending != 0 {
                    refresh.miss_window();
                    return Ok(Progress::Pending);
                }
            }
            let (plan, next) = refresh.plan::<S, _>(window, changes, self.pending)?;
            twin!(self.send(plan)).map_err(WindowError::Bus)?;
            *refresh = next;
            Ok(self.progress())
        }

        /// Sends just those pending registers that the chip will hold back until its next VP edge.
        /// They can go during the picture, which leaves the blanking interval to the rest.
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
            if self.schedule.is_changing() {
                return Ok(());
            }
            let unlatched = !latched(&self.settings, self.pending);
            twin!(self.send(Plan::new::<S>(self.pending).without::<S>(unlatched)))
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
            twin!(self.darken()).map_err(StreamError::Bus)?;
            // Pending even if unchanged: a write that is cut short leaves an earlier value behind.
            self.pending |= register;
            let outcome = hal!(self.i2c.write(S::ADDRESS, &frame));
            self.pending &= !register;
            outcome.inspect_err(|_| self.forget_chip()).map_err(StreamError::Bus)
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
                .inspect_err(|_| self.forget_chip())?;
            Ok(bytes)
        }

        /// Marks `registers` as pending, and flushes. Marking them here, and not in each caller,
        /// saves flash at every `update`.
        fn flush_with(&mut self, registers: Registers) -> Result<(), I2C::Error> {
            self.mark_changed(registers);
            if self.schedule.is_blanked() {
                return twin!(self.flush_blanked());
            }
            twin!(self.write_plan(None, Plan::new::<S>(self.pending)))
        }

        /// Sends all that is pending, in the order that `blank` and `unblank` promise.
        fn flush_blanked(&mut self) -> Result<(), I2C::Error> {
            if S::LATCH.is_some() && self.schedule.is_lighting() {
                // `bypass_latch` needs a dark picture, and a dropped future may have lit it.
                self.schedule.restart();
            }
            twin!(self.darken())?;
            if self.schedule.is_unblanking() {
                twin!(self.bypass_latch())?;
            }
            while self.schedule.is_changing() {
                twin!(self.send_batch())?;
            }
            twin!(self.send(Plan::new::<S>(self.pending)))
        }

        /// Sends any writes that a blank still needs to darken the picture.
        fn darken(&mut self) -> Result<(), I2C::Error> {
            while self.schedule.is_darkening() {
                twin!(self.send_batch())?;
            }
            Ok(())
        }

        /// Sends the whole of the schedule's next batch.
        fn send_batch(&mut self) -> Result<(), I2C::Error> {
            let Batch { image, registers } = self.schedule.batch(&self.settings, self.pending);
            twin!(self.send_from(image.as_ref(), Plan::new::<S>(registers)))?;
            self.schedule.advance::<S>(self.schedule.cursor());
            Ok(())
        }

        /// A flush cannot wait for a VP edge before it lights the picture. So this switches the
        /// latch off, and leaves the latched registers and then the switch to be sent again.
        fn bypass_latch(&mut self) -> Result<(), I2C::Error> {
            let held = latched(&self.settings, 0);
            let (Some((switch, off)), 1..) = (latch_switch::<S>(), held) else { return Ok(()) };
            let mut image = self.settings.with_dark(S::__BLANK);
            switch.put(image.__as_bytes_mut(), off);

            let switch = only(switch.register());
            self.schedule.darkened();
            self.pending |= held | switch;
            twin!(self.send_from(Some(&image), Plan::new::<S>(switch)))?;
            self.pending |= switch;
            Ok(())
        }

        /// Sends batches for as long as they fit. Returns the plan of the last.
        fn send_within(&mut self, mut window: Window) -> Result<Plan, WindowError<I2C::Error>> {
            let mut sent = 0;
            loop {
                let batch = self.schedule.batch(&self.settings, self.pending);
                if self.schedule.awaits_latch(&batch, sent) {
                    return Ok(Plan::EMPTY);
                }
                let (plan, turn) =
                    match window.plan::<S, _>(batch.registers, self.schedule.cursor()) {
                        // Earlier batches used up the window. That is no error: this one waits for
                        // the next.
                        Err(_) if sent != 0 => return Ok(Plan::EMPTY),
                        outcome => outcome?,
                    };
                twin!(self.send_from(batch.image.as_ref(), plan)).map_err(WindowError::Bus)?;
                if !self.schedule.advance::<S>(turn) {
                    return Ok(plan);
                }
                (sent, window) = (sent | plan.wanted, window.after::<S>(plan));
            }
        }

        /// Sends the plan's registers from the settings. During a blank, the blank's fields are
        /// sent dark.
        fn send(&mut self, plan: Plan) -> Result<(), I2C::Error> {
            twin!(self.send_from(self.schedule.dark_image(&self.settings).as_ref(), plan))
        }

        /// Sends registers from `image`, or else from the settings.
        fn send_from(&mut self, image: Option<&S>, plan: Plan) -> Result<(), I2C::Error> {
            twin!(self.write_plan(image, plan))
        }

        /// The body of `send_from`. A flush with no blank has its own copy, which is 100 B smaller.
        #[inline(always)]
        fn write_plan(&mut self, image: Option<&S>, plan: Plan) -> Result<(), I2C::Error> {
            let (mut writer, mut frame) = (plan.writer(), Frame::new());
            for register in 0..S::IMAGE_LEN {
                if writer.step(&mut frame, image.unwrap_or(&self.settings), register) {
                    hal!(self.i2c.write(S::ADDRESS, &frame)).inspect_err(|_| self.forget_chip())?;
                    frame.clear();
                    if IS_ASYNC {
                        // The future may be dropped during the next write.
                        self.pending &= !(plan.wanted & below(register + 1));
                    }
                }
            }
            self.pending &= !plan.wanted;
            Ok(())
        }
    }
);
