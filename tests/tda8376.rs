mod common;

use common::*;
use crt_preamp::picture::{Blanking, Brightness, Contrast, RgbGain};
use crt_preamp::sim::{Chip, NoDelay, Violation};
use crt_preamp::tda8376::*;
use crt_preamp::{Channel, SequenceError, Tda8376, Window, WindowError, u4, u6};
use embedded_hal::i2c::{ErrorKind, I2c};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

const LIT: Settings =
    Settings::DEFAULT.with_crystals(Crystals::One44).with_standby(false).with_blanking(false);

/// Every register: standby, blanked, and one crystal of 4.4 MHz.
#[rustfmt::skip]
const DARK: [u8; 21] = [
    0x00, 0x02, 0x00, 0x20, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F,
    0x5F, 0x5F, 0x20, 0x20, 0x20, 0x88, 0xA0, 0x20, 0x20, 0x00,
];

fn status(bytes: [u8; 2]) -> Transaction {
    Transaction::read(0x45, bytes.to_vec())
}

fn write(bytes: &[u8]) -> Transaction {
    Transaction::write(0x45, bytes.to_vec())
}

fn start() -> Vec<Transaction> {
    vec![
        status([0x00, 0x01]),
        write(&DARK),
        status([0x00, 0x02]),
        write(&[0x01, 0x10]),
        write(&[0x10, 0x20]),
    ]
}

fn on_mock(transfers: &[Transaction], test: impl FnOnce(&mut Tda8376<&mut Mock>)) {
    let mut bus = Mock::new(transfers);
    test(&mut Tda8376::with_settings(&mut bus, LIT));
    bus.done();
}

fn started(settings: Settings) -> Tda8376<Chip<Settings>> {
    let mut tv = Tda8376::with_settings(logged_chip(), settings);
    tv.power_up(&mut NoDelay).unwrap();
    take_writes();
    tv
}

#[test]
fn it_waits_out_the_reset_and_leaves_standby_only_with_the_right_crystals() {
    on_mock(&[vec![status([0x80, 0]), status([0x80, 0])], start()].concat(), |tv| {
        let mut waits = Waits::default();
        tv.power_up(&mut waits).unwrap();
        assert_eq!(waits.0, [10, 10]);
    });
}

#[test]
#[cfg(feature = "async")]
fn the_async_wait_for_a_reset_has_the_same_bound() {
    on_mock(&vec![status([0x80, 0]); 20], |tv| {
        let mut waits = Waits::default();
        let outcome = block_on(tv.power_up_async(&mut waits));
        assert_eq!(outcome, Err(SequenceError::StillInReset { millis: 200 }));
        assert_eq!(waits.0, [10; 20]);
    });
}

#[test]
fn a_change_is_pending_until_it_is_sent_and_only_crystals_are_read_back() {
    on_mock(&[start(), vec![status([0, 0x02]), write(&[0x02, 0x01])]].concat(), |tv| {
        tv.power_up(&mut NoDelay).unwrap();
        tv.stage(|s| s.set_hue(u6::new(1)));
        assert!(tv.is_pending());
        tv.flush().unwrap();
        assert!(!tv.is_pending());
        tv.invalidate();
        assert!(tv.is_pending());
    });
}

#[test]
fn the_default_stays_in_standby() {
    let mut all = DARK;
    all[1] = 0x00;
    on_mock(&[status([0, 0]), write(&all), status([0, 0])], |tv| {
        tv.stage(|s| *s = Settings::DEFAULT);
        tv.power_up(&mut NoDelay).unwrap();
    });
}

#[test]
fn each_bad_status_is_named() {
    let fails = |transfers: &[Transaction], message: &str| {
        on_mock(transfers, |tv| {
            assert_eq!(tv.power_up(&mut NoDelay).unwrap_err().to_string(), message);
            assert_eq!(tv.flush(), Err(SequenceError::NotStarted));
        })
    };
    fails(
        &vec![status([0x80, 0]); 20],
        "the chip still shows a power-on reset after 200 ms: check its supply",
    );
    fails(&[status([0, 0x08])], "the chip is a TDA8376A, which has another map");
    fails(
        &[
            status([0, 0]),
            write(&DARK),
            status([0, 0x03]),
            write(&[0x10, 0xA0]),
            write(&[0x01, 0x00]),
        ],
        "crystals read back differently from what was written",
    );
    fails(
        &[status([0, 0]), write(&DARK), status([0x80, 0x02])],
        "the chip has had a power-on reset, and must be started again",
    );
}

