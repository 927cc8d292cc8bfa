//! The controller's side: answers in the chip's place, and queues each transfer.
//!
//! It runs in the NMI, so it shares only atomics with the rest of the program.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};
use core::{array, mem};

use cortex_m::peripheral::SYST;
use cortex_m_rt::exception;
use crt_preamp::bridge::{__ReadGuard as ReadGuard, Rules};
use crt_preamp_pico::target::{self, Device, Direction, End, Target};
use embassy_rp::interrupt::{self, InterruptExt};
use embassy_rp::peripherals::{PIN_2, PIN_3, PIO0};
use embassy_rp::pio::{InterruptHandler, Pio};
use embassy_rp::{Peri, bind_interrupts};

use crate::queue::Writer;
use crate::transfer;

pub const MAX_STATUS: usize = 4;

static ADDRESS: AtomicU8 = AtomicU8::new(u8::MAX);
static HAS_MAP: AtomicBool = AtomicBool::new(false);
/// The status's length in bytes, or 0 while reads are refused.
static STATUS_LEN: AtomicU8 = AtomicU8::new(0);
/// The status, big-endian and padded with 0xff.
static STATUS: AtomicU32 = AtomicU32::new(0);

/// Counts the transfers that ended in mid-byte, or had a false start or stop.
pub static BROKEN: AtomicU32 = AtomicU32::new(0);
/// Counts the writes that the queue had no room for.
pub static OVERFLOWED: AtomicU32 = AtomicU32::new(0);
/// Counts the reads that were refused because they asked for a register by its sub-address.
pub static SUB_ADDRESSED: AtomicU32 = AtomicU32::new(0);

bind_interrupts!(struct Irqs {
    PIO0_IRQ_0 => InterruptHandler<PIO0>;
});

#[exception]
unsafe fn NonMaskableInt() {
    // SAFETY: this takes no lock, and so relies on no critical section.
    static mut TARGET: Target<StandIn> = Target::new(StandIn::NEW);
    TARGET.poll();
}

#[exception]
fn SysTick() {
    target::tick();
}

/// Starts answering the controller.
pub fn start(
    pio: Peri<'static, PIO0>,
    sda: Peri<'static, PIN_2>,
    scl: Peri<'static, PIN_3>,
    systick: SYST,
) {
    target::start(Pio::new(pio, Irqs), sda, scl, systick);
}

/// Sets the address that the NMI answers at, and the status that a read gets. With no status, reads
/// are NACKed.
pub fn offer(rules: &Rules, status: Option<&[u8]>) {
    if let Some(status) = status {
        let bytes: [u8; MAX_STATUS] = array::from_fn(|n| status.get(n).copied().unwrap_or(0xff));
        STATUS.store(u32::from_be_bytes(bytes), Relaxed);
    }
    STATUS_LEN.store(status.map_or(0, |status| status.len() as u8), Release);
    HAS_MAP.store(rules.chip().is_some(), Relaxed);
    ADDRESS.store(rules.address(), Release);
}

/// What a status read would get now.
pub fn offered() -> impl Iterator<Item = u8> {
    let len = if has_status() { STATUS_LEN.load(Relaxed) } else { 0 };
    STATUS.load(Relaxed).to_be_bytes().into_iter().take(len.into())
}

fn has_status() -> bool {
    STATUS_LEN.load(Acquire) > 0 && !transfer::is_unpowered()
}

/// The I²C device that the controller sees in the chip's place.
struct StandIn {
    queue: Writer,
    /// What is left to send of the status, as it was when the read began.
    status: u32,
    /// Decides which reads to NACK. The `Bridge` has a guard too, but it sees writes only after the
    /// queue, and a read cannot wait for that.
    guard: ReadGuard,
    /// The address whose transfers `guard` has recorded.
    guarded_address: u8,
    /// What `guard` becomes if the write under way completes. A broken write's sub-address may be
    /// noise, which the guard must not take for the controller selecting another register.
    next_guard: ReadGuard,
    is_first_byte: bool,
}

impl StandIn {
    const NEW: Self = Self {
        queue: Writer::NEW,
        status: 0,
        guard: ReadGuard::NEW,
        guarded_address: 0,
        next_guard: ReadGuard::NEW,
        is_first_byte: false,
    };

    /// The guard for the present chip. A chip with a map has only status reads, so none is refused.
    fn guard(&self) -> ReadGuard {
        let applies = self.guarded_address == self.address() && !HAS_MAP.load(Relaxed);
        if applies { self.guard } else { ReadGuard::NEW }
    }

    fn set_guard(&mut self, guard: ReadGuard) {
        (self.guard, self.guarded_address) = (guard, self.address());
    }
}

impl Device for StandIn {
    fn address(&self) -> u8 {
        ADDRESS.load(Acquire)
    }

    fn acks(&self, direction: Direction) -> bool {
        match direction {
            Direction::Write => self.queue.has_room(),
            Direction::Read => has_status() && !self.guard().refuses(),
        }
    }

    fn begin(&mut self, address_byte: u8) {
        self.status = STATUS.load(Relaxed);
        (self.next_guard, self.is_first_byte) = (self.guard(), true);
        self.queue.push(address_byte);
    }

    fn transferred(&mut self, byte: u8) {
        if mem::take(&mut self.is_first_byte) {
            self.next_guard.wrote_sub_address(byte);
        } else {
            self.next_guard.wrote_data();
        }
        self.queue.push(byte);
    }

    fn next_byte(&mut self) -> u8 {
        let [first, ..] = self.status.to_be_bytes();
        self.status = self.status << 8 | 0xff;
        first
    }

    fn end(&mut self, direction: Direction, end: End) {
        if direction == Direction::Read {
            let mut guard = self.guard();
            if guard.read() {
                count(&SUB_ADDRESSED);
            }
            self.set_guard(guard);
        } else if end == End::Complete {
            self.set_guard(self.next_guard);
        }
        match (end, direction) {
            (End::Complete, _) => self.queue.finish(),
            (End::Refused, Direction::Write) => count(&OVERFLOWED),
            (End::Refused, Direction::Read) => {}
            (End::Broken, _) => count(&BROKEN),
        }
        self.queue.discard();
        // The NMI cannot take the lock that wakes the chip's task, so this interrupt does.
        interrupt::SWI_IRQ_1.pend();
    }

    fn framing_error(&mut self) {
        count(&BROKEN);
        interrupt::SWI_IRQ_1.pend();
    }
}

/// Only the NMI counts, so a separate load and store cannot lose a count.
fn count(counter: &AtomicU32) {
    counter.store(counter.load(Relaxed).wrapping_add(1), Relaxed);
}
