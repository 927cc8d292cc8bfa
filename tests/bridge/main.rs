//! The bridge: its rules, its text, and its six promises.

#[path = "../common/mod.rs"]
mod common;
mod inputs;
mod model;
mod promises;
mod sizes;
mod status;
mod text;
mod writes;

use crt_preamp::bridge::{Bridge, Console, Step};

/// Takes all the whole writes that wait for the chip.
fn drain<const N: usize, const RULES: usize, const REGISTERS: usize>(
    bridge: &mut Bridge<N, RULES, REGISTERS>,
) -> Vec<Vec<u8>> {
    let mut writes = Vec::new();
    while bridge.has_write() {
        let mut write = Vec::new();
        while let Step::Byte(byte) = bridge.pop().unwrap() {
            write.push(byte);
        }
        writes.push(write);
        assert!(writes.len() < 10_000, "the bridge never stops writing");
    }
    writes
}

/// A bridge with the rules of a file whose lines are parted by semicolons.
fn bridge(rules: &str) -> Bridge {
    Bridge::new(rules.replace(';', "\n").parse().unwrap())
}

/// Types a line, and says whether it was taken.
fn edit<const N: usize>(bridge: &mut Bridge<N>, line: &str) -> bool {
    let mut rules = bridge.rules().clone();
    let is_taken = Console::new().run(line, &mut rules).is_ok();
    bridge.set_rules(&rules);
    is_taken
}
