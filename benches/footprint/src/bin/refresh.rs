//! A knob on an M52743B, sent in a constant window, with a refresh behind it.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::{M52743B, Refresh, Window};
use footprint::{Bus, entry, input, next_round};

entry!(job, (M52743B<Bus>, Refresh));

const BLANKING: Window = Window::from_video(100_000, 31_469, 35).with_write_overhead(60);

fn job() -> ! {
    let mut amp = M52743B::new(Bus);
    let mut refresh = Refresh::new();
    loop {
        next_round();
        amp.stage(|s| s.set_contrast(input()));
        let _ = amp.refresh_within(BLANKING, &mut refresh);
    }
}
