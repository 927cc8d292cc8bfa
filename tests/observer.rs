mod common;

use common::*;
use crt_preamp::observer::{Darkness, Doubt, Observer, Transfer};
use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::sim::{Chip, Violation};
use crt_preamp::{RegisterMap, Sequencer, WriteError};
use crt_preamp::{an5394, imac_g3, m52743b, m61311, s1d2506, tda8376};
use embedded_hal::i2c::I2c;
use proptest::prelude::*;

const START_UP: [u8; 12] = [0x10, 200, 182, 174, 193, 72, 6, 0x18, 114, 128, 107, 154];

/// Each write is seen at time 0.
fn after<S: RegisterMap>(writes: &[&[u8]]) -> Observer<S, u32> {
    let mut observer = Observer::new();
    writes.iter().for_each(|write| observer.observe(&Transfer::write(S::ADDRESS, write), 0));
    observer
}

fn in_doubt<S: RegisterMap>(observer: &Observer<S, u32>) -> Vec<&'static str> {
    let fields = S::FIELDS.iter().filter(|field| observer.doubt(field).is_some());
    fields.map(|field| field.name()).collect()
}

fn darkening<S: Contrast + RgbGain>(observer: &Observer<S, u32>) -> Vec<&'static str> {
    S::FIELDS.iter().filter(|field| observer.darkens(field)).map(|field| field.name()).collect()
}

#[test]
fn a_write_counts_up_to_its_last_ack_and_the_rest_is_in_doubt_where_it_differs() {
    let mut observer = after::<m61311::Settings>(&[&START_UP]);
    observer.observe(&Transfer { acks: 3, ..Transfer::write(0x44, &[0x15, 9, 0x17, 114]) }, 7);
    assert_eq!(observer.settings().as_bytes()[5..8], [9, 0x18, 114]);
    assert_eq!(in_doubt(&observer), ["sharpness"]);
    let sharpness = m61311::Settings::field("sharpness").unwrap();
    let Some((Doubt::NotAcknowledged(meant), 7)) = observer.doubt(sharpness) else { panic!() };
    assert_eq!((meant.number(), observer.is_measured(sharpness)), (7, false));

    observer.observe(&Transfer::write(0x44, &[0x06, 0x18]), 8);
    assert!(observer.is_measured(sharpness));
}

#[test]
fn reads_and_other_addresses_change_nothing() {
    let mut observer = after::<m61311::Settings>(&[]);
    observer.observe(&Transfer::write(0x45, &[0x00, 9]), 0);
    observer.observe(&Transfer { is_read: true, ..Transfer::write(0x44, &[0x00, 9]) }, 0);
    assert!(m61311::Settings::FIELDS.iter().all(|field| observer.value(field).is_none()));
    assert_eq!((in_doubt(&observer).len(), observer.darkness()), (0, None));
}

#[test]
fn an_undefined_burst_puts_the_registers_in_its_way_in_doubt() {
    let observer = after::<m52743b::Settings>(&[&[0x01, 8, 9]]);
    assert_eq!(in_doubt(&observer), ["sub_contrast_r", "sub_contrast_g"]);
}

#[test]
fn a_nacked_write_of_the_old_value_does_not_end_a_doubt() {
    let mut observer = after::<m61311::Settings>(&[&START_UP]);
    observer.lose_traffic(1);
    observer.observe(&Transfer { acks: 0, ..Transfer::write(0x44, &START_UP) }, 2);
    assert_eq!(in_doubt(&observer).len(), 13);
}

#[test]
fn a_broken_transfer_matters_only_if_it_can_have_been_a_write_to_the_chip() {
    let doubts = |address_byte: u8, data: &[u8]| {
        let mut observer = after::<m61311::Settings>(&[&START_UP]);
        let whole = Transfer::write(address_byte >> 1, data);
        observer.observe(&Transfer { is_read: address_byte & 1 == 1, is_broken: true, ..whole }, 1);
        assert_eq!(observer.settings().contrast(), 200);
        in_doubt(&observer).len()
    };
    // 0x88 itself, with a clock counted twice, and with a clock missed.
    let misread = [0x88, 0xc4, 0x44, 0x84, 0x8c, 0x10, 0x90, 0x80];
    for address_byte in 0..=255 {
        let expected = if misread.contains(&address_byte) { 13 } else { 0 };
        assert_eq!(doubts(address_byte, &[0x00, 9]), expected, "{address_byte:#04x}");
        assert_eq!(doubts(address_byte, &[]), 0);
        assert_eq!(doubts(address_byte, &[0xff, 0xff]), 0, "spare clocks with SDA high");
    }
}

