//! All features at once, in seeded random sequences: limits, blanks, windows, starts, sleep, bus
//! faults, power cuts and dropped futures. No wrong picture may show, and the right one must arrive.

mod common;

use std::cell::RefCell;

use common::*;
use crt_preamp::sim::{Chip, Nack, NoDelay};
use crt_preamp::{FrameOutcome, Kind, Limits, RegisterMap, SequenceError, Sequencer, Window};
use embedded_hal::i2c::{ErrorType, I2c, Operation};
use proptest::prelude::*;

for_each_chip!(firmware_that_calls_frame, firmware_with_a_policy_of_its_own);

/// A chip, and when the last write that could be seen ended.
struct Probe<S: RegisterMap> {
    chip: Chip<S>,
    /// In clock periods. A write can be seen if the picture is lit before it or after it.
    last_seen: RefCell<u64>,
}

impl<S: RegisterMap> Probe<S> {
    /// Call it before a transfer, and drop the result once the transfer has ended or been dropped.
    fn watch(&self, operations: &[Operation]) -> Watch<'_, S> {
        let is_write = matches!(operations, [Operation::Write([_, _, ..])]);
        Watch { probe: self, is_write, was_lit: !is_dark(&self.chip.in_effect()) }
    }
}

struct Watch<'a, S: RegisterMap> {
    probe: &'a Probe<S>,
    is_write: bool,
    was_lit: bool,
}

impl<S: RegisterMap> Drop for Watch<'_, S> {
    fn drop(&mut self) {
        let Probe { chip, last_seen } = self.probe;
        if self.is_write && (self.was_lit || !is_dark(&chip.in_effect())) {
            last_seen.replace(chip.periods());
        }
    }
}

impl<S: RegisterMap> ErrorType for &Probe<S> {
    type Error = Nack;
}

impl<S: RegisterMap> I2c for &Probe<S> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), Nack> {
        let _watch = self.watch(operations);
        I2c::transaction(&mut &self.chip, address, operations)
    }
}

#[cfg(feature = "async")]
impl<S: RegisterMap> embedded_hal_async::i2c::I2c for &Probe<S> {
    async fn transaction(&mut self, address: u8, parts: &mut [Operation<'_>]) -> Result<(), Nack> {
        let _watch = self.watch(parts);
        embedded_hal_async::i2c::I2c::transaction(&mut &self.chip, address, parts).await
    }
}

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
    amp: Sequencer<S, &'a Probe<S>>,
    probe: &'a Probe<S>,
    /// For each mode, the settings that it has had.
    modes: Vec<Vec<S>>,
    is_held: bool,
    is_asleep: bool,
    /// The chip holds what it powered on with, and has not yet been darkened.
    is_unknown: bool,
}

impl<'a, S: RegisterMap> Set<'a, S> {
    fn new(probe: &'a Probe<S>) -> Self {
        let mut amp = Sequencer::new(probe);
        amp.read_factory().unwrap();
        let modes = vec![vec![]];
        let mut set =
            Self { amp, probe, modes, is_held: false, is_asleep: false, is_unknown: true };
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
            Event::Refuse(byte) => self.probe.chip.refuse_byte(byte),
            Event::PowerCut => (self.is_unknown, ()) = (true, self.probe.chip.power_off()),
            _ => {}
        }
    }

    /// Ends a frame, and checks what it shows. `is_complete` says that the call ran to its end, and
    /// had the time to darken the picture.
    fn check(&mut self, is_complete: bool) {
        let chip = &self.probe.chip;
        let shown = chip.in_effect();
        self.is_unknown &= !is_complete;
        if is_complete && (self.is_held || self.is_asleep) {
            assert!(is_dark(&shown), "lit while blanked or asleep");
        }
        assert!(self.is_unknown || is_dark(&shown) || self.was_asked(&shown), "{shown:?}");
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
        let chip = &self.probe.chip;
        assert_eq!((chip.in_effect(), self.amp.is_pending()), (*self.amp.settings(), false));
        assert_eq!(self.amp.limits().check(&chip.in_effect()), Ok(()));
    }
}

