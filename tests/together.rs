//! Values that span registers, in harder shapes than the AN5394's: far apart, interleaved and chained.

mod common;

use common::*;
use crt_preamp::{Burst, Driver, Progress, Window, WindowError, register_map};
use proptest::prelude::*;

register_map! {
    struct Settings {
        0 [7:0] a: u8 = 0,
        1 [7:0] b: u8 = 0,
        2 [7:0] c: u8 = 0,
        3 [7:0] d: u8 = 0,
        4 [7:0] e: u8 = 0,
        6 [7:0] f: u8 = 0,
        7 [7:0] g: u8 = 0,
    }

    impl RegisterMap {
        const NAME: &str = "tangled";
        const ADDRESS: u8 = 0x21;
        const MAX_SCL_HZ: u32 = 1_000_000;
        const BURST: Burst = Burst::INCREMENT;
        const TOGETHER: &[&[u16]] = &[&[0, 2], &[1, 6], &[4, 6, 7]];
    }
}

/// At 1 MHz, a period is a microsecond.
fn window(periods: u32) -> Window {
    Window::new(1_000_000, periods)
}

#[test]
fn a_burst_never_carries_half_of_another_value() {
    expect(0x21, &[&[0, 1], &[2, 3], &[1, 2], &[6, 4]], |bus| {
        let mut amp = Driver::resume(bus, Settings::DEFAULT);
        amp.stage(|s| *s = s.with_a(1).with_b(2).with_c(3).with_f(4));
        assert_eq!(amp.flush_within(window(58)), Ok(Progress::Pending));
        assert_eq!(amp.flush_within(window(58)), Ok(Progress::Done));
    });
}

#[test]
fn values_land_whole_and_the_figure_needed_is_exact() {
    for_all(
        (prop::collection::vec(edits::<Settings>(5), 1..6), 0..130_u32),
        |(frames, periods)| {
            let chip = logged_chip::<Settings>();
            let mut amp = Driver::resume(&chip, Settings::DEFAULT);
            for edits in frames {
                let pending_before = amp.is_pending();
                amp.stage(|s| edit(s, &edits));
                let (before, start) =
                    (differing(&chip.registers(), amp.settings()), chip.periods());

                let mut available = periods;
                if let Err(WindowError::TooShort { needed_micros, .. }) =
                    amp.flush_within(window(periods))
                {
                    available = needed_micros;
                    amp.flush_within(window(available - 1)).unwrap_err();
                    amp.flush_within(window(available)).unwrap();
                }
                let used = chip.periods() - start;
                assert!(
                    used <= available.into()
                        && (used > 0) == (pending_before || !before.is_empty())
                );

                let after = differing(&chip.registers(), amp.settings());
                for group in [&[0, 2][..], &[1, 6], &[4, 6, 7]] {
                    let count = |registers: &[usize]| {
                        group.iter().filter(|r| registers.contains(r)).count()
                    };
                    assert!(
                        count(&after) == 0 || count(&after) == count(&before),
                        "{before:?} to {after:?}"
                    );
                }
                assert_eq!(chip.take_violation(), None);
            }
        },
    );
}
