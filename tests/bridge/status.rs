//! The promises about status.

use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::for_all;
use crate::{Bridge, bridge, edit};

const NO_MAP: &str = "address = 0x44; burst = none";
const NO_ANSWER: ErrorKind = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);

#[derive(Clone, Copy, Debug)]
enum Event {
    /// The chip raises flags in a byte, which stay up until that byte is read.
    Raise(usize, u8),
    Power(bool),
    Poll,
    RefusedWrite,
    Read(usize),
}

fn events(read: impl Strategy<Value = usize> + 'static) -> impl Strategy<Value = Vec<Event>> {
    let event = prop_oneof![
        2 => (0..4_usize, 1..4_u8).prop_map(|(byte, flags)| Event::Raise(byte, flags)),
        1 => prop::bool::weighted(0.7).prop_map(Event::Power),
        6 => Just(Event::Poll),
        1 => Just(Event::RefusedWrite),
        3 => read.prop_map(Event::Read),
    ];
    vec(event, 0..80)
}

/// A bridge before a chip whose flags are cleared by reading, with a record of both sides.
struct Bench {
    bridge: Bridge,
    flags: [u8; 4],
    powered: bool,
    answered: bool,
    given: Vec<Vec<u8>>,
    told: Vec<Vec<u8>>,
}

impl Bench {
    fn new() -> Self {
        let (flags, answered, given, told) = Default::default();
        Self { bridge: bridge(NO_MAP), flags, powered: true, answered, given, told }
    }

    fn run(&mut self, event: Event) {
        match event {
            Event::Raise(byte, flags) => self.flags[byte] |= flags,
            Event::Power(on) => self.powered = on,
            Event::Poll if self.bridge.poll_len() == 0 => {}
            Event::Poll => {
                let flags = self.flags[..self.bridge.poll_len()].iter_mut();
                let given: Option<Vec<_>> =
                    self.powered.then(|| flags.map(std::mem::take).collect());
                self.bridge.polled(given.as_deref());
                self.given.extend(given);
                self.answered = self.powered;
            }
            Event::RefusedWrite => {
                self.bridge.refused(NO_ANSWER);
                self.answered = false;
            }
            Event::Read(len) => {
                if let Some(told) = self.bridge.status().map(|status| status[..len].to_vec()) {
                    self.bridge.served(&told);
                    self.told.push(told);
                }
            }
        }
    }
}

/// The values that one byte went through.
fn changes(statuses: &[Vec<u8>], byte: usize) -> Vec<u8> {
    let mut values: Vec<_> = statuses.iter().filter_map(|it| it.get(byte).copied()).collect();
    values.dedup();
    values
}

#[test]
fn the_controller_is_never_told_a_status_that_the_chip_did_not_give() {
    for_all((1..=4_usize).prop_flat_map(|len| events(Just(len))), |events| {
        let mut bench = Bench::new();
        for event in events {
            bench.run(event);
            assert_eq!(bench.bridge.status().is_some(), bench.answered);
            let was_given = |told: &Vec<u8>| bench.given.iter().any(|it| it.starts_with(told));
            assert!(bench.told.last().is_none_or(was_given));
        }
    });
}

#[test]
fn no_change_of_status_is_lost_to_our_polling() {
    for_all(events(1..=4_usize), |mut events| {
        let mut bench = Bench::new();
        events.extend([Event::Power(true), Event::Poll, Event::Read(4), Event::Read(4)]);
        events.iter().for_each(|event| bench.run(*event));
        let is_whole = (0..4).all(|at| changes(&bench.told, at) == changes(&bench.given, at));
        // Only a chip that falls silent again and again, unread, can outrun what is kept.
        let silences = events.iter().filter(|it| matches!(it, Event::RefusedWrite)).count();
        assert!(is_whole || (bench.bridge.losses().overflowed > 0 && silences > 1));
    });
}

#[test]
fn a_change_in_a_byte_that_is_not_read_does_not_freeze_the_rest() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[0x80, 1, 2, 3]));
    assert_eq!(bridge.poll_len(), 0);
    bridge.served(&[0x80]);
    assert_eq!(bridge.poll_len(), 1);
    bridge.polled(Some(&[0x04]));
    assert_eq!(bridge.status(), Some(&[0x04, 1, 2, 3][..]));
}

