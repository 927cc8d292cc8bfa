//! What `blank` and `unblank` promise: every frame shows the old picture, a dark one or the new one.

mod common;

use common::*;
use crt_preamp::sim::{Chip, NoDelay};
use crt_preamp::{
    An5394, Channel, Driver, ImacG3, M52743B, M61311, Progress, Refresh, RegisterMap, S1D2506,
    Sequencer, Tda8376, Window, an5394, imac_g3, limits, m52743b, m61311, register_map, s1d2506,
    tda8376, u7,
};
use proptest::prelude::*;

/// Room for one register at 100 kHz.
const ONE_WRITE: Window = Window::new(100_000, 567);

/// The writes of each window until nothing is pending.
fn windows<S: RegisterMap>(amp: &mut Driver<S, Chip<S>>, window: Window) -> Vec<Vec<Vec<u8>>> {
    let frames = std::iter::from_fn(|| {
        amp.is_pending().then(|| amp.flush_within(window).map(|_| take_writes()).unwrap())
    });
    frames.take(100).collect()
}

#[test]
fn a_start_in_small_windows_darkens_first_and_lights_last() {
    let mut amp = M52743B::new(logged_chip());
    amp.blank();
    amp.stage(|s| *s = s.with_contrast(200).with_dac4(0x33));
    amp.unblank();
    #[rustfmt::skip]
    let expected = [
        [0x00, 0x00], [0x01, 0x80], [0x02, 0x80], [0x03, 0x80], [0x04, 0x08], [0x05, 0x08],
        [0x06, 0x80], [0x07, 0x80], [0x08, 0x80], [0x09, 0x33], [0x0B, 0x00], [0x00, 200],
    ];
    assert_eq!(windows(&mut amp, ONE_WRITE), expected.map(|write| [write]));
}

#[test]
fn a_change_that_fits_one_window_takes_no_dark_frame() {
    let mut amp = M61311::resume(logged_chip(), m61311::Settings::DEFAULT);
    amp.blank();
    amp.stage(|s| *s = s.with_contrast(200).with_dac1(7).with_dac2(8));
    amp.unblank();
    let frames = windows(&mut amp, Window::new(400_000, 567));
    assert_eq!(frames, [[&[0x00, 0x00][..], &[0x17, 7, 8], &[0x00, 200]]]);
}

#[test]
fn the_blank_goes_ahead_of_a_resend_and_the_switch_ahead_of_the_gain() {
    let mut amp = S1D2506::new(logged_chip());
    amp.flush_within(ONE_WRITE).and(amp.flush_within(ONE_WRITE)).unwrap();
    take_writes();
    amp.stage(|s| s.set_contrast(255));
    amp.blank();
    assert_eq!(windows(&mut amp, ONE_WRITE)[..3], [[[0x0B, 0x01]], [[0x00, 0x00]], [[0x02, 0x80]]]);
    amp.unblank();
    assert_eq!(windows(&mut amp, ONE_WRITE), [[[0x00, 0xFF]], [[0x0B, 0x00]]]);
}

#[test]
fn limits_do_not_hold_a_blank_back_and_the_settings_stay_the_users() {
    expect(0x44, &[&[0x00, 0], &[0x06, 9], &[0x00, 200]], |bus| {
        let limits = limits! { for m52743b::Settings; contrast = 60..=200 };
        let mut amp = M52743B::resume(bus, m52743b::Settings::DEFAULT).with_limits(limits);
        amp.blank();
        assert!(amp.is_pending());
        amp.flush().unwrap();
        assert_eq!((amp.settings().contrast(), amp.is_pending()), (0x40, false));
        // Neither a second blank nor a change that the blank hides has anything to send.
        amp.blank();
        amp.update(|s| s.set_contrast(255)).unwrap();
        amp.update(|s| s.set_dac1(9)).unwrap();
        amp.unblank();
        amp.flush().unwrap();
        amp.unblank();
        amp.flush().unwrap();
    });
}

#[test]
fn a_field_that_the_user_has_dark_is_not_sent_twice() {
    expect(0x6E, &[&[0x0B, 0x01], &[0x00, 0x00], &[0x00, 0x80]], |bus| {
        let mut amp = S1D2506::resume(bus, s1d2506::Settings::DEFAULT.with_soft_blanking(true));
        amp.blank();
        amp.unblank();
        amp.flush().unwrap();
    });
}

#[test]
fn init_darkens_again_before_it_resends() {
    let mut amp = S1D2506::new(logged_chip::<s1d2506::Settings>());
    amp.blank();
    amp.init().unwrap();
    let first = take_writes();
    amp.init().unwrap();
    assert_eq!((first.len(), &first[..2]), (12, &[vec![0x0B, 0x01], vec![0x00, 0x00]][..]));
    assert_eq!(take_writes(), first);
}

