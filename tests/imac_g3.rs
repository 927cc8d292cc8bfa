mod common;

use common::*;
use crt_preamp::imac_g3::Settings;
use crt_preamp::picture::{Brightness, Contrast, RgbCutoff, RgbGain};
use crt_preamp::sim::{Chip, NoDelay, Violation};
use crt_preamp::{Channel, ImacG3, SequenceError, Window, u7};
use embedded_hal::i2c::{Error, ErrorKind, ErrorType, I2c, Operation};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};
use proptest::prelude::*;

/// A made-up machine, in which no two registers are alike and 10h and 13h are not the usual.
#[rustfmt::skip]
const EEPROM: [u8; 64] = [
    0x81, 0x02, 0x03, 0x84, 0x85, 0x86, 0x87, 0x08, 0x09, 0x8A, 0x8B, 0x8C, 0xB7, 0x3D, 0x49, 0xE8,
    0x9B, 0xCC, 0xAD, 0xFE, 0x01, 0x0A, 0x80, 0xFF, 0x00, 0x7F, 0x00, 0x7F, 0x80, 0xFF, 0x80, 0xFF,
    0x80, 0xFF, 0x80, 0xFF, 0x00, 0x7F, 0xFF, 0x05, 0x91, 0x82, 0x73, 0x84, 0x75, 0x66, 0x9A, 0xBE,
    0xCF, 0x52, 0x41, 0x0A, 0xF0, 0x06, 0xA0, 0x98, 0x93, 0x83, 0x82, 0x64, 0xFF, 0x5A, 0x33, 0xFF,
];

#[rustfmt::skip]
const START: [[u8; 2]; 24] = [
    [0x13, 0x00], [0x09, 0x00], [0x13, 0x0A], [0x00, 0x00], [0x12, 0xC9],
    [0x01, 0x91], [0x02, 0x82], [0x03, 0x73], [0x04, 0x84], [0x05, 0x75], [0x06, 0x66],
    [0x07, 0xB7], [0x08, 0xE8], [0x09, 0x49], [0x0A, 0x9A], [0x0B, 0x9B], [0x0C, 0xCC],
    [0x0D, 0x3D], [0x0E, 0xBE], [0x0F, 0xCF], [0x10, 0x41], [0x11, 0x06], [0x12, 0x52], [0x00, 0xF0],
];
const SLEEP: [[u8; 2]; 4] = [[0x00, 0x00], [0x08, 0x80], [0x00, 0x00], [0x13, 0x00]];
const DARKEN: [[u8; 2]; 1] = [[0x00, 0x00]];
const WAKE: [[u8; 2]; 4] = [[0x13, 0x0A], [0x00, 0x00], [0x08, 0xE8], [0x00, 0xF0]];

fn board(eeprom: &[u8]) -> Chip<Settings> {
    let board = logged_chip();
    board.set_eeprom(eeprom);
    board
}

fn started() -> ImacG3<Chip<Settings>> {
    let mut imac = ImacG3::new(board(&EEPROM));
    imac.power_up(&mut NoDelay).unwrap();
    take_writes();
    imac
}

fn eeprom_read(bytes: [u8; 64]) -> [Transaction; 2] {
    [Transaction::write(0x53, vec![0x00]), Transaction::read(0x53, bytes.to_vec())]
}

#[test]
fn it_starts_sleeps_and_wakes_as_the_mac_does() {
    let mut transfers = [eeprom_read(EEPROM), eeprom_read(EEPROM)].concat();
    let writes = [&START[..], &SLEEP, &WAKE].concat();
    transfers.extend(writes.iter().map(|write| Transaction::write(0x46, write.to_vec())));
    let (mut bus, mut waits) = (Mock::new(&transfers), Waits::default());

    let mut imac = ImacG3::new(&mut bus);
    let factory = imac.read_factory().unwrap();
    imac.stage(|s| *s = factory.settings());
    imac.power_up(&mut waits).unwrap();
    imac.power_down().unwrap();
    imac.power_up(&mut NoDelay).unwrap();
    bus.done();

    assert_eq!(waits.0, [&[45, 45, 1150, 45, 1000][..], &[45; 18]].concat());
    let limits =
        Vec::from_iter(factory.limits().iter().map(|(field, range)| (field.name(), range)));
    assert_eq!(
        (limits, factory.is_calibrated()),
        (vec![("contrast", 0..=0xFE), ("brightness", 1..=0x0A)], true)
    );
}

