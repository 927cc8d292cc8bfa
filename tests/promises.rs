//! `Sequencer::frame`'s promises of darkness, a whole picture, the window and progress, at their edges.

mod common;

use common::frames::*;
use common::*;
use crt_preamp::FrameOutcome::{Done, Overran, Pending};
use crt_preamp::sim::{NoDelay, Seen};
use crt_preamp::{
    Limits, RegisterMap, SequenceError, Sequencer, Window, WindowError, imac_g3, m52743b,
    register_map, tda8376,
};

const LATE: Window = SDTV.late_by(1000);

fn tight<S: RegisterMap>() -> Option<Window> {
    Some(Window::new(100_000, least_micros::<S>()))
}

/// The last numeric field, which is no part of a blank.
fn trim<S: RegisterMap>() -> &'static str {
    let is_trim = |it: &&crt_preamp::Field| *it.range().end() > 15 && it.name() != "contrast";
    S::FIELDS.iter().rfind(is_trim).unwrap().name()
}

for_each_chip!(
    what_is_staged_or_limited_in_a_start_shows_in_the_first_lit_frame,
    a_knob_that_keeps_moving_is_sent_before_the_picture_is_lit,
    a_late_window_does_not_put_off_a_blank_or_a_sleep,
    an_invalid_window_darkens_and_is_an_error,
    calls_that_fail_do_not_count_towards_unblank_after,
    a_knob_and_late_windows_leave_the_refresh_its_share,
    a_refresh_overruns_no_window,
    an_unnoticed_reset_shows_for_as_long_as_documented,
);

fn what_is_staged_or_limited_in_a_start_shows_in_the_first_lit_frame<S: RegisterMap>() {
    for is_limit in [false, true] {
        let mut amp = unstarted::<S>();
        frame(&mut amp, tight::<S>());
        if is_limit {
            let mut limits = Limits::default();
            limits.set("contrast", 7..=7).and(limits.set(trim::<S>(), 7..=7)).unwrap();
            amp.set_limits(limits);
        } else {
            amp.stage(|s| s.set("contrast", 7).and(s.set(trim::<S>(), 7))).unwrap();
        }
        let seen = [(); 2].map(|()| (frame(&mut amp, tight::<S>()).0, amp.bus().seen()));
        assert_eq!(seen, [(Pending, Seen::Dark), (Done, Seen::Lit(*amp.settings()))]);
    }
}

fn a_knob_that_keeps_moving_is_sent_before_the_picture_is_lit<S: RegisterMap>() {
    let mut amp = unstarted::<S>();
    let outcomes = [1, 2, 3, 4].map(|knob| {
        amp.stage(|s| s.set(trim::<S>(), knob)).unwrap();
        (frame(&mut amp, tight::<S>()).0, amp.bus().is_dark())
    });
    let available_micros = least_micros::<S>();
    let overran = Overran { needed_micros: available_micros + 290, available_micros };
    assert_eq!(outcomes, [(Pending, true), (Pending, true), (Pending, true), (overran, false)]);
    assert_eq!(amp.bus().in_effect(), *amp.settings());
}

fn a_late_window_does_not_put_off_a_blank_or_a_sleep<S: RegisterMap>() {
    for darken in [Amp::<S>::blank, Amp::<S>::sleep] {
        let mut amp = lit::<S>();
        darken(&mut amp);
        let overran = Overran { needed_micros: least_micros::<S>(), available_micros: 80 };
        assert_eq!((frame(&mut amp, Some(LATE)).0, amp.bus().is_dark()), (overran, true));
    }
}

fn an_invalid_window_darkens_and_is_an_error<S: RegisterMap>() {
    let too_fast = WindowError::ClockTooFast { scl_hz: 1_000_000, max_hz: S::MAX_SCL_HZ };
    for (window, error) in [
        (Window::from_video(100_000, 0, 39), WindowError::ZeroLineRate),
        (Window::new(1_000_000, 1000), too_fast),
    ] {
        let mut amp = lit::<S>();
        let refusal = Err(SequenceError::Window(error));
        assert_eq!((amp.frame(Some(window), &mut NoDelay), take_writes()), (refusal, vec![]));
        amp.blank();
        assert_eq!((amp.frame(Some(window), &mut NoDelay), amp.bus().is_dark()), (refusal, true));
        assert!(amp.is_running());
    }
}

