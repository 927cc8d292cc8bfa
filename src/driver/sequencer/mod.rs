//! The [`Sequencer`], which starts and stops a chip by the chip's own rule.

pub(crate) mod error;
mod steps;

use core::mem::replace;

use embedded_hal::i2c;

use super::Driver;
use super::blank::Schedule;
use super::factory::Factory;
use super::limits::Limits;
use super::refresh::Refresh;
use super::twins::twins;
use super::window::{Progress, Window, WindowError};
use crate::map::RegisterMap;
use crate::map::field::Value;
use crate::map::image::Image;
use crate::map::registers::{Registers, only};
use crate::map::sequence::{Calibration, EEPROM_LEN, Handshake, Step};
use crate::map::status::{Readable, StatusBytes};
use error::SequenceError;
use steps::Writes;

/// A driver that starts and stops its chip by the chip's own rule. It works with any chip.
///
/// Some chips need more than a write of every register: a start-up sequence, a handshake, or a
/// calibration from the set's EEPROM. Their aliases are of this type. Code that serves all chips
/// uses it for all:
///
/// ```
/// use crt_preamp::{RegisterMap, SequenceError, Sequencer};
/// use embedded_hal::{delay::DelayNs, i2c::I2c};
///
/// fn start<S: RegisterMap, I: I2c>(
///     i2c: I,
///     delay: &mut impl DelayNs,
///     saved: Option<S>,
/// ) -> Result<Sequencer<S, I>, SequenceError<I::Error>> {
///     let mut amp = Sequencer::new(i2c);
///     let factory = amp.read_factory()?;
///     amp.stage(|s| *s = saved.unwrap_or(factory.settings()));
///     amp.power_up(delay)?;
///     Ok(amp)
/// }
/// ```
///
/// # What it promises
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
pub struct Sequencer<S, I2C> {
    amp: Driver<S, I2C>,
    state: State,
    /// The registers that the user has set. The factory calibration fills the others. On a chip
    /// that has such a calibration, no field shares its register with other bits that can change.
    chosen: Registers,
    refresh: Refresh,
    limits: Limits<S>,
    /// `None` until an EEPROM has been read.
    factory: Option<Factory<S>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum State {
    /// Nothing is known of the chip.
    Off,
    Running,
    /// The chip was running, and `power_down` then succeeded.
    Asleep,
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
        let amp =
            Driver { i2c, settings, pending: S::FLUSHED, schedule: Schedule::LIT, limits: () };
        // A chip with no start-up sequence counts as running at once, so that even its first writes
        // can go in windows.
        let state = if S::__SEQUENCE.is_none() { State::Running } else { State::Off };
        Self {
            amp,
            state,
            chosen: Registers::MAX,
            refresh: Refresh::new(),
            limits: Limits::NONE,
            factory: None,
        }
    }

    /// From now on, clamps the settings to `limits`, and then to the factory's. No I/O.
    pub fn set_limits(&mut self, limits: Limits<S>) {
        self.limits = limits;
        self.stage(|_| ());
    }

    /// Replaces the [`Refresh`] that [`refresh_within`](Self::refresh_within) uses, which is
    /// `Refresh::new()` at first. No I/O.
    pub const fn set_refresh(&mut self, refresh: Refresh) {
        self.refresh = refresh;
    }

    /// Your settings. The chip holds them once nothing is pending, unless it is blanked.
    pub const fn settings(&self) -> &S {
        &self.amp.settings
    }

    /// The limits in force, for [`Limits::span`]: yours, narrowed to the factory's once those have
    /// been read.
    pub fn limits(&self) -> Limits<S> {
        let factory = self.factory.as_ref().map_or(Limits::NONE, Factory::limits);
        Limits { min: factory.clamp(self.limits.min), max: factory.clamp(self.limits.max) }
    }

    /// Whether the chip has been started, and has not since been powered down or had a fault.
    pub const fn is_running(&self) -> bool {
        matches!(self.state, State::Running)
    }

    /// Whether any setting has yet to take effect. It is always true while the chip is not running.
    pub const fn is_pending(&self) -> bool {
        !self.is_running() || self.amp.is_pending()
    }

    /// Forgets what the chip holds. It is then not running, and its next start runs the whole
    /// start-up sequence. No I/O.
    pub const fn invalidate(&mut self) {
        self.state = State::Off;
    }