fn probe<S: RegisterMap>() -> Probe<S> {
    Probe { chip: Chip::new(), last_seen: RefCell::new(0) }
}

fn firmware_that_calls_frame<S: RegisterMap>() {
    let micros = prop_oneof![0..300_u32, 0..1500_u32].prop_map(|more| least_micros::<S>() + more);
    for_all((events::<S>(), micros), |(events, micros)| {
        let (probe, whole) = (probe::<S>(), Window::new(100_000, micros));
        let (chip, mut set) = (&probe.chip, Set::new(&probe));
        let mut dark_calls = 0;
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
                _ => {}
            }
            let window = match *event {
                Event::Late(micros) => Some(whole.late_by(micros)),
                Event::NoSync => None,
                _ => Some(whole),
            };
            // With no sync there may be no VP edge.
            window.inspect(|_| chip.vp_edge());
            let (began, was_unknown) = (chip.periods(), set.is_unknown);
            let may_hurry = was_unknown || !set.amp.is_running() || !set.amp.is_pending();
            let outcome = match *event {
                #[cfg(feature = "async")]
                Event::Drop(polls) => poll_for(polls, set.amp.frame_async(window, &mut NoDelay)),
                _ => Some(set.amp.frame(window, &mut NoDelay)),
            };
            if let Event::PowerCut = event {
                assert!(!matches!(outcome, Some(Ok(_))), "the power cut went unnoticed");
            }

            let has_overrun = matches!(outcome, Some(Ok(FrameOutcome::Overran { .. })));
            // A late window holds back neither the write that hides a start, nor the refresh.
            let has_time = window.is_none_or(|window| window.micros() >= least_micros::<S>());
            let may_overrun = S::NAME == "an5394" && micros < 560 || !has_time && may_hurry;
            assert!(may_overrun || !has_overrun);
            let is_reported = matches!(outcome, Some(Ok(_)));
            if let Some(window) = window.filter(|_| !was_unknown && !has_overrun)
                && (is_reported || !may_overrun)
            {
                let seen_until = probe.last_seen.borrow().saturating_sub(began) * 10;
                assert!(seen_until <= window.micros().into(), "a write showed at {seen_until} µs");
            }

            if dark_calls > 0 && (has_time || is_dark(&chip.in_effect())) {
                dark_calls -= 1;
                assert!(!is_reported || is_dark(&chip.in_effect()));
            }
            set.check(is_reported && has_time);
        }

        chip.refuse_byte(usize::MAX);
        set.amp.unblank();
        if set.is_asleep {
            set.amp.wake();
        }
        (set.is_held, set.is_asleep) = (false, false);
        // The refresh takes one window in 8 from the changes that are left.
        for call in 1..=3 + S::IMAGE_LEN * 8 / 7 {
            chip.vp_edge();
            let outcome = set.amp.frame(Some(whole), &mut NoDelay);
            // A reset that a dropped future or a late window had no time to see.
            assert!(outcome.is_ok() || call == 1 && outcome == Err(SequenceError::Reset));
            set.check(outcome.is_ok());
            assert!(call < 3 || !is_dark(&chip.in_effect()), "still dark after {call} calls");
        }
        chip.vp_edge();
        set.assert_arrived();
    });
}

/// It blanks, starts and unblanks by itself, and sends with the calls that keep to a window.
fn firmware_with_a_policy_of_its_own<S: RegisterMap>() {
    let micros = prop_oneof![0..300_u32, 0..1500_u32].prop_map(|more| least_micros::<S>() + more);
    for_all((events::<S>(), micros), |(events, micros)| {
        let (probe, window) = (probe::<S>(), Window::new(100_000, micros));
        let (chip, mut set) = (&probe.chip, Set::new(&probe));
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
            if matches!(event, Event::Sleep) && !is_dark(&chip.registers()) {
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
