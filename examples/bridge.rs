//! Sits between a set's own controller and its M61311, and overrides sharpness.
//!
//! Sharpness shares a byte with two switches, which must stay the controller's. `apply` finds that
//! byte wherever it is in a burst, and the driver forwards only what changed.

use crt_preamp::m61311::Settings;
use crt_preamp::{M61311, sim, u4};

const SHARPNESS: u4 = u4::new(12);

/// On a board, these come from an I²C target at the chip's address, on a bus of its own.
const FROM_CONTROLLER: [&[u8]; 5] = [
    &[0x10, 0xc8, 0xb4, 0xb4, 0xb4, 0x40, 0x08, 0x08, 0x80, 0x80, 0x80, 0x9a], // start-up
    &[0x06, 0x03],                                                             // sharpness alone
    &[0x15, 0x0a, 0x13, 0x70], // a burst that turns the sync separator off on its way
    &[0x0b, 0x00],             // no such register
    &[0x00, 0xb0],             // contrast
];

fn main() -> Result<(), sim::Nack> {
    let chip =
        sim::Chip::<Settings>::new().on_write(|bytes| println!("  to the chip {bytes:02x?}"));
    let mut amp = M61311::new(&chip);

    for write in FROM_CONTROLLER {
        println!("from the controller {write:02x?}");
        match amp.stage(|s| s.apply(write).map(|()| s.set_sharpness(SHARPNESS))) {
            Ok(()) => amp.flush()?,
            Err(error) => println!("  not forwarded: {error}"),
        }
    }

    println!("the chip holds {:#?}", chip.in_effect());
    Ok(())
}
