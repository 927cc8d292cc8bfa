//! The planner: registers in, the cheapest bus writes out. No I/O.

use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{MAX_REGISTERS, Registers, below, only};

/// Clock periods for a byte and its acknowledge.
pub(crate) const BYTE_PERIODS: u32 = 9;
/// Clock periods for a start, an address byte and a stop.
pub(crate) const ADDRESS_PERIODS: u32 = BYTE_PERIODS + 2;
/// Clock periods that a write takes on top of its data: those and the sub-address.
const WRITE_PERIODS: u32 = ADDRESS_PERIODS + BYTE_PERIODS;

/// The bytes of one write: a sub-address, then data.
pub(crate) type Frame = heapless::Vec<u8, { 1 + MAX_REGISTERS }>;

/// How to send a set of registers in the least time, lowest sub-address first.
///
/// Each gap between wanted registers is either carried along in a burst or costs a new write,
/// whatever happens at the other gaps. So taking the cheaper at each gives the cheapest plan.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) wanted: Registers,
    /// Registers that no burst may carry.
    barred: Registers,
    /// How far ahead a wanted register keeps a burst going, as a mask.
    reach: Registers,
}

impl Plan {
    #[inline]
    pub(crate) const fn new(wanted: Registers) -> Self {
        Self { wanted, barred: 0, reach: 0 }.with_overhead(0)
    }

    /// Plans for writes that each take `periods` longer than the bus needs.
    #[inline]
    pub(crate) const fn with_overhead(self, periods: u32) -> Self {
        let longest_gap = (WRITE_PERIODS + periods) / BYTE_PERIODS;
        Self { reach: below(longest_gap as usize + 1), ..self }
    }

    /// Leaves `registers` out, even from the middle of a burst.
    pub(crate) const fn without(self, registers: Registers) -> Self {
        Self { wanted: self.wanted & !registers, barred: self.barred | registers, ..self }
    }

    /// Adds `register` to `frame` if it belongs there, and says whether that completes a write.
    ///
    /// Call it for each register in turn, and empty the frame after each write. Planning as the
    /// registers go by takes less flash than listing the writes first.
    pub(crate) fn step<S: RegisterMap>(
        &self,
        frame: &mut Frame,
        settings: &S,
        register: usize,
    ) -> bool {
        let byte = settings.byte(register);
        // A frame has room for every register, so no push fails.
        match frame.first_mut() {
            None if self.wanted & only(register) == 0 => return false,
            None => _ = frame.push(register as u8),
            Some(sub_address) => *sub_address |= S::BURST.increment.unwrap_or(0),
        }
        _ = frame.push(byte);
        S::BURST.increment.is_none() || !self.is_worth_going_on::<S>(register + 1)
    }

    /// How many writes the plan makes, and their clock periods in all.
    pub(crate) fn cost<S: RegisterMap>(&self) -> (u32, u32) {
        let (mut writes, mut periods) = (0, 0);
        let mut frame = Frame::new();
        let end = MAX_REGISTERS - self.wanted.leading_zeros() as usize;
        for register in self.wanted.trailing_zeros() as usize..end {
            if self.step(&mut frame, &S::DEFAULT, register) {
                writes += 1;
                periods += ADDRESS_PERIODS + BYTE_PERIODS * frame.len() as u32;
                frame.clear();
            }
        }
        (writes, periods)
    }

    fn is_worth_going_on<S: RegisterMap>(&self, next: usize) -> bool {
        let ahead = |registers: Registers| registers.unbounded_shr(next as u32);
        let missing = below(S::IMAGE_LEN) & !S::FLUSHED;
        let barred = ahead(self.barred | missing);
        let before_barred = !barred & barred.wrapping_sub(1);
        ahead(self.wanted) & self.reach & before_barred != 0
    }
}
