//! A knob on an M52743B, held to a constant limit.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::m52743b::Settings;
use crt_preamp::{Limits, M52743B, limits};
use footprint::{Bus, entry, input, next_round};

entry!(job, M52743B<Bus, Limits<Settings>>);

const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 0..=200; };

fn job() -> ! {
    let mut amp = M52743B::new(Bus).with_limits(LIMITS);
    loop {
        next_round();
        amp.stage(|s| s.set_contrast(input()));
        let _ = amp.flush();
    }
}
