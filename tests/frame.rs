//! `Sequencer::frame`: its bytes, its results and its times. `promises.rs` has the edge cases of its
//! promises, and `exhaustive/` and `seams.rs` mix it with all else.

mod common;

use common::frames::*;
use common::*;
use crt_preamp::FrameOutcome::{Done, Overran, Pending};
use crt_preamp::sim::NoDelay;
use crt_preamp::{
    Channel, ImacG3, M52743B, Refresh, RegisterMap, SequenceError, Sequencer, Window, WindowError,
    an5394, imac_g3, limits, m52743b, m61311, s1d2506, tda8376,
};
use embedded_hal::i2c::I2c;

#[test]
fn a_start_darkens_in_one_window_sends_the_rest_behind_it_and_lights_in_the_next() {
    let limits = limits! { for m52743b::Settings; contrast = 0..=200 };
    let settings = m52743b::Settings::DEFAULT.with_contrast(255);
    let mut amp = Sequencer::with_settings(logged_chip(), settings).with_limits(limits);
    #[rustfmt::skip]
    let dark = writes(&[
        &[0x00, 0x00], &[0x01, 0x80], &[0x02, 0x80], &[0x03, 0x80], &[0x04, 0x08], &[0x05, 0x08],
        &[0x06, 0x80], &[0x07, 0x80], &[0x08, 0x80], &[0x09, 0x80], &[0x0B, 0x00],
    ]);
    assert_eq!((frame(&mut amp, Some(XGA)), amp.is_blanked()), ((Pending, dark), true));
    assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(&[&[0x00, 200]])));
    assert!(!amp.is_blanked());
    // From here on it refreshes.
    frame(&mut amp, Some(XGA));
    assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(&[&[0x01, 0x80]])));
}

#[test]
fn a_start_that_fits_the_window_takes_no_dark_frame() {
    let mut amp = unstarted::<m61311::Settings>();
    let all = writes(&[&[0x00, 0], &[0x11, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1], &[0x00, 1]]);
    assert_eq!(frame(&mut amp, Some(Window::new(400_000, 567))), (Done, all));
}

#[test]
fn with_no_sync_an_an5394_is_lit_with_its_latched_values_in_effect() {
    let mut amp = lit::<an5394::Settings>();
    amp.blank();
    amp.stage(|s| s.set_brightness(5));
    amp.unblank();
    assert_eq!(amp.frame(None, &mut NoDelay), Ok(Done));
    #[rustfmt::skip]
    let expected = writes(&[
        &[0x18, 0xE1], &[0x03, 0], &[0x02, 5], &[0x03, 0x40],
        &[0x19, 0x40], &[0x00, 0x40, 0x40, 5, 0x40], &[0x19, 0x00], &[0x18, 0x01],
    ]);
    assert_eq!((take_writes(), amp.bus().in_effect()), (expected, *amp.settings()));
}

#[test]
fn with_no_sync_it_sends_every_change_or_else_refreshes_one_register() {
    let mut amp = lit::<m52743b::Settings>();
    amp.stage(|s| *s = s.with_dac1(1).with_dac4(4));
    assert_eq!(frame(&mut amp, None), (Done, writes(&[&[0x06, 1], &[0x09, 4]])));
    assert_eq!(frame(&mut amp, None), (Done, writes(&[&[0x00, 0x40]])));
    assert_eq!(frame(&mut amp, None), (Done, writes(&[&[0x01, 0x80]])));
}

#[test]
fn what_could_never_fit_goes_past_the_end_and_is_reported() {
    let mut amp = lit::<an5394::Settings>();
    let window = Some(Window::new(100_000, 515));
    amp.stage(|s| s.set_cutoff(Channel::Red, an5394::Cutoff::new(5).unwrap()));
    let overran = Overran { needed_micros: 560, available_micros: 515 };
    assert_eq!(frame(&mut amp, window), (overran, writes(&[&[0x07, 5, 0, 0, 0x28]])));
    assert_eq!(frame(&mut amp, window).0, Done);

    let mut tv = lit::<tda8376::Settings>();
    tv.stage(|s| s.set_rgb1_insertion(true));
    let overran = Overran { needed_micros: 580, available_micros: 567 };
    assert_eq!(frame(&mut tv, Some(XGA)), (overran, writes(&[&[0x11, 0xA0]])));
}