#[test]
fn every_violation_of_a_write_is_listed() {
    let write = Transfer::write(0x44, &[0x16, 0x48, 1, 2, 3, 4, 5, 6]);
    assert_eq!(
        Vec::from_iter(write.violations::<m61311::Settings>()),
        [
            Violation::TestMode { sub_address: 0x06, bits: 0x40 },
            Violation::Undefined(WriteError::NoSuchRegister { sub_address: 0x0b })
        ]
    );
    let read = Transfer { is_read: true, acks: 0, ..Transfer::write(0x44, &[]) };
    assert_eq!(Vec::from_iter(read.violations::<m61311::Settings>()), [Violation::Read]);
    assert_eq!(read.violations::<tda8376::Settings>().count(), 0);
}

#[test]
fn a_bare_address_is_a_violation_only_if_this_chip_took_it() {
    let violations = |transfer: Transfer| Vec::from_iter(transfer.violations::<m61311::Settings>());
    let bare = Transfer::write(0x44, &[]);
    assert_eq!(violations(bare), [Violation::Undefined(WriteError::Empty)]);
    assert_eq!(violations(Transfer { acks: 0, ..bare }), []);
    assert_eq!(violations(Transfer { address: 0x45, ..bare }), []);
    assert_eq!(violations(Transfer { is_broken: true, ..bare }), []);
}

#[test]
fn only_data_that_the_chip_took_can_make_a_bad_write() {
    let is_bad = |transfer: Transfer<'_>| transfer.is_bad_write::<m61311::Settings>();
    let test_mode = Transfer::write(0x44, &[0x06, 0x48]);
    assert!(is_bad(test_mode) && is_bad(Transfer::write(0x44, &[0x0b, 0x00])));
    assert!(!is_bad(Transfer::write(0x44, &START_UP)) && !is_bad(Transfer::write(0x44, &[0x0b])));
    assert!(!is_bad(Transfer { acks: 2, ..test_mode }));
    assert!(!is_bad(Transfer { is_read: true, ..test_mode }));
    assert!(!is_bad(Transfer { address: 0x45, ..test_mode }));

    // The M52743B's registers end at 0x0b, and it has no 0x0a.
    let is_bad = |data| Transfer::write(0x44, data).is_bad_write::<m52743b::Settings>();
    assert!(!is_bad(&[0x0a, 0x00]) && is_bad(&[0x0a, 0x00, 0x00]) && is_bad(&[0x0c, 0x00]));
}

#[test]
fn a_fade_is_dark_below_a_sixteenth() {
    let faded = |write: &[u8]| after::<m61311::Settings>(&[&START_UP, write]);
    assert_eq!(faded(&[0x00, 16]).darkness(), None);
    assert_eq!(faded(&[0x00, 15]).darkness(), Some(Darkness::Contrast));
    assert_eq!(darkening(&faded(&[0x00, 15])), ["contrast"]);

    assert_eq!(faded(&[0x11, 0, 0, 16]).darkness(), None);
    assert_eq!(darkening(&faded(&[0x11, 0, 0, 16])), [""; 0]);
    assert_eq!(faded(&[0x11, 0, 0, 15]).darkness(), Some(Darkness::Gains));
    assert_eq!(darkening(&faded(&[0x11, 0, 0, 15])).len(), 3);

    let mut stale = faded(&[0x00, 0]);
    stale.lose_traffic(1);
    assert_eq!(stale.darkness(), None);
}

/// The darkness and its fields, once the three gains from sub-address `red` on have been sent 0.
fn with_no_gain<S: Contrast + RgbGain>(red: u8) -> (Option<Darkness>, Vec<&'static str>) {
    let observer = after::<S>(&[&[red, 0], &[red + 1, 0], &[red + 2, 0]]);
    let zeros = S::FIELDS.iter().filter_map(|field| observer.value(field));
    assert!(zeros.filter(|value| value.number() == 0).count() >= 3);
    (observer.darkness(), darkening(&observer))
}

#[test]
fn gains_that_only_trim_white_do_not_darken_the_picture() {
    let lit = (None, vec![]);
    assert_eq!(with_no_gain::<m52743b::Settings>(0x01), lit, "14h gives 1.7 of 5.4 V");
    assert_eq!(with_no_gain::<s1d2506::Settings>(0x02), lit, "00h gives 1.33 of 4.2 V");
    assert_eq!(with_no_gain::<an5394::Settings>(0x04), lit, "drive spans 11.5 dB");
    assert_eq!(with_no_gain::<tda8376::Settings>(0x0c), lit, "00h gives half the nominal gain");
}