#[test]
fn a_refresh_reads_the_status_first_and_starts_afresh_after_a_reset() {
    let mut lit = DARK;
    (lit[2], lit[17]) = (0x10, 0x20);
    let refresh = vec![status([0x7F, 0xF6]), write(&lit), status([0, 0x02]), status([0x80, 0])];
    on_mock(&[start(), refresh, start()].concat(), |tv| {
        tv.power_up(&mut NoDelay).unwrap();
        tv.refresh(&mut NoDelay).unwrap();
        tv.refresh(&mut NoDelay).unwrap();
    });
}

#[test]
fn no_path_writes_to_a_chip_that_was_reset() {
    let paths: &[(Call, _)] = &[
        (|tv| tv.update(|s| s.set_hue(u6::new(1))), SequenceError::Reset),
        (|tv| tv.refresh_within(Window::new(100_000, 1400)).map(drop), SequenceError::Reset),
        (|tv| tv.read_status().and_then(|_| tv.flush()), SequenceError::NotStarted),
        #[cfg(feature = "async")]
        (
            |tv| poll_for(2, tv.read_status_async()).map_or_else(|| tv.flush(), |_| Ok(())),
            SequenceError::NotStarted,
        ),
    ];
    for (path, error) in paths {
        let mut tv = started(LIT);
        tv.bus().power_off();
        tv.bus().power_on();
        assert_eq!((path(&mut tv), take_writes()), (Err(*error), vec![]));
        tv.power_up(&mut NoDelay).unwrap();
        assert_eq!((tv.bus().registers(), tv.bus().take_violation()), (*tv.settings(), None));
    }
}

#[test]
fn crystals_that_go_wrong_later_put_it_in_standby() {
    let mut tv = started(LIT);
    tv.bus().set_status("crystals", 1).unwrap();
    assert_eq!(tv.refresh(&mut NoDelay), Err(SequenceError::ReadBack { field: "crystals" }));
    assert_eq!(take_writes(), [[0x10, 0xA0], [0x01, 0x00]]);

    // Their register is sent for another field's sake, and is garbled on the way.
    let change = vec![status([0, 0x02]), write(&[0x00, 0x42]), status([0, 0x03])];
    on_mock(&[start(), change, vec![write(&[0x10, 0xA0]), write(&[0x01, 0x00])]].concat(), |tv| {
        tv.power_up(&mut NoDelay).unwrap();
        let outcome = tv.update(|s| s.set_source(Source::External));
        assert_eq!(outcome, Err(SequenceError::ReadBack { field: "crystals" }));
    });
}

#[test]
fn new_crystals_are_read_back_before_the_line_runs_on_them() {
    for path in 0..3 {
        let mut tv = started(Settings::DEFAULT);
        tv.stage(|s| *s = LIT);
        match path {
            0 => tv.flush().unwrap(),
            1 => tv.refresh(&mut NoDelay).unwrap(),
            _ => _ = tv.refresh_within(Window::new(100_000, 1400)).unwrap(),
        }
        assert_eq!(take_writes(), [&DARK[..], &[0x01, 0x10], &[0x10, 0x20]]);
    }
}

type Call = fn(&mut Tda8376<Chip<Settings>>) -> Result<(), SequenceError<crt_preamp::sim::Nack>>;

/// Every call that can send new crystals.
const SENDERS: [Call; 6] = [
    |tv| tv.flush(),
    |tv| tv.refresh(&mut NoDelay),
    |tv| tv.flush_within(Window::new(100_000, 580)).map(drop),
    |tv| tv.refresh_within(Window::new(100_000, 1080)).map(drop),
    |tv| tv.power_up(&mut NoDelay),
    |tv| {
        tv.invalidate();
        tv.power_up(&mut NoDelay)
    },
];

#[test]
fn a_running_chip_is_blanked_and_put_in_standby_before_it_gets_new_crystals() {
    let mut all = DARK;
    all[1] = 0x03;
    for send in SENDERS {
        let mut tv = started(LIT);
        tv.stage(|s| s.set_crystals(Crystals::Both));
        send(&mut tv).unwrap();
        let writes: [&[u8]; 5] = [&[0x10, 0xA0], &[0x01, 0x00], &all, &[0x01, 0x10], &[0x10, 0x20]];
        assert_eq!(take_writes(), writes);
    }
}

#[test]
fn no_refused_bytes_leave_it_running_on_unchecked_crystals() {
    for (send, first) in SENDERS.into_iter().flat_map(|send| (0..32).map(move |n| (send, n))) {
        for second in 0..12 {
            let mut tv = started(LIT);
            tv.stage(|s| s.set_crystals(Crystals::Both));
            for (send, refused) in [(send, first), (SENDERS[4], second)] {
                tv.bus().refuse_byte(refused);
                let (is_checked, held) = (send(&mut tv).is_ok(), tv.bus().registers());
                // A refusal of the last write leaves checked crystals behind a blank.
                let is_checked = is_checked || take_writes().contains(&vec![0x01, 0x10]);
                if is_checked {
                    break;
                }
                assert!(held.standby() || held.crystals() == Crystals::One44, "{first}, {second}");
            }
        }
    }
}