#[test]
fn a_stream_goes_behind_the_blank() {
    let writes: [&[u8]; 6] =
        [&[0x18, 0xE1], &[0x03, 0], &[0x84, 1, 2], &[0x83, 0, 0], &[0x98, 0xE1], &[0x03, 9]];
    expect(0x42, &[&writes[..], &[&[0x98, 0xE1], &[0x18, 0x01]]].concat(), |bus| {
        let none = [an5394::Outputs::empty()];
        let mut amp = An5394::resume(bus, an5394::Settings::DEFAULT);
        amp.blank();
        amp.stream(an5394::Settings::set_drive_r, &[1, 2]).unwrap();
        amp.stream(an5394::Settings::set_contrast, &[u7::new(8), u7::new(9)]).unwrap();
        amp.stream(an5394::Settings::set_blanked, &none).unwrap();
        amp.unblank();
        // The switch waits a frame for the latched contrast, and no stream gets ahead of it.
        assert_eq!(amp.flush_within(Window::new(100_000, 1143)), Ok(Progress::Pending));
        amp.stream(an5394::Settings::set_blanked, &none).unwrap();
        assert_eq!(amp.flush_within(Window::new(100_000, 1143)), Ok(Progress::Done));
    });
}

#[test]
fn latched_changes_do_not_get_ahead_of_the_blank() {
    expect(0x42, &[&[0x18, 0xE1], &[0x03, 0], &[0x02, 5], &[0x02, 6]], |bus| {
        let mut amp = An5394::resume(bus, an5394::Settings::DEFAULT);
        amp.blank();
        amp.stage(|s| s.set_brightness(5));
        amp.flush_latched().and(amp.flush()).unwrap();
        amp.stage(|s| *s = s.with_brightness(6).with_contrast(u7::new(99)));
        amp.flush_latched().and(amp.flush()).unwrap();
    });
}

#[test]
fn only_the_switch_waits_a_frame_for_latched_changes() {
    let mut amp = An5394::resume(logged_chip(), an5394::Settings::DEFAULT);
    amp.blank();
    amp.stage(|s| s.set_brightness(5));
    amp.unblank();
    let frames = windows(&mut amp, Window::new(100_000, 3000));
    let first: [&[u8]; 4] = [&[0x18, 0xE1], &[0x03, 0], &[0x02, 5], &[0x03, 0x40]];
    assert_eq!(frames, [&first[..], &[&[0x18, 0x01]]]);
}

/// 1080i, with room for one write but not for a cut-off and its range.
const SHORT_1080I: Window = Window::from_video(100_000, 33_750, 20).with_write_overhead(33);

#[test]
fn a_blank_ends_in_windows_that_are_too_short_for_a_cutoff() {
    let chip = Chip::<an5394::Settings>::new();
    let mut amp = An5394::new(&chip);
    amp.blank();
    amp.unblank();
    let windows = (1..).find(|_| amp.flush_within(SHORT_1080I).unwrap() == Progress::Done);
    assert_eq!((windows, chip.registers()), (Some(13), an5394::Settings::DEFAULT));
}

#[test]
fn a_cutoff_that_changes_while_a_blank_ends_is_never_lit_half_changed() {
    let red = |s: &an5394::Settings| s.cutoff(Channel::Red).value();
    for (micros, changed_in) in
        [290, 380, 559].into_iter().flat_map(|a| (0..30).map(move |b| (a, b)))
    {
        let chip = Chip::<an5394::Settings>::new();
        let mut amp = An5394::new(&chip);
        amp.blank();
        amp.unblank();
        let is_lit = (0..40).any(|frame| {
            if frame == changed_in {
                amp.stage(|s| s.set_cutoff(Channel::Red, an5394::Cutoff::new(449).unwrap()));
            }
            chip.vp_edge();
            // Once the picture is lit, the window is too short for a change that came too late.
            _ = amp.flush_within(Window::new(100_000, micros));
            frame > 0 && !chip.is_dark()
        });
        let shown = red(&chip.in_effect());
        assert!(is_lit && matches!(shown, 449 | 450), "{shown} after a change in {changed_in}");
    }
}

#[test]
fn a_chips_dark_fields_are_lit_in_reverse_order() {
    register_map! {
        struct Gains { 0 [7:0] red: u8 = 1, 1 [7:0] green: u8 = 2, 2 [7:0] blue: u8 = 3 }
        impl RegisterMap {
            const NAME: &str = "gains";
            const ADDRESS: u8 = 0x20;
            const MAX_SCL_HZ: u32 = 100_000;
            const DARK: &[(&str, u16)] = &[("green", 0), ("red", 0), ("blue", 0)];
        }
    }
    expect(0x20, &[&[1, 0], &[0, 0], &[2, 0], &[2, 3], &[0, 1], &[1, 2]], |bus| {
        let mut amp = Driver::resume(bus, Gains::DEFAULT);
        amp.blank();
        amp.unblank();
        amp.flush().unwrap();
    });
}