#[test]
fn a_change_waits_through_16_late_windows_and_no_more() {
    let mut amp = lit::<m52743b::Settings>();
    // So that no refresh falls due.
    amp.set_refresh(Refresh::one_window_in(99));
    let late = Some(XGA.late_by(278));
    // Windows in which nothing waited do not count, and one that is on time starts the count again.
    for _ in 0..5 {
        assert_eq!(frame(&mut amp, late), (Done, vec![]));
    }
    for (windows, last, outcome) in [
        (15, Some(XGA.late_by(277)), Done),
        (16, late, Overran { needed_micros: 290, available_micros: 289 }),
    ] {
        amp.stage(|s| s.set_dac1(windows));
        for _ in 0..windows {
            assert_eq!(frame(&mut amp, late), (Pending, vec![]));
        }
        assert_eq!(frame(&mut amp, last), (outcome, writes(&[&[0x06, windows]])));
    }
}

#[test]
fn unblank_after_darkens_in_a_late_window_and_counts_it() {
    let mut amp = lit::<m52743b::Settings>();
    amp.unblank_after(2);
    let (late, on_time) = (Some(XGA.late_by(300)), Some(XGA));
    let shown = [late, late, on_time, on_time, on_time].map(|window| {
        frame(&mut amp, window);
        !amp.bus().is_dark()
    });
    assert_eq!(shown, [false, false, true, true, true]);
}

#[test]
#[cfg(feature = "async")]
fn an_an5394_is_put_right_wherever_a_call_with_no_sync_was_dropped() {
    for (polls, then) in (1..45).flat_map(|polls| (0..3).map(move |then| (polls, then))) {
        let mut amp = lit::<an5394::Settings>();
        amp.unblank_after(0);
        amp.stage(|s| s.set_brightness(5));
        poll_for(polls, amp.frame_async(None, &mut NoDelay));
        match then {
            0 => {
                amp.stage(|s| s.set_contrast(crt_preamp::u7::new(9)));
                assert!((0..3).any(|_| frame(&mut amp, Some(SDTV)).0 == Done));
                assert_eq!(amp.bus().registers(), *amp.settings(), "{polls}");
            }
            1 => {
                amp.blank();
                amp.flush().unwrap();
                let held = amp.bus().registers();
                assert_eq!((amp.bus().is_dark(), held.contrast().value()), (true, 0), "{polls}");
            }
            _ => {
                amp.flush().unwrap();
                assert_eq!(amp.bus().in_effect().brightness(), 5, "{polls}");
            }
        }
    }
}

#[test]
fn a_late_window_holds_back_only_the_write_that_lights_the_picture() {
    let mut amp = lit::<m52743b::Settings>();
    amp.blank();
    frame(&mut amp, Some(XGA));
    amp.stage(|s| *s = s.with_dac1(1).with_dac2(2));
    amp.unblank();
    let gone = Some(XGA.late_by(u32::MAX));
    assert_eq!(frame(&mut amp, gone), (Pending, writes(&[&[0x06, 1], &[0x07, 2]])));
    assert_eq!(frame(&mut amp, gone), (Pending, vec![]));
    assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(&[&[0x00, 0x40]])));
}

#[test]
fn a_late_window_is_as_long_as_what_is_left_of_it() {
    for (whole, overhead) in [(1000, 0), (1000, 30), (40_000, 30)] {
        let window = Window::new(100_000, whole).with_write_overhead(overhead);
        let sent = |left: u32| {
            let mut amp = M52743B::new(logged_chip::<m52743b::Settings>());
            _ = amp.flush_within(window.late_by(1).late_by(whole - 1 - left));
            take_writes().len()
        };
        let write = 290 + overhead;
        assert_eq!([write - 1, write, 2 * write - 1, 2 * write].map(sent), [0, 1, 1, 2]);
    }
    assert_eq!(XGA.late_by(9).with_write_overhead(5), XGA.with_write_overhead(5).late_by(9));
}

