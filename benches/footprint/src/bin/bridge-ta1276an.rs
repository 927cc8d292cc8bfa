//! A bridge for a chip with no map: a TA1276AN's RGB contrast and brightness follow the main ones.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::bridge::{Bridge, Rules};
use crt_preamp::{Burst, rules};
use footprint::{Bus, controller_write, entry, next_round};

entry!(job, SmallBridge);

type SmallBridge = Bridge<32, 4, 7>;

const RULES: Rules<4, 7> = rules! {
    address = 0x44, burst = Burst::INCREMENT;
    copy("0x06[6:0]", "0x00[6:0]");
    copy("0x05[7:1]", "0x01[7:1]");
    force("0x06[7]", 0);
    force("0x05[0]", 0);
};

fn job() -> ! {
    let mut bridge = SmallBridge::new(RULES);
    loop {
        next_round();
        controller_write(0x00).for_each(|byte| bridge.receive(byte));
        bridge.stop();
        let _ = bridge.forward(&mut Bus);
    }
}
