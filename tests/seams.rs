//! All features at once, in seeded random sequences: limits, blanks, windows, starts, sleep, bus
//! faults, power cuts and dropped futures. No wrong picture may show, and the right one must arrive.

mod common;

use common::*;
use crt_preamp::sim::{Chip, NoDelay, Seen};
use crt_preamp::{
    FrameOutcome, Kind, Limits, Policy, RegisterMap, SequenceError, Sequencer, Window,
};
use proptest::prelude::*;

for_each_chip!(firmware_that_calls_frame, firmware_with_a_policy_of_its_own);

/// What happens before one frame's call.
#[derive(Clone, Debug)]
enum Event {
    Nothing,
    /// A change that may show in parts.
    Knob(Edits),
    /// A change behind a blank, which then lasts this many more calls.
    Mode(Edits, u8),
    Blank,
    Unblank,
    /// Holds a numeric field, by its index, to at most this.
    Limit(usize, u16),
    Sleep,
    Wake,
    /// The standby switch, as `set_asleep` is given it.
    Switch(bool),
    /// One status shows overvoltage, on a chip that can.
    Overvoltage,
    Refuse(usize),
    /// The chip has no power for this frame.
    PowerCut,
    /// The call's future is dropped after this many polls.
    #[cfg_attr(not(feature = "async"), allow(dead_code))]
    Drop(usize),
    Late(u32),
    NoSync,
}

fn events<S: RegisterMap>() -> impl Strategy<Value = Vec<Event>> {
    let event = prop_oneof![
        8 => Just(Event::Nothing),
        4 => edits::<S>(3).prop_map(Event::Knob),
        2 => (edits::<S>(20), 0..3_u8).prop_map(|(edits, calls)| Event::Mode(edits, calls)),
        1 => Just(Event::Blank),
        2 => Just(Event::Unblank),
        1 => (0..99_usize, 1..16_u16).prop_map(|(field, most)| Event::Limit(field, most)),
        1 => Just(Event::Sleep),
        2 => Just(Event::Wake),
        1 => prop::bool::weighted(0.3).prop_map(Event::Switch),
        1 => Just(Event::Overvoltage),
        2 => (0..40_usize).prop_map(Event::Refuse),
        1 => Just(Event::PowerCut),
        3 => prop_oneof![0..12_usize, 0..150_usize].prop_map(Event::Drop),
        2 => (0..1200_u32).prop_map(Event::Late),
        2 => Just(Event::NoSync),
    ];
    prop::collection::vec(event, 0..60)
}

/// Firmware, its chip, and every picture that it has asked for.
struct Set<'a, S: RegisterMap> {
    amp: Sequencer<S, &'a Chip<S>>,
    chip: &'a Chip<S>,
    /// For each mode, the settings that it has had.
    modes: Vec<Vec<S>>,
    is_held: bool,
    is_asleep: bool,
    /// The chip holds what it powered on with, and has not yet been darkened.
    is_unknown: bool,
}

impl<'a, S: RegisterMap> Set<'a, S> {
    fn new(chip: &'a Chip<S>) -> Self {
        let mut amp = Sequencer::new(chip);
        amp.read_factory().unwrap();
        let modes = vec![vec![]];
        let mut set = Self { amp, chip, modes, is_held: false, is_asleep: false, is_unknown: true };
        set.stage(&vec![]);
        set
    }

    /// The firmware itself never asks for a dark picture through a field.
    fn stage(&mut self, edits: &Edits) {
        self.amp.stage(|s| {
            edit(s, edits);
            light(s);
        });
        self.modes.last_mut().unwrap().push(*self.amp.settings());
    }

    /// Carries out the events that both kinds of firmware treat alike.
    fn apply(&mut self, event: &Event) {
        match *event {
            Event::Knob(ref edits) => self.stage(edits),
            Event::Mode(ref edits, _) => {
                self.amp.blank();
                self.modes.push(vec![]);
                self.stage(edits);
                self.is_held = false;
            }
            Event::Blank => (self.is_held, ()) = (true, self.amp.blank()),
            Event::Unblank => (self.is_held, ()) = (false, self.amp.unblank()),
            Event::Limit(index, most) => {
                let mut numbers = S::FIELDS.iter().filter(|f| f.kind() == Kind::Number).cycle();
                let (field, mut limits) = (numbers.nth(index).unwrap(), Limits::default());
                limits.set(field.name(), 0..=most.min(*field.range().end() - 1)).unwrap();
                self.amp.set_limits(limits);
                self.stage(&vec![]);
            }
            Event::Refuse(byte) => self.chip.refuse_byte(byte),
            Event::PowerCut => (self.is_unknown, ()) = (true, self.chip.power_off()),
            _ => {}
        }
    }

