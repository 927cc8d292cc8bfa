mod common;

use std::sync::Mutex;

use common::*;
use crt_preamp::sim::{Chip, Violation};
use crt_preamp::{
    An5394, ImacG3, M61311, RegisterMap, WriteError, an5394, imac_g3, m52743b, m61311,
};
use embedded_hal::i2c::{Error, ErrorKind, I2c, NoAcknowledgeSource, Operation};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

#[test]
fn it_answers_only_its_own_address() {
    let chip = logged_chip::<m61311::Settings>();
    let error = (&chip).write(0x45, &[0x00, 9]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
    assert_eq!(error.to_string(), "the address was not acknowledged");
    assert_eq!((chip.registers().as_bytes(), chip.periods()), (&[1; 11][..], 11));
    assert!(take_writes().is_empty());
}

#[test]
fn adjacent_writes_of_a_transaction_are_one_write() {
    let chip = Chip::<m61311::Settings>::new();
    (&chip).transaction(0x44, &mut [Operation::Write(&[0x11]), Operation::Write(&[7, 8])]).unwrap();
    assert_eq!((&chip.registers().as_bytes()[..4], chip.periods()), (&[1, 7, 8, 1][..], 38));
    assert_eq!(
        [0, 1, 2, 3, 900].map(|register| chip.was_written(register)),
        [false, true, true, false, false]
    );
}

#[test]
fn a_refused_byte_ends_the_write_and_keeps_those_before() {
    let chip = Chip::<m61311::Settings>::new();
    chip.refuse_byte(3);
    let error = (&chip).write(0x44, &[0x10, 7, 8, 9]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data));
    assert_eq!(error.to_string(), "a byte was not acknowledged");
    assert_eq!(chip.registers().as_bytes()[..3], [7, 1, 1]);
    (&chip).write(0x44, &[0x10, 7, 8, 9]).unwrap();
}

#[test]
fn power_loss_silences_and_resets_it() {
    let chip = Chip::<m61311::Settings>::new();
    (&chip).write(0x44, &[0x00, 9]).unwrap();
    chip.power_off();
    (&chip).write(0x44, &[0x01, 9]).unwrap_err();
    chip.power_on();
    assert_eq!((chip.in_effect().as_bytes(), chip.was_written(0)), (&[1; 11][..], false));
}

#[test]
fn the_an5394_powers_on_with_new_junk_each_time() {
    let chip = Chip::<an5394::Settings>::new();
    let first = chip.registers();
    chip.power_off();
    assert!(differing(&first, &an5394::Settings::DEFAULT).len() > 20);
    assert!(differing(&first, &chip.registers()).len() > 20);
}

#[test]
fn four_an5394_registers_wait_for_vp_unless_in_through_mode() {
    let chip = Chip::<an5394::Settings>::new();
    An5394::new(&chip).init().unwrap();
    chip.vp_edge();

    (&chip).write(0x42, &[0x00, 1, 2, 3, 4, 5]).unwrap();
    assert_eq!(chip.in_effect().as_bytes()[..5], [0x40, 0x40, 0x80, 0x40, 5]);
    chip.vp_edge();
    assert_eq!(chip.in_effect().as_bytes()[..5], [1, 2, 3, 4, 5]);

    (&chip).write(0x42, &[0x03, 7]).unwrap();
    (&chip).write(0x42, &[0x19, 0x40]).unwrap();
    assert_eq!(chip.in_effect().as_bytes()[3], 7);
    (&chip).write(0x42, &[0x83, 8, 9]).unwrap();
    assert_eq!(chip.in_effect().as_bytes()[..5], [1, 2, 3, 9, 5]);
}

fn report<S: RegisterMap>(write: &[u8]) -> String {
    let chip = Chip::<S>::new();
    (&chip).write(S::ADDRESS, write).unwrap();
    let violation = chip.take_violation();
    assert_eq!(chip.take_violation(), None);
    violation.map_or("fine".into(), |violation| violation.to_string())
}

