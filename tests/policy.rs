//! What each `Policy` changes in `frame`, and the calls that go with it.

mod common;

use common::frames::*;
use common::*;
use crt_preamp::FrameOutcome::{Done, Overran, Pending};
use crt_preamp::sim::{NoDelay, Seen};
use crt_preamp::{
    Policy, RegisterMap, SequenceError, Sequencer, Window, imac_g3, m52743b, m61311, tda8376,
};
use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

fn robust<S: RegisterMap>() -> Amp<S> {
    lit().with_policy(Policy::ROBUST)
}

for_each_chip!(
    a_glitch_anywhere_in_a_start_or_a_change_costs_only_a_retry,
    no_sync_is_a_reason_of_its_own_to_be_dark,
    set_asleep_can_be_polled,
    is_dark_follows_the_writes,
    without_refresh_an_idle_bus_gets_no_write,
);
for_each_chip!(on a Driver: a_dip_in_the_dark_is_mended_by_the_next_call);

fn a_glitch_anywhere_in_a_start_or_a_change_costs_only_a_retry<S: RegisterMap>() {
    let run = |refused: usize| {
        let mut amp = Sequencer::<S, _>::new(logged_chip::<S>()).with_policy(Policy::ROBUST);
        amp.bus().refuse_byte(refused);
        let dark = [0, 0, 0, 7, 8, 9].map(|contrast| {
            if contrast > 0 {
                amp.stage(|s| (s.set("contrast", contrast), light(s))).0.unwrap();
            }
            let (outcome, _) = frame(&mut amp, Some(Window::new(100_000, 4000)));
            assert!(matches!(outcome, Overran { .. }) || amp.bus().seen() != Seen::Torn);
            amp.bus().is_dark()
        });
        assert_eq!(amp.bus().take_violation(), None);
        ((dark, amp.bus().registers()), amp.retry_count())
    };
    let (healthy, retries) = run(usize::MAX);
    assert_eq!(retries, 0);
    for refused in 0..60 {
        assert_eq!(run(refused), (healthy, 1), "byte {refused}");
    }
}

#[test]
fn three_failures_are_an_outage() {
    let write = |bytes: [u8; 2]| Transaction::write(0x44, bytes.to_vec());
    let lost = |bytes| write(bytes).with_error(ErrorKind::ArbitrationLoss);
    let start =
        [write([0x00, 0]), Transaction::write(0x44, vec![0x11, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1])];
    #[rustfmt::skip]
    let transfers = [
        &start[..], &[write([0x00, 1])],
        &[lost([0x00, 2]), lost([0x00, 2]), write([0x00, 2])],
        &[lost([0x00, 3]), lost([0x00, 3]), lost([0x00, 3])],
        &start, &[write([0x00, 3])],
        // A manual call tries once.
        &[lost([0x00, 4])],
    ];
    let mut bus = Mock::new(&transfers.concat());
    let mut amp = Sequencer::<m61311::Settings, _>::new(&mut bus)
        .with_policy(Policy::ROBUST.without_refresh());
    let outcomes = [1, 2, 3, 3].map(|contrast| {
        amp.stage(|s| s.set_contrast(contrast));
        amp.frame(None, &mut NoDelay)
    });
    let error = SequenceError::Bus(ErrorKind::ArbitrationLoss);
    assert_eq!(outcomes, [Ok(Done), Ok(Done), Err(error), Ok(Done)]);
    assert_eq!((amp.update(|s| s.set_contrast(4)), amp.retry_count()), (Err(error), 4));
    bus.done();
}

#[test]
fn a_second_try_overruns_only_if_it_changes_the_picture_too_late() {
    // A refused address takes 110 µs, and a refused data byte as long as the whole write.
    let overran = Overran { needed_micros: 580, available_micros: 567 };
    for (refused, is_change, outcome) in [(0, true, Done), (2, true, overran), (2, false, Done)] {
        let mut amp = robust::<m52743b::Settings>();
        amp.stage(|s| s.set_dac1(if is_change { 1 } else { 0x80 }));
        amp.bus().refuse_byte(refused);
        assert_eq!(frame(&mut amp, Some(XGA)).0, outcome);
        assert_eq!(amp.bus().seen() == Seen::Torn, outcome == overran);
    }
}

#[test]
fn every_register_is_refreshed_after_a_status_read_that_failed() {
    let mut tv = robust::<tda8376::Settings>();
    tv.bus().refuse_byte(0);
    let (outcome, sent) = frame(&mut tv, Some(Window::new(100_000, 580)));
    #[rustfmt::skip]
    let all = [
        0x00, 0x00, 0x10, 0x20, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F,
        0x5F, 0x5F, 0x20, 0x20, 0x20, 0x88, 0x20, 0x20, 0x20, 0x00,
    ];
    assert_eq!(
        (outcome, &sent[1][..], tv.bus().seen()),
        (Done, &all[..], Seen::Lit(*tv.settings()))
    );
    assert_eq!(frame(&mut tv, Some(Window::new(100_000, 580))).1.len(), 1);
}

#[test]
fn that_refresh_includes_the_changes_that_a_late_window_was_holding_back() {
    let mut tv = robust::<tda8376::Settings>();
    tv.stage(|s| s.set_width(crt_preamp::u6::new(9)));
    tv.bus().refuse_byte(0);
    let (outcome, sent) = frame(&mut tv, Some(SDTV.late_by(1000)));
    assert!(matches!(outcome, Overran { .. }) && sent[0].len() == 21 && sent[0][5] == 9);
}