fn calls_that_fail_do_not_count_towards_unblank_after<S: RegisterMap>() {
    let mut amp = lit::<S>();
    amp.unblank_after(6);
    for _ in 0..5 {
        amp.bus().refuse_byte(0);
        amp.frame(Some(SDTV), &mut NoDelay).unwrap_err();
    }
    let dark_calls = (0..20).position(|_| {
        frame(&mut amp, None);
        !amp.bus().is_dark()
    });
    assert_eq!(dark_calls, Some(6));
}

fn a_knob_and_late_windows_leave_the_refresh_its_share<S: RegisterMap>() {
    // With one window in 8 on time, that one must not always go to the refresh.
    for on_time_every in [u16::MAX, 8] {
        let mut amp = lit::<S>();
        let (mut knob, mut refreshes, mut changes) = (amp.bus().registers().get("contrast"), 0, 0);
        for call in 1..=80 {
            amp.stage(|s| s.set("contrast", 1 + call % 60)).unwrap();
            let window = if call % on_time_every == 0 { tight::<S>() } else { Some(LATE) };
            let writes = frame(&mut amp, window).1.len();
            let held = amp.bus().registers().get("contrast");
            let has_moved = usize::from(std::mem::replace(&mut knob, held) != held);
            (refreshes, changes) = (refreshes + writes - has_moved, changes + has_moved);
        }
        assert!(refreshes >= 10 && changes >= 4, "{refreshes} and {changes}");
    }
}

fn a_refresh_overruns_no_window<S: RegisterMap>() {
    let mut amp = lit::<S>();
    for window in [Window::new(100_000, 100); 20].into_iter().chain([LATE; 20]) {
        let seen = (frame(&mut amp, Some(window)).0, amp.bus().seen());
        assert_eq!(seen, (Done, Seen::Lit(*amp.settings())));
    }
}

/// The worst case: every register differs after the reset, and a knob takes all the time that it can.
fn an_unnoticed_reset_shows_for_as_long_as_documented<S: RegisterMap>() {
    let wrong_frames = |reset_at: usize| {
        let mut amp = lit::<S>();
        amp.stage(|s| {
            S::FIELDS
                .iter()
                .for_each(|it| s.set(it.name(), (it.range().end() - 1).max(1)).unwrap());
            light(s);
        });
        frame(&mut amp, None);
        let mut last_wrong = 0;
        for call in 0..reset_at + 250 {
            if call == reset_at {
                amp.bus().power_off();
                amp.bus().power_on();
            }
            amp.stage(|s| s.set("contrast", 1 + call as u16 % 2)).unwrap();
            amp.bus().vp_edge();
            _ = amp.frame(tight::<S>(), &mut NoDelay);
            let mut shown = amp.bus().in_effect();
            shown.set("contrast", 1 + call as u16 % 2).unwrap();
            if !shown.values().eq(amp.settings().values()) {
                last_wrong = call + 1;
            }
        }
        last_wrong.saturating_sub(reset_at)
    };
    let documented = match S::NAME {
        "m61311" | "m52743b" => 79,
        "s1d2506" => 87,
        "an5394" => 200,
        "imac-g3" => 143,
        _ => return assert!(wrong_frames(8) < 5),
    };
    assert_eq!((8..24).map(wrong_frames).max(), Some(documented));
}

#[test]
fn a_new_driver_darkens_an_imac_whose_eeprom_it_cannot_read() {
    let mut imac = Sequencer::<imac_g3::Settings, _>::new(lit::<imac_g3::Settings>().release());
    imac.bus().set_eeprom(&[]);
    let blank_eeprom = Err(SequenceError::EepromBlank);
    assert_eq!((imac.frame(Some(XGA), &mut NoDelay), take_writes()), (blank_eeprom, vec![]));
    imac.blank();
    imac.bus().refuse_byte(3);
    assert!(matches!(imac.frame(Some(XGA), &mut NoDelay), Err(SequenceError::EepromSilent(_))));
    assert_eq!((take_writes(), imac.is_dark()), (writes(&[&[0x00, 0x00]]), true));
}

