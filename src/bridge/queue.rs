//! The writes that wait for the chip.

use heapless::Deque;

/// A piece of a write to the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Step {
    /// Send this byte. If it is the first of its write, send a START and the address before it.
    Byte(u8),
    /// End the write. With no byte before it, the controller sent an address alone.
    Stop,
}

/// A FIFO of writes. One slot is always reserved for the `Stop` of an unfinished write.
#[derive(Clone, Debug)]
pub(super) struct Queue<const N: usize> {
    steps: Deque<Step, N>,
    stops: usize,
    /// A write has been pushed in part.
    open: bool,
    /// A write has been popped in part.
    leaving: bool,
}

impl<const N: usize> Queue<N> {
    pub(super) const fn new() -> Self {
        const { assert!(N >= 3, "the queue must hold a sub-address, a byte and a stop") };
        Self { steps: Deque::new(), stops: 0, open: false, leaving: false }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub(super) fn is_open(&self) -> bool {
        self.open
    }

    pub(super) fn has_write(&self) -> bool {
        self.stops > 0
    }

    pub(super) fn has_room(&self, bytes: usize) -> bool {
        self.steps.len() + bytes < N
    }

    /// Begins a write or adds to it. Returns false, and queues nothing, if `bytes` do not all fit.
    pub(super) fn push(&mut self, bytes: &[u8]) -> bool {
        let fits = self.has_room(bytes.len());
        if fits {
            self.open = true;
            bytes.iter().for_each(|&byte| _ = self.steps.push_back(Step::Byte(byte)));
        }
        fits
    }

    /// Ends the write, if one is open.
    pub(super) fn close(&mut self) {
        if core::mem::take(&mut self.open) {
            _ = self.steps.push_back(Step::Stop);
            self.stops += 1;
        }
    }

    pub(super) fn pop(&mut self) -> Option<Step> {
        let step = self.steps.pop_front()?;
        self.leaving = step != Step::Stop;
        self.stops -= usize::from(step == Step::Stop);
        Some(step)
    }

    /// Discards the queued writes and returns their count. A partly popped write still gets its
    /// `Stop`.
    pub(super) fn discard(&mut self) -> usize {
        let writes = self.stops + usize::from(self.open);
        self.steps.clear();
        (self.stops, self.open) = (0, self.leaving);
        self.close();
        writes
    }
}
