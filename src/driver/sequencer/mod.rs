//! The sequencer's state. Its methods are in the modules below.

// In the order in which rustdoc should list their methods.
mod staging;

mod blocking;

#[cfg(feature = "async")]
mod asynch;

pub(crate) mod error;
mod rules;
mod steps;

use super::Driver;
use crate::driver::factory::Factory;
use crate::driver::limits::Limits;
use crate::driver::refresh::Refresh;
use crate::map::registers::Registers;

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
///   begins from the top.
/// - A chip that can show a reset has its status read before each flush and refresh.
/// - Once the factory calibration has been read, every change is clamped to its limits.
/// - All else is as for a [`Driver`].
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Sequencer<S, I2C> {
    amp: Driver<S, I2C>,
    state: State,
    /// The registers whose contents someone has chosen. The factory calibration fills the others.
    /// On a chip that has such a calibration, no two fields share a register.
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
    /// It was running, and was then put down without a fault.
    Asleep,
}