    /// Ends a frame, and checks what it shows. `is_complete` says that the call succeeded, and
    /// has had the time to darken the picture.
    fn check(&mut self, is_complete: bool) {
        let chip = self.chip;
        let shown = chip.in_effect();
        self.is_unknown &= !is_complete;
        if is_complete && (self.is_held || self.is_asleep) {
            assert!(chip.is_dark(), "lit while blanked or asleep");
        }
        assert!(self.is_unknown || chip.is_dark() || self.was_asked(&shown), "{shown:?}");
        chip.power_on();
    }

    /// Whether every value in `shown` was asked for, all in one mode.
    fn was_asked(&self, shown: &S) -> bool {
        let parts = |s: &S| {
            let mut bytes = Vec::from_iter(s.as_bytes().iter().map(|&byte| u16::from(byte)));
            if S::NAME == "an5394" {
                // Each cut-off's range and fine part as one.
                (0..3).for_each(|n| bytes[7 + n] |= (bytes[0x0A] >> (6 - 2 * n) & 3) << 8);
            }
            bytes
        };
        self.modes.iter().rev().any(|mode| {
            let asked = Vec::from_iter(mode.iter().map(parts));
            let mut values = parts(shown).into_iter().enumerate();
            values.all(|(n, value)| asked.iter().any(|parts| parts[n] == value))
        })
    }

    fn assert_arrived(&self) {
        let chip = self.chip;
        assert_eq!((chip.in_effect(), self.amp.is_pending()), (*self.amp.settings(), false));
        assert_eq!(self.amp.limits().check(&chip.in_effect()), Ok(()));
    }
}

fn windows<S: RegisterMap>() -> impl Strategy<Value = Window> {
    let more = prop_oneof![0..300_u32, 0..1500_u32];
    more.prop_map(|more| Window::new(100_000, least_micros::<S>() + more))
}

fn firmware_that_calls_frame<S: RegisterMap>() {
    let policies = (any::<bool>(), prop::option::of(0..3_u8), prop::bool::weighted(0.8));
    for_all((events::<S>(), windows::<S>(), policies), |(events, whole, policy)| {
        let (is_robust, calls_after_sync, refreshes) = policy;
        let policy = if is_robust { Policy::ROBUST } else { Policy::BASIC };
        let policy = calls_after_sync.map_or(policy, |calls| policy.dark_without_sync(calls));
        let chip = &Chip::<S>::new();
        let mut set = Set::new(chip);
        set.amp = set.amp.with_policy(if refreshes { policy } else { policy.without_refresh() });
        let (mut dark_calls, mut sync_calls, mut has_overvoltage) = (0, 0, false);
        for event in &events {
            set.apply(event);
            match *event {
                Event::Mode(_, calls) => {
                    set.amp.unblank_after(calls);
                    dark_calls = calls;
                }
                Event::Blank | Event::Unblank => dark_calls = 0,
                Event::Sleep => (set.is_asleep, ()) = (true, set.amp.sleep()),
                Event::Wake => (set.is_asleep, ()) = (false, set.amp.wake()),
                Event::Switch(is_off) => (set.is_asleep, ()) = (is_off, set.amp.set_asleep(is_off)),
                Event::Overvoltage if chip.set_status("overvoltage", 1).is_ok() => {
                    chip.refuse_byte(usize::MAX);
                    set.amp.read_status_values().map(drop).unwrap();
                    chip.set_status("overvoltage", 0).unwrap();
                    has_overvoltage = true;
                }
                _ => {}
            }
            has_overvoltage &= !matches!(event, Event::Wake);
            let window = match *event {
                Event::Late(micros) => Some(whole.late_by(micros)),
                Event::NoSync => None,
                _ => Some(whole),
            };
            // With no sync there may be no VP edge.
            window.inspect(|&window| chip.begin_frame(window));
            let (was_dark, retries) = (chip.is_dark(), set.amp.retry_count());
            let outcome = match *event {
                #[cfg(feature = "async")]
                Event::Drop(polls) => poll_for(polls, set.amp.frame_async(window, &mut NoDelay)),
                _ => Some(set.amp.frame(window, &mut NoDelay)),
            };
            if let (Event::PowerCut, Some(Ok(_))) = (event, outcome) {
                assert!(!refreshes || window != Some(whole), "the power cut went unnoticed");
                set.amp.invalidate();
            }
            if let Some(outcome) = outcome {
                assert_eq!(outcome == Err(SequenceError::Overvoltage), has_overvoltage);
            }

            match (outcome, window) {
                (Some(Ok(FrameOutcome::Overran { .. })), Some(window)) => {
                    // A lit AN5394's cut-off needs 560 µs, and a knob may leave no time to light.
                    let is_short = window != whole || S::NAME == "an5394" && whole.micros() < 560;
                    let has_cause = is_short || set.amp.retry_count() > retries;
                    assert!(has_cause || was_dark && !chip.is_dark(), "it overran with no need");
                }
                (Some(Ok(_)), Some(_)) => assert_ne!(chip.seen(), Seen::Torn),
                _ => {}
            }
            let has_succeeded = matches!(outcome, Some(Ok(_)));
            if dark_calls > 0 && has_succeeded {
                dark_calls -= 1;
                assert!(chip.is_dark(), "unblank_after ended early");
            }
            match (window, calls_after_sync) {
                (None, Some(calls)) => {
                    assert!(chip.is_dark() || !has_succeeded, "lit with no sync");
                    sync_calls = calls;
                }
                _ if sync_calls > 0 && has_succeeded => {
                    sync_calls -= 1;
                    assert!(chip.is_dark(), "dark_without_sync ended early");
                }
                _ => {}
            }
            set.check(has_succeeded && !matches!(event, Event::PowerCut));
        }

        chip.refuse_byte(usize::MAX);
        set.amp.unblank();
        // An iMac whose starts have failed may be waiting to try again.
        if set.is_asleep || has_overvoltage || S::NAME == "imac-g3" && !set.amp.is_running() {
            set.amp.wake();
        }
        (set.is_held, set.is_asleep) = (false, false);
        // The refresh takes one window in 8 from the changes that are left.
        for call in 1..=5 + S::IMAGE_LEN * 8 / 7 {
            chip.vp_edge();
            let outcome = set.amp.frame(Some(whole), &mut NoDelay);
            // A reset that a dropped future or a late window had no time to see.
            assert!(outcome.is_ok() || call == 1 && outcome == Err(SequenceError::Reset));
            set.check(outcome.is_ok());
            assert!(
                call < 3 + usize::from(sync_calls) || !chip.is_dark(),
                "still dark after {call} calls"
            );
        }
        chip.vp_edge();
        set.assert_arrived();
    });
}