#[test]
fn an_invalid_window_is_an_error_but_stops_no_sleep() {
    let mut amp = lit::<m52743b::Settings>();
    let window = Some(Window::from_video(100_000, 0, 39).late_by(1));
    let refusal = Err(SequenceError::Window(WindowError::ZeroLineRate));
    assert_eq!((amp.frame(window, &mut NoDelay), take_writes()), (refusal, vec![]));
    amp.sleep();
    assert_eq!(frame(&mut amp, window), (Done, writes(&[&[0x00, 0x00]])));
}

#[test]
fn sleep_hides_the_picture_in_the_window_and_then_repeats_the_power_down() {
    let mut amp = lit::<s1d2506::Settings>();
    amp.sleep();
    let down: [&[u8]; 3] = [&[0x0B, 0x01], &[0x00, 0x00], &[0x0B, 0x01]];
    assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(&down)));
    assert_eq!(frame(&mut amp, Some(XGA)), (Done, writes(&down[1..])));
}

#[test]
fn an_imac_sleeps_with_no_eeprom_and_wakes_from_the_top() {
    let mut imac = ImacG3::new(logged_chip::<imac_g3::Settings>());
    imac.bus().set_eeprom(&[]);
    assert_eq!(imac.frame(None, &mut NoDelay), Err(SequenceError::EepromBlank));
    imac.sleep();
    let down = writes(&[&[0x00, 0x00], &[0x08, 0x80], &[0x00, 0x00], &[0x13, 0x00]]);
    assert_eq!(frame(&mut imac, Some(XGA)), (Done, down));

    let mut imac = lit::<imac_g3::Settings>();
    imac.sleep();
    frame(&mut imac, Some(XGA));
    imac.wake();
    let (outcome, start) = frame(&mut imac, Some(XGA));
    let top: [&[u8]; 4] = [&[0x00, 0x00], &[0x13, 0x00], &[0x09, 0x00], &[0x13, 0x0B]];
    assert_eq!((outcome, &start[..4], start.len()), (Pending, &writes(&top)[..], 25));
    assert!(start.iter().all(|write| write[0] != 0x00 || write[1] == 0));
    // What was staged in the start's three seconds is sent before the picture is lit.
    imac.stage(|s| *s = s.with_contrast(100).with_brightness(3));
    assert_eq!(frame(&mut imac, Some(SDTV)), (Done, writes(&[&[0x11, 3], &[0x00, 100]])));
}

#[test]
fn an_imac_takes_the_factorys_values_for_what_was_not_staged() {
    let mut imac = ImacG3::new(logged_chip::<imac_g3::Settings>());
    imac.stage(|s| s.set_contrast(200));
    frame(&mut imac, None);
    frame(&mut imac, None);
    let shown = imac.bus().in_effect();
    assert_eq!((shown.contrast(), shown.drive_r()), (200, 0x90));
}

#[test]
#[cfg(feature = "async")]
fn an_imac_that_sleeps_in_mid_start_is_left_dark_and_off_with_no_pulse() {
    for polls in 1..100 {
        let mut imac = unstarted::<imac_g3::Settings>();
        assert_eq!(poll_for(polls, imac.frame_async(None, &mut NoDelay)), None);
        imac.sleep();
        block_on(imac.frame_async(None, &mut NoDelay)).unwrap();
        let sent = take_writes();
        let last = |register| sent.iter().rfind(|write| write[0] == register).map(|write| write[1]);
        assert_eq!([last(0x00), last(0x13)], [Some(0); 2]);
        assert!(last(0x12).is_none_or(|byte| byte == 0x48));
    }
}

