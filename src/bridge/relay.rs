//! The bridge: writes on their way through it, the controller's reads, and the count of losses.

use core::fmt::{self, Display, Formatter};

use embedded_hal::i2c::{Error, ErrorKind, I2c, NoAcknowledgeSource};

use super::queue::{Queue, Step};
use super::rules::Rules;
use super::shadow::Shadow;
use super::status::{MAX_POLL, ReadGuard, Status};
use crate::map::burst::Cursor;

/// Relays transfers between the set's controller and its chip, and applies [`Rules`] to the writes.
///
/// Give it only what is addressed to [`Rules::address`], without the address byte. No method
/// but [`forward`](Self::forward) waits, so an interrupt may share it under a short lock.
///
/// # Sizes
///
/// The queue has `N` slots, one for each byte and each stop. A write that finds it full is cut
/// short there, and counted. `RULES` and `REGISTERS` are the [sizes of its rules](Rules#sizes).
///
/// **The default sizes take over 3 KB of RAM,** which overflows an ATmega328P's stack with no
/// warning. Choose smaller ones there:
///
/// ```
/// use crt_preamp::bridge::{Bridge, Rules};
/// use crt_preamp::{m61311, rules};
///
/// const RULES: Rules<2, 7> = rules! {
///     chip = m61311::Settings;
///     force("sharpness", 12); // in register 0x06
///     limit("contrast", 0..=200);
/// };
///
/// let bridge: Bridge<32, 2, 7> = Bridge::new(RULES);
/// assert!(size_of_val(&bridge) < 400);
/// ```
#[derive(Clone, Debug)]
pub struct Bridge<const N: usize = 1024, const RULES: usize = 32, const REGISTERS: usize = 256> {
    rules: Rules<RULES, REGISTERS>,
    shadow: Shadow<RULES, REGISTERS>,
    status: Status,
    read_guard: ReadGuard,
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
    /// The rest of the write is lost, and counted. The cursor is `None` if the register is unknown.
    Lost(Option<Cursor>),
}

impl<const N: usize, const RULES: usize, const REGISTERS: usize> Bridge<N, RULES, REGISTERS> {
    /// A bridge that knows nothing yet of the chip's registers or status.
    pub const fn new(rules: Rules<RULES, REGISTERS>) -> Self {
        Self {
            status: Status::new(rules.chip.status_len),
            read_guard: ReadGuard::NEW,
            rules,
            shadow: Shadow::EMPTY,
            queue: Queue::new(),
            incoming: Incoming::Idle,
            losses: Losses::NONE,
        }
    }

    /// The rules in force.
    pub const fn rules(&self) -> &Rules<RULES, REGISTERS> {
        &self.rules
    }

    /// Changes the rules, at any time. Each register whose rules differ is then written again, if
    /// it is in use and all its bits are known.
    ///
    /// Rules for another address or burst rule make the bridge forget what it knew of the chip.
    pub fn set_rules(&mut self, rules: &Rules<RULES, REGISTERS>) {
        let (old, new) = (&self.rules.chip, &rules.chip);
        if (old.address, old.status_len) != (new.address, new.status_len) {
            self.status = Status::new(new.status_len);
            self.read_guard = ReadGuard::NEW;
        }
        if (old.address, old.burst) == (new.address, new.burst) {
            self.rules.differences(rules).for_each(|register| self.shadow.set_due(register, true));
        } else {
            let moved = old.address != new.address;
            self.shadow = Shadow::EMPTY;
            self.abandon(moved);
        }
        self.rules.clone_from(rules);
    }

    /// Abandons the write under way. If the chip's address has changed (`moved`), it discards the
    /// queued writes too.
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

    /// The counts of everything lost so far.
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
        match self.incoming {
            Incoming::Idle => self.read_guard.wrote_sub_address(byte),
            _ => self.read_guard.wrote_data(),
        }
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

    /// Call this when your own receiver has lost bytes. The loss is counted, and bytes up to the
    /// next [`stop`](Self::stop) are discarded, as they would land in the wrong registers.
    pub fn overflowed(&mut self) {
        if !matches!(self.incoming, Incoming::Lost(_)) {
            count(&mut self.losses.overflowed);
        }
        self.incoming = Incoming::Lost(None);
    }

    /// Applies the rules to a data byte from the controller, and queues the result.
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
            self.shadow.record_sent(&self.rules, register, byte);
        }
        Incoming::Flowing(cursor)
    }

    /// Queues one write that a copy or a changed rule calls for. Returns false if none is due or it
    /// cannot be queued yet.
    fn follow_up(&mut self) -> bool {
        if !matches!(self.incoming, Incoming::Idle) || !self.queue.has_room(2) {
            return false;
        }
        let Some((register, byte)) = self.shadow.next_due(&self.rules) else { return false };
        self.queue.push(&[register, byte]);
        self.queue.close();
        self.shadow.record_sent(&self.rules, register, byte);
        true
    }
}

