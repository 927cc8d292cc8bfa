//! A knob on an M61311, with a limit that is set by name at run time, a window and a refresh.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;

use crt_preamp::m61311::Settings;
use crt_preamp::{Driver, Limits, M61311, Refresh, Window};
use footprint::{Bus, entry, input, rounds};

entry!(job, (Driver<Settings, Bus, Limits<Settings>>, Refresh));

fn job() -> ! {
    let mut limits = Limits::default();
    let _ = limits.set("contrast", 0..=input().into());
    let mut amp = M61311::new(Bus).with_limits(limits);
    let mut refresh = Refresh::new();
    rounds!({
        amp.stage(|s| s.set_contrast(input()));
        let _ = amp.refresh_within(black_box(Window::new(400_000, 567)), &mut refresh);
    });
}