#[test]
fn new_crystals_wait_for_standby_even_at_the_first_start() {
    let mut tv = lit::<tda8376::Settings>();
    for is_first_start in [false, true] {
        if is_first_start {
            let settings = *tv.settings();
            tv = Sequencer::with_settings(tv.release(), settings);
        }
        let crystals = [tda8376::Crystals::Both, tda8376::Crystals::One44];
        tv.stage(|s| s.set_crystals(crystals[usize::from(is_first_start)]));
        let (outcome, sent) = frame(&mut tv, Some(SDTV));
        let before = writes(&[&[0x10, 0xA0], &[0x10, 0xA0], &[0x01, 0x00]]);
        assert_eq!((outcome, &sent[..3], sent[3].len()), (Pending, &before[..], 21));
        assert_eq!(frame(&mut tv, Some(SDTV)), (Done, writes(&[&[0x10, 0x20]])));
    }
}

#[test]
fn lending_the_bus_keeps_a_blank() {
    let mut amp = M52743B::resume(logged_chip::<m52743b::Settings>(), m52743b::Settings::DEFAULT);
    amp.blank();
    amp.flush().unwrap();
    amp.bus_mut().write(0x50, &[0]).unwrap_err();
    amp.update(|s| s.set_contrast(9)).unwrap();
    assert_eq!((amp.is_blanked(), take_writes()), (true, writes(&[&[0x00, 0x00]])));
}

for_each_chip!(
    a_recovery_does_not_end_the_users_blank,
    unblank_after_counts_calls,
    a_wake_is_hidden_though_the_power_cut_was_not_seen,
    no_knob_starves_the_refresh,
    windows_that_are_always_late_do_not_stop_the_refresh,
    a_late_window_does_not_put_off_hiding_a_chip_that_lost_power,
    no_window_is_too_short_for_a_dark_picture,
    the_longest_call_is_as_documented,
);

fn a_recovery_does_not_end_the_users_blank<S: RegisterMap>() {
    let mut amp = lit::<S>();
    amp.blank();
    amp.bus().power_off();
    assert!(matches!(amp.frame(Some(SDTV), &mut NoDelay), Err(SequenceError::Bus(_))));
    amp.bus().power_on();
    for _ in 0..5 {
        assert_eq!((frame(&mut amp, Some(SDTV)).0, !amp.bus().is_dark()), (Done, false));
    }
    amp.unblank();
    assert!((0..2).any(|_| frame(&mut amp, Some(SDTV)).0 == Done));
    assert_eq!(amp.bus().in_effect(), *amp.settings());
}

fn unblank_after_counts_calls<S: RegisterMap>() {
    let mut amp = lit::<S>();
    let dark_calls = |amp: &mut Amp<S>| {
        (0..20)
            .position(|_| frame(amp, None).0 == Done && !amp.bus().is_dark() && !amp.is_blanked())
    };
    amp.unblank_after(4);
    amp.unblank_after(1);
    assert_eq!(dark_calls(&mut amp), Some(4));
    amp.unblank_after(4);
    assert_eq!((frame(&mut amp, None).0, !amp.bus().is_dark()), (Pending, false));
    amp.unblank();
    assert_eq!(dark_calls(&mut amp), Some(0));
    amp.unblank_after(4);
    amp.blank();
    assert_eq!(dark_calls(&mut amp), None);
}

fn a_wake_is_hidden_though_the_power_cut_was_not_seen<S: RegisterMap>() {
    let mut amp = lit::<S>();
    amp.stage(|s| s.set("contrast", 33).unwrap());
    amp.sleep();
    frame(&mut amp, Some(SDTV));
    amp.bus().power_off();
    amp.bus().power_on();
    amp.wake();
    let window = Some(Window::new(100_000, least_micros::<S>()));
    assert_eq!((frame(&mut amp, window).0, !amp.bus().is_dark()), (Pending, false));
    assert_eq!((frame(&mut amp, window).0, amp.bus().in_effect()), (Done, *amp.settings()));
}

