//! One transfer on the chip's bus, which no fault on the wires can hang.

use core::cell::Cell;
use core::pin::{Pin, pin};
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use embassy_futures::select::{Either, select};
use embassy_rp::i2c::{self, AbortReason, Async};
use embassy_rp::pac;
use embassy_rp::peripherals::I2C0;
use embassy_time::{Duration, Timer};

use crate::report::Health;

/// How long a transfer may make no progress. The I²C block's 16-byte FIFO takes 1.6 ms at 100 kHz.
const I2C_TIMEOUT: Duration = Duration::from_millis(3);
/// The bit of IC_TX_ABRT_SOURCE for a NACKed data byte. embassy-rp has no name for it.
const ABRT_TXDATA_NOACK: u32 = 1 << 3;
/// The chip's SDA and SCL, GP4 and GP5, as a GPIO mask.
const WIRES: u32 = 0b11 << 4;

static IS_IDLE: AtomicBool = AtomicBool::new(false);

pub type I2c<'a> = i2c::I2c<'a, I2C0, Async>;

/// Records whether the chip's bus is idle, and so should have both wires high.
pub fn set_idle(is_idle: bool) {
    IS_IDLE.store(is_idle, Relaxed);
}

/// Whether SDA or SCL is low on an idle bus, as when the chip has no power. This works even while
/// polling has stopped until the controller reads the status.
pub fn is_unpowered() -> bool {
    IS_IDLE.load(Relaxed) && !wires_are_high()
}

fn wires_are_high() -> bool {
    pac::SIO.gpio_in(0).read() & WIRES == WIRES
}

pub async fn write(
    i2c: &mut I2c<'_>,
    address: u8,
    bytes: impl Iterator<Item = u8>,
) -> Result<(), Health> {
    let moved = Cell::new(false);
    with_timeout(pin!(i2c.write_async(address, bytes.inspect(|_| moved.set(true)))), &moved).await
}

pub async fn read(i2c: &mut I2c<'_>, address: u8, bytes: &mut [u8]) -> Result<(), Health> {
    with_timeout(pin!(i2c.read_async(address, bytes)), &Cell::new(false)).await
}

/// Runs `transfer` with a timeout, which restarts whenever it sets `moved`.
async fn with_timeout(
    transfer: Pin<&mut impl Future<Output = Result<(), i2c::Error>>>,
    moved: &Cell<bool>,
) -> Result<(), Health> {
    // Fail at once if the chip is off, so that stale writes do not pile up in the queue.
    if !wires_are_high() {
        return Err(Health::Stuck);
    }
    let stuck = pin!(async {
        Timer::after(I2C_TIMEOUT).await;
        while moved.take() {
            Timer::after(I2C_TIMEOUT).await;
        }
    });
    match select(transfer, stuck).await {
        Either::First(outcome) => outcome.map_err(|error| match error {
            i2c::Error::Abort(AbortReason::NoAcknowledge) => Health::Silent,
            i2c::Error::Abort(AbortReason::Other(why)) if why & ABRT_TXDATA_NOACK != 0 => {
                Health::RefusesData
            }
            _ => Health::Stuck,
        }),
        Either::Second(()) => Err(Health::Stuck),
    }
}
