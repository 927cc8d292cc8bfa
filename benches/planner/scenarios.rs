// What is asked of each library. `main.rs` includes this twice, each time with its own `library`.

use std::cell::RefCell;

use library::{Burst, Driver, Refresh, RegisterMap, Sequencer, Window, register_map, sim};

use crate::{Bus, Log, NoDelay, Random, Timing};

register_map! {
    /// Values that are far apart, interleaved and chained, around a missing register.
    pub struct Tangled {
        0 [7:0] a: u8 = 0,
        1 [7:0] b: u8 = 0,
        2 [7:0] c: u8 = 0,
        3 [7:0] d: u8 = 0,
        4 [7:0] e: u8 = 0,
        6 [7:0] f: u8 = 0,
        7 [7:0] g: u8 = 0,
        8 [7:0] h: u8 = 0,
        9 [7:0] i: u8 = 0,
    }

    impl RegisterMap {
        const NAME: &str = "tangled";
        const ADDRESS: u8 = 0x21;
        const MAX_SCL_HZ: u32 = 1_000_000;
        const BURST: Burst = Burst::INCREMENT;
        const TOGETHER: &[&[u16]] = &[&[0, 2], &[1, 6], &[4, 6, 7]];
    }
}

fn window(timing: Timing) -> Window {
    Window::new(timing.scl_hz, timing.micros).with_write_overhead(timing.overhead_micros)
}

/// Changes the first field of each register in `registers`, a mask.
fn change<S: RegisterMap>(settings: &mut S, mut registers: u32) {
    for field in S::FIELDS {
        let bit = 1 << field.sub_address();
        if registers & bit != 0 {
            let (low, high) = field.range().into_inner();
            let is_low = settings.get(field.name()).unwrap().number() == low;
            settings.set(field.name(), if is_low { high } else { low }).unwrap();
            registers &= !bit;
        }
    }
}

/// One window, with `pending` changed and `turn` first in line.
pub fn one_window<S: RegisterMap>(timing: Timing, pending: u32, turn: u32) -> Log {
    let one_write = Window::new(100_000, 290);
    let mut amp = Driver::resume(Bus::default(), S::DEFAULT);
    if turn > 0 {
        amp.stage(|s| change(s, 1 | 1 << turn));
        amp.flush_within(one_write).unwrap();
        assert!(amp.is_pending(), "the window should have ended at the turn");
        amp.flush().unwrap();
    }
    amp.stage(|s| change(s, pending));
    let outcome = format!("{:?}", amp.flush_within(window(timing)));
    // This write shows whose turn came next.
    amp.invalidate();
    amp.flush_within(one_write).unwrap();
    Log { writes: amp.release().0, outcomes: vec![outcome] }
}

/// Random changes, windows and calls.
pub fn driven<S: RegisterMap>(mut random: Random) -> Log {
    let (mut amp, mut refresh) = (Driver::resume(Bus::default(), S::DEFAULT), Refresh::new());
    let mut outcomes = Vec::new();
    for _ in 0..8 {
        amp.stage(|s| change(s, random.registers()));
        let window = window(random.timing(S::MAX_SCL_HZ));
        outcomes.push(match random.below(8) {
            0 => format!("{:?}", amp.flush()),
            1 => format!("{:?}", amp.flush_latched()),
            2..=4 => format!("{:?}", amp.flush_within(window)),
            _ => format!("{:?}", amp.refresh_within(window, &mut refresh)),
        });
    }
    Log { writes: amp.release().0, outcomes }
}

/// The same, for a chip that has to be started.
pub fn sequenced<S: RegisterMap>(mut random: Random) -> Log {
    thread_local!(static WRITES: RefCell<Vec<Vec<u8>>> = RefCell::default());
    let chip = sim::Chip::<S>::new()
        .on_write(|bytes| WRITES.with_borrow_mut(|writes| writes.push(bytes.to_vec())));
    let mut amp = Sequencer::<S, _>::new(chip);
    amp.power_up(&mut NoDelay).unwrap();
    // The start-up is not the planner's work.
    WRITES.take();
    let mut outcomes = Vec::new();
    for _ in 0..8 {
        amp.stage(|s| change(s, random.registers()));
        outcomes.push(format!("{:?}", amp.refresh_within(window(random.timing(S::MAX_SCL_HZ)))));
    }
    Log { writes: WRITES.take(), outcomes }
}