    /// Changes the settings for a later flush or start, and returns what `change` returns. No I/O.
    ///
    /// If the set has a factory calibration, [read](Self::read_factory) it first. Until then,
    /// setting a field to the value that it already has is not noticed, and the factory's value
    /// replaces it. To start dark, use [`blank`](Self::blank).
    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        let mut next = self.amp.settings;
        let result = change(&mut next);
        self.note_choices(&next);
        self.accept(&mut next);
        result
    }

    /// Darkens the picture until [`unblank`](Self::unblank), as [`Driver::blank`] does. The chip
    /// goes on running, and a [start](Self::power_up) leaves the picture dark too. No I/O.
    pub fn blank(&mut self) {
        self.amp.blank();
    }

    /// Lights the picture again once all else has been sent, as [`Driver::unblank`] does. No I/O.
    pub fn unblank(&mut self) {
        self.amp.unblank();
    }

    /// A shared reference to the bus.
    pub const fn bus(&self) -> &I2C {
        self.amp.bus()
    }

    /// Gives the bus back, and leaves the chip as it is.
    pub fn release(self) -> I2C {
        self.amp.release()
    }
}

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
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
            Ok(self.factory.unwrap_or(Factory::none()))
        }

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
            let (steps, mut pause) = (self.starting(), 0);
            if self.needs_factory()? {
                twin!(self.load_factory())?;
            }
            let image = self.amp.schedule.dark_image(self.settings()).unwrap_or(*self.settings());
            for &step in steps {
                match step {
                    Step::Wait(millis) => pause = millis,
                    Step::AwaitReady => twin!(self.await_ready(delay))?,
                    Step::Verify => _ = twin!(self.handshake(0))?,
                    _ => {}
                }
                twin!(self.amp.darken()).map_err(SequenceError::Bus)?;
                let mut writes = Writes::new(step, self.amp.pending);
                while let Some(write) = writes.next(&image) {
                    if pause > 0 {
                        hal!(delay.delay_ms(pause));
                    }
                    hal!(self.amp.i2c.write(S::ADDRESS, write)).map_err(SequenceError::Bus)?;
                    pause = S::SEQUENCE.gap_millis;
                }
            }
            self.started();
            if self.amp.schedule.is_unblanking() { twin!(self.send()) } else { Ok(()) }
        }

        /// Sends only what darkens the picture, whatever state the chip is in. The settings are kept.
        ///
        /// # Errors
        ///
        /// The bus's error, or the chip's table has no [`DARK`](RegisterMap::DARK) fields.
        pub fn power_down(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let state = self.stopping()?;
            for &step in S::SEQUENCE.down {
                let mut writes = Writes::new(step, 0);
                while let Some(write) = writes.next(&self.amp.settings) {
                    hal!(self.amp.i2c.write(S::ADDRESS, write)).map_err(SequenceError::Bus)?;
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
        pub fn update(
            &mut self,
            change: impl FnOnce(&mut S),
        ) -> Result<(), SequenceError<I2C::Error>> {
            self.stage(change);
            twin!(self.flush())
        }

        /// Sends all that is pending. A change to a field that the status reads back starts the chip
        /// afresh, so that it is dark until the field has been checked.
        ///
        /// # Errors
        ///
        /// The chip is not running. Or the bus fails or the status is wrong, after which the chip
        /// counts as not running.
        pub fn flush(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            self.require_running()?;
            match twin!(self.handshake(self.amp.pending))? {
                Next::Send => twin!(self.send()),
                Next::Restart => twin!(self.power_up(&mut NoPause)),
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
            self.require_running()?;
            match twin!(self.handshake(self.amp.pending)) {
                Err(SequenceError::Reset) | Ok(Next::Restart) => {
                    return twin!(self.power_up(delay));
                }
                outcome => _ = outcome?,
            }
            self.amp.invalidate();
            twin!(self.send())
        }

        /// Sends as much as fits in `window`, as [`Driver::flush_within`] does. If the chip's status
        /// must be read first, that takes the first part of the window.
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
            twin!(self.amp.flush_latched()).map_err(|error| self.fault(SequenceError::Bus(error)))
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

        /// [`read_factory`](Self::read_factory), without a copy of the calibration on the stack.
        fn load_factory(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let Some((address, parse)) = (const { S::SEQUENCE.eeprom_reader() }) else {
                return Ok(());
            };
            let mut bytes = [0; EEPROM_LEN];
            twin!(self.read_eeprom(address, &mut bytes)).map_err(SequenceError::EepromSilent)?;
            twin!(self.verify_eeprom(address, &bytes))?;
            let mut factory = Factory::none();
            let Factory { settings, limits: Limits { min, max } } = &mut factory;
            parse(&bytes, Calibration { settings, min, max })
                .map_err(|offset| SequenceError::EepromLayout { offset: offset.into() })?;
            self.adopt_factory(&mut factory);
            Ok(())
        }

        /// The EEPROM has no checksum, so only a second read can reveal noise in `bytes`.
        fn verify_eeprom(
            &mut self,
            address: u8,
            bytes: &[u8; EEPROM_LEN],
        ) -> Result<(), SequenceError<I2C::Error>> {
            let mut again = [0; EEPROM_LEN];
            twin!(self.read_eeprom(address, &mut again)).map_err(SequenceError::EepromSilent)?;
            if *bytes != again {
                Err(SequenceError::EepromUnsteady)
            } else if bytes.iter().all(|&byte| byte == bytes[0]) {
                Err(SequenceError::EepromBlank)
            } else {
                Ok(())
            }
        }

        /// Reads the calibration bytes. HALs have no common error for a read that is too long, so
        /// after any error but a NACK this retries with half the length.
        fn read_eeprom(
            &mut self,
            address: u8,
            bytes: &mut [u8; EEPROM_LEN],
        ) -> Result<(), I2C::Error> {
            let (mut offset, mut len) = (0, EEPROM_LEN);
            while let Some(part) = bytes.get_mut(offset..offset + len) {
                // The only write to the EEPROM: where to read from.
                hal!(self.amp.i2c.write(address, &[offset as u8]))?;
                match hal!(self.amp.i2c.read(address, part)) {
                    Ok(()) => offset += len,
                    Err(error) if len == 1 || is_nack(&error) => return Err(error),
                    Err(_) => len /= 2,
                }
            }
            Ok(())
        }

        /// Checks the chip's status, and returns what that leaves of `window`. It returns `None` if
        /// it had to restart the chip, which sends everything.
        fn open_window(
            &mut self,
            window: Window,
        ) -> Result<Option<Window>, SequenceError<I2C::Error>> {
            self.require_running()?;
            match twin!(self.handshake(self.amp.pending))? {
                Next::Send => Ok(Some(Self::after_handshake(window).0)),
                Next::Restart => twin!(self.power_up(&mut NoPause)).map(|()| None),
            }
        }

        fn send(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let is_read_back = self.echo_is_pending();
            twin!(self.amp.flush()).map_err(|error| self.fault(SequenceError::Bus(error)))?;
            if is_read_back { twin!(self.handshake(0)).map(drop) } else { Ok(()) }
        }

        fn read(&mut self) -> Result<StatusBytes, SequenceError<I2C::Error>> {
            let state = self.reading();
            let status = twin!(self.amp.read()).map_err(SequenceError::Bus)?;
            self.restore_state_unless_reset(&status, state);
            Ok(status)
        }

        fn handshake(&mut self, unsent: Registers) -> Result<Next, SequenceError<I2C::Error>> {
            if S::SEQUENCE.handshake.is_none() {
                return Ok(Next::Send);
            }
            let status = twin!(self.read())?;
            let outcome = self.check_status(&status, unsent);
            if let Err(SequenceError::ReadBack { .. }) = outcome {
                twin!(self.power_down())?;
            }
            outcome
        }

        fn await_ready(
            &mut self,
            delay: &mut impl DelayNs,
        ) -> Result<(), SequenceError<I2C::Error>> {
            for _ in 0..READY_PAUSES {
                match twin!(self.handshake(Registers::MAX)) {
                    Err(SequenceError::Reset) => hal!(delay.delay_ms(READY_PAUSE_MILLIS)),
                    outcome => return outcome.map(drop),
                }
            }
            Err(SequenceError::StillInReset { millis: READY_PAUSES * READY_PAUSE_MILLIS })
        }
    }
);

/// How many times to poll the status for the end of a reset, and the pause after each poll.
const READY_PAUSES: u32 = 20;
const READY_PAUSE_MILLIS: u32 = 10;

/// What to do after a status read that showed no fault.
#[derive(PartialEq, Eq)]
enum Next {
    Send,
    /// Run the start-up again, because the field that the status reads back is about to change.
    Restart,
}

/// A delay that returns at once, for restarting a chip whose status has just shown it ready.
struct NoPause;

impl embedded_hal::delay::DelayNs for NoPause {
    fn delay_ns(&mut self, _: u32) {}
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for NoPause {
    async fn delay_ns(&mut self, _: u32) {}
}

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// Adds the registers that `next` changes to those that the user has chosen.
    fn note_choices(&mut self, next: &S) {
        if S::HAS_EEPROM {
            let changed = next.differences(self.settings());
            // No setter changes a register that has no field. If one changed as well as fields,
            // the user has assigned a whole calibration.
            let is_whole = changed & S::NAMED != 0 && changed & !S::NAMED != 0;
            self.chosen |= if is_whole { Registers::MAX } else { changed & S::NAMED };
        }
    }

    /// Clamps `next` to the user's limits and then the factory's, and stages it.
    fn accept(&mut self, next: &mut S) {
        self.limits.impose_on(next);
        if let Some(factory) = &self.factory {
            factory.impose_on(next);
        }
        self.amp.mark_changed(next.differences(self.settings()) & S::FLUSHED);
        self.amp.settings = *next;
    }

    /// Whether the start must first read the factory calibration.
    fn needs_factory<E>(&self) -> Result<bool, SequenceError<E>> {
        let is_unread = S::HAS_EEPROM && self.factory.is_none();
        let is_partly_chosen = !matches!(self.chosen, 0 | Registers::MAX);
        if is_unread && is_partly_chosen {
            Err(SequenceError::FactoryNotRead)
        } else {
            Ok(is_unread)
        }
    }

    /// The steps that start the chip. It counts as off until [`started`](Self::started).
    fn starting(&mut self) -> &'static [Step] {
        if S::SEQUENCE.is_self_blanking {
            self.amp.schedule.skip_writes();
        } else {
            self.amp.restart_blank();
        }
        match (replace(&mut self.state, State::Off), S::SEQUENCE.wake) {
            (State::Asleep, Some(wake)) => wake,
            _ => S::SEQUENCE.up,
        }
    }

    fn started(&mut self) {
        (self.state, self.amp.pending) = (State::Running, 0);
    }

    /// The state to go to once the chip is down. It counts as off until then.
    fn stopping<E>(&mut self) -> Result<State, SequenceError<E>> {
        if S::__DARK.is_empty() {
            return Err(SequenceError::CannotDarken);
        }
        Ok(if replace(&mut self.state, State::Off) == State::Off {
            State::Off
        } else {
            State::Asleep
        })
    }

    fn require_running<E>(&self) -> Result<(), SequenceError<E>> {
        if self.is_running() { Ok(()) } else { Err(SequenceError::NotStarted) }
    }

    fn fault<E>(&mut self, error: SequenceError<E>) -> SequenceError<E> {
        self.state = State::Off;
        error
    }

    /// The state to go back to after a read of the status. The chip counts as off until then, as a
    /// read that is cut short may clear a reset unseen.
    fn reading(&mut self) -> State {
        replace(&mut self.state, State::Off)
    }

    fn restore_state_unless_reset(&mut self, status: &StatusBytes, before: State) {
        if S::SEQUENCE.handshake.is_none_or(|handshake| handshake.reset.code(status) == 0) {
            self.state = before;
        }
    }

    /// Checks `status` for a reset, a wrong part, or a read-back that differs from the settings. If
    /// the register that is read back is in `unsent`, a difference means a restart and not a fault.
    fn check_status<E>(
        &mut self,
        status: &StatusBytes,
        unsent: Registers,
    ) -> Result<Next, SequenceError<E>> {
        let Some(Handshake { reset, other_part, echo: (echo, field), echo_name }) =
            S::SEQUENCE.handshake
        else {
            return Ok(Next::Send);
        };
        let fault = if reset.code(status) != 0 {
            SequenceError::Reset
        } else if other_part.0.code(status) != 0 {
            SequenceError::OtherPart { name: other_part.1 }
        } else if echo.code(status) == field.code(self.settings().as_bytes()) {
            return Ok(Next::Send);
        } else if unsent & only(field.register()) != 0 {
            return Ok(Next::Restart);
        } else {
            SequenceError::ReadBack { field: echo_name }
        };
        Err(self.fault(fault))
    }

    /// Whether a change is pending that the status reads back.
    fn echo_is_pending(&self) -> bool {
        let handshake = S::SEQUENCE.handshake;
        handshake.is_some_and(|handshake| self.amp.pending & only(handshake.echo.1.register()) != 0)
    }

    /// What the handshake leaves of `window`, and the time that it takes.
    fn after_handshake(window: Window) -> (Window, u32) {
        if S::SEQUENCE.handshake.is_some() { window.after_read(S::STATUS_LEN) } else { (window, 0) }
    }

    /// An error from the part of `window` that came after the status read, restated for the whole.
    fn window_error<E>(&mut self, error: WindowError<E>, window: Window) -> SequenceError<E> {
        match error {
            WindowError::Bus(error) => self.fault(SequenceError::Bus(error)),
            WindowError::TooShort { needed_micros, .. } => {
                SequenceError::Window(WindowError::TooShort {
                    needed_micros: needed_micros.saturating_add(Self::after_handshake(window).1),
                    available_micros: window.micros(),
                })
            }
            error => SequenceError::Window(error),
        }
    }

    /// Takes the factory's limits, and its value for each register that the user has not chosen.
    /// To save stack, it merges the settings in `factory`, which it leaves changed.
    fn adopt_factory(&mut self, factory: &mut Factory<S>) {
        self.factory = Some(*factory);
        let chosen = replace(&mut self.chosen, Registers::MAX);
        factory.settings.copy_from(self.settings(), chosen);
        self.accept(&mut factory.settings);
    }
}

fn is_nack(error: &impl i2c::Error) -> bool {
    matches!(error.kind(), i2c::ErrorKind::NoAcknowledge(_))
}
