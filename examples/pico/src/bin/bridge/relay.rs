//! The library's bridge, fed from the queue no faster than the chip takes its writes.

use core::iter;
use core::sync::atomic::Ordering::Relaxed;

use crt_preamp::bridge::{Bridge, Rules, Step};

use crate::report::Lost;
use crate::{controller, queue};

pub struct Relay {
    pub bridge: Bridge,
    /// Counts the changes of status that were dropped because no later read confirmed them.
    pub unconfirmed: u32,
    /// The bridge has had only a part of the write that is first in the queue.
    in_write: bool,
    /// The bridge has nothing to send, so `step` skips `Bridge::pop`, which takes time.
    is_drained: bool,
    stranded: u32,
    empty: u32,
}

impl Relay {
    pub fn new(rules: Rules) -> Self {
        Self {
            bridge: Bridge::new(rules),
            unconfirmed: 0,
            in_write: false,
            is_drained: true,
            stranded: 0,
            empty: 0,
        }
    }

    pub fn set_rules(&mut self, rules: &Rules) {
        self.bridge.set_rules(rules);
        self.is_drained = false;
    }

    /// The first byte of the next write for the chip, if there is one.
    pub fn begin(&mut self) -> Option<u8> {
        loop {
            match self.step()? {
                Step::Byte(byte) => return Some(byte),
                // The RP2040's I²C block cannot send an address alone.
                Step::Stop => self.empty = self.empty.wrapping_add(1),
            }
        }
    }

    /// The remaining bytes of the write that `begin` started. Each goes through the rules only when
    /// it is asked for, so a long write takes no longer to start than a short one.
    pub fn rest(&mut self) -> impl Iterator<Item = u8> {
        let byte = || if let Step::Byte(byte) = self.step()? { Some(byte) } else { None };
        iter::from_fn(byte).fuse()
    }

    pub fn lost(&self) -> Lost {
        let mut losses = self.bridge.losses();
        losses.overflowed = losses.overflowed.wrapping_add(controller::OVERFLOWED.load(Relaxed));
        losses.overflowed = losses.overflowed.wrapping_add(self.unconfirmed);
        losses.stranded = losses.stranded.wrapping_add(self.stranded);
        losses.sub_addressed = controller::SUB_ADDRESSED.load(Relaxed);
        Lost { losses, broken: controller::BROKEN.load(Relaxed), empty: self.empty }
    }

    fn step(&mut self) -> Option<Step> {
        loop {
            if !self.is_drained
                && let Some(step) = self.bridge.pop()
            {
                return Some(step);
            }
            self.is_drained = !self.in_write;
            match (self.in_write, queue::pop()) {
                (true, Some(byte)) => self.bridge.receive(byte),
                (true, None) => {
                    self.bridge.stop();
                    self.in_write = false;
                }
                (false, first) => self.open(first?),
            }
        }
    }

    /// Takes a transfer's address byte. The rules may have changed address since it was queued.
    fn open(&mut self, first: u8) {
        let (is_ours, is_read) = (first >> 1 == self.bridge.rules().address(), first & 1 == 1);
        if is_ours && !is_read {
            self.in_write = true;
            return;
        }
        // The buffer's one spare byte lets the bridge see that a read ran past the status.
        let mut bytes = heapless::Vec::<u8, { controller::MAX_STATUS + 1 }>::new();
        iter::from_fn(queue::pop).for_each(|byte| _ = bytes.push(byte));
        if is_ours {
            self.bridge.served(&bytes);
        } else if !is_read {
            self.stranded = self.stranded.wrapping_add(1);
        }
    }
}
