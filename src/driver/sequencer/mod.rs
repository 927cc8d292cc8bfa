//! The [`Sequencer`], which starts and stops a chip by the chip's own rule.

mod backoff;
mod eeprom;
pub(crate) mod error;
pub(crate) mod frame;
mod life;
mod link;
pub(crate) mod policy;
mod power;
mod reasons;
mod sending;
mod status;
mod steps;

use super::core::Core;
use super::delay::NoDelay;
use super::factory::{AllLimits, Factory};
use super::limits::Limits;
use super::plain::Driver;
use super::refresh::Refresh;
use super::twins::twins;
use super::window::{Progress, Window};
use crate::map::RegisterMap;
use crate::map::field::Value;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::status::{Readable, StatusBytes};
use error::SequenceError;
use frame::{FrameOutcome, Waits};
use life::Life;
use link::Link;
use policy::Policy;
use power::Start;
use reasons::{Hold, Reasons};
use status::Next;

/// A driver that runs a picture on any chip: it starts the chip, hides what must not show, refreshes
/// and recovers.
///
/// Stage values at any time, and call [`frame`](Self::frame) at each V-sync:
///
/// ```
/// use crt_preamp::{RegisterMap, SequenceError, Sequencer, Window};
/// use embedded_hal::{delay::DelayNs, i2c::I2c};
///
/// fn on_vsync<S: RegisterMap, I: I2c>(
///     amp: &mut Sequencer<S, I>,
///     blanking: Window,
///     new_mode: Option<S>,
///     delay: &mut impl DelayNs,
/// ) -> Result<(), SequenceError<I::Error>> {
///     if let Some(mode) = new_mode {
///         amp.blank();
///         amp.stage(|s| *s = mode);
///         amp.unblank_after(4);
///     }
///     amp.frame(Some(blanking), delay)?;
///     Ok(())
/// }
/// ```
///
/// The methods come in groups. A whole controller needs about a dozen, from the first three:
///
/// 1. [Making one](#making-one)
/// 2. [Running a picture](#running-a-picture), and [saying what to show](#saying-what-to-show)
/// 3. [Asking about it](#asking-about-it)
/// 4. [Sharing the bus](#sharing-the-bus)
/// 5. [The manual calls](#the-manual-calls), for firmware that does not call `frame`
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub struct Sequencer<S, I2C> {
    amp: Driver<S, Link<I2C>, AllLimits<S>>,
    life: Life,
    /// The registers that the user has set. The factory calibration fills the others. On an iMac,
    /// which has such a calibration, no field shares its register with other bits that can change.
    chosen: Registers,
    refresh: Refresh,
    policy: Policy,
    reasons: Reasons,
    waits: Waits,
}

// rustdoc lists the blocks of submodules first, so every public method is here, in the page's order.

/// # Making one
impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// A driver with the chip's default settings. If the set has a factory calibration, that replaces
    /// them once it is [read](Self::read_factory). No I/O.
    pub const fn new(i2c: I2C) -> Self {
        let mut sequencer = Self::with_settings(i2c, S::DEFAULT);
        sequencer.chosen = 0;
        sequencer
    }

    /// A driver with `settings`, all pending. No I/O.
    pub const fn with_settings(i2c: I2C, settings: S) -> Self {
        let limits = AllLimits { user: Limits::NONE, factory: None };
        let amp = Driver::from_parts(Link::new(i2c), Core::new(settings, S::FLUSHED), limits);
        Self {
            amp,
            life: Life::new::<S>(),
            chosen: Registers::MAX,
            refresh: Refresh::new(),
            policy: Policy::BASIC,
            reasons: Reasons::NONE,
            waits: Waits::NONE,
        }
    }

    /// The same driver, after [`set_limits`](Self::set_limits).
    #[must_use]
    pub fn with_limits(mut self, limits: Limits<S>) -> Self {
        self.set_limits(limits);
        self
    }

    /// The same driver, with another [`Policy`] for [`frame`](Self::frame).
    #[must_use]
    pub const fn with_policy(mut self, policy: Policy) -> Self {
        self.policy = policy;
        self
    }
}

