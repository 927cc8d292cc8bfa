//! Only calls the stub. Its size is taken off the others'.
#![cfg_attr(target_os = "none", no_std, no_main)]

use embedded_hal::i2c::I2c;
use footprint::{Bus, entry, input, next_round};

entry!(job, Bus);

fn job() -> ! {
    loop {
        next_round();
        let _ = Bus.write(0x44, &[input()]);
    }
}
