//! The bridge, and the way of a write through it.

mod chip_side;
mod reads;

use super::losses::{Losses, count};
use super::queue::Queue;
use super::rules::Rules;
use super::shadow::Shadow;
use super::status::Status;
use crate::map::burst::Cursor;

/// Takes the controller's transfers, and gives the chip's.
///
/// Give it only what is addressed to [`Rules::address`], without the address byte. No method
/// but [`forward`](Self::forward) waits, so an interrupt may share it under a short lock.
///
/// The queue has `N` places, one for each byte and each stop. A write that finds it full is cut
/// short there, and counted.
#[derive(Clone, Debug)]
pub struct Bridge<const N: usize = 1024> {
    rules: Rules,
    shadow: Shadow,
    status: Status,
    queue: Queue<N>,
    incoming: Incoming,
    losses: Losses,
}

/// How far the controller's write has come.
#[derive(Clone, Copy, Debug)]
enum Incoming {
    Idle,
    /// Only its sub-address has come. That is kept back, as the register may be dropped.
    Addressed(Cursor),
    Flowing(Cursor),
    /// The rest is lost, and has been counted. The cursor is there if we still know our place.
    Lost(Option<Cursor>),
}

impl<const N: usize> Bridge<N> {
    /// A bridge that knows nothing yet of the chip's registers or status.
    pub const fn new(rules: Rules) -> Self {
        Self {
            status: Status::new(rules.chip.status_len),
            rules,
            shadow: Shadow::EMPTY,
            queue: Queue::new(),
            incoming: Incoming::Idle,
            losses: Losses::NONE,
        }
    }

    /// The rules in force.
    pub const fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Changes the rules, at any time. Each register whose rules differ is then written afresh, if
    /// it is in use and all its bits are known.
    ///
    /// Rules for another address or burst rule make the bridge forget what it knew of the chip.
    pub fn set_rules(&mut self, rules: &Rules) {
        let (old, new) = (&self.rules.chip, &rules.chip);
        if (old.address, old.status_len) != (new.address, new.status_len) {
            self.status = Status::new(new.status_len);
        }
        if (old.address, old.burst) == (new.address, new.burst) {
            self.rules.differences(rules).for_each(|register| self.shadow.mark(register));
        } else {
            let moved = old.address != new.address;
            self.shadow = Shadow::EMPTY;
            self.abandon(moved);
        }
        self.rules.clone_from(rules);
    }

    /// Gives up the write under way, and also those that wait if they are for another address.
    fn abandon(&mut self, moved: bool) {
        if let Incoming::Addressed(_) | Incoming::Flowing(_) = self.incoming
            && !(moved && self.queue.is_open())
        {
            count(&mut self.losses.stranded);
        }
        if !matches!(self.incoming, Incoming::Idle) {
            self.incoming = Incoming::Lost(None);
        }
        if moved {
            self.losses.stranded = self.losses.stranded.wrapping_add(self.queue.discard() as u32);
        }
    }

    /// What has not got through so far.
    pub const fn losses(&self) -> Losses {
        self.losses
    }

    /// Takes a whole write from the controller: the sub-address, then the data.
    pub fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.receive(byte));
        self.stop();
    }

    /// Takes the next byte of the controller's write.
    pub fn receive(&mut self, byte: u8) {
        self.incoming = match self.incoming {
            Incoming::Idle => {
                while self.follow_up() {}
                Incoming::Addressed(Cursor::new(self.rules.burst(), byte))
            }
            Incoming::Addressed(cursor) | Incoming::Flowing(cursor) => self.pass(cursor, byte),
            Incoming::Lost(mut cursor) => {
                if let Some(register) = cursor.as_mut().and_then(Cursor::advance) {
                    self.shadow.ask(&self.rules, register, byte);
                }
                Incoming::Lost(cursor)
            }
        };
    }

    /// Ends the controller's write, be it by a stop, a repeated start or a broken byte.
    ///
    /// With no byte before it, this is a write of the address alone. Do not call it after a read.
    pub fn stop(&mut self) {
        let fits = match self.incoming {
            Incoming::Idle => {
                while self.follow_up() {}
                self.queue.push(&[])
            }
            Incoming::Addressed(cursor) => self.queue.push(cursor.sub_address().as_slice()),
            Incoming::Flowing(_) | Incoming::Lost(_) => true,
        };
        if !fits {
            count(&mut self.losses.overflowed);
        }
        self.queue.close();
        self.incoming = Incoming::Idle;
    }

    /// Counts bytes that your own receiver lost. All up to the next [`stop`](Self::stop) is then
    /// discarded, as it would land in the wrong registers.
    pub fn overflowed(&mut self) {
        if !matches!(self.incoming, Incoming::Lost(_)) {
            count(&mut self.losses.overflowed);
        }
        self.incoming = Incoming::Lost(None);
    }

    fn pass(&mut self, mut cursor: Cursor, asked: u8) -> Incoming {
        let sub_address = cursor.sub_address();
        let register = cursor.advance();
        let byte = register.map_or(Some(asked), |to| self.shadow.ask(&self.rules, to, asked));
        let Some(byte) = byte else {
            self.queue.close();
            return Incoming::Flowing(cursor);
        };
        let fits = match sub_address {
            _ if self.queue.is_open() => self.queue.push(&[byte]),
            Some(sub_address) => self.queue.push(&[sub_address, byte]),
            None => {
                count(&mut self.losses.stranded);
                return Incoming::Lost(None);
            }
        };
        if !fits {
            count(&mut self.losses.overflowed);
            return Incoming::Lost(Some(cursor));
        }
        if let Some(register) = register {
            self.shadow.sent(&self.rules, register, byte);
        }
        Incoming::Flowing(cursor)
    }

    /// Queues one write of our own, if one is due. Without room, it stays due.
    fn follow_up(&mut self) -> bool {
        if !matches!(self.incoming, Incoming::Idle) || !self.queue.has_room(2) {
            return false;
        }
        let Some((register, byte)) = self.shadow.next_due(&self.rules) else { return false };
        self.queue.push(&[register, byte]);
        self.queue.close();
        self.shadow.sent(&self.rules, register, byte);
        true
    }
}