#[test]
fn new_crystals_need_a_window_in_which_the_picture_can_be_blanked() {
    let short = WindowError::TooShort { needed_micros: 580, available_micros: 579 };
    for (window, error) in [
        (Window::new(0, 0), WindowError::ZeroClock { max_hz: 100_000 }),
        (Window::new(100_000, 579), short),
    ] {
        let mut tv = started(LIT);
        tv.stage(|s| s.set_crystals(Crystals::Both));
        let (before, refusal) = (tv.bus().periods(), Err(SequenceError::Window(error)));
        assert_eq!([tv.flush_within(window), tv.refresh_within(window)], [refusal; 2]);
        assert_eq!((tv.bus().periods(), tv.is_running()), (before, true));
    }

    // One read and the blanking write take the 580 µs.
    let darken = vec![status([0, 0x02]), write(&[0x10, 0xA0]).with_error(ErrorKind::Other)];
    on_mock(&[start(), darken].concat(), |tv| {
        tv.power_up(&mut NoDelay).unwrap();
        tv.stage(|s| s.set_crystals(Crystals::Both));
        let outcome = tv.flush_within(Window::new(100_000, 580));
        assert_eq!(outcome, Err(SequenceError::Bus(ErrorKind::Other)));
    });
}

#[test]
fn the_status_read_counts_against_the_window() {
    let mut tv = started(LIT);
    let before = tv.bus().periods();
    tv.refresh_within(Window::new(100_000, 690).with_write_overhead(10)).unwrap();
    assert_eq!((take_writes(), tv.bus().periods() - before), (vec![vec![0x00, 0x02, 0x10]], 67));

    let short = WindowError::TooShort { needed_micros: 600, available_micros: 599 };
    assert_eq!(
        tv.refresh_within(Window::new(100_000, 599).with_write_overhead(10)),
        Err(SequenceError::Window(short))
    );
}

#[test]
fn the_simulator_reports_a_start_that_skips_the_rule() {
    let mut chip = Chip::<Settings>::new();
    let mut bytes = [0; 2];
    chip.write(0x45, &[0x10, 0x80]).and(chip.write(0x45, &[0x01, 0x00])).unwrap();
    assert_eq!(chip.take_violation(), None);
    for _ in 0..2 {
        for por in [0x80, 0x00] {
            chip.write(0x45, &DARK).unwrap();
            assert_eq!(chip.take_violation(), Some(Violation::SkippedStart));
            chip.read(0x45, &mut bytes).unwrap();
            assert_eq!(bytes, [por, 0x02]);
        }
        chip.write(0x45, &DARK).unwrap();
        assert_eq!(chip.take_violation(), None);
        chip.power_off();
        chip.power_on();
    }
}

#[test]
fn one_byte_read_clears_the_simulators_reset_and_one_register_sets_its_crystals() {
    let mut chip = Chip::<Settings>::new();
    let mut bytes = [0; 2];
    chip.read(0x45, &mut bytes[..1]).and(chip.read(0x45, &mut bytes)).unwrap();
    assert_eq!(bytes[0], 0x00);
    chip.write(0x45, &[0x00, 0x03]).and(chip.read(0x45, &mut bytes)).unwrap();
    assert_eq!(bytes, [0x00, 0x03]);
}

