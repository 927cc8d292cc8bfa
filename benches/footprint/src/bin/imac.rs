//! An iMac G3's board: start, follow a knob on contrast for a while, and stop.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::ImacG3;
use footprint::{Bus, Delay, entry, input, next_round};

entry!(job, ImacG3<Bus>);

fn job() -> ! {
    let mut imac = ImacG3::new(Bus);
    loop {
        next_round();
        let _ = imac.power_up(&mut Delay);
        for _ in 0..input() % 4 {
            imac.stage(|s| s.set_contrast(input()));
            let _ = imac.flush();
        }
        let _ = imac.power_down();
    }
}
