//! Which pending registers make up one value, by the chip's `TOGETHER` groups.

use core::iter::from_fn;

use crate::map::RegisterMap;
use crate::map::registers::{Registers, lowest};

/// Each set of two or more `pending` registers that must reach the chip in one frame.
pub(super) fn joint_values<S: RegisterMap>(pending: Registers) -> impl Iterator<Item = Registers> {
    let mut left = pending & const { grouped::<S>() };
    let values = from_fn(move || {
        let value = value_with::<S>(lowest(left), pending);
        left &= !value;
        (value != 0).then_some(value)
    });
    values.filter(|&value| value != lowest(value))
}

/// `value`, and the pending registers that must reach the chip with it.
pub(super) fn value_with<S: RegisterMap>(mut value: Registers, pending: Registers) -> Registers {
    if let Some(shared) = const { shared_register::<S>() } {
        let joint = pending & const { grouped::<S>() };
        return if joint & shared != 0 && joint & value != 0 { value | joint } else { value };
    }
    // Groups chain through the registers that they share, so go on until nothing is added.
    loop {
        let groups = S::__TOGETHER.iter().map(|group| group & pending);
        let grown =
            groups.filter(|group| group & value != 0).fold(value, |value, group| value | group);
        if grown == value {
            return value;
        }
        value = grown;
    }
}

/// The register that all `TOGETHER` groups share, if each group pairs it with one other and the groups
/// cover neighbouring sub-addresses. An AN5394's are so: 07h, 08h and 09h each pair with 0Ah. At most
/// one set of pending registers must then share a window, which allows a quicker planner.
/// For a chip with no groups, it is the empty set.
pub(super) const fn shared_register<S: RegisterMap>() -> Option<Registers> {
    let (all, mut groups) = (grouped::<S>(), S::__TOGETHER);
    let (mut shared, mut is_simple) = (all, all & all.wrapping_add(lowest(all)) == 0);
    while let [group, rest @ ..] = groups {
        (shared, is_simple) = (shared & *group, is_simple && group.count_ones() == 2);
        groups = rest;
    }
    if all == 0 || is_simple && shared != 0 { Some(shared) } else { None }
}

/// The registers that are in any group.
const fn grouped<S: RegisterMap>() -> Registers {
    let (mut all, mut groups) = (0, S::__TOGETHER);
    while let [group, rest @ ..] = groups {
        (all, groups) = (all | *group, rest);
    }
    all
}
