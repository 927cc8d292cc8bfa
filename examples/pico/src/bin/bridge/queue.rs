//! The controller's transfers, on their way from the NMI to the chip's task.
//!
//! A transfer is its address byte, its data and an end mark. The reader sees none of it until it
//! is complete, so a broken one can be discarded. Nothing here locks, as the NMI cannot wait.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicU16, AtomicUsize};

const LEN: usize = 8192;
const END: u16 = 0x100;

static SLOTS: [AtomicU16; LEN] = [const { AtomicU16::new(0) }; LEN];
/// How many slots have ever been handed to the reader, and taken by it.
static GIVEN: AtomicUsize = AtomicUsize::new(0);
static TAKEN: AtomicUsize = AtomicUsize::new(0);

/// The queue's writing end, which the NMI owns.
pub struct Writer {
    written: usize,
    overflowed: bool,
}

impl Writer {
    pub const NEW: Self = Self { written: 0, overflowed: false };

    /// Discards what has not been handed to the reader, ready for the next transfer.
    pub fn discard(&mut self) {
        *self = Self { written: GIVEN.load(Relaxed), overflowed: false };
    }

    /// Whether one more byte fits, and the end mark after it.
    pub fn has_room(&self) -> bool {
        self.written.wrapping_sub(TAKEN.load(Acquire)) < LEN - 1
    }

    /// Adds a byte. If there is no room, the transfer is lost.
    pub fn push(&mut self, byte: u8) {
        if self.has_room() {
            self.put(byte.into());
        } else {
            self.overflowed = true;
        }
    }

    /// Hands the transfer over, if it fitted.
    pub fn finish(&mut self) {
        if !self.overflowed {
            self.put(END);
            GIVEN.store(self.written, Release);
        }
    }

    fn put(&mut self, slot: u16) {
        SLOTS[self.written % LEN].store(slot, Relaxed);
        self.written = self.written.wrapping_add(1);
    }
}

/// The next byte. It is `None` at each transfer's end mark, and while the queue is empty.
pub fn pop() -> Option<u8> {
    let taken = TAKEN.load(Relaxed);
    if taken == GIVEN.load(Acquire) {
        return None;
    }
    let slot = SLOTS[taken % LEN].load(Relaxed);
    TAKEN.store(taken.wrapping_add(1), Release);
    slot.try_into().ok()
}
