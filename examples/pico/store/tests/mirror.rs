mod common;

use calibration_store::{Copies, Error, MapConfig, Refusal, Store};
use common::*;
use crt_preamp::console::{Limits, Reply};
use crt_preamp::{RegisterMap, an5394, m52743b, m61311, s1d2506};
use embassy_futures::block_on;
use sequential_storage::cache::Cache;
use sequential_storage::map::MapStorage;

impl<const WORD: usize, const SECTOR: usize> Flash<WORD, SECTOR> {
    fn save<S: RegisterMap>(&mut self, (settings, limits): (S, Limits<S>)) -> bool {
        block_on(self.mirror().save(settings, limits)) == Ok(Copies::Both)
    }

    fn load<S: RegisterMap>(&mut self) -> Saved<S> {
        Ok(block_on(self.mirror().load())?.map(|(record, _)| (record.settings, record.limits)))
    }

    fn peek(&mut self) -> Option<Vec<u8>> {
        block_on(self.mirror().peek_bytes(|bytes| Ok(bytes.to_vec()))).unwrap()
    }
}

fn released(name: &str) -> Pico {
    let sectors = std::fs::read(format!("tests/released/{name}.flash")).unwrap();
    Pico::holding(&[vec![0xFF; 8192], sectors].concat())
}

#[test]
fn the_last_releases_records_open_whole() {
    fn check<S: RegisterMap>() {
        let (settings, limits) = released(S::NAME).load::<S>().unwrap().unwrap();
        let path = format!("../../../cli/tests/released/{}.toml", S::NAME);
        let profile = format!("{}{}", Reply::Profile(settings), Reply::Limits(limits));
        assert_eq!(profile, std::fs::read_to_string(path).unwrap());
    }
    check::<m61311::Settings>();
    check::<m52743b::Settings>();
    check::<s1d2506::Settings>();
    check::<an5394::Settings>();
}

#[test]
fn firmware_that_keeps_one_copy_reads_ours_and_is_believed_over_the_second() {
    let mut flash = Pico::holding(&[]);
    assert!(flash.save(calibration(1)));
    let mut old = Store::new(&mut flash, MapConfig::new(8192..16384));
    assert_eq!(
        block_on(old.load::<m61311::Settings>()).unwrap().unwrap().settings,
        calibration(1).0
    );
    block_on(old.save(calibration(2).0, calibration(2).1)).unwrap();
    assert_eq!(flash.load(), Ok(Some(calibration(2))));
}

#[test]
fn any_one_damaged_byte_is_survived_and_repaired() {
    // Before a sector has filled, and after the records have moved to the other.
    for saves in [2, 9] {
        let mut flash = Flash::<1, 256>::holding(&[]);
        assert!((1..=saves).all(|n| flash.save(calibration(n))));
        for (at, flip) in (0..1024).flat_map(|at| [0x01, 0x80, 0xFF].map(|flip| (at, flip))) {
            let mut damaged = flash.clone();
            damaged.bytes[at] ^= flip;
            assert_eq!(damaged.load(), Ok(Some(calibration(saves))), "byte {at}");
            // The copy that was damaged must now do alone.
            damaged.bytes[!at & 512..][..512].fill(0xFF);
            assert_eq!(damaged.load(), Ok(Some(calibration(saves))), "byte {at}");
            assert!(damaged.save(calibration(99)));
        }
    }
}

#[test]
fn damage_to_an_only_copy_is_reported_at_every_start_and_never_read_as_no_record() {
    let saved = released("m61311").load::<m61311::Settings>();
    for (at, flip) in (0..160).chain(4090..4100).flat_map(|at| [(at, 0x01), (at, 0xFF)]) {
        let mut flash = released("m61311");
        flash.bytes[8192 + at] ^= flip;
        for _ in 0..2 {
            let found = flash.load();
            let is_reported = found == Err(Error::Refused(Refusal::Damaged));
            assert!(is_reported || found == saved, "byte {at} ^ {flip}: {found:?}");
        }
    }
}

#[test]
fn a_newer_record_or_another_chips_is_left_as_it_is() {
    let mut flash = Pico::holding(&[]);
    assert!(flash.save(calibration(1)));
    flash.bytes[8192..].copy_from_slice(&released("an5394").bytes[8192..]);
    let before = flash.bytes.clone();
    assert_eq!(flash.load::<m61311::Settings>(), Err(Error::Refused(Refusal::OtherChip)));
    assert_eq!(flash.bytes, before);
}

#[test]
fn a_guarded_save_replaces_anything_but_a_newer_record_or_another_chips() {
    let (settings, limits) = calibration(7);
    let save = |flash: &mut Pico| block_on(flash.mirror().save_guarded(settings, limits));

    let mut newer = Pico::holding(&[]);
    let mut map = MapStorage::new(&mut newer, MapConfig::new(8192..16384), Cache::new_uncached());
    block_on(map.store_item(&mut [0; 64], &0_u8, &&b"\x02from the future"[..])).unwrap();
    let mut only_second_copy = released("an5394");
    only_second_copy.bytes.rotate_left(8192);
    for (mut flash, refusal) in [
        (newer, Refusal::Newer { version: 2 }),
        (released("an5394"), Refusal::OtherChip),
        (only_second_copy, Refusal::OtherChip),
    ] {
        let before = flash.bytes.clone();
        assert_eq!(save(&mut flash), Err(Error::Refused(refusal)));
        assert_eq!(flash.bytes, before);
        assert!(flash.save(calibration(7)));
        assert_eq!(flash.load(), Ok(Some(calibration(7))));
    }

    for mut flash in [Pico::holding(&[]), released("m61311"), Pico::holding(&[0x5a; 16384])] {
        assert_eq!(save(&mut flash), Ok(Copies::Both));
        assert_eq!(flash.load(), Ok(Some(calibration(7))));
    }
}

#[test]
fn a_power_cut_leaves_the_old_record_or_the_new_in_both_copies() {
    let mut flash = Flash::<4, 256>::holding(&[]);
    for n in 0..12 {
        for budget in 0.. {
            let mut cut = Flash { budget, ..flash.clone() };
            if cut.save(calibration(n)) {
                flash = Flash { budget: usize::MAX, ..cut };
                break;
            }
            cut.budget = usize::MAX;
            let found = cut.load();
            let old = n.checked_sub(1).map(calibration);
            assert!(found == Ok(old) || found == Ok(Some(calibration(n))), "{n}, {budget}");
            cut.bytes[512..].fill(0xFF);
            assert_eq!(cut.load(), found);
        }
    }
}

#[test]
fn the_longest_bytes_survive_a_power_cut_though_two_do_not_fit_a_sector() {
    let mut flash = Pico::holding(&[]);
    for n in 1..4 {
        for budget in (0..).step_by(97) {
            let mut cut = Flash { budget, ..flash.clone() };
            let outcome = block_on(cut.mirror().save_bytes(&[n; 2600]));
            // With no budget, a peek that wrote would fail.
            cut.budget = 0;
            let found = cut.peek();
            assert!(found == flash.peek() || found == Some(vec![n; 2600]), "{n}, {budget}");
            if outcome == Ok(Copies::Both) {
                flash = cut;
                break;
            }
        }
    }
    flash.budget = usize::MAX;
    assert_eq!(block_on(flash.mirror().save_bytes(&[0; 2601])), Err(Error::TooLong));
    assert_eq!(flash.peek(), Some(vec![3; 2600]));
}
