//! The [`Sequencer`], which starts and stops a chip by the chip's own rule.

mod backoff;
mod eeprom;
pub(crate) mod error;
pub(crate) mod frame;
mod life;
mod link;
pub(crate) mod policy;
mod power;
mod status;
mod steps;

use super::core::Core;
use super::factory::AllLimits;
use super::limits::Limits;
use super::pass::Pass;
use super::plain::Driver;
use super::refresh::Refresh;
use super::twins::twins;
use super::window::{Progress, Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::Registers;
use error::SequenceError;
use frame::Waits;
use frame::reasons::Reasons;
use life::Life;
use link::Link;
use policy::Policy;
use status::{Next, after_status_read, include_status_read, is_read_back};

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
/// The other methods that use the bus each do one part of that, when you say so. They are how a chip
/// with a start-up of its own, whose alias is of this type, is driven as a [`Driver`] would be.
///
/// # What those methods promise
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
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone, Hash))]
pub struct Sequencer<S, I2C> {
    amp: Driver<S, Link<I2C>, AllLimits<S>>,
    life: Life,
    /// The registers that the user has set. The factory calibration fills the others. On a chip
    /// that has such a calibration, no field shares its register with other bits that can change.
    chosen: Registers,
    refresh: Refresh,
    policy: Policy,
    reasons: Reasons,
    waits: Waits,
}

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

    /// Forgets what the chip holds. It is then not running, and its next start runs the whole
    /// start-up sequence. No I/O.
    pub const fn invalidate(&mut self) {
        self.life.suspend();
        self.life.set_dark(false);
    }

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

    /// Whether the picture is blanked, by you or by [`frame`](Self::frame): from the start of the
    /// blank until the last write that lights it.
    pub fn is_blanked(&self) -> bool {
        self.amp.is_blanked()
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

    /// Whether the write that hides the picture has succeeded, with no fault and no try at lighting it
    /// since. Wait for this before you switch the deflection.
    ///
    /// It cannot know of a reset that the chip does not report.
    pub fn is_dark(&self) -> bool {
        self.life.is_dark() || self.is_running() && self.amp.core().is_hidden()
    }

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
}

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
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

        /// Checks that a running chip may be sent the settings.
        fn prepare_to_send(&mut self) -> Result<Next, SequenceError<I2C::Error>> {
            self.require_running()?;
            let next = twin!(self.handshake(self.amp.core().pending()))?;
            if next == Next::Send {
                self.life.set_dark(false);
                self.life.note_sending(self.amp.settings());
            }
            Ok(next)
        }

        /// Checks the chip's status, and returns what that leaves of `window`. It returns `None` if
        /// it had to restart the chip, which sends everything.
        fn open_window(
            &mut self,
            window: Window,
        ) -> Result<Option<Window>, SequenceError<I2C::Error>> {
            let (rest, _) = after_status_read::<S>(window);
            if self.is_running() && is_read_back::<S>(self.amp.core().pending()) {
                // A restart may follow, and its first write must fit.
                Pass::new(&rest)
                    .require_room_for::<S, _>(0)
                    .map_err(|error| self.window_error(error, window))?;
            }
            match twin!(self.prepare_to_send())? {
                Next::Send => Ok(Some(rest)),
                Next::Restart => twin!(self.restart()).map(|()| None),
            }
        }

        /// Flushes. If that sent the register of a TDA8376's crystals, it checks them in the status.
        fn send(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let must_verify = is_read_back::<S>(self.amp.core().pending());
            twin!(self.amp.flush()).map_err(|error| self.fail(SequenceError::Bus(error)))?;
            if must_verify { twin!(self.handshake(0)).map(drop) } else { Ok(()) }
        }
    }
);

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    fn require_running<E>(&self) -> Result<(), SequenceError<E>> {
        if self.is_running() { Ok(()) } else { Err(SequenceError::NotStarted) }
    }

    /// Counts the chip as off after `error`, and passes the error on.
    fn fail<E>(&mut self, error: SequenceError<E>) -> SequenceError<E> {
        self.invalidate();
        error
    }

    /// Passes on an error from the part of `window` that follows the status read.
    fn window_error<E>(&mut self, error: WindowError<E>, window: Window) -> SequenceError<E> {
        match include_status_read::<S, E>(error, window) {
            WindowError::Bus(error) => self.fail(SequenceError::Bus(error)),
            error => SequenceError::Window(error),
        }
    }
}