#[test]
fn a_flush_bypasses_the_latch_before_it_lights_the_picture() {
    let chip = logged_chip::<an5394::Settings>();
    let mut amp = An5394::new(&chip);
    amp.init().unwrap();
    chip.vp_edge();
    take_writes();

    let new = amp.settings().with_brightness(5).with_drive_r(6);
    amp.blank();
    amp.stage(|s| *s = new);
    amp.unblank();
    amp.flush().unwrap();
    let latched = [0x00, 0x40, 0x40, 5, 0, 6];
    let writes: [&[u8]; 7] = [
        &[0x18, 0xE1],
        &[0x03, 0],
        &[0x19, 0x40],
        &latched,
        &[0x19, 0],
        &[0x03, 0x40],
        &[0x18, 0x01],
    ];
    assert_eq!(take_writes(), writes);
    assert_eq!(chip.in_effect(), new.with_contrast(u7::new(0)));
    chip.vp_edge();
    assert_eq!(chip.in_effect(), new);
}

#[test]
#[cfg(feature = "async")]
fn a_blank_still_darkens_after_dropped_futures_that_may_have_lit_the_picture() {
    for (in_window, in_flush) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
        let chip = Chip::<an5394::Settings>::new();
        let (mut amp, window) = (An5394::new(&chip), Window::new(100_000, 1500));
        amp.init().unwrap();
        amp.blank();
        amp.unblank();
        amp.flush_within(window).unwrap();
        chip.vp_edge();
        poll_for(in_window, amp.flush_within_async(window));
        poll_for(in_flush, amp.flush_async());
        amp.blank();
        amp.flush().unwrap();
        assert!(chip.is_dark(), "dropped after {in_window} and {in_flush} polls");
    }
}

#[test]
fn a_blank_leaves_a_television_out_of_standby() {
    let lit = tda8376::Settings::DEFAULT.with_standby(false).with_blanking(false);
    let mut tv = Tda8376::with_settings(logged_chip::<tda8376::Settings>(), lit);
    tv.blank();
    tv.power_up(&mut NoDelay).unwrap();
    let start = take_writes();
    assert_eq!([&start[..1], &start[2..]], [[[0x10, 0xA0]], [[0x01, 0x10]]]);
    tv.unblank();
    tv.flush().unwrap();
    tv.blank();
    tv.flush().unwrap();
    assert_eq!(take_writes(), [[0x10, 0x20], [0x10, 0xA0]]);
}

#[test]
fn an_imac_starts_and_wakes_behind_a_blank() {
    let mut imac = ImacG3::new(logged_chip::<imac_g3::Settings>());
    imac.blank();
    imac.power_up(&mut NoDelay).and(imac.power_down()).and(imac.power_up(&mut NoDelay)).unwrap();
    assert!(take_writes().iter().all(|write| write[0] != 0x00 || write[1] == 0));
    imac.unblank();
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!((take_writes().pop().unwrap(), imac.is_pending()), (vec![0x00, 0xFF], false));
}

for_each_chip!(
    every_frame_is_the_old_picture_a_dark_one_or_the_new_one,
    a_field_that_changes_every_frame_does_not_keep_it_dark,
    nothing_lights_a_blanked_chip,
);

/// A chip that shows `settings`, or as much of them as its factory calibration allows.
fn running<S: RegisterMap>(settings: S) -> Sequencer<S, Chip<S>> {
    let mut amp = Sequencer::with_settings(Chip::new(), settings);
    amp.power_up(&mut NoDelay).unwrap();
    amp.bus().vp_edge();
    amp
}

