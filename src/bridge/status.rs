//! The chip's status, fetched ahead of the controller's read.
//!
//! A byte that changes is held until the controller has read it. Each byte is held separately, so
//! that a change in a byte that the controller seldom reads does not freeze the bytes before it.

/// The most status bytes that are fetched.
pub(super) const MAX_POLL: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Status {
    bytes: [u8; MAX_POLL],
    len: usize,
    /// The bytes that the controller has not read since they changed.
    held: [bool; MAX_POLL],
    /// A newer value for a held byte. It comes from a poll made after the chip stopped answering.
    next: [Option<u8>; MAX_POLL],
    /// Whether the controller has not read at all since the last change.
    unread: bool,
    answering: bool,
}

impl Status {
    pub(super) const fn new(len: usize) -> Self {
        Self {
            bytes: [0; MAX_POLL],
            len,
            held: [false; MAX_POLL],
            next: [None; MAX_POLL],
            unread: false,
            answering: false,
        }
    }

    pub(super) fn get(&self) -> Option<&[u8]> {
        self.bytes.get(..self.len).filter(|_| self.answering)
    }

    pub(super) fn poll_len(&self) -> usize {
        match (self.answering, self.unread) {
            (false, _) => self.len,
            (true, true) => 0,
            (true, false) => self.held.iter().position(|&held| held).unwrap_or(self.len),
        }
    }

    pub(super) fn fall_silent(&mut self) {
        self.answering = false;
    }

    /// Records a poll. Returns whether it overwrote a change that the controller had not read.
    pub(super) fn polled(&mut self, polled: &[u8]) -> bool {
        if !self.answering && (self.len == 0 || polled.len() < self.len) {
            return false;
        }
        let (mut lost, is_unread) = (false, self.unread);
        let slots = self.bytes.iter_mut().zip(&mut self.held).zip(&mut self.next).take(self.len);
        for (((byte, held), next), &new) in slots.zip(polled) {
            if *held || is_unread {
                if new != next.unwrap_or(*byte) {
                    lost |= next.replace(new).is_some();
                    *held = true;
                }
            } else if new != *byte || !self.answering {
                // The chip may have been reset while it did not answer, so hold even an unchanged
                // byte: its power-on flag may have been set anew.
                (*byte, *held, self.unread) = (new, true, true);
            }
        }
        self.answering = true;
        lost
    }

    /// Releases the bytes that the controller has read. Returns whether it read past the end.
    pub(super) fn served(&mut self, served: &[u8]) -> bool {
        let len = served.len().min(self.len);
        if len > 0 && self.bytes.iter().zip(served).take(len).all(|(ours, theirs)| ours == theirs) {
            self.unread = false;
            let slots = self.bytes.iter_mut().zip(&mut self.held).zip(&mut self.next);
            for ((byte, held), next) in slots.take(len) {
                *held = next.is_some();
                *byte = next.take().unwrap_or(*byte);
                self.unread |= *held;
            }
        }
        served.len() > len
    }
}

/// Detects reads that ask for a register by its sub-address, which polling cannot fetch ahead.
///
/// They look like status reads after a dummy sub-address, until the sub-address varies. This is
/// public for firmware that must decide in an interrupt, before the bridge has seen the write.
#[derive(Clone, Copy, Debug)]
pub struct ReadGuard {
    /// The sub-address of the controller's last write, if that write had no data.
    selected: Option<u8>,
    history: History,
}

/// The sub-addresses that reads have followed so far.
#[derive(Clone, Copy, Debug)]
enum History {
    None,
    Constant(u8),
    Varying,
}

impl ReadGuard {
    /// A guard that has seen no transfer yet.
    pub const NEW: Self = Self { selected: None, history: History::None };

    /// Records the first byte of a write.
    #[inline]
    pub fn wrote_sub_address(&mut self, sub_address: u8) {
        self.selected = Some(sub_address);
    }

    /// Records any later byte of a write.
    #[inline]
    pub fn wrote_data(&mut self) {
        self.selected = None;
    }

    /// Whether a read that came now must be refused.
    #[inline]
    pub fn refuses(&self) -> bool {
        self.selected.is_some_and(|selected| match self.history {
            History::None => false,
            History::Constant(dummy) => selected != dummy,
            History::Varying => true,
        })
    }

    /// Records a read, ACKed or not. Returns what `refuses` said for it.
    #[inline]
    pub fn read(&mut self) -> bool {
        let refuses = self.refuses();
        if let Some(selected) = self.selected {
            self.history = if refuses { History::Varying } else { History::Constant(selected) };
        }
        refuses
    }
}