#[test]
fn a_blank_adds_one_write_to_the_macs_start_and_none_to_its_wake() {
    let mut imac = ImacG3::new(board(&EEPROM));
    for writes in [&[&DARKEN[..], &START].concat()[..], &WAKE] {
        imac.blank();
        imac.unblank();
        imac.power_up(&mut NoDelay).unwrap();
        assert_eq!(take_writes(), writes);
        assert!(!imac.is_pending());
        imac.power_down().unwrap();
        take_writes();
    }
    imac.blank();
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes(), [[0x13, 0x0A], [0x00, 0x00], [0x08, 0xE8], [0x00, 0x00]]);
}

#[test]
fn a_lit_picture_is_darkened_before_a_start_moves_it() {
    for (has_fault, is_blanked) in [(false, false), (false, true), (true, false), (true, true)] {
        let mut imac = started();
        if has_fault {
            imac.bus().refuse_byte(0);
            imac.update(|s| s.set_drive_r(0x92)).unwrap_err();
            imac.stage(|s| s.set_drive_r(0x91));
            take_writes();
        }
        if is_blanked {
            imac.blank();
            imac.unblank();
        }
        imac.power_up(&mut NoDelay).unwrap();
        assert_eq!(take_writes(), [&DARKEN[..], &START].concat());
    }
}

#[test]
fn a_first_start_that_fails_in_the_dark_is_tried_again_as_the_macs() {
    let mut imac = ImacG3::new(board(&EEPROM));
    imac.read_factory().unwrap();
    imac.bus().refuse_byte(30);
    imac.power_up(&mut NoDelay).unwrap_err();
    take_writes();
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes(), START);
}

#[test]
fn a_power_down_in_mid_start_ends_the_pulse_in_12h() {
    for refused in 0..3 * START.len() {
        let mut imac = ImacG3::new(board(&EEPROM));
        imac.read_factory().unwrap();
        imac.bus().refuse_byte(refused);
        imac.power_up(&mut NoDelay).unwrap_err();
        let has_pulsed = take_writes().contains(&vec![0x12, 0xC9]);
        imac.power_down().and(imac.power_down()).unwrap();
        let end: &[[u8; 2]] = if has_pulsed { &[[0x12, 0x52]] } else { &[] };
        assert_eq!(take_writes(), [end, &SLEEP, &SLEEP].concat());
    }
}

#[test]
fn every_field_lands_where_the_sweeps_put_it() {
    let one = u7::new(1);
    check_fields_once_started! { started();
        contrast = 0 => [0x00, 0x00],
        drive_r = 1 => [0x01, 0x01],
        drive_g = 1 => [0x02, 0x01],
        drive_b = 1 => [0x03, 0x01],
        cutoff_r = 1 => [0x04, 0x01],
        cutoff_g = 1 => [0x05, 0x01],
        cutoff_b = 1 => [0x06, 0x01],
        horizontal_position = one => [0x07, 0x81],
        height = one => [0x08, 0x81],
        vertical_position = one => [0x09, 0x01],
        s_correction = one => [0x0A, 0x81],
        keystone = one => [0x0B, 0x81],
        pincushion = one => [0x0C, 0x81],
        width = one => [0x0D, 0x01],
        pincushion_balance = one => [0x0E, 0x81],
        parallelogram = one => [0x0F, 0x81],
        brightness = 1 => [0x11, 0x01],
        rotation = u7::new(0x7F) => [0x12, 0x7F],
    }
}

#[test]
fn its_picture_controls_reach_their_registers() {
    let mut settings = Settings::DEFAULT;
    settings.set_contrast_level(0x1111);
    settings.set_gain_level(Channel::Green, 0x2222);
    settings.set_cutoff_level(Channel::Blue, 0x3333);
    settings.set_brightness_level(0x0404);
    assert_eq!(
        [0x00, 0x02, 0x06, 0x11].map(|at| settings.as_bytes()[at]),
        [0x11, 0x22, 0x33, 0x04]
    );
}

#[test]
fn a_bad_eeprom_is_named_and_nothing_reaches_the_tube() {
    let start = |board: Chip<Settings>| {
        let error = ImacG3::new(&board).power_up(&mut NoDelay).unwrap_err();
        assert_eq!((take_writes(), board.take_violation()), (vec![], None));
        error.to_string()
    };
    assert_eq!(start(board(&[])), "the EEPROM is blank");
    assert_eq!(start(board(&[0; 64])), "the EEPROM is blank");
    for refused in 0..6 {
        let silent = board(&EEPROM);
        silent.refuse_byte(refused);
        assert!(start(silent).starts_with("the EEPROM does not answer"));
    }
    #[rustfmt::skip]
    let misfits = [
        (0x3D, 0x5B, 0x3D), (0x33, 0x00, 0x33), (0x33, 0xFF, 0x33), (0x0F, 0x68, 0x0F), (0x0D, 0xBD, 0x0D),
        (0x31, 0xD2, 0x31), (0x24, 0x80, 0x24), (0x13, 0xAC, 0x12), (0x34, 0xAC, 0x12), (0x35, 0x0B, 0x14),
    ];
    for (place, byte, named) in misfits {
        let mut eeprom = EEPROM;
        eeprom[place] = byte;
        assert_eq!(
            start(board(&eeprom)),
            format!("the EEPROM does not fit the layout, at byte {named:#04x}")
        );
    }
}

