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

/// How many events a sequence has at most.
fn depth() -> usize {
    env::var("DEPTH").map_or(2, |depth| depth.parse().expect("DEPTH must be a number"))
}

fn every_short_sequence<S: Subject>() {
    for has_manual_calls in [false, true] {
        search::<S>(&events::all::<S>(has_manual_calls), depth());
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
fn made_up_chips() {
    every_short_sequence::<Tiny>();
    every_short_sequence::<Bare>();
}
