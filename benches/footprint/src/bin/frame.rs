//! A whole picture on an M52743B: a knob held to a constant limit, and `frame` in a constant window.
#![cfg_attr(target_os = "none", no_std, no_main)]

use crt_preamp::m52743b::Settings;
use crt_preamp::{Limits, Policy, Sequencer, Window, limits};
use footprint::{Bus, Delay, entry, input, next_round};

entry!(job, Sequencer<Settings, Bus>);

const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 0..=200; };
const BLANKING: Window = Window::from_video(100_000, 31_469, 35).with_write_overhead(60);
const POLICY: Policy =
    if cfg!(feature = "robust") { Policy::ROBUST.dark_without_sync(4) } else { Policy::BASIC };

fn job() -> ! {
    let mut amp = Sequencer::new(Bus).with_limits(LIMITS).with_policy(POLICY);
    loop {
        next_round();
        amp.stage(|s| s.set_contrast(input()));
        let has_sync = !cfg!(feature = "robust") || input() != 0;
        let _ = amp.frame(has_sync.then_some(BLANKING), &mut Delay);
    }
}