#[test]
fn every_field_lands_where_table_1_puts_it() {
    let one = u6::new(1);
    check_fields_once_started! { started(Settings::DEFAULT);
        source = Source::External => [0x00, 0x40],
        source = Source::SVideo => [0x00, 0x80],
        pip_source = Source::SVideoOrExternal => [0x00, 0x30],
        phase_time_constant = TimeConstant::Slow => [0x00, 0x04],
        phase_time_constant = TimeConstant::Fast => [0x00, 0x08],
        field_frequency = FieldFrequency::Forced60 => [0x01, 0x40],
        field_frequency = FieldFrequency::Forced50 => [0x01, 0x80],
        field_frequency = FieldFrequency::Auto50 => [0x01, 0xC0],
        deinterlace = true => [0x01, 0x20],
        standby = false => [0x01, 0x10],
        synchronization = false => [0x01, 0x08],
        decoder_mode = DecoderMode::Ntsc36 => [0x01, 0x01],
        decoder_mode = DecoderMode::Pal44 => [0x01, 0x02],
        decoder_mode = DecoderMode::Secam => [0x01, 0x03],
        decoder_mode = DecoderMode::Ntsc44 => [0x01, 0x04],
        decoder_mode = DecoderMode::Pal36Pin33 => [0x01, 0x05],
        decoder_mode = DecoderMode::Pal36Pin34 => [0x01, 0x06],
        hue = one => [0x02, 0x01],
        horizontal_shift = one => [0x03, 0x01],
        width = one => [0x04, 0x01],
        parabola = one => [0x05, 0x01],
        corner_parabola = one => [0x06, 0x01],
        trapezium = one => [0x07, 0x01],
        vertical_search = true => [0x08, 0x9F],
        vertical_slope = one => [0x08, 0x01],
        video_identification = false => [0x09, 0x9F],
        long_blanking = true => [0x09, 0x5F],
        vertical_amplitude = one => [0x09, 0x01],
        eht_tracks_width = true => [0x0A, 0xDF],
        vertical_guard = false => [0x0A, 0x1F],
        s_correction = one => [0x0A, 0x41],
        service_blanking = true => [0x0B, 0xDF],
        overvoltage_protection = false => [0x0B, 0x1F],
        vertical_shift = one => [0x0B, 0x41],
        vertical_mode = VerticalMode::Compress => [0x0C, 0x60],
        vertical_mode = VerticalMode::Expand => [0x0C, 0xA0],
        white_point_r = one => [0x0C, 0x01],
        y_input_cvbs = true => [0x0D, 0x60],
        white_point_g = one => [0x0D, 0x01],
        pal_matrix = true => [0x0E, 0xA0],
        white_point_b = one => [0x0E, 0x01],
        y_delay = u4::new(1) => [0x0F, 0x18],
        peaking = u4::new(1) => [0x0F, 0x81],
        blanking = false => [0x10, 0x20],
        noise_coring = true => [0x10, 0xE0],
        brightness = one => [0x10, 0x81],
        rgb1_insertion = true => [0x11, 0xA0],
        rgb2_insertion = true => [0x11, 0x60],
        saturation = one => [0x11, 0x01],
        contrast = one => [0x12, 0x01],
    }
}

#[test]
fn the_crystals_have_the_codes_of_table_6() {
    let all = [Crystals::Two36, Crystals::One36, Crystals::One44, Crystals::Both];
    assert_eq!(
        all.map(|crystals| Settings::DEFAULT.with_crystals(crystals).as_bytes()[0]),
        [0, 1, 2, 3]
    );
}

#[test]
fn every_status_bit_is_where_table_2_puts_it() {
    let bits = [
        ([0x80, 0], "power_on_reset: true"),
        ([0x40, 0], "is_60_hz: true"),
        ([0x20, 0], "s_video_signal: true"),
        ([0x10, 0], "locked: true"),
        ([0x08, 0], "overvoltage: true"),
        ([0x01, 0], "standard: Ntsc36"),
        ([0x02, 0], "standard: Pal44"),
        ([0x03, 0], "standard: Secam"),
        ([0x04, 0], "standard: Ntsc44"),
        ([0x05, 0], "standard: Pal36Pin33"),
        ([0x06, 0], "standard: Pal36Pin34"),
        ([0, 0x80], "vertical_failure: true"),
        ([0, 0x40], "rgb1_inserted: true"),
        ([0, 0x20], "rgb2_inserted: true"),
        ([0, 0x10], "video_identified: true"),
        ([0, 0x08], "is_tda8376a: true"),
        ([0, 0x02], "crystals: One44"),
    ];
    for (bytes, field) in bits {
        on_mock(&[status(bytes)], |tv| {
            let text = format!("{:?}", tv.read_status().unwrap());
            assert!(text.contains(field), "{text}");
        });
    }
}

#[test]
fn its_picture_controls_reach_their_registers() {
    let mut settings = Settings::DEFAULT;
    settings.set_contrast_level(u16::MAX);
    settings.set_gain_level(Channel::Blue, 0);
    settings.set_brightness_level(0x0410);
    settings.set_picture_blanked(false);
    assert_eq!(settings.as_bytes()[0x0C..], [0x20, 0x20, 0x00, 0x88, 0x01, 0x20, 0x3F, 0x00]);
}

#[test]
#[cfg(feature = "console")]
fn the_console_wants_the_crystals_chosen() {
    let (mut console, mut settings) = (crt_preamp::console::Console::new(), Settings::DEFAULT);
    let mut run =
        |line| console.run(line, &mut settings).map_or_else(|e| e.to_string(), |r| r.to_string());
    assert_eq!(run("hue = 3") + &run("standby = on"), "hue = 3\nstandby = true\n");
    for line in ["standby = off", "blanking = off", "save"] {
        assert!(run(line).starts_with("set crystals first: it has no safe default"), "{line}");
    }
    assert_eq!(
        run("crystals = two36") + &run("standby = off"),
        "crystals = \"two36\"\nstandby = false\n"
    );
    run("crystals = both");
    let defaults = run("defaults");
    assert!(defaults.contains("crystals = \"both\"") && defaults.contains("standby = true"));
}