fn every_frame_is_the_old_picture_a_dark_one_or_the_new_one<S: RegisterMap>() {
    let frames = prop::collection::vec((0..12, 0..40_usize), 0..12);
    let inputs = (settings::<S>(), edits::<S>(30), 0..1500_u32, 0..4_usize, frames, any::<bool>());
    for_all(inputs, |(old, edits, extra_micros, unblank_at, frames, is_edge_first)| {
        let window = Window::new(100_000, least_micros::<S>() + extra_micros);
        let mut amp = running(old);
        let old = *amp.settings();
        amp.blank();
        amp.stage(|s| edit(s, &edits));
        let (new, mut has_flushed) = (*amp.settings(), false);

        for frame in 0..frames.len() + S::IMAGE_LEN + 8 {
            if frame == unblank_at {
                amp.unblank();
            }
            if is_edge_first {
                amp.bus().vp_edge();
            }
            let (before, mut may_overrun) = (amp.bus().periods(), !amp.is_running());
            match frames.get(frame) {
                _ if !amp.is_running() => _ = amp.power_up(&mut NoDelay),
                Some(&(0, byte)) => amp.bus().refuse_byte(byte),
                #[cfg(feature = "async")]
                Some(&(1 | 2, polls)) => _ = poll_for(polls, amp.flush_within_async(window)),
                #[cfg(feature = "async")]
                Some(&(3, polls)) => (_, may_overrun) = (poll_for(polls, amp.flush_async()), true),
                Some((4, _)) => _ = amp.flush_latched(),
                Some((5, _)) => _ = amp.refresh_within(window),
                Some((6, _)) => (_, may_overrun) = (amp.flush(), true),
                _ => _ = amp.flush_within(window),
            }
            // New crystals start a TDA8376 afresh, in or out of a window.
            if !may_overrun && S::REQUIRED.is_empty() {
                assert!((amp.bus().periods() - before) * 10 <= window.micros().into());
            }
            if !is_edge_first {
                amp.bus().vp_edge();
            }
            let shown = amp.bus().in_effect();
            has_flushed |= may_overrun;
            let is_whole = shown == old || shown == new || has_flushed && is_latching(&shown, &new);
            assert!(is_whole || amp.bus().is_dark(), "frame {frame}: {shown:?}");
        }
        if amp.is_running() {
            assert_eq!((amp.is_pending(), amp.bus().registers()), (false, new));
        }
    });
}

/// Whether `shown` is `new` but for the latched contrast that a flush leaves at 0 until the VP edge.
fn is_latching<S: RegisterMap>(shown: &S, new: &S) -> bool {
    let mut without_gain = *new;
    without_gain.set("contrast", 0).unwrap();
    S::LATCH.is_some() && *shown == without_gain
}

fn a_field_that_changes_every_frame_does_not_keep_it_dark<S: RegisterMap>() {
    let numbers = S::FIELDS.iter().filter(|field| field.kind() == crt_preamp::Kind::Number);
    for busy in numbers {
        let mut lit = S::DEFAULT;
        lit.set("contrast", 9).unwrap();
        S::DARK.iter().filter(|dark| dark.1 != 0).for_each(|dark| lit.set(dark.0, 0).unwrap());
        let mut amp = running(lit);
        amp.blank();
        for field in S::FIELDS.iter().filter(|field| field.kind() == crt_preamp::Kind::Number) {
            amp.stage(|s| s.set(field.name(), 3)).unwrap();
        }
        amp.unblank();

        let is_lit = (0..S::IMAGE_LEN as u16 + 4).any(|frame| {
            amp.stage(|s| s.set(busy.name(), 1 + frame % 2)).unwrap();
            amp.refresh_within(Window::new(100_000, least_micros::<S>())).unwrap();
            amp.bus().vp_edge();
            !amp.bus().is_dark()
        });
        let mut shown = amp.bus().in_effect();
        shown.set(busy.name(), amp.settings().get(busy.name()).unwrap().number()).unwrap();
        assert_eq!((is_lit, shown), (true, *amp.settings()), "{}", busy.name());
    }
}

fn nothing_lights_a_blanked_chip<S: RegisterMap>() {
    let steps = prop::collection::vec((edits::<S>(6), 0..8, 0..60_usize), 1..8);
    for_all((settings::<S>(), steps), |(start, steps)| {
        let window = Window::new(100_000, 1000);
        let mut amp = running(start);
        amp.blank();
        amp.flush().unwrap();
        for (edits, event, byte) in steps {
            amp.stage(|s| edit(s, &edits));
            match event {
                0 => amp.bus().refuse_byte(byte),
                1 => _ = amp.flush(),
                2 => _ = amp.refresh(&mut NoDelay),
                3 => _ = amp.refresh_within(window),
                4 => _ = amp.flush_latched(),
                5 => _ = amp.power_down(),
                6 => _ = amp.power_up(&mut NoDelay),
                _ => {
                    amp.unblank();
                    amp.blank();
                }
            }
            amp.bus().vp_edge();
            assert!(amp.bus().is_dark());
        }
    });
}

for_each_chip!(on a Driver: a_blanked_chip_that_lost_power_is_darkened_first);

fn a_blanked_chip_that_lost_power_is_darkened_first<S: RegisterMap>() {
    let (chip, mut refresh) = (Chip::<S>::new(), Refresh::new());
    let mut amp = Driver::<S, _>::new(&chip);
    amp.blank();
    amp.init().unwrap();
    let dark = chip.registers();
    chip.power_off();
    amp.refresh_within(ONE_WRITE, &mut refresh).unwrap_err();
    chip.power_on();
    for _ in 0..S::IMAGE_LEN {
        amp.refresh_within(ONE_WRITE, &mut refresh).unwrap();
        assert!(chip.is_dark());
    }
    assert_eq!(chip.registers(), dark);
}