#[test]
fn noise_in_one_read_of_the_eeprom_is_caught() {
    let mut noisy = EEPROM;
    noisy[0x28] ^= 0x80;
    let mut bus = Mock::new(&[eeprom_read(noisy), eeprom_read(EEPROM)].concat());
    let error: SequenceError<ErrorKind> = ImacG3::new(&mut bus).read_factory().unwrap_err();
    assert_eq!(error.to_string(), "two reads of the EEPROM differ: check the wiring");
    bus.done();
}

#[test]
fn after_a_fault_anywhere_the_next_start_is_from_the_top() {
    // Three bytes a write.
    for refused in 0..3 * (SLEEP.len() + WAKE.len() + START.len()) {
        let mut imac = started();
        imac.bus().refuse_byte(refused);
        let cycle = imac.power_down().and_then(|()| imac.power_up(&mut NoDelay));
        cycle.and_then(|()| imac.power_up(&mut NoDelay)).unwrap_err();
        // Nor does a sleep after the fault make a wake of it.
        imac.power_down().unwrap();
        take_writes();
        imac.power_up(&mut NoDelay).unwrap();
        assert_eq!(take_writes(), START);
    }
}

#[test]
#[cfg(feature = "async")]
fn after_a_dropped_future_the_next_start_is_from_the_top() {
    for polls in 1..16 {
        for drops_the_wake in [false, true] {
            let mut imac = started();
            if drops_the_wake {
                imac.power_down().unwrap();
                assert_eq!(poll_for(polls, imac.power_up_async(&mut NoDelay)), None);
            } else {
                assert_eq!(poll_for(polls, imac.power_down_async()), None);
            }
            take_writes();
            let is_lit = !imac.bus().is_dark();
            block_on(imac.power_up_async(&mut NoDelay)).unwrap();
            let writes = take_writes();
            let (first, start) = writes.split_at(writes.len() - START.len());
            assert!(start == START && (first == DARKEN || first.is_empty() && !is_lit));
        }
    }
}

#[test]
fn changes_made_in_sleep_go_before_the_contrast() {
    let mut imac = started();
    imac.power_down().unwrap();
    imac.stage(|s| *s = s.with_contrast(0xC0).with_height(u7::new(1)).with_drive_r(2));
    take_writes();
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!(
        take_writes(),
        [[0x13, 0x0A], [0x00, 0x00], [0x08, 0x81], [0x01, 0x02], [0x00, 0xC0]]
    );
}

#[test]
fn a_refresh_neither_pulses_nor_touches_the_power() {
    let picture = [&START[23..], &START[5..23]].concat();
    let mut imac = started();
    imac.refresh(&mut NoDelay).unwrap();
    assert_eq!(take_writes(), picture);
    for _ in 0..38 {
        imac.refresh_within(Window::new(100_000, 290)).unwrap();
    }
    assert_eq!(take_writes(), picture.repeat(2));
}

#[test]
fn whatever_is_staged_the_machine_gets_its_own_bytes_and_limits() {
    for_all(
        (settings::<Settings>(), any::<[u8; 2]>(), any::<bool>()),
        |(mut foreign, bytes, is_early)| {
            foreign.apply(&[0x10, bytes[0]]).and(foreign.apply(&[0x13, bytes[1]])).unwrap();
            let board = board(&EEPROM);
            let mut imac =
                ImacG3::with_settings(&board, if is_early { foreign } else { Settings::DEFAULT });
            imac.power_up(&mut NoDelay).unwrap();
            imac.update(|s| *s = foreign).unwrap();
            for write in take_writes() {
                match write[..] {
                    [0x00, contrast] => assert!(contrast <= 0xFE),
                    [0x10, byte] => assert_eq!(byte, 0x41),
                    [0x11, brightness] => assert!((1..=0x0A).contains(&brightness)),
                    [0x13, power] => assert!(power == 0x00 || power == 0x0A),
                    _ => {}
                }
            }
            assert_eq!(
                (board.registers().keystone(), board.take_violation()),
                (foreign.keystone(), None)
            );
        },
    );
}

