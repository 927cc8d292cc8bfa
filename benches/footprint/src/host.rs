//! The host platform. It prints the bus periods of start-up and of the first round, then exits.
//!
//! Given a number as its argument, it prints each transfer of that many rounds instead, as JSON.

use std::cell::Cell;
use std::{env, process};

use crt_preamp::{imac_g3, sim};
use embedded_hal::i2c::I2c;

thread_local! {
    static PERIODS: Cell<usize> = const { Cell::new(0) };
    static INPUT: Cell<u8> = const { Cell::new(1) };
    static ROUND: Cell<u32> = const { Cell::new(0) };
    static ROUNDS_TO_LIST: Option<u32> =
        env::args().nth(1).map(|rounds| rounds.parse().expect("the argument is a number of rounds"));
}

pub(crate) fn write(address: u8, bytes: &[u8]) -> bool {
    record(address, false, bytes);
    true
}

/// A simulated iMac's EEPROM answers at its address. Any other read gets zeros.
pub(crate) fn read(address: u8, bytes: &mut [u8]) -> bool {
    if sim::Chip::<imac_g3::Settings>::new().write_read(address, &[0], bytes).is_err() {
        bytes.fill(0);
    }
    record(address, true, bytes);
    true
}

fn record(address: u8, is_read: bool, bytes: &[u8]) {
    PERIODS.set(PERIODS.get() + 9 * (1 + bytes.len()) + 2);
    if ROUNDS_TO_LIST.with(Option::is_some) {
        println!(r#"{{"address": {address}, "isRead": {is_read}, "bytes": {bytes:?}}}"#);
    }
}

/// A new value each time, so that every update changes something.
pub fn input() -> u8 {
    INPUT.set(INPUT.get().wrapping_add(1));
    INPUT.get()
}

/// Marks the top of the job's loop.
pub fn next_round() {
    let finished = ROUND.replace(ROUND.get() + 1);
    match ROUNDS_TO_LIST.with(|rounds| *rounds) {
        Some(rounds) if finished == rounds => process::exit(0),
        Some(_) => {}
        None if finished == 0 => print!("{} ", PERIODS.take()),
        None => {
            println!("{}", PERIODS.get());
            process::exit(0);
        }
    }
}
