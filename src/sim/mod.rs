//! A chip on the far side of `I2c`, for testing firmware without a tube.
//!
//! A shared reference to a [`Chip`] is a bus with that chip on it, so a test can hand one to the
//! code under test and keep another to look inside and to inject faults. A driver can also own the
//! chip, as it must in a `static`, and show it through [`bus`](crate::Driver::bus).
//!
//! ```
//! use crt_preamp::{M61311, m61311, sim};
//!
//! let chip = sim::Chip::<m61311::Settings>::new();
//! let mut amp = M61311::new(&chip);
//! amp.init()?;
//!
//! chip.refuse_byte(2);
//! assert!(amp.update(|s| s.set_contrast(200)).is_err());
//! amp.flush()?;
//!
//! assert_eq!(chip.in_effect().contrast(), 200);
//! assert_eq!(chip.take_violation(), None);
//! # Ok::<(), sim::Nack>(())
//! ```
//!
//! To test what a viewer sees, call [`Chip::begin_frame`] at each V-sync, run your firmware's frame,
//! and ask [`Chip::seen`]. The [front page](crate#test-it) has an example.

mod bus;
mod report;
mod screen;
mod state;

use core::cell::RefCell;
use core::fmt::{self, Debug, Formatter};

pub use bus::Shared;
pub use report::{Nack, Violation};
pub use screen::Seen;

pub use crate::driver::delay::NoDelay;
use crate::driver::window::Window;
use crate::map::RegisterMap;
use crate::map::error::FieldError;
use crate::map::registers::only;
use state::{ChipState, Eeprom};

/// A simulated chip with the register map `S`. It sees only the bytes on the bus.
///
/// As an async bus it yields around every byte, so a future can be dropped anywhere in a write.
#[derive(Clone)]
pub struct Chip<S: RegisterMap, Log = fn(&[u8])> {
    /// Never borrowed while a caller's code runs, so no borrow can fail. It is built on first use,
    /// because `ChipState::new` cannot be `const`.
    state: RefCell<Option<ChipState<S>>>,
    log: RefCell<Log>,
}

impl<S: RegisterMap> Chip<S> {
    /// A chip that has just been powered on.
    pub const fn new() -> Self {
        Self { state: RefCell::new(None), log: RefCell::new(|_| {}) }
    }

    /// Calls `log` with the bytes of each write to the chip's address, ACKed or not.
    #[must_use]
    pub fn on_write(self, log: fn(&[u8])) -> Self {
        self.with_log(log)
    }

    /// Like [`on_write`](Self::on_write), for a closure that captures.
    ///
    /// ```
    /// # use crt_preamp::{M61311, m61311::Settings, sim};
    /// let mut writes = Vec::new();
    /// let chip = sim::Chip::<Settings>::new().with_log(|bytes| writes.push(bytes.to_vec()));
    /// M61311::resume(chip, Settings::DEFAULT).update(|s| s.set_contrast(200))?;
    /// assert_eq!(writes, [[0x00, 200]]);
    /// # Ok::<(), sim::Nack>(())
    /// ```
    pub fn with_log<Log: FnMut(&[u8])>(self, log: Log) -> Chip<S, Log> {
        Chip { state: self.state, log: RefCell::new(log) }
    }
}

impl<S: RegisterMap, Log> Chip<S, Log> {
    /// What the registers hold, with values that still wait for a VP edge.
    pub fn registers(&self) -> S {
        self.with(|state| state.registers)
    }

    /// The values that drive the picture: a latched register counts as of the last VP edge.
    pub fn in_effect(&self) -> S {
        self.with(|state| state.in_effect)
    }

    /// Whether a register has taken a byte since power-on.
    pub fn was_written(&self, sub_address: u16) -> bool {
        self.with(|state| state.written) & only(sub_address.into()) != 0
    }

    /// The clock periods that the bus has been busy for: 9 a byte, and 1 each a start and a stop.
    pub fn periods(&self) -> u64 {
        self.with(|state| state.periods)
    }

    /// The first thing since the last call that the datasheet forbids or leaves undefined.
    ///
    /// The chip acknowledges such a write, and takes as much of it as is defined.
    pub fn take_violation(&self) -> Option<Violation> {
        self.with(|state| state.violation.take())
    }

    /// Sets a field of the status that a read gives, as [`RegisterMap::set`] would.
    ///
    /// # Errors
    ///
    /// The status has no such field, or the number does not fit.
    pub fn set_status(&self, name: &str, number: u16) -> Result<(), FieldError> {
        self.with(|state| state.status.set(name, number))
    }

    /// Fills the board's EEPROM from its start, and leaves the rest blank. Only a chip with a
    /// [factory calibration](crate::Factory) has one, and it comes with a made-up calibration.
    pub fn set_eeprom(&self, contents: &[u8]) {
        self.with(|state| state.eeprom = Eeprom::new(contents));
    }

    /// A falling edge on VP: latched registers take effect.
    pub fn vp_edge(&self) {
        self.with(ChipState::vp_edge);
    }

    /// Begins a video frame: a [VP edge](Self::vp_edge), and a blanking interval that starts now.
    ///
    /// Time passes only on the bus, by the window's clock and overhead. Transfers to other addresses
    /// count too, and so do those to a device that this chip is [`beside`](Self::beside).
    pub fn begin_frame(&self, blanking: Window) {
        self.with(|state| state.begin_frame(blanking));
    }

    /// What a viewer has seen since [`begin_frame`](Self::begin_frame), or with no such call, what
    /// shows now.
    ///
    /// A write after the blanking interval tears the frame only if it changes what shows. So a
    /// repeat of the same value, a write behind a blank and a latched value tear nothing.
    pub fn seen(&self) -> Seen<S> {
        self.with(|state| state.screen.seen)
    }

    /// Whether the tube is dark now.
    ///
    /// It is dark while the chip's blanking switch is on, or on a chip with no switch, while contrast
    /// is 0. It is also dark with no power and in standby, and a TDA8376 or an iMac is dark from a
    /// reset until its blanking switch or contrast is written.
    /// A black level that a DAC sets outside the chip is not simulated.
    pub fn is_dark(&self) -> bool {
        self.with(|state| state.is_dark())
    }

    /// NACKs one byte, after ACKing `skip` bytes. Address bytes count, so 0 NACKs the next write's
    /// address, and 2 its first data byte.
    pub fn refuse_byte(&self, skip: usize) {
        self.with(|state| state.refuse_in = Some(skip));
    }

    /// Cuts the power. The chip forgets everything and answers nothing.
    pub fn power_off(&self) {
        self.with(ChipState::power_off);
    }

    /// Restores the power. The chip holds its default, or junk if the datasheet promises nothing.
    /// If its status can show a reset, it does so until it has been read.
    pub fn power_on(&self) {
        self.with(ChipState::power_on);
    }

    /// Switches the set off (`true`) or on while it stays plugged in, as on a board whose bus runs
    /// from the standby supply. In standby the chip and its EEPROM still ACK and answer reads, but
    /// the chip loses its registers and keeps no write. So a start-up sent in standby succeeds on
    /// the bus, and [`was_written`](Self::was_written) is still false after the switch-on.
    pub fn set_standby(&self, standby: bool) {
        self.with(|state| state.set_standby(standby));
    }

    fn with<R>(&self, change: impl FnOnce(&mut ChipState<S>) -> R) -> R {
        change(self.state.borrow_mut().get_or_insert_with(ChipState::new))
    }
}

impl<S: RegisterMap> Default for Chip<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: RegisterMap, Log> Debug for Chip<S, Log> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chip").field("registers", &self.registers()).finish_non_exhaustive()
    }
}
