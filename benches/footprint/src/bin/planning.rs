//! For timing the planner on an Uno. The inputs choose the window and every register's value, and
//! each round begins just as the window opens.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;

use crt_preamp::{Driver, Refresh, RegisterMap, Window};
use footprint::{Bus, entry, input, next_round};

include!(concat!(env!("OUT_DIR"), "/chip.rs"));

entry!(job, Driver<Settings, Bus>);

fn job() -> ! {
    let mut amp = Driver::<Settings, _>::new(Bus);
    let mut refresh = Refresh::new();
    loop {
        let micros = || u16::from_le_bytes([input(), input()]).into();
        let mut window = Window::new(Settings::MAX_SCL_HZ, micros()).with_write_overhead(micros());
        for register in 0..Settings::IMAGE_LEN as u8 {
            let _ = amp.stage(|s| s.apply(&[register, input()]));
        }
        // The compiler may neither start planning before the mark, nor make the window after it.
        black_box((&mut amp, &mut window));
        next_round();
        black_box((&mut amp, &mut window));
        let _ = amp.refresh_within(window, &mut refresh);
    }
}
