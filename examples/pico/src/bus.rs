//! The chip's bus: I2C0 on GP4 and GP5.

use embassy_rp::gpio::{Level, OutputOpenDrain};
use embassy_rp::i2c::{self, Async, I2c};
use embassy_rp::pac::pads::vals::Drive;
use embassy_rp::peripherals::{I2C0, PIN_4, PIN_5};
use embassy_rp::{Peri, bind_interrupts, pac};
use embassy_time::{Duration, Timer, WithTimeout};
use embedded_hal_async::i2c::{self as hal, ErrorKind, Operation};

/// Several times the longest transfer, which is a read of an EEPROM.
const PATIENCE: Duration = Duration::from_millis(30);

bind_interrupts!(struct Irqs {
    I2C0_IRQ => i2c::InterruptHandler<I2C0>;
});

/// The parts that a bus is made from.
pub struct Bus {
    pub i2c: Peri<'static, I2C0>,
    pub sda: Peri<'static, PIN_4>,
    pub scl: Peri<'static, PIN_5>,
}

impl Bus {
    /// The bus, [reset](Self::reset), with a time limit on each transfer. After any fault, drop it
    /// and open it again.
    pub async fn open(&mut self, scl_hz: u32) -> Timed<'_> {
        Timed(self.reset(scl_hz).await)
    }

    /// Frees the wires and resets the controller.
    ///
    /// embassy-rp's async write needs the reset after any fault. If it is dropped, it leaves its
    /// bytes queued. If it is refused, it can return before the stop, which the next write then
    /// takes for its own.
    pub async fn reset(&mut self, scl_hz: u32) -> I2c<'_, I2C0, Async> {
        {
            let sda = OutputOpenDrain::new(self.sda.reborrow(), Level::High);
            let mut scl = OutputOpenDrain::new(self.scl.reborrow(), Level::High);
            // A chip that was cut off in an acknowledge holds SDA low until it is clocked on.
            for _ in 0..9 {
                Timer::after_micros(10).await;
                if sda.is_high() {
                    break;
                }
                scl.set_low();
                Timer::after_micros(10).await;
                scl.set_high();
            }
        }
        let mut config = i2c::Config::default();
        config.frequency = scl_hz;
        let (scl, sda) = (self.scl.reborrow(), self.sda.reborrow());
        let i2c = I2c::new_async(self.i2c.reborrow(), scl, sda, Irqs, config);
        // embassy-rp leaves the pads at 2 mA, and the I²C specification lets a pull-up draw 3 mA.
        for pin in [4, 5] {
            pac::PADS_BANK0.gpio(pin).modify(|pad| pad.set_drive(Drive::_8M_A));
        }
        i2c
    }
}

/// A bus on which no transfer waits for ever.
///
/// It is async even where nothing else is. embassy-rp's blocking write never returns from a bus that
/// is held low, and does not notice that its last byte was refused.
pub struct Timed<'a>(I2c<'a, I2C0, Async>);

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, defmt::Format)]
pub enum Fault {
    Refused(i2c::Error),
    /// A line is held low, as both are by a set with no power behind a level shifter.
    Stuck,
}

impl hal::Error for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Refused(error) => error.kind(),
            Self::Stuck => ErrorKind::Bus,
        }
    }
}

impl hal::ErrorType for Timed<'_> {
    type Error = Fault;
}

impl hal::I2c for Timed<'_> {
    async fn transaction(&mut self, address: u8, parts: &mut [Operation<'_>]) -> Result<(), Fault> {
        match self.0.transaction(address, parts).with_timeout(PATIENCE).await {
            // We are the only controller, so what beat us is a line that is held low.
            Err(_) | Ok(Err(i2c::Error::Abort(i2c::AbortReason::ArbitrationLoss))) => {
                Err(Fault::Stuck)
            }
            Ok(outcome) => outcome.map_err(Fault::Refused),
        }
    }
}
