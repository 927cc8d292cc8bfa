//! `refresh_within`.

mod common;

use common::*;
use crt_preamp::sim::NoDelay;
use crt_preamp::{
    Driver, M52743B, M61311, Progress, Refresh, RegisterMap, SequenceError, Sequencer, Window,
    WindowError, m52743b, m61311, sim,
};
use proptest::prelude::*;

for_each_chip!(on a Driver:
    changes_go_first_and_the_window_is_kept,
    a_silent_power_loss_is_mended_under_a_knob,
);

fn changes_go_first_and_the_window_is_kept<S: RegisterMap>() {
    let frames = prop::collection::vec(edits::<S>(4), 1..20);
    for_all((frames, 56..200_u64, 0..20_u64), |(frames, periods, overhead)| {
        let micros = (periods + 2 * overhead) as u32 * 10;
        let window = Window::new(100_000, micros).with_write_overhead(overhead as u32 * 10);
        let chip = logged_chip::<S>();
        let [mut plain, mut amp] = [(); 2].map(|()| Driver::resume(&chip, S::DEFAULT));
        let mut refresh = Refresh::new();
        for edits in frames {
            plain.stage(|s| edit(s, &edits));
            amp.stage(|s| edit(s, &edits));
            let (progress, changes) = (plain.flush_within(window).unwrap(), take_writes());
            assert_eq!(amp.refresh_within(window, &mut refresh), Ok(progress));
            let writes = take_writes();
            assert!(writes.starts_with(&changes) && !writes.is_empty());
            let used: u64 = writes.iter().map(|w| 9 * (w.len() as u64 + 1) + 2 + overhead).sum();
            assert!(used * 10 <= micros.into());
        }
    });
}

fn a_silent_power_loss_is_mended_under_a_knob<S: RegisterMap>() {
    for_all((settings::<S>(), 0..40, any::<u64>()), |(start, before, knob)| {
        let chip = sim::Chip::<S>::new();
        let (mut amp, mut refresh) = (Driver::resume(&chip, start), Refresh::new());
        for frame in 0..before + S::IMAGE_LEN as i32 {
            if frame == before {
                chip.power_off();
                chip.power_on();
            }
            amp.stage(|s| s.set("contrast", (knob >> (frame % 64)) as u16 & 1)).unwrap();
            // Room for two writes.
            assert_eq!(
                amp.refresh_within(Window::new(100_000, 580), &mut refresh),
                Ok(Progress::Done)
            );
        }
        assert_eq!(chip.registers(), *amp.settings());
    });
}

#[test]
fn a_knob_takes_the_only_write_that_fits() {
    let writes: [&[u8]; 4] = [&[0x00, 0x40], &[0x01, 0x80], &[0x00, 9], &[0x02, 0x80]];
    expect(0x44, &writes, |bus| {
        let (mut amp, mut refresh) =
            (M52743B::resume(bus, m52743b::Settings::DEFAULT), Refresh::new());
        for contrast in [0x40, 0x40, 9, 9] {
            amp.stage(|s| s.set_contrast(contrast));
            amp.refresh_within(Window::new(100_000, 290), &mut refresh).unwrap();
        }
    });
}

#[test]
fn it_uses_bursts_and_passes_over_what_was_just_sent() {
    let writes: [&[u8]; 4] = [&[0x00, 9], &[0x11, 1, 1], &[0x13, 1, 1, 1, 1, 1], &[0x00, 9]];
    expect(0x44, &[&writes[..], &[&[0x18, 1, 1, 1]]].concat(), |bus| {
        let (mut amp, mut refresh) =
            (M61311::resume(bus, m61311::Settings::DEFAULT), Refresh::new());
        amp.stage(|s| s.set_contrast(9));
        for micros in [670, 670, 760] {
            amp.refresh_within(Window::new(100_000, micros), &mut refresh).unwrap();
        }
    });
}

#[test]
fn a_window_that_could_never_refresh_is_an_error() {
    expect(0x44, &[], |bus| {
        let mut amp = M61311::resume(bus, m61311::Settings::DEFAULT);
        assert_eq!(
            amp.refresh_within(Window::new(100_000, 289), &mut Refresh::new()),
            Err(WindowError::TooShort { needed_micros: 290, available_micros: 289 })
        );
    });
}