fn no_knob_starves_the_refresh<S: RegisterMap>() {
    for window in [None, Some(0), Some(least_micros::<S>())] {
        let mut amp = lit::<S>();
        amp.set_refresh(Refresh::new());
        amp.bus().power_off();
        amp.bus().power_on();
        for n in 0..8 * (S::IMAGE_LEN as u16 + 1) {
            amp.stage(|s| s.set("contrast", 1 + n % 2).unwrap());
            _ = amp.frame(window.map(|micros| Window::new(100_000, micros)), &mut NoDelay);
        }
        frame(&mut amp, None);
        // Only the fields: no refresh touches an iMac's power register.
        assert!(amp.bus().registers().values().eq(amp.settings().values()), "{window:?}");
    }
}

fn windows_that_are_always_late_do_not_stop_the_refresh<S: RegisterMap>() {
    let mut amp = lit::<S>();
    amp.update(|s| s.set("contrast", 33).unwrap()).unwrap();
    amp.bus().power_off();
    amp.bus().power_on();
    for _ in 0..8 * S::IMAGE_LEN {
        _ = amp.frame(Some(SDTV.late_by(1000)), &mut NoDelay);
    }
    assert!(amp.bus().registers().values().eq(amp.settings().values()));
}

fn a_late_window_does_not_put_off_hiding_a_chip_that_lost_power<S: RegisterMap>() {
    let mut amp = lit::<S>();
    amp.bus().power_off();
    amp.bus().power_on();
    amp.wake();
    let overran = Overran { needed_micros: least_micros::<S>(), available_micros: 80 };
    let late = Some(SDTV.late_by(1000));
    assert_eq!((frame(&mut amp, late).0, !amp.bus().is_dark()), (overran, false));
    assert_eq!((frame(&mut amp, late).0, !amp.bus().is_dark()), (Pending, false));
    assert_eq!((frame(&mut amp, Some(SDTV)).0, amp.bus().in_effect()), (Done, *amp.settings()));
}

fn no_window_is_too_short_for_a_dark_picture<S: RegisterMap>() {
    let overran = Overran { needed_micros: least_micros::<S>(), available_micros: 0 };
    let empty = Some(Window::new(100_000, 0));
    for darken in [Amp::<S>::blank, Amp::<S>::sleep] {
        let mut amp = lit::<S>();
        darken(&mut amp);
        assert_eq!([(); 3].map(|()| frame(&mut amp, empty).0), [overran, Done, Done]);
    }
    let mut amp = lit::<S>();
    amp.unblank_after(2);
    assert_eq!([(); 3].map(|()| frame(&mut amp, empty).0), [overran, Pending, overran]);
}

/// The longest calls are a start, and a change of every register behind a blank with a refresh after it.
fn the_longest_call_is_as_documented<S: RegisterMap>() {
    let (bus_tenths_of_ms, waits_ms) = match S::NAME {
        "m61311" => (5, 0),
        "m52743b" => (38, 0),
        "s1d2506" => (22, 0),
        "an5394" => (52, 0),
        // One wait for the reset, and nine changes of crystals.
        "tda8376" => (41, 10 + 9 * 150),
        _ => (58, 3140),
    };
    let (mut amp, mut waits, mut longest) = (unstarted::<S>(), Waits::default(), 0);
    for call in 0..12 {
        if call >= 2 {
            amp.stage(|s| {
                S::FIELDS.iter().for_each(|f| s.set(f.name(), call % 2).unwrap());
                _ = s.set("v_latch", 1);
                light(s);
            });
            amp.unblank_after(0);
        }
        let before = amp.bus().periods();
        amp.frame(None, &mut waits).unwrap();
        if call > 0 || S::NAME != "imac-g3" {
            longest = longest.max(amp.bus().periods() - before);
        }
    }
    let tenths = (longest * 10_000).div_ceil(S::MAX_SCL_HZ.into());
    assert_eq!((tenths, waits.0.iter().sum::<u32>()), (bus_tenths_of_ms, waits_ms));
}