#[test]
fn a_saved_calibration_wins_over_the_factorys() {
    let saved = started().settings().with_drive_r(0x55);
    ImacG3::with_settings(board(&EEPROM), saved).power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes()[5..7], [[0x01, 0x55], [0x02, 0x82]]);

    // Nor does a second read of the EEPROM light a picture that the user has put out.
    let mut imac = started();
    imac.stage(|s| *s = Settings::DEFAULT);
    imac.read_factory().unwrap();
    assert_eq!(imac.settings().contrast(), 0);
}

#[test]
fn the_simulated_eeprom_is_as_easily_spoilt_as_the_real_one() {
    let (mut board, mut bytes) = (board(&EEPROM), [0; 3]);
    board.write(0x53, &[0x28, 0x00]).unwrap();
    assert_eq!(board.take_violation(), Some(Violation::EepromWrite));
    board.beside(Chip::<Settings>::new()).write_read(0x53, &[0x27], &mut bytes).unwrap();
    assert_eq!((bytes, board.take_violation()), ([0x05, 0x00, 0x82], None));
    assert_eq!(ImacG3::new(board).read_status().unwrap().unknown(), 0xDF);
}

#[test]
#[cfg(feature = "console")]
fn the_console_keeps_the_factorys_limits_and_goes_back_to_its_settings() {
    let factory = ImacG3::new(board(&EEPROM)).read_factory().unwrap();
    let (mut console, mut settings) =
        (crt_preamp::console::Console::with_factory(&factory), factory.settings());
    let mut run =
        |line| console.run(line, &mut settings).map_or_else(|e| e.to_string(), |r| r.to_string());
    assert_eq!(run("brightness = 11"), "past the limit: brightness takes 1 to 10");
    assert_eq!(run("limit brightness 0 8"), "limit.brightness = [1, 8]\n");
    assert!(
        run("fields")
            .contains(r#"brightness = { kind = "number", range = [1, 10], limit = [1, 8] }"#)
    );
    assert_eq!(run("limit brightness 0 255"), "limit.brightness = [1, 10]\n");
    assert_eq!(run("contrast = 0"), "contrast = 0\n");
    assert!(run("defaults").starts_with("chip = \"imac-g3\"\ncontrast = 240\ndrive_r = 145\n"));
}

/// The transfers of a Logic 1 "search results" export: the address, whether it is a read, the data.
fn transfers(csv: &str) -> Vec<(u8, bool, Vec<u8>)> {
    let mut transfers: Vec<(u8, bool, Vec<u8>)> = Vec::new();
    for line in csv.lines() {
        let Some((_, hex)) = line.rsplit_once("0x") else { continue };
        let byte = u8::from_str_radix(&hex[..2], 16).unwrap();
        match line.contains("Setup") {
            true => transfers.push((byte, line.contains("Read"), Vec::new())),
            false => transfers.last_mut().unwrap().2.push(byte),
        }
    }
    transfers
}

#[test]
#[ignore = "needs the real captures: set CRT_PREAMP_CAPTURES"]
fn real_capture_of_a_macs_eeprom_gives_that_macs_writes() {
    let folder = std::env::var("CRT_PREAMP_CAPTURES").expect("CRT_PREAMP_CAPTURES");
    let csv = std::fs::read_to_string(folder + "/imac-boot-logic1-results.csv").unwrap();
    let (mut eeprom, mut at, mut writes) = ([0xFF; 256], 0, Vec::new());
    for transfer in transfers(&csv) {
        match transfer {
            (0x53, false, data) => at = data[0].into(),
            (0x53, true, data) => eeprom[at..][..data.len()].copy_from_slice(&data),
            (0x46, false, data) => writes.push(data),
            _ => {}
        }
    }
    ImacG3::new(board(&eeprom)).power_up(&mut NoDelay).unwrap();
    assert_eq!((writes.len(), take_writes()), (24, writes));
}

#[test]
fn an_early_change_does_not_lose_the_factorys_values_in_silence() {
    let mut imac = ImacG3::new(board(&EEPROM));
    imac.stage(|s| s.set_contrast(200));
    let error = imac.power_up(&mut NoDelay).unwrap_err();
    assert_eq!(error.to_string(), "read the factory calibration before changing any setting");
    assert_eq!(imac.bus().periods(), 0);

    // Neither limits nor a whole calibration count as such a change.
    let mut limits = crt_preamp::Limits::default();
    limits.set("drive_r", 1..=0xFF).unwrap();
    let mut imac = ImacG3::new(board(&EEPROM));
    imac.set_limits(limits);
    imac.set_limits(Default::default());
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes(), START);

    let mut other = ImacG3::new(board(&EEPROM));
    other.stage(|s| *s = imac.settings().with_drive_r(7));
    other.power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes()[5], [0x01, 7]);
}

