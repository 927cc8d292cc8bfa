//! The Cortex-M0+ platform: a stub bus of volatile accesses. Its programs are measured, never run.

use core::hint::black_box;

const PORT: *mut u8 = 0x4000_0000 as *mut u8;

/// Out of line, as a HAL's would be. `black_box` keeps the optimiser from fitting it to its callers.
#[inline(never)]
pub(crate) fn write(address: u8, bytes: &[u8]) -> bool {
    let (address, bytes) = black_box((address, bytes));
    // SAFETY: `PORT` stands for a peripheral register.
    unsafe {
        PORT.write_volatile(address);
        bytes.iter().for_each(|&byte| PORT.write_volatile(byte));
        PORT.read_volatile() == 0
    }
}

pub(crate) fn read(address: u8, bytes: &mut [u8]) -> bool {
    bytes.fill_with(input);
    write(address, &[])
}

/// A value that the compiler cannot know.
pub fn input() -> u8 {
    // SAFETY: as above.
    unsafe { PORT.read_volatile() }
}

/// Marks the top of the job's loop.
pub fn next_round() {}