#[test]
fn gains_are_dark_where_they_reach_black_or_their_range_is_unknown() {
    let dark = |fields: [&'static str; 3]| (Some(Darkness::Gains), fields.to_vec());
    let sub_contrasts = ["sub_contrast_r", "sub_contrast_g", "sub_contrast_b"];
    assert_eq!(with_no_gain::<m61311::Settings>(0x01), dark(sub_contrasts));
    assert_eq!(with_no_gain::<imac_g3::Settings>(0x01), dark(["drive_r", "drive_g", "drive_b"]));
}

#[test]
fn gains_that_only_trim_white_are_not_blamed_for_another_cause() {
    let with = |write| after::<s1d2506::Settings>(&[&[0x02, 0], &[0x03, 0], &[0x04, 0], write]);
    assert_eq!(darkening(&with(&[0x00, 0])), ["contrast"]);
    assert_eq!(darkening(&with(&[0x0b, 1])), ["soft_blanking"]);
    assert_eq!(with(&[0x0b, 1]).darkness().unwrap().to_string(), "soft_blanking is true");
}

#[test]
fn contrast_of_zero_is_dark_on_every_chip() {
    let found = [
        after::<m61311::Settings>(&[&[0x00, 0]]).darkness(),
        after::<m52743b::Settings>(&[&[0x00, 0]]).darkness(),
        after::<s1d2506::Settings>(&[&[0x00, 0]]).darkness(),
        after::<an5394::Settings>(&[&[0x03, 0]]).darkness(),
        after::<tda8376::Settings>(&[&[0x12, 0]]).darkness(),
        after::<imac_g3::Settings>(&[&[0x00, 0]]).darkness(),
    ];
    assert_eq!(found, [Some(Darkness::Contrast); 6]);
}

#[test]
fn an_imac_is_off_from_its_off_command_until_contrast_is_written() {
    let writes: [&[u8]; 4] = [&[0x00, 0xff], &[0x13, 0x00], &[0x13, 0x0b], &[0x00, 0xff]];
    let off = Some(Darkness::SwitchedOff);
    let found = [1, 2, 3, 4].map(|count| after::<imac_g3::Settings>(&writes[..count]).darkness());
    assert_eq!(found, [None, off, off, None]);

    let darkness = |write| after::<imac_g3::Settings>(&[writes[0], write]).darkness();
    assert_eq!(
        [darkness(&[0x13, 0x0b]), darkness(&[0x10, 0x00]), darkness(&[0x08, 0x80])],
        [None; 3]
    );
    assert_eq!(darkness(&[0x00, 0x00]).unwrap().to_string(), "contrast is at or near 0");
}

for_each_chip!(a_power_down_is_seen_as_dark, any_write_is_taken_as_the_simulator_takes_it);

fn a_power_down_is_seen_as_dark<S: Contrast + RgbGain>() {
    let mut observer = Observer::<S>::new();
    let chip = Chip::<S>::new().with_log(|write| {
        observer.observe(&Transfer::write(S::ADDRESS, write), ());
    });
    Sequencer::<S, _>::new(chip).power_down().unwrap();
    assert!(observer.darkness().is_some());
}

fn any_write_is_taken_as_the_simulator_takes_it<S: RegisterMap>() {
    let writes = (0..0x40_u8, prop::collection::vec(any::<u8>(), 0..5));
    for_all(writes, |(sub_address, data)| {
        let write = [&[sub_address], &data[..]].concat();
        let mut chip = Chip::<S>::new();
        // Two reads of the status end a reset, where the chip has one.
        (0..2).for_each(|_| _ = chip.read(S::ADDRESS, &mut [0]));
        chip.take_violation();
        chip.write(S::ADDRESS, &write).unwrap();

        let observer = after::<S>(&[&write]);
        for value in chip.registers().values() {
            let written = chip.was_written(value.field().sub_address()).then_some(value);
            assert_eq!(observer.value(value.field()), written);
        }
        let first = Transfer::write(S::ADDRESS, &write).violations::<S>().next();
        assert_eq!(first, chip.take_violation());
    });
}

#[test]
fn known_settings_name_the_fields_that_darken_them() {
    fn causes<S: Contrast + RgbGain>(settings: S) -> Vec<&'static str> {
        let observer = Observer::<S>::with_settings(settings);
        S::FIELDS.iter().filter(|field| observer.darkens(field)).map(|field| field.name()).collect()
    }
    assert_eq!(
        causes(m61311::Settings::DEFAULT),
        ["contrast", "sub_contrast_r", "sub_contrast_g", "sub_contrast_b"]
    );
    assert_eq!(causes(tda8376::Settings::DEFAULT), ["standby", "blanking"]);
    assert_eq!(causes(s1d2506::Settings::DEFAULT), [""; 0]);
}
