//! Tries every short sequence of calls and faults on the real `Sequencer` and the simulator, and
//! holds `frame` to the five promises in its docs.
//!
//! The library's unit tests include this module, as only they can copy and compare a `Sequencer`.
//! It uses no other private item. `docs/development.md` says how to search deeper.

mod bus;
mod chips;
mod events;
mod progress;
mod promises;
mod search;
mod tube;
mod world;

use std::env;

use self::chips::{Bare, Subject, Tiny};
use self::search::search;
use self::world::Choices;

/// The policies, with the number of events by which their search is shorter than `DEPTH`.
const POLICIES: [(Choices, usize); 5] = [
    (Choices { is_robust: false, calls_after_sync: None, refreshes: true }, 0),
    (Choices { is_robust: true, calls_after_sync: Some(1), refreshes: true }, 0),
    (Choices { is_robust: true, calls_after_sync: None, refreshes: true }, 1),
    (Choices { is_robust: false, calls_after_sync: Some(2), refreshes: false }, 1),
    (Choices { is_robust: true, calls_after_sync: None, refreshes: false }, 1),
];

/// How many events a sequence has at most.
fn depth() -> usize {
    env::var("DEPTH").map_or(2, |depth| depth.parse().expect("DEPTH must be a number"))
}

fn every_short_sequence<S: Subject>() {
    for (choices, shorter) in POLICIES {
        search::<S>(choices, &events::all::<S>(false), depth().saturating_sub(shorter));
        search::<S>(choices, &events::all::<S>(true), depth().saturating_sub(shorter + 1));
    }
}

macro_rules! tests {
    ($($chip:ident: $driver:ident,)+) => {$(
        #[test]
        fn $chip() {
            every_short_sequence::<crate::$chip::Settings>();
        }
    )+};
}
for_each_chip!(tests);

#[test]
#[ignore = "takes minutes: run .ci/exhaustive all"]
fn every_state_of_a_chip_with_a_switch_a_latch_and_a_joint_value() {
    every_state::<Tiny>();
}

#[test]
#[ignore = "takes minutes: run .ci/exhaustive all"]
fn every_state_of_a_chip_with_only_a_gain() {
    every_state::<Bare>();
}

fn every_state<S: Subject>() {
    for (choices, _) in POLICIES {
        assert!(search::<S>(choices, &events::few(), 1000));
    }
}