#[test]
fn a_new_driver_reads_an_imacs_eeprom_first_unless_it_has_a_blank_to_send() {
    for (is_blanked, outcome, seen) in [(false, Pending, Seen::Torn), (true, Done, Seen::Dark)] {
        let mut imac = Sequencer::<imac_g3::Settings, _>::new(lit::<imac_g3::Settings>().release());
        if is_blanked {
            imac.blank();
        }
        let (result, sent) = frame(&mut imac, Some(XGA));
        assert_eq!((result, sent.len(), imac.bus().seen()), (outcome, 25, seen));
    }
}

#[test]
fn an_invalid_window_makes_a_new_driver_write_to_no_chip_that_it_does_not_know() {
    let invalid = Some(Window::new(0, 567));
    let mut imac = Sequencer::<imac_g3::Settings, _>::new(lit::<imac_g3::Settings>().release());
    assert!(matches!(imac.frame(invalid, &mut NoDelay), Err(SequenceError::Window(_))));
    let mut tv = Sequencer::<tda8376::Settings, _>::new(lit::<tda8376::Settings>().release());
    tv.bus().set_status("is_tda8376a", 1).unwrap();
    assert_eq!(tv.frame(invalid, &mut NoDelay), Err(SequenceError::OtherPart { name: "TDA8376A" }));
    assert_eq!((take_writes(), imac.bus().is_dark()), (vec![], false));
}

#[test]
fn a_blank_darkens_a_tda8376_whose_status_reads_keep_failing() {
    let mut tv = lit::<tda8376::Settings>();
    tv.blank();
    for _ in 0..2 {
        tv.bus().refuse_byte(0);
        assert!(matches!(tv.frame(Some(SDTV), &mut NoDelay), Err(SequenceError::Bus(_))));
    }
    assert_eq!(take_writes(), [[0x10, 0xA0]]);
}

#[test]
fn a_blank_darkens_a_tda8376_in_the_call_that_finds_it_reset() {
    let mut tv = lit::<tda8376::Settings>();
    tv.bus().power_off();
    tv.bus().power_on();
    tv.blank();
    assert_eq!(tv.frame(Some(SDTV), &mut NoDelay), Err(SequenceError::Reset));
    assert_eq!((take_writes(), tv.bus().take_violation()), (writes(&[&[0x10, 0xA0]]), None));
}

#[test]
fn an_invalid_window_leaves_a_chip_running_that_only_flush_had_started() {
    let mut amp = unstarted::<m52743b::Settings>();
    amp.flush().unwrap();
    amp.frame(Some(Window::new(0, 567)), &mut NoDelay).unwrap_err();
    assert_eq!((amp.flush(), amp.bus().seen()), (Ok(()), Seen::Lit(*amp.settings())));
}

#[test]
#[cfg(feature = "async")]
fn dropped_calls_do_not_make_a_lit_an5394_pass_for_dark() {
    for (in_window, with_no_sync) in (1..8).flat_map(|a| (1..30).map(move |b| (a, b))) {
        let mut amp = unstarted::<crt_preamp::an5394::Settings>();
        frame(&mut amp, Some(SDTV));
        poll_for(in_window, amp.frame_async(Some(SDTV), &mut NoDelay));
        poll_for(with_no_sync, amp.frame_async(None, &mut NoDelay));
        let (outcome, _) = frame(&mut amp, Some(Window::new(100_000, 290)));
        let is_honest = matches!(outcome, Overran { .. }) || amp.bus().seen() != Seen::Torn;
        assert!(is_honest, "dropped after {in_window} and {with_no_sync} polls");
    }
}

register_map! {
    struct ThreeGains {
        0x00 [7:0] red: u8 = 1,
        0x01 [7:0] green: u8 = 2,
        0x02 [7:0] blue: u8 = 3,
    }

    impl RegisterMap {
        const NAME: &str = "three-gains";
        const ADDRESS: u8 = 0x21;
        const MAX_SCL_HZ: u32 = 100_000;
        const DARK: &[(&str, u16)] = &[("red", 0), ("green", 0), ("blue", 0)];
    }
}

#[test]
fn a_chip_that_takes_three_writes_to_hide_gets_them_in_one_call() {
    let mut amp = lit::<ThreeGains>();
    amp.blank();
    let overran = Overran { needed_micros: 870, available_micros: 567 };
    assert_eq!(frame(&mut amp, Some(XGA)), (overran, writes(&[&[0, 0], &[1, 0], &[2, 0]])));
}
