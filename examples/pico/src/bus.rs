//! The chip's bus: I2C0 on GP4 and GP5.

use core::cell::{Cell, RefCell};
use core::fmt::{self, Display, Formatter};

use embassy_embedded_hal::SetConfig;
use embassy_rp::gpio::{self, Level, OutputOpenDrain};
use embassy_rp::i2c::{self, Async, I2c};
use embassy_rp::pac::pads::vals::Drive;
use embassy_rp::peripherals::{I2C0, PIN_4, PIN_5};
use embassy_rp::{Peri, bind_interrupts, pac};
use embassy_time::{Duration, Timer, WithTimeout};
use embedded_hal_async::i2c::{self as hal, ErrorKind, Operation};

bind_interrupts!(struct Irqs {
    I2C0_IRQ => i2c::InterruptHandler<I2C0>;
});

/// The I²C controller and its two pins.
pub struct Bus {
    pub i2c: Peri<'static, I2C0>,
    pub sda: Peri<'static, PIN_4>,
    pub scl: Peri<'static, PIN_5>,
}

impl Bus {
    /// [Resets](Self::reset) the bus, and returns it as one that recovers from faults.
    pub async fn open(&mut self, scl_hz: u32) -> Timed<'_> {
        // SAFETY: the `Timed` keeps `self` borrowed, and uses it only to replace this controller.
        let i2c = RefCell::new(unsafe { self.controller(scl_hz) }.await);
        Timed { bus: self, i2c, clock: Cell::new(Clock::new(scl_hz)) }
    }

    /// Frees the wires and resets the controller.
    ///
    /// embassy-rp's async write needs the reset after any fault. If it is dropped, it leaves its
    /// bytes queued. After a NACK it can return before the stop, which the next write then
    /// mistakes for its own.
    pub async fn reset(&mut self, scl_hz: u32) -> I2c<'_, I2C0, Async> {
        // SAFETY: the result keeps `self` borrowed.
        unsafe { self.controller(scl_hz) }.await
    }

    /// [`reset`](Self::reset), with a result that does not borrow the bus.
    ///
    /// # Safety
    ///
    /// The result must not be used once the bus has been used in any other way.
    async unsafe fn controller(&mut self, scl_hz: u32) -> I2c<'static, I2C0, Async> {
        {
            let sda = OutputOpenDrain::new(self.sda.reborrow(), Level::High);
            let mut scl = OutputOpenDrain::new(self.scl.reborrow(), Level::High);
            scl.set_drive_strength(gpio::Drive::_8mA);
            // A chip that was cut off during an ACK holds SDA low until it gets more clocks.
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
        // SAFETY: the caller uses only one of each pair of handles at a time.
        let (i2c, scl, sda) = unsafe {
            (self.i2c.clone_unchecked(), self.scl.clone_unchecked(), self.sda.clone_unchecked())
        };
        let i2c = I2c::new_async(i2c, scl, sda, Irqs, config(scl_hz));
        // embassy-rp leaves the pads at 2 mA, and the I²C specification lets a pull-up draw 3 mA.
        for pin in [4, 5] {
            pac::PADS_BANK0.gpio(pin).modify(|pad| pad.set_drive(Drive::_8M_A));
        }
        i2c
    }
}

fn config(scl_hz: u32) -> i2c::Config {
    let mut config = i2c::Config::default();
    config.frequency = scl_hz;
    config
}

/// A bus with a timeout on each transfer. It resets itself after a fault, so a retry can follow at once.
///
/// Use this async bus even in a program that is otherwise blocking: embassy-rp's blocking write
/// never returns from a bus that is held low, and does not notice a NACK of its last byte.
pub struct Timed<'a> {
    bus: &'a mut Bus,
    i2c: RefCell<I2c<'a, I2C0, Async>>,
    clock: Cell<Clock>,
}

impl Timed<'_> {
    /// [Resets](Bus::reset) the bus, as it needs after a transfer whose future was dropped.
    pub async fn reset(&mut self) {
        // SAFETY: the new controller replaces the old, which is not used meanwhile.
        *self.i2c.get_mut() = unsafe { self.bus.controller(self.clock.get().hz) }.await;
    }

    /// Changes the clock.
    pub fn set_clock(&self, scl_hz: u32) {
        if self.clock.get().hz != scl_hz {
            defmt::unwrap!(self.i2c.borrow_mut().set_config(&config(scl_hz)));
            self.clock.set(Clock::new(scl_hz));
        }
    }
}

#[derive(Clone, Copy)]
struct Clock {
    hz: u32,
    timeout: Duration,
}

impl Clock {
    /// The timeout is 20 ms and 1000 clock periods. The longest transfer, an EEPROM read, takes 600.
    fn new(hz: u32) -> Self {
        Self { hz, timeout: Duration::from_millis((20 + 1_000_000 / hz).into()) }
    }
}

/// Why a transfer failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, defmt::Format)]
pub enum Fault {
    /// Usually a NACK.
    Refused(i2c::Error),
    /// SDA or SCL is held low. An unpowered set behind a level shifter holds both low.
    Stuck,
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Refused(i2c::Error::Abort(i2c::AbortReason::NoAcknowledge)) => {
                "its address was not acknowledged"
            }
            // embassy-rp has no name for a data byte's NACK.
            Self::Refused(i2c::Error::Abort(_)) => "a byte was not acknowledged",
            Self::Refused(_) => "the Pico could not begin the transfer",
            Self::Stuck => "the bus is stuck",
        })
    }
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
        let transfer = self.i2c.get_mut().transaction(address, parts);
        let fault = match transfer.with_timeout(self.clock.get().timeout).await {
            Ok(Ok(())) => return Ok(()),
            // We are the only controller, so lost arbitration means that SDA is held low.
            Err(_) | Ok(Err(i2c::Error::Abort(i2c::AbortReason::ArbitrationLoss))) => Fault::Stuck,
            Ok(Err(error)) => Fault::Refused(error),
        };
        self.reset().await;
        Err(fault)
    }
}