twins!(
    "Running a picture",
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Does all that the picture needs in one video frame. Call it at each V-sync with the
        /// blanking interval, or with `None` every 20 ms or so while there is no sync.
        ///
        /// - **It starts the chip** whenever that is not running: at first, after a fault, after
        ///   [`wake`](Self::wake), and even after [`power_down`](Self::power_down), so use
        ///   [`sleep`](Self::sleep) in place of that. It reads any factory calibration first.
        /// - **While the picture is lit,** it sends the changes that fit the window, and then other
        ///   registers again in case the chip lost power. So a change of several registers may take
        ///   several frames: put one that must not show in parts behind a [`blank`](Self::blank).
        /// - **While the picture is dark, or with no window,** it sends all that is pending.
        ///
        /// # Promises
        ///
        /// The reasons to be dark are your blank, a start, sleep, overvoltage and, if the
        /// [`Policy`] says so, no sync. Each begins and ends by itself, and the picture
        /// is lit when none is left. Where two promises conflict, the earlier one wins.
        ///
        /// 1. **No harm.** It does not stop, restart or degauss a running set without cause. It sends
        ///    no value past a limit, other than the fixed bytes of a blank, a start or a stop. It stops
        ///    a set that reports [overvoltage](Self::has_overvoltage).
        /// 2. **Darkness.** Once there is a reason to be dark, the next call sends the write that hides
        ///    the picture, whatever the window. [`unblank_after(n)`](Self::unblank_after) gives n calls
        ///    that end dark.
        /// 3. **A whole picture.** It lights the picture only after it has sent every value that was
        ///    staged before that call.
        /// 4. **The window.** A write that changes a lit picture ends inside the window, or else the
        ///    outcome is [`Overran`](FrameOutcome::Overran).
        /// 5. **Progress.** On a healthy bus with windows on time, the picture is lit by the third call
        ///    after the last reason to be dark ends, or by the fifth if a knob keeps moving. Neither
        ///    changes nor late windows starve the [refresh](Self::set_refresh), which gets one call in
        ///    8. A change waits through 16 [late](Window::late_by) windows at most.
        ///
        /// # What it cannot promise
        ///
        /// - **A reset that the chip does not report shows** until the refresh has gone round. Only a
        ///   TDA8376 reports one, and a read that fails can lose even that.
        ///   At worst, with a knob that jitters and room for one write, that
        ///   takes 8 calls a register: 79 wrong frames on the Mitsubishi chips, 87 on an S1D2506, 143
        ///   on an iMac and 200 on an AN5394.
        /// - A latched value that is still moving as the picture is lit, such as an AN5394's contrast
        ///   in a fade, shows a frame after it was sent.
        /// - A blank [does not darken everything](crate::Driver::blank).
        /// - A new driver knows nothing of what went before. It does not remember an overvoltage, or
        ///   end the pulse of an iMac's start that other firmware left unfinished. Unless you have
        ///   blanked it, it hides an iMac's picture only once it has read the EEPROM, which takes 12 ms
        ///   and does not count against the window.
        ///
        /// # How long a call takes
        ///
        /// While the picture is lit, as long as the window. Otherwise the longest calls are those that
        /// send every register. This is their time on the bus, at the chip's fastest clock and with no
        /// retry:
        ///
        /// | M61311 | M52743B | S1D2506 | AN5394 | TDA8376 | iMac G3 |
        /// |--:|--:|--:|--:|--:|--:|
        /// | 0.5 ms | 3.8 ms | 2.2 ms | 5.2 ms | 4.1 ms | 5.8 ms |
        ///
        /// Some calls also wait on `delay`. **An iMac's start takes 3.2 s.** A TDA8376's polls the status
        /// for up to 200 ms while a reset ends, and its line drive takes 150 ms to stop, for a sleep,
        /// overvoltage or new crystals.
        ///
        /// # Errors
        ///
        /// The bus's error, one of the EEPROM's, or what is wrong with the chip's status. Go on
        /// calling: the next calls start the chip again, an iMac
        /// [ever more slowly](SequenceError::StartPostponed). Only
        /// [`Overvoltage`](SequenceError::Overvoltage) lasts until `wake`.
        ///
        /// Or, except in sleep, the window's clock or line rate is invalid. Then a chip that is running
        /// goes on running, and gets no write that lights the picture or changes a lit one.
        ///
        /// For a chip with no [`DARK`](RegisterMap::DARK) fields, a call of this fails the build.
        pub fn frame(
            &mut self,
            window: Option<Window>,
            delay: &mut impl DelayNs,
        ) -> Result<FrameOutcome, SequenceError<I2C::Error>> {
            twin!(self.run_frame(window.as_ref(), delay))
        }
    }
);