#[test]
fn serving_an_older_status_does_not_release_a_newer_one() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[0; 4]));
    bridge.served(&[0; 4]);
    bridge.polled(Some(&[0x04, 0, 0, 0]));
    bridge.served(&[0; 4]);
    assert_eq!((bridge.poll_len(), bridge.status()), (0, Some(&[0x04, 0, 0, 0][..])));
}

#[test]
fn a_second_power_on_flag_is_held_though_it_looks_like_the_first() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[0x80; 4]));
    bridge.served(&[0x80; 4]);
    bridge.polled(None);
    bridge.polled(Some(&[0x80; 4]));
    assert_eq!(bridge.poll_len(), 0);
}

#[test]
fn a_refused_data_byte_is_an_answer() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[1; 4]));
    bridge.refused(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data));
    assert!(bridge.status().is_some());
}

#[test]
fn a_read_past_the_end_is_counted() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[1; 4]));
    bridge.served(&[1, 1, 1, 1, 0xff]);
    assert_eq!(bridge.losses().to_string(), "0 overflowed, 0 refused, 0 stranded, 1 overread");
}

#[test]
fn no_status_comes_of_a_short_first_poll_or_of_another_chip() {
    let mut bridge = bridge(NO_MAP);
    bridge.polled(Some(&[1]));
    assert_eq!(bridge.status(), None);
    bridge.polled(Some(&[1; 4]));
    assert!(edit(&mut bridge, "address = 0x45"));
    assert_eq!(bridge.status(), None);
}

#[test]
fn a_write_only_chip_is_never_polled() {
    let mut bridge = bridge("chip = m61311");
    bridge.polled(Some(&[1]));
    assert_eq!((bridge.poll_len(), bridge.status()), (0, None));
}

#[test]
fn a_map_says_how_many_bytes_to_poll() {
    assert_eq!(["chip = imac-g3", "chip = tda8376"].map(|chip| bridge(chip).poll_len()), [1, 2]);
}

#[test]
fn a_read_of_nothing_frees_nothing_and_a_whole_one_is_no_overread() {
    let mut bridge = bridge("chip = tda8376");
    bridge.polled(Some(&[0, 0]));
    bridge.served(&[0, 0]);
    bridge.polled(Some(&[0, 1]));
    bridge.served(&[]);
    assert_eq!((bridge.poll_len(), bridge.losses().overread), (0, 0));
}

/// Writes `write`, and reads one byte as a target's firmware would.
fn read_after(bridge: &mut Bridge, write: &[u8]) -> Option<u8> {
    bridge.write(write);
    let byte = bridge.status().map(|status| status[0]);
    bridge.served(byte.as_slice());
    byte
}

fn with_status(rules: &str) -> Bridge {
    let mut bridge = bridge(rules);
    bridge.polled(Some(&[0x5a; 4]));
    bridge
}

#[test]
fn a_constant_dummy_sub_address_before_each_read_is_harmless() {
    let mut bridge = with_status(NO_MAP);
    for other in [&[0x03, 0x80][..], &[], &[0x07]] {
        assert_eq!(read_after(&mut bridge, &[0xff]), Some(0x5a));
        // Not even a sub-address alone matters, unless a read follows it.
        bridge.write(other);
    }
    assert_eq!(read_after(&mut bridge, &[0xff]), Some(0x5a));
    assert_eq!(bridge.losses(), Default::default());
}

#[test]
fn once_the_sub_address_varies_such_reads_are_refused_and_counted() {
    let mut bridge = with_status(NO_MAP);
    assert_eq!(read_after(&mut bridge, &[0x00]), Some(0x5a));
    // Neither the first sub-address again, nor a probe of the address, lifts the refusal.
    for write in [&[0x05][..], &[0x00], &[]] {
        assert_eq!(read_after(&mut bridge, write), None);
    }
    assert_eq!(read_after(&mut bridge, &[0x03, 0x80]), Some(0x5a));
    assert_eq!(
        bridge.losses().to_string(),
        "0 overflowed, 0 refused, 0 stranded, 0 overread, 3 sub-addressed"
    );

    assert!(edit(&mut bridge, "address = 0x45"));
    bridge.polled(Some(&[0x21; 4]));
    assert_eq!(read_after(&mut bridge, &[0x05]), Some(0x21));
}

#[test]
fn a_status_that_a_map_describes_depends_on_no_sub_address() {
    let mut bridge = with_status("chip = tda8376");
    assert_eq!([0x00, 0x05].map(|sub| read_after(&mut bridge, &[sub])), [Some(0x5a); 2]);
    assert_eq!(bridge.losses(), Default::default());
}