#[test]
fn it_reports_what_the_datasheet_forbids_or_leaves_undefined() {
    assert_eq!(
        report::<m61311::Settings>(&[0x06, 0x81]),
        "test-mode bits 0x80 of register 0x06 must be 0"
    );
    assert_eq!(
        report::<m61311::Settings>(&[0x00, 1, 2]),
        "the chip takes only one data byte after this sub-address"
    );
    assert_eq!(report::<m61311::Settings>(&[0x1A, 1, 2]), "the chip has no register 0x0b");
    assert_eq!(report::<m61311::Settings>(&[]), "the write has no sub-address");
    assert_eq!(report::<m52743b::Settings>(&[0x0A, 0]), "the chip has no register 0x0a");
    assert_eq!(
        report::<an5394::Settings>(&[0x19, 0xFF]),
        "test-mode bits 0x80 of register 0x19 must be 0"
    );
    assert_eq!(report::<an5394::Settings>(&[0x18, 0xFF, 0x7F, 0xFF]), "fine");
}

#[test]
fn it_cannot_be_read() {
    let chip = Chip::<m61311::Settings>::new();
    (&chip).write_read(0x44, &[0x00], &mut [0]).unwrap_err();
    assert_eq!(chip.take_violation().unwrap().to_string(), "the chip cannot be read");
}

#[test]
fn it_takes_the_defined_part_of_a_write_and_keeps_the_first_violation() {
    let chip = Chip::<m61311::Settings>::new();
    (&chip).write(0x44, &[0x00, 7, 8]).unwrap();
    (&chip).write(0x44, &[0x06, 0xC1]).unwrap();
    assert_eq!(chip.registers().as_bytes(), [7, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]);
    assert_eq!(chip.take_violation(), Some(Violation::Undefined(WriteError::NotABurst)));
}

#[test]
fn a_driver_in_a_static_can_own_it() {
    static AMP: Mutex<M61311<Chip<m61311::Settings>>> = Mutex::new(M61311::new(Chip::new()));
    let mut amp = AMP.lock().unwrap();
    amp.update(|s| s.set_contrast(200)).unwrap();
    assert_eq!(amp.bus().registers().contrast(), 200);
    #[cfg(feature = "async")]
    {
        amp.bus().refuse_byte(0);
        block_on(amp.init_async()).unwrap_err();
    }
}

#[test]
fn it_shares_a_bus_with_chips_and_other_devices() {
    let (a, b) = (Chip::<m61311::Settings>::new(), Chip::<an5394::Settings>::new());
    let mut eeprom = Mock::new(&[Transaction::read(0x50, vec![7])]);
    let mut bus = a.beside(b.beside(&mut eeprom));
    let mut byte = [0];
    bus.write(0x44, &[0x00, 3])
        .and(bus.write(0x42, &[0x02, 2]))
        .and(bus.read(0x50, &mut byte))
        .unwrap();
    assert_eq!((a.registers().contrast(), b.registers().brightness(), byte), (3, 2, [7]));

    b.power_off();
    assert_eq!(
        bus.write(0x42, &[0, 0]),
        Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address))
    );
    eeprom.done();
    #[cfg(feature = "async")]
    {
        block_on(M61311::new(a.beside(&b)).update_async(|s| s.set_contrast(5))).unwrap();
        block_on(An5394::new(a.beside(&b)).init_async()).unwrap_err();
        assert_eq!(a.registers().contrast(), 5);
    }
}

#[test]
fn it_prints_its_registers() {
    let text = format!("{:?}", crt_preamp::sim::Chip::<crt_preamp::m61311::Settings>::new());
    assert!(text.starts_with("Chip { registers: Settings { contrast: 1,"), "{text}");
}

#[test]
fn a_start_in_standby_is_acked_and_is_gone_after_the_switch_on() {
    let chip = Chip::<imac_g3::Settings>::new();
    let mut imac = ImacG3::new(&chip);
    chip.set_standby(true);
    imac.power_up(&mut Waits(Vec::new())).unwrap();
    assert_eq!(imac.settings().drive_r(), 144, "the EEPROM answers in standby");

    chip.set_standby(false);
    assert!((0..0x14).all(|register| !chip.was_written(register)));
    assert_ne!(chip.in_effect(), *imac.settings());

    imac.invalidate();
    imac.power_up(&mut Waits(Vec::new())).unwrap();
    chip.set_standby(false);
    assert_eq!((chip.in_effect(), chip.take_violation()), (*imac.settings(), None));

    // However short the standby, the start must be sent again.
    chip.set_standby(true);
    chip.set_standby(false);
    assert!(!chip.was_written(0x13));
}