/// # Saying what to show
///
/// These do no I/O, so call them at any time. The calls of [`frame`](Self::frame) that follow do the work.
impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// Changes the settings for a later flush or start, and returns what `change` returns. No I/O.
    ///
    /// If the set has a factory calibration, [read](Self::read_factory) it first. Until then,
    /// setting a field to the value that it already has is not noticed, and the factory's value
    /// replaces it. To start dark, use [`blank`](Self::blank).
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        self.amp.stage(|settings| {
            let before = *settings;
            let result = change(settings);
            self.chosen |= eeprom::choices(&before, settings);
            result
        })
    }

    /// Darkens the picture until [`unblank`](Self::unblank), as [`Driver::blank`](crate::Driver::blank)
    /// does. The chip goes on running, and a [start](Self::power_up) leaves the picture dark too. No I/O.
    pub fn blank(&mut self) {
        self.set_blank(Hold::UntilEnded);
    }

    /// Lights the picture again once all else has been sent, as
    /// [`Driver::unblank`](crate::Driver::unblank) does. No I/O.
    pub fn unblank(&mut self) {
        self.set_blank(Hold::Ended);
    }

    /// Keeps the picture dark for at least `calls` more calls of [`frame`](Self::frame), as while the
    /// deflection settles, and then [unblanks](Self::unblank) it. No I/O.
    ///
    /// It [blanks](Self::blank) a picture that is lit, and counts from the call that darkens it. A
    /// call that fails does not count. A later `blank` or `unblank` overrules it.
    pub fn unblank_after(&mut self, calls: u8) {
        let owed = if let Hold::Calls(owed) = self.reasons.blank { owed } else { 0 };
        self.set_blank(Hold::Calls(calls.max(owed)));
    }

    /// [Sleeps](Self::sleep) or [wakes](Self::wake) if `is_asleep` is a change, so that you can pass
    /// on a switch in every frame. Unlike `wake`, it never ends a stop for overvoltage. No I/O.
    pub const fn set_asleep(&mut self, is_asleep: bool) {
        if is_asleep {
            self.sleep();
        } else if self.reasons.is_asleep {
            self.end_sleep();
        }
    }

    /// Has [`frame`](Self::frame) darken the picture and [power the chip down](Self::power_down),
    /// and keep it so until [`wake`](Self::wake). No I/O.
    ///
    /// Once `frame` has returned `Done`, the deflection has stopped and you may cut the set's supply.
    ///
    /// It works whatever state the chip is in, and needs no EEPROM. To sleep in the middle of a
    /// start, drop the future of `frame_async` first. If the set then cuts the chip's power, `frame`
    /// returns the bus's error at each call, which does no harm.
    pub const fn sleep(&mut self) {
        self.reasons.is_asleep = true;
    }

    /// Ends a [`sleep`](Self::sleep), a stop for [overvoltage](Self::has_overvoltage), or the
    /// [wait](SequenceError::StartPostponed) before another try at a start. No I/O.
    ///
    /// It assumes that the chip has lost its power, so [`frame`](Self::frame) starts the chip
    /// again. That holds even with no sleep before it: call it once, not in every frame.
    pub const fn wake(&mut self) {
        self.life.has_overvoltage = false;
        self.end_sleep();
    }

    /// From now on, clamps the settings to `limits`, and then to the factory's. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.amp.change_limits(|all| all.user = limits);
    }

    /// Replaces the [`Refresh`] that [`refresh_within`](Self::refresh_within) uses, which is
    /// `Refresh::new()` at first. [`frame`](Self::frame) uses it too, but turns one that claims no
    /// windows into `Refresh::one_window_in(8)`. No I/O.
    pub const fn set_refresh(&mut self, refresh: Refresh) {
        self.refresh = refresh;
    }
}

/// # Asking about it
impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// Your settings. The chip holds them once nothing is pending, unless it is blanked.
    pub const fn settings(&self) -> &S {
        self.amp.settings()
    }

    /// The limits in force, for [`Limits::span`]: yours, narrowed to the factory's once those have
    /// been read.
    pub fn limits(&self) -> Limits<S> {
        self.amp.limits()
    }

    /// Whether the chip has been started, and has not since been powered down or had a fault.
    pub const fn is_running(&self) -> bool {
        self.life.is_running()
    }

    /// Whether any setting has yet to take effect. It is always true while the chip is not running.
    pub const fn is_pending(&self) -> bool {
        !self.is_running() || self.amp.is_pending()
    }

    /// Whether the picture is blanked, by you or by [`frame`](Self::frame): from the start of the
    /// blank until the last write that lights it.
    pub fn is_blanked(&self) -> bool {
        self.amp.is_blanked()
    }

    /// Whether the write that hides the picture has succeeded, with no fault and no try at lighting it
    /// since. Wait for this before you switch the deflection.
    ///
    /// It cannot know of a reset that the chip does not report.
    pub fn is_dark(&self) -> bool {
        self.life.is_dark() || self.is_running() && self.amp.core().is_hidden()
    }

    /// Whether a TDA8376's status has shown overvoltage (XPR) since the last [`wake`](Self::wake), in
    /// any call that read it. [`frame`](Self::frame) then keeps the set stopped, and no other call does.
    pub const fn has_overvoltage(&self) -> bool {
        S::SEQUENCE.handshake.is_some() && self.life.has_overvoltage
    }

    /// Whether a TDA8376's last status showed a failed vertical output stage (NDF). That stops
    /// nothing, as a board with no guard signal always shows it.
    pub const fn has_vertical_failure(&self) -> bool {
        self.life.has_vertical_failure
    }

    /// How many transfers [`Policy::ROBUST`] has tried again, which wraps at `u32::MAX`. A count that
    /// keeps rising shows a marginal bus.
    pub const fn retry_count(&self) -> u32 {
        self.amp.bus().retry_count
    }
}

