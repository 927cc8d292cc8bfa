//! The flash that each release since 0.2.0 wrote opens whole.

mod common;

use calibration_store::Copies;
use common::Pico;
use crt_preamp::bridge::Rules;
use crt_preamp::console::Reply;
use crt_preamp::{RegisterMap, an5394, imac_g3, m52743b, s1d2506, tda8376};
use embassy_futures::block_on;

/// Where each record's four sectors start, in bytes before the end of a Pico's flash.
const CLOCK: usize = 0x10000;
const BLANKING: usize = 0xC000;
const RULES: usize = 0x8000;
const CALIBRATION: usize = 0x4000;

/// With no budget, a load that tried to repair or migrate anything would report one copy.
fn slot(name: &str, before_end: usize) -> Pico {
    let bytes = std::fs::read(format!("tests/released/{name}.flash")).unwrap();
    Pico { budget: 0, ..Pico::holding(&bytes[bytes.len() - before_end..][..0x4000]) }
}

fn text(name: &str) -> String {
    std::fs::read_to_string(format!("../../../cli/tests/released/{name}.toml")).unwrap()
}

fn bytes(mut flash: Pico) -> Vec<u8> {
    let found = block_on(flash.mirror().load_bytes(|bytes| Ok(bytes.to_vec())));
    let (bytes, copies) = found.unwrap().unwrap();
    assert_eq!(copies, Copies::Both);
    bytes
}

fn assert_opens_whole<S: RegisterMap>(release: &str, factory_limits: &str) {
    let name = format!("{release}/{}", S::NAME);
    let found = block_on(slot(&name, CALIBRATION).mirror().load::<S>());
    let (record, copies) = found.unwrap().unwrap();
    let profile = format!("{}{}", Reply::Profile(record.settings), Reply::Limits(record.limits));
    assert_eq!((profile, copies), (text(&name) + factory_limits, Copies::Both));
    assert_eq!(bytes(slot(&name, BLANKING)), 723_u16.to_le_bytes());
}

#[test]
fn calibrations_of_0_2_0_open_with_their_limits_and_blanking_time() {
    assert_opens_whole::<m52743b::Settings>("0.2.0", "");
    assert_opens_whole::<imac_g3::Settings>("0.2.0", "limit.brightness = [0, 10]\n");
    assert_opens_whole::<tda8376::Settings>("0.2.0", "");
}

#[test]
fn calibrations_since_0_3_0_open_with_their_limits_blanking_time_and_clock() {
    assert_opens_whole::<imac_g3::Settings>("0.3.0", "");
    assert_opens_whole::<s1d2506::Settings>("0.3.0", "");
    assert_opens_whole::<an5394::Settings>("0.4.0", "");
    assert_opens_whole::<tda8376::Settings>("0.4.0", "");
    for name in ["0.3.0/imac-g3", "0.3.0/s1d2506", "0.4.0/an5394", "0.4.0/tda8376"] {
        assert_eq!(bytes(slot(name, CLOCK)), 90_u16.to_le_bytes());
    }
}

#[test]
fn rules_open() {
    let [1, listing @ ..] = &bytes(slot("0.2.0/rules", RULES))[..] else { panic!("not version 1") };
    let rules: Rules = str::from_utf8(listing).unwrap().parse().unwrap();
    assert_eq!(rules.to_string(), text("0.2.0/rules"));
}
