#![allow(dead_code, unused_macros, unused_imports)]

pub mod chips;
pub mod frames;

use std::cell::RefCell;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

pub(crate) use chips::for_each_chip;
use crt_preamp::{RegisterMap, sim};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `test` on a mock that expects exactly `writes`.
pub fn expect(address: u8, writes: &[&[u8]], test: impl FnOnce(&mut Mock)) {
    let writes: Vec<_> =
        writes.iter().map(|bytes| Transaction::write(address, bytes.to_vec())).collect();
    let mut bus = Mock::new(&writes);
    test(&mut bus);
    bus.done();
}

/// Checks a property on seeded inputs.
pub fn for_all<T: Strategy>(inputs: T, property: impl Fn(T::Value)) {
    let config =
        Config { rng_seed: RngSeed::Fixed(61311), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        property(input);
        Ok(())
    });
    outcome.unwrap();
}

/// Field names, each with a number that fits.
pub type Edits = Vec<(&'static str, u16)>;

pub fn edits<S: RegisterMap>(most: usize) -> impl Strategy<Value = Edits> + Clone {
    let edit =
        prop::sample::select(S::FIELDS).prop_flat_map(|field| (Just(field.name()), field.range()));
    prop::collection::vec(edit, 0..=most)
}

pub fn edit<S: RegisterMap>(settings: &mut S, edits: &Edits) {
    edits.iter().for_each(|&(name, number)| settings.set(name, number).unwrap());
}

pub fn settings<S: RegisterMap>() -> impl Strategy<Value = S> {
    edits::<S>(100).prop_map(|edits| {
        let mut settings = S::DEFAULT;
        edit(&mut settings, &edits);
        settings
    })
}

/// The sub-addresses at which two images differ.
pub fn differing<S: RegisterMap>(a: &S, b: &S) -> Vec<usize> {
    (0..a.as_bytes().len()).filter(|&i| a.as_bytes()[i] != b.as_bytes()[i]).collect()
}

/// Clears whatever hides the picture in `settings`.
pub fn light<S: RegisterMap>(settings: &mut S) {
    for &(name, dark) in S::DARK {
        if settings.get(name).unwrap().number() == dark {
            settings.set(name, u16::from(dark == 0)).unwrap();
        }
    }
}

/// The shortest window that holds one write at 100 kHz, after the status read of a chip that needs one.
pub fn least_micros<S: RegisterMap>() -> u32 {
    if S::NAME == "tda8376" { 580 } else { 290 }
}

thread_local!(static WRITES: RefCell<Vec<Vec<u8>>> = RefCell::default());

/// A chip whose writes `take_writes` returns.
pub fn logged_chip<S: RegisterMap>() -> sim::Chip<S> {
    take_writes();
    sim::Chip::new().on_write(|bytes| WRITES.with_borrow_mut(|writes| writes.push(bytes.to_vec())))
}

pub fn take_writes() -> Vec<Vec<u8>> {
    WRITES.take()
}

/// Polls a future up to `polls` times, and drops it.
pub fn poll_for<F: Future>(polls: usize, future: F) -> Option<F::Output> {
    let mut future = pin!(future);
    (0..polls).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    })
}

pub fn block_on<F: Future>(future: F) -> F::Output {
    poll_for(10_000, future).expect("the future hangs")
}

/// The least cost of any writes that cover `wanted`, by trying every length for every write.
pub fn cheapest(wanted: &[usize], bursts: bool, cost: &impl Fn(u64) -> u64) -> u64 {
    let longest = if bursts { wanted.len() } else { wanted.len().min(1) };
    let splits = (1..=longest).map(|n| {
        let data_bytes = (wanted[n - 1] - wanted[0] + 1) as u64;
        cost(9 * (data_bytes + 2) + 2) + cheapest(&wanted[n..], bursts, cost)
    });
    splits.min().unwrap_or(0)
}

pub fn has_bursts<S: RegisterMap>() -> bool {
    S::BURST != crt_preamp::Burst::NONE
}

/// From `$start`, each value must send its bytes, and agree with the getter and the builder.
macro_rules! check_fields {
    ($address:literal, $start:expr; $($field:ident = $value:expr => $bytes:expr,)+) => {$(
        common::expect($address, &[&$bytes], |bus| pastey::paste! {{
            let mut amp = crt_preamp::Driver::resume(bus, $start);
            amp.update(|s| s.[<set_ $field>]($value)).unwrap();
            assert_eq!(amp.settings().$field(), $value);
            assert_eq!(*amp.settings(), $start.[<with_ $field>]($value));
        }});
    )+};
}
pub(crate) use check_fields;

/// Like `check_fields`, for a chip that must be started: `$started` makes a running sequencer.
macro_rules! check_fields_once_started {
    ($started:expr; $($field:ident = $value:expr => $bytes:expr,)+) => {$(pastey::paste! {{
        let mut amp = $started;
        let start = *amp.settings();
        common::take_writes();
        amp.update(|s| s.[<set_ $field>]($value)).unwrap();
        assert_eq!(common::take_writes(), [$bytes], stringify!($field));
        assert_eq!(amp.settings().$field(), $value);
        assert_eq!(*amp.settings(), start.[<with_ $field>]($value));
    }})+};
}
pub(crate) use check_fields_once_started;

/// Each wait, in milliseconds.
#[derive(Default)]
pub struct Waits(pub Vec<u32>);

impl embedded_hal::delay::DelayNs for Waits {
    fn delay_ns(&mut self, ns: u32) {
        self.0.push(ns / 1_000_000);
    }
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for Waits {
    async fn delay_ns(&mut self, ns: u32) {
        self.0.push(ns / 1_000_000);
    }
}
