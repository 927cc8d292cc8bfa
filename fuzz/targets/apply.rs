//! `apply` and `from_bytes` keep an image valid, and `apply` agrees with the simulator.
#![no_main]
#![allow(dead_code, unused_imports, unused_macros, reason = "only part of the tool is used")]

#[path = "../../cli/src/chips.rs"]
mod chips;
#[path = "../../cli/src/report.rs"]
mod report;

use crt_preamp::{RegisterMap, sim};
use embedded_hal::i2c::I2c;

fn check<S: RegisterMap>(bytes: &[u8]) {
    if let Ok(settings) = S::from_bytes(bytes) {
        assert_eq!(settings.as_bytes(), bytes);
    }
    let mut chip = sim::Chip::<S>::new();
    // Two status reads clear the reset flag, if the chip has one.
    for _ in 0..2 {
        _ = chip.read(S::ADDRESS, &mut [0]);
    }
    chip.take_violation();
    let before = chip.registers();
    let mut settings = before;
    chip.write(S::ADDRESS, bytes).unwrap();
    match settings.apply(bytes) {
        Ok(()) => assert_eq!(S::from_bytes(settings.as_bytes()), Ok(chip.registers())),
        Err(_) => assert!(settings == before && chip.take_violation().is_some()),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    chips::each_chip!(S => check::<S>(bytes));
});