#[test]
fn in_any_order_the_tube_gets_the_factorys_values_with_the_users_on_top() {
    let limits = {
        let mut limits = crt_preamp::Limits::default();
        limits.set("drive_r", 0x10..=0x80).and(limits.set("drive_g", 0x10..=0xFF)).unwrap();
        limits
    };
    // Every sequence of five calls, so every order of the four, with any repeated or left out.
    for calls in 0..4_u32.pow(5) {
        let mut imac = ImacG3::new(board(&EEPROM));
        let (mut expected, mut is_read, mut is_changed) = (START, false, false);
        let mut darken: &[[u8; 2]] = &[];
        for call in (0..5).map(|n| calls / 4_u32.pow(n) % 4) {
            match call {
                0 => {
                    imac.stage(|s| s.set_contrast(200));
                    (expected[23][1], is_changed) = (200, true);
                }
                1 => {
                    imac.set_limits(limits);
                    expected[5][1] = 0x80;
                }
                2 => is_read = imac.read_factory().is_ok(),
                _ if is_changed && !is_read => {
                    let outcome = imac.power_up(&mut NoDelay);
                    assert_eq!(
                        (outcome, take_writes()),
                        (Err(SequenceError::FactoryNotRead), vec![])
                    );
                }
                _ => {
                    is_read = imac.power_up(&mut NoDelay).is_ok();
                    assert_eq!(take_writes(), [darken, &expected].concat(), "calls {calls:#012b}");
                    darken = &DARKEN;
                }
            }
        }
    }
}

#[test]
fn a_field_that_was_changed_and_changed_back_is_still_the_users() {
    let mut imac = ImacG3::new(board(&EEPROM));
    imac.stage(|s| s.set_contrast(200));
    imac.stage(|s| s.set_contrast(0));
    // Nor does a byte for the power register make the defaults pass for a whole calibration.
    imac.stage(|s| s.apply(&[0x13, 0x0B])).unwrap();
    imac.read_factory().unwrap();
    imac.power_up(&mut NoDelay).unwrap();
    assert_eq!(take_writes(), [&START[..23], &[[0x00, 0x00]]].concat());
}

/// A HAL that reads at most `longest` bytes at once, and writes only from the stack, as one with DMA may.
struct NarrowHal<'a> {
    board: &'a Chip<Settings>,
    longest: usize,
}

impl ErrorType for NarrowHal<'_> {
    type Error = ErrorKind;
}

impl I2c for NarrowHal<'_> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), ErrorKind> {
        let stack = (&raw const address).addr();
        match operations {
            [Operation::Read(bytes)] if bytes.len() > self.longest => return Err(ErrorKind::Other),
            [Operation::Write(bytes)] => assert!(bytes.as_ptr().addr().abs_diff(stack) < 1 << 16),
            _ => {}
        }
        self.board.transaction(address, operations).map_err(|error| error.kind())
    }
}

#[test]
fn the_eeprom_is_read_whatever_the_longest_read_of_the_hal() {
    for longest in [64, 63, 32, 30, 8, 1] {
        let board = board(&EEPROM);
        ImacG3::new(NarrowHal { board: &board, longest }).power_up(&mut NoDelay).unwrap();
        assert_eq!((take_writes(), board.take_violation()), (START.map(Vec::from).into(), None));
    }
    let outcome = ImacG3::new(NarrowHal { board: &board(&EEPROM), longest: 0 }).read_factory();
    assert_eq!(outcome, Err(SequenceError::EepromSilent(ErrorKind::Other)));
}

#[test]
fn a_read_that_is_too_long_for_the_hal_is_done_in_halves() {
    let once = [
        Transaction::write(0x53, vec![0x00]),
        Transaction::read(0x53, vec![0; 64]).with_error(ErrorKind::Other),
        Transaction::write(0x53, vec![0x00]),
        Transaction::read(0x53, EEPROM[..32].to_vec()),
        Transaction::write(0x53, vec![0x20]),
        Transaction::read(0x53, EEPROM[32..].to_vec()),
    ];
    let mut bus = Mock::new(&[once.clone(), once].concat());
    assert_eq!(ImacG3::new(&mut bus).read_factory().unwrap().settings().contrast(), 0xF0);
    bus.done();
}
