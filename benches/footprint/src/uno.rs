//! The Arduino Uno platform, with the example's real bus. The emulator supplies the inputs and
//! counts the rounds, through two general-purpose I/O registers.

#[path = "../../../examples/uno/src/twi.rs"]
mod twi;

use avr_device::atmega328p::Peripherals;
use embedded_hal::i2c::I2c;
use twi::Twi;

fn peripherals() -> Peripherals {
    // SAFETY: the jobs have no interrupts, and each use ends before the next begins.
    unsafe { Peripherals::steal() }
}

pub(crate) fn write(address: u8, bytes: &[u8]) -> bool {
    Twi::new::<100_000>(peripherals().TWI).write(address, bytes).is_ok()
}

pub(crate) fn read(address: u8, bytes: &mut [u8]) -> bool {
    Twi::new::<100_000>(peripherals().TWI).read(address, bytes).is_ok()
}

/// A value that the compiler cannot know.
pub fn input() -> u8 {
    peripherals().CPU.gpior0.read().bits()
}

/// Marks the top of the job's loop.
pub fn next_round() {
    peripherals().CPU.gpior1.write(|w| w.bits(0));
}
