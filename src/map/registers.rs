//! Sets of registers.

/// A set of registers: bit n stands for sub-address n.
pub(crate) type Registers = u32;

pub(crate) const MAX_REGISTERS: usize = Registers::BITS as usize;

/// The set of just one register, or the empty set if `register` is 32 or more.
pub(crate) const fn only(register: usize) -> Registers {
    (1 as Registers).unbounded_shl(register as u32)
}

/// The set of all registers before `end`.
pub(crate) const fn below(end: usize) -> Registers {
    only(end).wrapping_sub(1)
}

/// The set of just the lowest of `registers`, or the empty set if there are none.
pub(crate) const fn lowest(registers: Registers) -> Registers {
    registers & registers.wrapping_neg()
}

/// The set of the registers at these sub-addresses.
pub(crate) const fn set_of(mut sub_addresses: &[u16]) -> Registers {
    let mut set = 0;
    while let [sub_address, rest @ ..] = sub_addresses {
        set |= only(*sub_address as usize);
        sub_addresses = rest;
    }
    set
}

/// The set of each of `N` groups of sub-addresses.
pub const fn sets_of<const N: usize>(groups: &[&[u16]]) -> [Registers; N] {
    let (mut sets, mut n) = ([0; N], 0);
    while n < N {
        sets[n] = set_of(groups[n]);
        n += 1;
    }
    sets
}
