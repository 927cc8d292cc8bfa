//! What the jobs share: a bus, run-time inputs and an entry point.
//!
//! Each job builds for three platforms. On the Cortex-M0+ it is only measured. On the host and on
//! an emulated Uno it runs, with the same inputs.
#![cfg_attr(target_os = "none", no_std)]

#[cfg_attr(all(target_arch = "arm", target_os = "none"), path = "cortex_m.rs")]
#[cfg_attr(target_arch = "avr", path = "uno.rs")]
#[cfg_attr(not(target_os = "none"), path = "host.rs")]
mod platform;

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorKind, ErrorType, I2c, Operation};
pub use platform::{input, next_round};

/// The platform's bus.
pub struct Bus;

impl ErrorType for Bus {
    #[cfg(not(feature = "infallible"))]
    type Error = Nack;
    #[cfg(feature = "infallible")]
    type Error = core::convert::Infallible;
}

/// The bus's only error.
#[derive(Debug)]
pub struct Nack;

impl embedded_hal::i2c::Error for Nack {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Other
    }
}

impl I2c for Bus {
    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Self::Error> {
        outcome(platform::write(address, bytes))
    }

    fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Self::Error> {
        outcome(platform::read(address, bytes))
    }

    fn transaction(&mut self, _: u8, _: &mut [Operation<'_>]) -> Result<(), Self::Error> {
        unimplemented!("every job uses plain writes and reads")
    }
}

fn outcome(acknowledged: bool) -> Result<(), <Bus as ErrorType>::Error> {
    match acknowledged {
        #[cfg(not(feature = "infallible"))]
        false => Err(Nack),
        _ => Ok(()),
    }
}

/// A set's write of one to four registers, for a bridge. `burst_flag` goes in the sub-address.
pub fn controller_write(burst_flag: u8) -> impl Iterator<Item = u8> {
    let data = (0..=input() % 4).map(|_| input().wrapping_mul(73));
    core::iter::once(input() & 0x07 | burst_flag).chain(data)
}

/// A timer that does not wait.
pub struct Delay;

impl DelayNs for Delay {
    fn delay_ns(&mut self, nanos: u32) {
        core::hint::black_box(nanos);
    }
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}

/// Makes `$job` the program, and puts the size of `$driver` in its symbol table.
#[macro_export]
macro_rules! entry {
    ($job:ident, $driver:ty) => {
        #[allow(dead_code)]
        const DRIVER_SIZE: usize = size_of::<$driver>();

        // Not on the Uno, where it would count as RAM.
        #[cfg(not(target_arch = "avr"))]
        #[used]
        #[unsafe(no_mangle)]
        static mut DRIVER_RAM: [u8; DRIVER_SIZE] = [0; DRIVER_SIZE];

        #[cfg_attr(all(target_arch = "arm", target_os = "none"), unsafe(export_name = "_start"))]
        #[cfg_attr(target_arch = "avr", unsafe(export_name = "main"))]
        fn main() {
            $job()
        }
    };
}

/// The job's loop. For the jobs with 30 updates, its body is written out several times.
#[macro_export]
macro_rules! rounds {
    ($body:block) => {
        loop {
            $crate::next_round();
            cfg_select! {
                feature = "thirty" => { $body $body $body $body $body $body $body $body $body $body }
                feature = "thirty-single" => { $body $body $body }
                _ => { $body }
            }
        }
    };
}