#[test]
fn an_eeprom_read_is_tried_again_from_its_offset() {
    let refused = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Unknown);
    let once = [
        Transaction::write(0x53, vec![0]),
        Transaction::read(0x53, vec![0; 64]).with_error(refused),
    ];
    let mut bus = Mock::new(&[once.clone(), once.clone(), once].concat());
    let mut imac = Sequencer::<imac_g3::Settings, _>::new(&mut bus).with_policy(Policy::ROBUST);
    assert_eq!(imac.frame(None, &mut NoDelay), Err(SequenceError::EepromSilent(refused)));
    bus.done();
}

fn a_dip_in_the_dark_is_mended_by_the_next_call<S: RegisterMap>() {
    let windows = [Some(XGA), Some(XGA.late_by(500)), Some(Window::new(0, 567)), None];
    for (darken, window) in
        [Amp::<S>::blank, Amp::<S>::sleep].into_iter().flat_map(|it| windows.map(|w| (it, w)))
    {
        let mut amp = robust::<S>();
        darken(&mut amp);
        frame(&mut amp, None);
        let held = amp.bus().registers();
        amp.bus().power_off();
        amp.bus().power_on();
        let outcome = amp.frame(window, &mut NoDelay);
        assert!(matches!(outcome, Ok(Done) | Err(SequenceError::Window(_))));
        assert_eq!((amp.bus().is_dark(), amp.bus().registers()), (true, held));
    }
}

#[test]
fn a_sleeping_m61311_gets_the_hiding_write_and_then_what_is_staged() {
    let all: [&[u8]; 2] = [&[0x00, 0], &[0x11, 1, 1, 1, 1, 1, 1, 9, 1, 1, 1]];
    for (policy, sent) in
        [(Policy::ROBUST, &all[..]), (Policy::ROBUST.without_refresh(), &[&[0x07, 9]])]
    {
        let mut amp = lit::<m61311::Settings>().with_policy(policy);
        amp.sleep();
        frame(&mut amp, Some(XGA));
        amp.stage(|s| *s = s.with_dac1(9).with_contrast(200));
        assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(sent)));
    }
}

fn no_sync_is_a_reason_of_its_own_to_be_dark<S: RegisterMap>() {
    let wide = Some(Window::new(100_000, 9000));
    // An AN5394 needs one call more, for its latched contrast.
    let lag = usize::from(S::NAME == "an5394");
    let dark_calls =
        |amp: &mut Amp<S>| (0..20).position(|_| frame(amp, wide).0 == Done && !amp.bus().is_dark());
    let mut amp = lit::<S>().with_policy(Policy::BASIC.dark_without_sync(3));
    assert_eq!((frame(&mut amp, None).0, amp.bus().is_dark()), (Done, true));
    assert_eq!(dark_calls(&mut amp), Some(3 + lag));

    // A change of preset does not end it.
    frame(&mut amp, None);
    amp.unblank_after(1);
    for _ in 0..5 {
        amp.unblank();
        amp.flush().unwrap();
        frame(&mut amp, None);
        assert!(amp.bus().is_dark());
    }
    assert_eq!(dark_calls(&mut amp), Some(3 + lag));

    // Nor does it end the user's blank.
    amp.blank();
    frame(&mut amp, None);
    assert_eq!(dark_calls(&mut amp), None);
}

fn set_asleep_can_be_polled<S: RegisterMap>() {
    let mut amp = lit::<S>();
    let dark = [false, false, true, true, false, false, false].map(|is_off| {
        amp.set_asleep(is_off);
        frame(&mut amp, Some(Window::new(100_000, least_micros::<S>())));
        amp.bus().is_dark()
    });
    assert_eq!(dark, [false, false, true, true, true, false, false]);
}

#[test]
fn set_asleep_does_not_end_a_stop_for_overvoltage() {
    let mut tv = lit::<tda8376::Settings>();
    tv.bus().set_status("overvoltage", 1).unwrap();
    tv.frame(None, &mut NoDelay).unwrap_err();
    tv.bus().set_status("overvoltage", 0).unwrap();
    for is_off in [false, true, false, false] {
        tv.set_asleep(is_off);
        assert_eq!(tv.frame(None, &mut NoDelay), Err(SequenceError::Overvoltage));
    }
}

fn is_dark_follows_the_writes<S: RegisterMap>() {
    let tight = Some(Window::new(100_000, least_micros::<S>()));
    let mut amp = unstarted::<S>();
    assert!(!amp.is_dark());
    assert_eq!(
        [(); 2].map(|()| (frame(&mut amp, tight).0, amp.is_dark())),
        [(Pending, true), (Done, false)]
    );
    for darken in [Amp::<S>::blank, Amp::<S>::sleep] {
        let mut amp = lit::<S>();
        darken(&mut amp);
        assert!(!amp.is_dark());
        frame(&mut amp, tight);
        assert!(amp.is_dark());
        amp.bus().refuse_byte(0);
        amp.frame(tight, &mut NoDelay).unwrap_err();
        assert!(!amp.is_dark());
    }
}

fn without_refresh_an_idle_bus_gets_no_write<S: RegisterMap>() {
    let windows = [Some(SDTV), Some(SDTV.late_by(1000)), Some(Window::new(100_000, 0)), None];
    for ask in [Amp::<S>::unblank, Amp::<S>::blank, Amp::<S>::sleep] {
        for policy in [Policy::BASIC, Policy::ROBUST] {
            let mut amp = lit::<S>().with_policy(policy.without_refresh());
            ask(&mut amp);
            frame(&mut amp, None);
            for window in windows.repeat(9) {
                assert_eq!(frame(&mut amp, window), (Done, vec![]));
            }
        }
    }
}

#[test]
fn the_default_policy_is_basic() {
    assert_eq!(Policy::default(), Policy::BASIC);
}