#[test]
fn a_refresh_claims_one_window_in_three_from_a_knob_that_jitters() {
    // The claimed windows pass over contrast, which is pending. Its jitter meanwhile is sent next.
    let writes: [&[u8]; 7] =
        [&[0x00, 1], &[0x00, 2], &[0x01, 0x80], &[0x00, 4], &[0x00, 5], &[0x02, 0x80], &[0x00, 7]];
    expect(0x44, &writes, |bus| {
        let mut amp = M52743B::resume(bus, m52743b::Settings::DEFAULT);
        let mut refresh = Refresh::one_window_in(3);
        for contrast in 1..=7 {
            amp.stage(|s| s.set_contrast(contrast));
            let progress = amp.refresh_within(Window::new(100_000, 290), &mut refresh);
            assert_eq!(progress == Ok(Progress::Pending), contrast % 3 == 0);
        }
    });
}

#[test]
fn a_refresh_that_gets_time_claims_none() {
    let mut amp = M52743B::resume(logged_chip::<m52743b::Settings>(), m52743b::Settings::DEFAULT);
    let mut refresh = Refresh::one_window_in(2);
    for contrast in 1..=4 {
        amp.stage(|s| s.set_contrast(contrast));
        amp.refresh_within(Window::new(100_000, 580), &mut refresh).unwrap();
        assert_eq!(
            take_writes(),
            [[0x00, contrast], [contrast, [0x80, 0x08][contrast as usize / 4]]]
        );
    }
}

#[test]
fn changes_get_every_other_window_at_least() {
    for n in 0..=2 {
        let mut amp = M52743B::new(logged_chip::<m52743b::Settings>());
        let mut refresh = Refresh::one_window_in(n);
        let mut frames =
            std::iter::repeat_with(|| amp.refresh_within(Window::new(100_000, 290), &mut refresh));
        assert_eq!(
            frames.by_ref().take(99).position(|progress| progress == Ok(Progress::Done)),
            Some(20)
        );
    }
}

#[test]
fn a_claimed_window_checks_its_clock_and_carries_no_pending_register() {
    expect(0x44, &[&[0x01, 9], &[0x00, 1], &[0x12, 1, 1]], |bus| {
        let mut amp = M61311::resume(bus, m61311::Settings::DEFAULT);
        let mut refresh = Refresh::one_window_in(2);
        amp.stage(|s| s.set_sub_contrast_r(9));
        amp.refresh_within(Window::new(100_000, 290), &mut refresh).unwrap();
        amp.stage(|s| s.set_sub_contrast_r(10));
        assert_eq!(
            amp.refresh_within(Window::new(400_001, 670), &mut refresh),
            Err(WindowError::ClockTooFast { scl_hz: 400_001, max_hz: 400_000 })
        );
        assert_eq!(
            amp.refresh_within(Window::new(100_000, 670), &mut refresh),
            Ok(Progress::Pending)
        );
    });
}

for_each_chip!(a_silent_power_loss_is_mended_however_busy_the_knobs);

fn a_silent_power_loss_is_mended_however_busy_the_knobs<S: RegisterMap>() {
    for_all((settings::<S>(), 2..9_u8), |(start, n)| {
        let chip = sim::Chip::<S>::new();
        let mut amp = Sequencer::with_settings(&chip, start);
        amp.set_refresh(Refresh::one_window_in(n));
        amp.power_up(&mut NoDelay).unwrap();
        chip.power_off();
        chip.power_on();
        let window = Window::new(100_000, least_micros::<S>());
        for frame in 0..=u16::from(n) * S::IMAGE_LEN as u16 {
            amp.stage(|s| s.set("contrast", frame % 2)).unwrap();
            if amp.refresh_within(window) == Err(SequenceError::Reset) {
                amp.power_up(&mut NoDelay).unwrap();
            }
        }
        amp.flush().unwrap();
        // Only the fields: no refresh touches an iMac's power register.
        assert_eq!(format!("{:?}", chip.registers()), format!("{:?}", amp.settings()));
    });
}
