//! The host's side: prints the bus periods of start-up and of one round, then exits.

use std::cell::Cell;

thread_local! {
    static PERIODS: Cell<usize> = const { Cell::new(0) };
    static INPUT: Cell<u8> = const { Cell::new(1) };
    static START_UP: Cell<Option<usize>> = const { Cell::new(None) };
}

pub(crate) fn write(_address: u8, bytes: &[u8]) -> bool {
    PERIODS.set(PERIODS.get() + 9 * (1 + bytes.len()) + 2);
    true
}

/// A new value each time, so that every update changes something.
pub fn input() -> u8 {
    INPUT.set(INPUT.get() + 1);
    INPUT.get()
}

/// Marks the top of the job's loop.
pub fn next_round() {
    let periods = PERIODS.take();
    if let Some(start_up) = START_UP.replace(Some(periods)) {
        println!("{start_up} {periods}");
        std::process::exit(0);
    }
}