/// # Sharing the bus
impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// A shared reference to the bus.
    pub const fn bus(&self) -> &I2C {
        &self.amp.bus().i2c
    }

    /// Lends the bus, as [`Driver::bus_mut`] does.
    pub const fn bus_mut(&mut self) -> &mut I2C {
        &mut self.amp.bus_mut().i2c
    }

    /// Gives the bus back, and leaves the chip as it is.
    pub fn release(self) -> I2C {
        self.amp.release().i2c
    }

    /// Forgets what the chip holds. It is then not running, and its next start sends every
    /// register. No I/O.
    pub const fn invalidate(&mut self) {
        self.life.suspend();
        self.life.set_dark(false);
    }
}

twins!(
    "The manual calls",
    /// Each does one part of [`frame`](Self::frame) when you say so, as a [`Driver`]'s calls do. They
    /// follow no [`Policy`], and do not stop a set on [overvoltage](Self::has_overvoltage).
    ///
    /// - Changes are sent only to a chip that is *running*: from when [`power_up`](Self::power_up)
    ///   returns `Ok` until [`power_down`](Self::power_down) or a fault. At other times they are kept,
    ///   and the answer is [`NotStarted`](crate::SequenceError::NotStarted). A chip that needs no more
    ///   than a write of every register is also running to begin with.
    /// - After a fault, or if the future of a start, a stop or a status read is dropped, the next start
    ///   runs the whole start-up sequence.
    /// - A chip that can show a reset has its status read before each flush and refresh.
    /// - Once the factory calibration has been read, every change is clamped to its limits.
    /// - All else is as for a [`Driver`].
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Starts the chip with the settings, or wakes it after [`power_down`](Self::power_down). It
        /// first reads the factory calibration, if there is one and that has not been done.
        ///
        /// **Waking assumes that the chip has kept its power.** If it may not have, call
        /// [`invalidate`](Self::invalidate) first, or repeat `power_down` often enough that a power
        /// cut makes one fail.
        ///
        /// # Errors
        ///
        /// The bus's error, one of the EEPROM's, or what is wrong with the chip's status.
        pub fn power_up(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            let core = self.amp.core_mut();
            let must_darken =
                self.life.may_be_lit() || S::SEQUENCE.is_self_blanking && core.is_blanked();
            if S::SEQUENCE.is_self_blanking {
                core.skip_blank()
            } else {
                core.restart_blank()
            }
            twin!(self.start(Start::PowerUp, must_darken, delay))?;
            if self.amp.core().is_unblanking() { twin!(self.send()) } else { Ok(()) }
        }

        /// Sends only what darkens the picture, whatever state the chip is in. The settings are kept.
        ///
        /// It does not wait the 150 ms that a TDA8376's line drive then takes to stop.
        ///
        /// # Errors
        ///
        /// The bus's error, or the chip's table has no [`DARK`](RegisterMap::DARK) fields.
        pub fn power_down(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            if S::__DARK.is_empty() {
                return Err(SequenceError::CannotDarken);
            }
            let before = self.life.begin_stop();
            for &step in S::SEQUENCE.down {
                twin!(self.send_step(step, &mut 0, &mut NoDelay))?;
            }
            self.life.finish_stop(before);
            Ok(())
        }

        /// [Stages](Self::stage) a change and [flushes](Self::flush).
        ///
        /// # Errors
        ///
        /// As for `flush`. The change is kept.
        pub fn update(
            &mut self,
            change: impl FnOnce(&mut S),
        ) -> Result<(), SequenceError<I2C::Error>> {
            self.stage(change);
            twin!(self.flush())
        }

        /// Sends all that is pending. A change of a TDA8376's crystals starts the chip afresh, so that
        /// it is dark until they have been checked. With no delay, this cannot wait the 150 ms that the
        /// line drive takes to stop, so use [`power_up`](Self::power_up) for that change.
        ///
        /// # Errors
        ///
        /// The chip is not running. Or the bus fails or the status is wrong, after which the chip
        /// counts as not running.
        pub fn flush(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            match twin!(self.prepare_to_send())? {
                Next::Send => twin!(self.send()),
                Next::Restart => twin!(self.restart()),
            }
        }

        /// Sends the settings again, or starts the chip afresh if its status shows a reset.
        ///
        /// # Errors
        ///
        /// As for [`flush`](Self::flush), and after a reset as for [`power_up`](Self::power_up).
        pub fn refresh(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            match twin!(self.prepare_to_send()) {
                Err(SequenceError::Reset) | Ok(Next::Restart) => twin!(self.power_up(delay)),
                Err(error) => Err(error),
                Ok(Next::Send) => {
                    self.amp.invalidate();
                    twin!(self.send())
                }
            }
        }

        /// Sends as much as fits in `window`, as [`Driver::flush_within`] does. If the chip's status
        /// must be read first, that takes the first part of the window.
        ///
        /// A change of a TDA8376's crystals starts the chip afresh as in `flush`, with no wait for the
        /// line drive. **That runs past the window's end,** but only once the picture is dark: the
        /// window must hold the status read and one write.
        ///
        /// # Errors
        ///
        /// As for [`flush`](Self::flush), or the window does not suit.
        pub fn flush_within(
            &mut self,
            window: Window,
        ) -> Result<Progress, SequenceError<I2C::Error>> {
            let Some(rest) = twin!(self.open_window(window))? else { return Ok(Progress::Done) };
            twin!(self.amp.flush_within(rest)).map_err(|error| self.window_error(error, window))
        }

        /// Like [`flush_within`](Self::flush_within), and then refreshes in the time that is left,
        /// as [`Driver::refresh_within`] does.
        ///
        /// # Errors
        ///
        /// As for [`flush`](Self::flush), or the window does not suit.
        pub fn refresh_within(
            &mut self,
            window: Window,
        ) -> Result<Progress, SequenceError<I2C::Error>> {
            let Some(rest) = twin!(self.open_window(window))? else { return Ok(Progress::Done) };
            let outcome = twin!(self.amp.refresh_within(rest, &mut self.refresh));
            outcome.map_err(|error| self.window_error(error, window))
        }

        /// Sends the changes that the chip's latch will hold back, as [`Driver::flush_latched`] does.
        ///
        /// # Errors
        ///
        /// The chip is not running. Or the bus fails, after which the chip counts as not running.
        pub fn flush_latched(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            self.require_running()?;
            twin!(self.amp.flush_latched()).map_err(|error| self.fail(SequenceError::Bus(error)))
        }

        /// Reads the chip's status. Write-only chips lack this.
        ///
        /// If it shows [overvoltage](Self::has_overvoltage), the next [`frame`](Self::frame) stops the set.
        ///
        /// # Errors
        ///
        /// The bus's error. After that, or a status that shows a reset, the chip is not running.
        pub fn read_status(&mut self) -> Result<S::Status, SequenceError<I2C::Error>>
        where
            S: Readable,
        {
            twin!(self.read()).map(|status| S::__status(&status))
        }

        /// Reads the status of any chip by field name. A write-only chip has no fields, and is not read.
        ///
        /// # Errors
        ///
        /// As for [`read_status`](Self::read_status).
        pub fn read_status_values(
            &mut self,
        ) -> Result<impl Iterator<Item = Value> + use<S, I2C>, SequenceError<I2C::Error>> {
            let status =
                if S::STATUS.is_empty() { StatusBytes::default() } else { twin!(self.read())? };
            Ok(S::STATUS.iter().map(move |field| field.read(&status)))
        }

        /// Reads the set's factory calibration. The settings become the factory's, with any changes
        /// of yours on top, and its limits hold from then on. A field that you set to the value it
        /// already had does not count as changed.
        ///
        /// It sends nothing to the tube, and no data to the EEPROM. If the HAL refuses a read as long
        /// as the calibration, it falls back to shorter ones. For a chip with no EEPROM there is no I/O.
        ///
        /// # Errors
        ///
        /// The EEPROM does not answer, is blank, reads differently the second time, or holds
        /// invalid data. Nothing changes.
        pub fn read_factory(&mut self) -> Result<Factory<S>, SequenceError<I2C::Error>> {
            twin!(self.load_factory())?;
            Ok(self.amp.held_limits().factory.unwrap_or(Factory::none()))
        }
    }
);
