//! The flash that release 0.2.0 wrote opens whole.

mod common;

use calibration_store::Copies;
use common::Pico;
use crt_preamp::bridge::Rules;
use crt_preamp::console::Reply;
use crt_preamp::{RegisterMap, imac_g3, m52743b, tda8376};
use embassy_futures::block_on;

/// Where each record's four sectors start in the last 48 KiB of a Pico's flash.
const BLANKING: usize = 0x0000;
const RULES: usize = 0x4000;
const CALIBRATION: usize = 0x8000;

/// With no budget, a load that tried to repair or migrate anything would report one copy.
fn slot(name: &str, start: usize) -> Pico {
    let bytes = std::fs::read(format!("tests/released/0.2.0/{name}.flash")).unwrap();
    Pico { budget: 0, ..Pico::holding(&bytes[start..][..0x4000]) }
}

fn text(name: &str) -> String {
    std::fs::read_to_string(format!("../../../cli/tests/released/0.2.0/{name}.toml")).unwrap()
}

fn bytes(mut flash: Pico) -> Vec<u8> {
    let found = block_on(flash.mirror().load_bytes(|bytes| Ok(bytes.to_vec())));
    let (bytes, copies) = found.unwrap().unwrap();
    assert_eq!(copies, Copies::Both);
    bytes
}

#[test]
fn calibrations_open_with_their_limits_and_blanking_time() {
    fn check<S: RegisterMap>(factory_limits: &str) {
        let found = block_on(slot(S::NAME, CALIBRATION).mirror().load::<S>());
        let (record, copies) = found.unwrap().unwrap();
        let profile =
            format!("{}{}", Reply::Profile(record.settings), Reply::Limits(record.limits));
        assert_eq!((profile, copies), (text(S::NAME) + factory_limits, Copies::Both));
        assert_eq!(bytes(slot(S::NAME, BLANKING)), 723_u16.to_le_bytes());
    }
    check::<m52743b::Settings>("");
    check::<imac_g3::Settings>("limit.brightness = [0, 10]\n");
    check::<tda8376::Settings>("");
}

#[test]
fn rules_open() {
    let [1, listing @ ..] = &bytes(slot("rules", RULES))[..] else { panic!("not version 1") };
    let rules: Rules = str::from_utf8(listing).unwrap().parse().unwrap();
    assert_eq!(rules.to_string(), text("rules"));
}
