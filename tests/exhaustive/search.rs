//! A breadth-first search that skips the states that it has seen.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::string::String;
use std::vec::Vec;
use std::{format, println, vec};

use super::chips::Subject;
use super::events::Event;
use super::progress::check_progress;
use super::world::{Choices, World};

/// How a state was first reached.
enum Step {
    Start(&'static str),
    /// By this event, from the state with the step of this index.
    After(usize, Event),
}

/// Tries every sequence of up to `depth` events, from a new chip and from a lit one. Returns whether
/// that reached every state.
///
/// If a promise is broken, it finishes that depth, and panics with the shortest sequence for each
/// way in which one was broken.
pub fn search<S: Subject>(choices: Choices, events: &[Event], depth: usize) -> bool {
    let mut steps = vec![Step::Start("a new chip"), Step::Start("a lit chip")];
    let mut level = vec![(0, World::<S>::new(choices)), (1, World::lit(choices))];
    let mut seen: HashSet<u64> = level.iter().map(|(_, world)| fingerprint(world)).collect();
    let (mut failures, mut length, mut is_closed) = (BTreeMap::new(), 0, false);
    while length < depth && !is_closed && failures.is_empty() {
        let (mut next_level, known) = (Vec::new(), seen.len());
        length += 1;
        for (step, world) in level {
            for &event in events {
                let mut next = world.clone();
                let verdict = match next.apply(event) {
                    Err(broken) => Err((broken, Vec::new())),
                    Ok(()) if seen.insert(fingerprint(&next)) => check_progress(&next),
                    Ok(()) => continue,
                };
                if let Err((broken, then)) = verdict {
                    let way = format!("promise {broken}, in {:?}", then.last().unwrap_or(&event));
                    failures.entry(way).or_insert_with(|| describe(&steps, step, event, then));
                } else if length < depth {
                    next_level.push((steps.len(), next));
                    steps.push(Step::After(step, event));
                }
            }
        }
        (level, is_closed) = (next_level, seen.len() == known);
    }
    assert!(failures.is_empty(), "{} with {choices:?}: {failures:#?}", S::NAME);
    let (events, states) = (events.len(), seen.len());
    println!("{:8} {states:9} states at depth {length} of {events} events, {choices:?}", S::NAME);
    is_closed
}

/// The whole sequence: up to `step`, then `event`, then `rest`.
fn describe(steps: &[Step], step: usize, event: Event, mut rest: Vec<Event>) -> String {
    rest.insert(0, event);
    match steps[step] {
        Step::Start(start) => format!("from {start}: {rest:?}"),
        Step::After(step, event) => describe(steps, step, event, rest),
    }
}

/// Among ten million states, the odds that two share a fingerprint are 1 in 370,000.
fn fingerprint(state: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    state.hash(&mut hasher);
    hasher.finish()
}
