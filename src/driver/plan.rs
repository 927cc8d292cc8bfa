//! The planner: registers in, the cheapest bus writes out. No I/O.

use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{MAX_REGISTERS, Registers, below};

/// Clock periods for a byte and its ACK.
pub(crate) const BYTE_PERIODS: u32 = 9;
/// Clock periods for a START, an address byte and a STOP.
pub(crate) const ADDRESS_PERIODS: u32 = BYTE_PERIODS + 2;
/// Clock periods that a write takes on top of its data: START, address, sub-address and STOP.
pub(super) const HEADER_PERIODS: u32 = ADDRESS_PERIODS + BYTE_PERIODS;

/// Resending up to this many unchanged registers within a burst is quicker than starting a new
/// write, even one with no software overhead.
const ALWAYS_CARRIED: u8 = 2;

/// The bytes of one I²C write: a sub-address, then data.
pub(super) type Frame = heapless::Vec<u8, { 1 + MAX_REGISTERS }>;

/// How to send a set of registers in the least time, lowest sub-address first.
///
/// Each gap between wanted registers is either carried along in a burst or costs a new write,
/// whatever happens at the other gaps. So taking the cheaper at each gives the cheapest plan.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) wanted: Registers,
    /// The wanted registers, and the gaps that bursts carry.
    pub(super) sent: Registers,
}

impl Plan {
    /// A plan whose bursts carry no unwanted register.
    pub(super) const fn without_gaps(wanted: Registers) -> Self {
        Self { wanted, sent: wanted }
    }

    pub(super) fn new<S: RegisterMap>(wanted: Registers) -> Self {
        Self::with_longest_gap::<S>(wanted, ALWAYS_CARRIED)
    }

    /// A plan whose bursts carry up to `longest_gap` unwanted registers in a row, which is at
    /// least [`ALWAYS_CARRIED`].
    pub(super) fn with_longest_gap<S: RegisterMap>(wanted: Registers, longest_gap: u8) -> Self {
        if !has_bursts::<S>() {
            return Self::without_gaps(wanted);
        }
        let holes = const { below(S::IMAGE_LEN) & !S::FLUSHED };
        let widen = |set: Registers| set | set >> 1 & !holes;
        let further_steps = ALWAYS_CARRIED..longest_gap.min(S::IMAGE_LEN as u8);
        let near_wanted = further_steps.fold(widen(widen(wanted)), |set, _| widen(set));
        let short_gap_starts = wanted << 1 & !wanted & near_wanted;
        // Subtracting a gap's lowest bit borrows from the wanted bit above it, which fills the gap.
        Self { wanted, sent: wanted | wanted.wrapping_sub(short_gap_starts) }
    }

    /// Leaves `registers` out, even from the middle of a burst.
    pub(super) fn without<S: RegisterMap>(self, registers: Registers) -> Self {
        let (wanted, mut sent) = (self.wanted & !registers, self.sent & !registers);
        // Drop the unwanted registers that no longer lie between two wanted ones in a burst.
        let trimmed = |sent: Registers| wanted | sent & sent << 1 & sent >> 1;
        while has_bursts::<S>() && sent != trimmed(sent) {
            sent = trimmed(sent);
        }
        Self { wanted, sent }
    }

    /// The registers that begin a write, and those that follow in a burst.
    pub(super) fn firsts_and_followers<S: RegisterMap>(self) -> (Registers, Registers) {
        let followers = if has_bursts::<S>() { self.sent & self.sent << 1 } else { 0 };
        (self.sent & !followers, followers)
    }
}

/// Builds a plan's writes one register at a time, which takes less flash than listing them first.
pub(super) struct Writer {
    /// The registers still to send, shifted so that bit 0 is the one that `step` gets next.
    ahead: Registers,
}

impl Writer {
    pub(super) const fn new(plan: Plan) -> Self {
        Self { ahead: plan.sent }
    }

    /// Adds `register` to `frame` if it belongs there, and says whether that completes a write.
    ///
    /// Call it for each register in turn from 0, and empty the frame after each write.
    pub(super) fn step<S: RegisterMap>(
        &mut self,
        frame: &mut Frame,
        settings: &S,
        register: usize,
    ) -> bool {
        let is_sent = self.ahead & 1 != 0;
        self.ahead >>= 1;
        if !is_sent {
            return false;
        }
        let goes_on = has_bursts::<S>() && self.ahead & 1 != 0;
        // A frame has room for every register, so no push fails.
        if frame.is_empty() {
            let flag = if goes_on { S::BURST.increment.unwrap_or(0) } else { 0 };
            _ = frame.push(register as u8 | flag);
        }
        _ = frame.push(settings.byte(register));
        !goes_on
    }
}

pub(super) const fn has_bursts<S: RegisterMap>() -> bool {
    S::BURST.increment.is_some()
}

/// The longest gap that a burst should carry, if each write takes `overhead_periods` extra.
pub(super) const fn longest_gap(overhead_periods: u32) -> u8 {
    let bytes = (HEADER_PERIODS + overhead_periods) / BYTE_PERIODS;
    if bytes < MAX_REGISTERS as u32 { bytes as u8 } else { MAX_REGISTERS as u8 }
}
