//! A bridge whose rules name the fields of an M61311's map.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::bridge::{Bridge, Rules};
use crt_preamp::{m61311, rules};
use footprint::{Bus, controller_write, entry, next_round};

entry!(job, SmallBridge);

type SmallBridge = Bridge<32, 4, 11>;

const RULES: Rules<4, 11> = rules! {
    chip = m61311::Settings;
    force("sharpness", 12);
    limit("contrast", 0..=200);
    offset("sub_contrast_r", -2);
    drop("dac1");
};

fn job() -> ! {
    let mut bridge = SmallBridge::new(RULES);
    loop {
        next_round();
        controller_write(0x10).for_each(|byte| bridge.receive(byte));
        bridge.stop();
        let _ = bridge.forward(&mut Bus);
    }
}