/// The chip's side: call `forward` in a loop, or drive the bus yourself with the other methods.
impl<const N: usize, const RULES: usize, const REGISTERS: usize> Bridge<N, RULES, REGISTERS> {
    /// Sends every complete write in the queue, then polls the chip's status, unless the controller
    /// has yet to read its last change.
    ///
    /// It puts `N` bytes on the stack, and passes whole only the writes that fit the queue.
    ///
    /// # Errors
    ///
    /// The first bus error. A write that fails is counted and not retried; later ones stay queued.
    /// A failed poll of a chip with no map is no error, as that chip may be write-only.
    pub fn forward<I2C: I2c>(&mut self, i2c: &mut I2C) -> Result<(), I2C::Error> {
        let address = self.rules.address();
        while self.has_write() {
            let mut write = heapless::Vec::<u8, N>::new();
            while let Some(Step::Byte(byte)) = self.pop() {
                _ = write.push(byte);
            }
            i2c.write(address, &write).inspect_err(|error| self.refused(error.kind()))?;
        }
        let mut buffer = [0; MAX_POLL];
        let Some(status @ [_, ..]) = buffer.get_mut(..self.poll_len()) else { return Ok(()) };
        let result = i2c.read(address, status);
        self.polled(result.is_ok().then_some(status));
        if self.rules.chip().is_some() { result } else { Ok(()) }
    }

    /// The next piece of a write for the chip.
    ///
    /// Bytes come out before the controller's stop, so a burst of any length passes if they are
    /// taken as they come. To send only whole writes, ask [`has_write`](Self::has_write) first.
    pub fn pop(&mut self) -> Option<Step> {
        self.refill();
        self.queue.pop()
    }

    /// Whether [`pop`](Self::pop) can go as far as a [`Step::Stop`] without waiting.
    pub fn has_write(&mut self) -> bool {
        self.refill();
        self.queue.has_write()
    }

    /// Call this when a write to the chip has failed, to count it. Then pop and discard the rest of
    /// that write.
    ///
    /// After any error but a data NACK, the chip counts as absent until a poll succeeds.
    pub fn refused(&mut self, cause: ErrorKind) {
        count(&mut self.losses.refused);
        if cause != ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data) {
            self.status.fall_silent();
        }
    }

    /// Queues a follow-up write only into an empty queue, so that it never delays the controller's.
    fn refill(&mut self) {
        if self.queue.is_empty() {
            self.follow_up();
        }
    }
}

/// The status, which is fetched ahead because a controller may not wait for it.
impl<const N: usize, const RULES: usize, const REGISTERS: usize> Bridge<N, RULES, REGISTERS> {
    /// What to give the controller if it reads now, or `None` to leave its address unacknowledged.
    ///
    /// With no map, it is `None` after a write of a sub-address alone, once reads have followed
    /// different sub-addresses: the controller wants a register, which cannot be fetched ahead.
    pub fn status(&self) -> Option<&[u8]> {
        self.status.get().filter(|_| self.rules.chip().is_some() || !self.read_guard.refuses())
    }

    /// The status whatever the sub-address, for firmware that has its own `ReadGuard`.
    #[doc(hidden)]
    pub fn __unguarded_status(&self) -> Option<&[u8]> {
        self.status.get()
    }

    /// Call this with the status bytes that the controller has read, so that polling can go on.
    /// After a read that you NACKed, call it with no bytes.
    ///
    /// The bytes may come from an earlier [`status`](Self::status), or be only the start of one. If
    /// the controller reads past the end, leave SDA released and include each FFh that it saw: the
    /// read is counted in [`Losses::overread`].
    pub fn served(&mut self, bytes: &[u8]) {
        if self.rules.chip().is_none() && self.read_guard.read() {
            count(&mut self.losses.sub_addressed);
        }
        if self.status.served(bytes) {
            count(&mut self.losses.overread);
        }
    }

    /// How many bytes to read from the chip now, up to 4.
    ///
    /// It is 0 while a change waits for the controller, and for a chip whose map has no status.
    pub fn poll_len(&self) -> usize {
        self.status.poll_len()
    }

    /// Records the result of reading [`poll_len`](Self::poll_len) bytes from the chip: the bytes,
    /// or `None` if the read failed.
    pub fn polled(&mut self, bytes: Option<&[u8]>) {
        match bytes {
            Some(bytes) if self.status.polled(bytes) => count(&mut self.losses.overflowed),
            Some(_) => {}
            None => self.status.fall_silent(),
        }
    }
}

/// What a [`Bridge`] has lost since it was made. Report it whenever it changes.
///
/// The counts wrap round, so that they never stop changing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Losses {
    /// Writes that were cut short or dropped because a buffer was full, and changes of status that
    /// were overwritten before the controller read them.
    pub overflowed: u32,
    /// Writes to the chip that ended in a NACK or another bus error.
    pub refused: u32,
    /// Writes that could not be finished: no sub-address can resume the burst after a dropped
    /// register, or the rules were changed to another chip's.
    pub stranded: u32,
    /// Reads that ran past the end of the status.
    pub overread: u32,
    /// Reads that were refused because they asked for a register by its sub-address. It is
    /// displayed only once it is not 0.
    pub sub_addressed: u32,
}

impl Losses {
    const NONE: Self =
        Self { overflowed: 0, refused: 0, stranded: 0, overread: 0, sub_addressed: 0 };
}

const fn count(counter: &mut u32) {
    *counter = counter.wrapping_add(1);
}

impl Display for Losses {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { overflowed, refused, stranded, overread, sub_addressed } = self;
        write!(f, "{overflowed} overflowed, {refused} refused, ")?;
        write!(f, "{stranded} stranded, {overread} overread")?;
        if *sub_addressed == 0 { Ok(()) } else { write!(f, ", {sub_addressed} sub-addressed") }
    }
}