/// It blanks, starts and unblanks by itself, and sends with the calls that keep to a window.
fn firmware_with_a_policy_of_its_own<S: RegisterMap>() {
    for_all((events::<S>(), windows::<S>()), |(events, window)| {
        let chip = &Chip::<S>::new();
        let mut set = Set::new(chip);
        set.amp.invalidate();
        let mut run_frame = |event: &Event| {
            set.apply(event);
            chip.vp_edge();
            let amp = &mut set.amp;
            let is_start = !amp.is_running();
            if is_start {
                amp.blank();
            }
            let outcome = match *event {
                Event::Sleep => Some(amp.power_down().and(Err(SequenceError::NotStarted))),
                #[cfg(feature = "async")]
                Event::Drop(polls) if is_start => poll_for(polls, amp.power_up_async(&mut NoDelay)),
                _ if is_start => Some(amp.power_up(&mut NoDelay)),
                #[cfg(feature = "async")]
                Event::Drop(polls) => {
                    poll_for(polls, async { amp.refresh_within_async(window).await.map(drop) })
                }
                Event::Wake => Some(amp.flush_latched().and(Err(SequenceError::NotStarted))),
                Event::Late(_) => Some(amp.flush_within(window).map(drop)),
                _ => Some(amp.refresh_within(window).map(drop)),
            };
            match outcome {
                // A lit AN5394's cut-off needs 560 µs, so it goes behind a blank.
                Some(Err(SequenceError::Window(_))) if !amp.is_blanked() => amp.blank(),
                Some(Err(SequenceError::Window(error))) => panic!("a blank is stuck: {error}"),
                _ => {}
            }
            if let Event::PowerCut = event {
                amp.invalidate();
            }
            if !set.is_held {
                amp.unblank();
            }
            // A power-down darkens an AN5394's latched contrast first.
            if matches!(event, Event::Sleep) && !chip.is_dark() {
                set.is_unknown = true;
            }
            let is_complete = outcome == Some(Ok(())) && (is_start || !set.is_unknown);
            set.check(is_complete);
        };
        events.iter().for_each(&mut run_frame);

        chip.refuse_byte(usize::MAX);
        run_frame(&Event::Unblank);
        // One register a window, twice over at worst, and the writes of two blanks.
        (0..2 * S::IMAGE_LEN + 10).for_each(|_| run_frame(&Event::Nothing));
        set.assert_arrived();
    });
}
