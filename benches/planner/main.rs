//! Checks that today's planner chooses what release 0.2.0 chose. `.ci/planner` builds and runs it.

use std::convert::Infallible;

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{ErrorType, I2c, Operation};

mod today {
    pub use crt_preamp as library;
    include!("scenarios.rs");
}

mod released {
    pub use crt_preamp_released as library;
    include!("scenarios.rs");
}

const SEEDS: u64 = 20_000;

/// All that a user can see of a scenario.
#[derive(Debug, PartialEq)]
struct Log {
    writes: Vec<Vec<u8>>,
    outcomes: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
struct Timing {
    scl_hz: u32,
    micros: u32,
    overhead_micros: u32,
}

/// Records each write.
#[derive(Default)]
struct Bus(Vec<Vec<u8>>);

impl ErrorType for Bus {
    type Error = Infallible;
}

impl I2c for Bus {
    fn transaction(&mut self, _: u8, operations: &mut [Operation<'_>]) -> Result<(), Infallible> {
        for operation in operations {
            if let Operation::Write(bytes) = operation {
                self.0.push(bytes.to_vec());
            }
        }
        Ok(())
    }
}

struct NoDelay;

impl DelayNs for NoDelay {
    fn delay_ns(&mut self, _: u32) {}
}

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 32) as u32
    }

    fn below(&mut self, end: u32) -> u32 {
        ((u64::from(self.bits()) * u64::from(end)) >> 32) as u32
    }

    /// From none of the registers to all.
    fn registers(&mut self) -> u32 {
        let [a, b, c] = [self.bits(), self.bits(), self.bits()];
        [0, a & b & c, a & b, a, a | b, u32::MAX][self.below(6) as usize]
    }

    /// Round and odd clocks, and now and then an overhead or a length far beyond a real one.
    fn timing(&mut self, max_hz: u32) -> Timing {
        let clocks = [max_hz, max_hz / 2, max_hz - self.below(max_hz), 1 + self.below(1000)];
        let scl_hz = clocks[self.below(4) as usize];
        let [overhead, length] = [[0, 150], [0, 600], [30, 150], [30, 600], [5000, 50_000]]
            [self.below(5) as usize]
            .map(|periods: u64| (periods * 1_000_000 / u64::from(scl_hz)).min(1 << 31) as u32);
        Timing { scl_hz, micros: self.below(length), overhead_micros: self.below(overhead) }
    }
}

/// Windows from just too short for a write to long enough for every register.
fn spread(scl_hz: u32) -> [Timing; 10] {
    let periods = |periods: u32| (periods * 1_000_000).div_ceil(scl_hz);
    [
        (scl_hz, periods(29) - 1, 0),
        (scl_hz, periods(29), 0),
        (scl_hz, periods(58), 0),
        (scl_hz, periods(85), 0),
        (scl_hz, periods(118), 0),
        (scl_hz, periods(348), 0),
        (scl_hz, periods(110), periods(8)),
        (scl_hz, periods(150), periods(45)),
        (scl_hz - 2_917, 567, 20),
        (31_469, 3_000, 60),
    ]
    .map(|(scl_hz, micros, overhead_micros)| Timing { scl_hz, micros, overhead_micros })
}

macro_rules! every_pending_set_and_turn {
    ($($chip:ident),+) => {$({
        type Today = today::library::$chip::Settings;
        type Released = released::library::$chip::Settings;
        let fields = <Today as crt_preamp::RegisterMap>::FIELDS;
        let present = fields.iter().fold(0_u32, |set, field| set | 1 << field.sub_address());
        let sets = (0..=present).filter(|set| set & !present == 0);
        let turns = (0..32).filter(|turn| present >> turn & 1 != 0);
        let mut cases = 0;
        for timing in spread(<Today as crt_preamp::RegisterMap>::MAX_SCL_HZ) {
            for (pending, turn) in sets.clone().flat_map(|set| turns.clone().map(move |turn| (set, turn))) {
                assert_eq!(
                    today::one_window::<Today>(timing, pending, turn),
                    released::one_window::<Released>(timing, pending, turn),
                    "{} in {timing:?}, with {pending:#x} pending and turn {turn}",
                    stringify!($chip),
                );
                cases += 1;
            }
        }
        println!("{}: the same in {cases} windows", stringify!($chip));
    })+};
}

macro_rules! seeded {
    ($scenario:ident: $($($settings:ident)::+),+) => {$({
        let name = <today::$($settings)::+ as crt_preamp::RegisterMap>::NAME;
        for seed in 0..SEEDS {
            assert_eq!(
                today::$scenario::<today::$($settings)::+>(Random(seed)),
                released::$scenario::<released::$($settings)::+>(Random(seed)),
                "{name} with seed {seed}",
            );
        }
        println!("{name}: the same with {SEEDS} seeds");
    })+};
}

fn main() {
    every_pending_set_and_turn!(m61311, m52743b, s1d2506);
    seeded!(driven: library::m61311::Settings, library::m52743b::Settings, library::s1d2506::Settings);
    seeded!(driven: library::an5394::Settings, Tangled);
    seeded!(sequenced: library::tda8376::Settings, library::imac_g3::Settings);
}
