//! `tune` against a simulated chip that can lose power or NACK.

use std::cell::RefCell;
use std::rc::Rc;

use crt_preamp::{RegisterMap, imac_g3, m61311, sim, tda8376};
use embedded_hal::i2c::{I2c, Operation};

use super::Session;
use crate::bus::Bus;
use crate::link::Link;
use crate::tune::store::Store;

struct Bench<S: RegisterMap> {
    session: Session<S>,
    chip: Rc<sim::Chip<S>>,
    writes: Rc<RefCell<Vec<Vec<u8>>>>,
}

impl<S: RegisterMap> Bench<S> {
    fn start() -> Self {
        let (chip, writes) = (Rc::new(sim::Chip::<S>::new()), Rc::new(RefCell::new(Vec::new())));
        let (far, log) = (Rc::clone(&chip), Rc::clone(&writes));
        let bus = Bus::new(move |address, operations| {
            (&*far).transaction(address, operations)?;
            if let (true, [Operation::Write(bytes)]) = (address == S::ADDRESS, operations) {
                log.borrow_mut().push(bytes.to_vec());
            }
            Ok(())
        });
        let link = Link::new(bus, "the bench".into(), false).unwrap();
        Self { session: Session::start(link, None, Store::default(), false).unwrap(), chip, writes }
    }

    /// How many lines failed, what was printed, and the writes that the chip took.
    fn run(&mut self, script: &str) -> (usize, String, Vec<Vec<u8>>) {
        self.writes.take();
        let mut out = Vec::new();
        let failures = self.session.run_script(script.as_bytes(), &mut out).unwrap();
        (failures, String::from_utf8(out).unwrap(), self.writes.take())
    }
}

#[test]
fn a_change_that_the_chip_missed_is_sent_with_the_next_line() {
    let mut bench = Bench::<m61311::Settings>::start();
    bench.chip.refuse_byte(2);
    let all = vec![0x10, 200, 1, 1, 1, 1, 1, 1, 1, 1, 1, 9];
    assert_eq!(bench.run("contrast = 200\ndac4 = 9"), (1, "dac4 = 9\n".into(), vec![all]));
    assert_eq!(bench.run("dac4 = 8").2, [[0x0a, 8]]);
}

#[test]
fn dump_works_when_the_chip_does_not_answer() {
    let mut bench = Bench::<m61311::Settings>::start();
    bench.chip.power_off();
    let (failures, out, _) = bench.run("contrast = 200\ndump\nstatus");
    assert!(failures == 1 && out.contains("\ncontrast = 200\n") && out.contains("not running"));
    assert!(bench.session.finish().is_err());
}

#[test]
fn nothing_but_wake_lights_a_chip_that_was_told_to_sleep() {
    let mut bench = Bench::<m61311::Settings>::start();
    bench.chip.refuse_byte(0);
    let (failures, _, writes) = bench.run("sleep\ncontrast = 200\ndefaults\ncontrast = 9");
    assert_eq!((failures, writes), (1, vec![vec![0x00, 0x00]]));
    assert_eq!(bench.run("wake").2, [[0x10, 9, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]]);
}

#[test]
fn an_imac_starts_from_the_top_after_a_sleep_and_after_a_fault() {
    let mut bench = Bench::<imac_g3::Settings>::start();
    assert_eq!(bench.run("sleep").2, [[0x00, 0x00], [0x08, 0x80], [0x00, 0x00], [0x13, 0x00]]);
    // The iMac loses power while it is asleep, and the tool cannot tell.
    bench.chip.power_off();
    bench.chip.power_on();
    assert_eq!((bench.run("wake").2.len(), bench.chip.registers().brightness()), (24, 5));

    bench.chip.power_off();
    assert_eq!(bench.run("contrast = 200").0, 1);
    bench.chip.power_on();
    assert!(bench.run("status").2.is_empty());
    let (failures, _, writes) = bench.run("brightness = 7");
    assert_eq!(writes[..5], [[0x00, 0x00], [0x13, 0x00], [0x09, 0x00], [0x13, 0x0b], [0x00, 0x00]]);
    assert_eq!(writes[22..], [[0x11, 7], [0x12, 0x48], [0x00, 200]]);
    assert_eq!((failures, bench.chip.take_violation()), (0, None));
}

#[test]
fn a_tda8376_that_was_reset_unseen_is_started_afresh() {
    // Reading the status clears the chip's reset flag, so the tool must remember the reset.
    for script in ["hue = 5", "status\nstatus\nhue = 5"] {
        let mut bench = Bench::<tda8376::Settings>::start();
        bench.chip.power_off();
        bench.chip.power_on();
        assert_eq!(bench.run(script).0, 0);
        assert!((0..=0x13).all(|sub_address| bench.chip.was_written(sub_address)));
        assert_eq!(bench.chip.registers().as_bytes()[..3], [0x00, 0x00, 5]);
        assert_eq!(bench.chip.take_violation(), None);
    }
}

#[test]
fn a_blank_eeprom_ends_it_before_the_tube_is_sent_anything() {
    let chip = Rc::new(sim::Chip::<imac_g3::Settings>::new());
    chip.set_eeprom(&[]);
    let far = Rc::clone(&chip);
    let bus = Bus::new(move |address, operations| Ok((&*far).transaction(address, operations)?));
    let error = Link::<imac_g3::Settings>::new(bus, String::new(), false).err().unwrap();
    assert_eq!(error.to_string(), "the EEPROM is blank");
    assert!(!chip.was_written(0x13));
}

#[test]
fn overvoltage_is_reported_and_stops_the_set_until_wake() {
    for line in ["contrast = 9", "status", "wake"] {
        let mut bench = Bench::<tda8376::Settings>::start();
        bench.run("crystals = one44\nstandby = off\nblanking = off");
        bench.chip.set_status("overvoltage", 1).unwrap();
        let (_, _, writes) = bench.run(line);
        assert!(writes.ends_with(&[vec![0x10, 0xA0], vec![0x01, 0x00]]), "{line}: {writes:?}");

        bench.chip.set_status("overvoltage", 0).unwrap();
        let (_, out, writes) = bench.run("hue = 3\nstatus");
        assert!(out.contains("overvoltage: the set needs repair") && writes.is_empty(), "{out}");
        assert_eq!((bench.run("wake").0, bench.chip.is_dark()), (0, false));
    }
}

#[test]
fn the_start_that_apply_makes_fails_on_overvoltage() {
    let chip = Rc::new(sim::Chip::<tda8376::Settings>::new());
    chip.set_status("overvoltage", 1).unwrap();
    let far = Rc::clone(&chip);
    let bus = Bus::new(move |address, operations| Ok((&*far).transaction(address, operations)?));
    let mut link = Link::<tda8376::Settings>::new(bus, "the bench".into(), false).unwrap();
    link.stage(|s| *s = s.with_standby(false).with_blanking(false));
    let error = format!("{:#}", link.wake().unwrap_err());
    assert!(error.contains("overvoltage") && chip.registers().standby(), "{error}");
    assert!(!chip.was_written(0x04), "it began the start");
    assert!(link.finish().is_err());
}
