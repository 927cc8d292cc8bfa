//! Finds vertical sync on a pin, whatever its rate and polarity, and follows it.

use core::ops::RangeInclusive;

use embassy_rp::gpio::Input;
use embassy_time::{Duration, Instant, Timer, WithTimeout};

use crate::shared::{PULSES, report};
use crate::status::Pulses;

/// The frame periods that count as V-sync, in microseconds: 200 Hz to 40 Hz.
const PERIODS: RangeInclusive<u64> = 5_000..=25_000;
/// How early or late an edge may be. Some sources are out by a whole line.
const JITTER_MICROS: u64 = 80;
/// Longer than any sync pulse.
const MAX_PULSE_WIDTH: Duration = Duration::from_millis(2);
/// With no edge for this long, there is no sync.
const SYNC_TIMEOUT: Duration = Duration::from_millis(50);

pub struct VSync {
    pin: Input<'static>,
    positive: bool,
    /// Whether a pulse that has ended before the task reads the pin counts as noise. Real sync can
    /// be that short too, so this is toggled each time that no steady period is found.
    wide_only: bool,
    lock: Option<Lock>,
}

/// The sync signal that is being followed.
#[derive(Clone, Copy)]
struct Lock {
    /// The start of the last pulse.
    edge: Instant,
    /// In microseconds.
    period: u64,
    /// How many frames in a row had a stray edge or a missing one.
    bad_frames: u8,
}

impl VSync {
    pub fn new(pin: Input<'static>) -> Self {
        Self { pin, positive: true, wide_only: true, lock: None }
    }

    /// Returns true as a blanking interval begins, or false after a while if there is no V-sync.
    pub async fn frame(&mut self) -> bool {
        loop {
            if let Some(lock) = self.lock {
                self.lock = self.follow(lock).await;
                if self.lock.is_some() {
                    return true;
                }
            }
            let (pulses, next_try) = (self.measure().await, Instant::now() + SYNC_TIMEOUT);
            // If there has never been any sync, the chip's status line already says so.
            if pulses != Pulses::Absent || PULSES.try_get().is_some() {
                report(&PULSES, pulses);
            }
            match pulses {
                Pulses::Vertical { .. } => {}
                Pulses::Absent => return false,
                _ => {
                    Timer::at(next_try).await;
                    return false;
                }
            }
        }
    }

    /// Waits for an edge that comes a whole number of frames after the last, and ignores others as
    /// noise. Returns `None` if the sync has stopped or its mode has changed.
    async fn follow(&mut self, Lock { edge: last, period, bad_frames }: Lock) -> Option<Lock> {
        Timer::at(last + MAX_PULSE_WIDTH).await;
        if self.is_active() {
            return None;
        }
        let deadline = last + Duration::from_micros(4 * period) + MAX_PULSE_WIDTH;
        for strays in 0..8 {
            let edge = self.edge().with_deadline(deadline).await.ok().flatten()?;
            let elapsed = (edge - last).as_micros();
            let is_frame = |n: &u64| elapsed.abs_diff(n * period) <= JITTER_MICROS;
            match (1..=4).find(is_frame) {
                Some(1) if strays == 0 => return Some(Lock { edge, period, bad_frames: 0 }),
                Some(_) => {
                    return (bad_frames < 4).then_some(Lock {
                        edge,
                        period,
                        bad_frames: bad_frames + 1,
                    });
                }
                None => {}
            }
        }
        None
    }

    /// Finds the polarity and the rate, and locks on to the signal if it is V-sync.
    async fn measure(&mut self) -> Pulses {
        let mut highs = 0;
        for _ in 0..5 {
            highs += u8::from(self.pin.is_high());
            Timer::after_millis(1).await;
        }
        self.positive = highs < 3;
        if self
            .pin
            .wait_for_any_edge()
            .with_timeout(SYNC_TIMEOUT - Duration::from_millis(5))
            .await
            .is_err()
        {
            return Pulses::Absent;
        }

        self.lock = self.find_period().await;
        // The sync may have begun after the samples above. The pin is idle now, so check again.
        if let Some(Lock { period, .. }) = self.lock {
            self.positive ^= self.is_active();
            let hz = (1_000_000 + period as u32 / 2) / period as u32;
            return Pulses::Vertical { hz, positive: self.positive };
        }
        self.wide_only = !self.wide_only;
        match (self.count_khz(), PULSES.try_get()) {
            (..2, _) => Pulses::Other,
            // An interrupt can make the count a little short, so a small change is not reported.
            (khz, Some(old @ Pulses::Fast { khz: was })) if khz.abs_diff(was) <= was / 8 => old,
            (khz, _) => Pulses::Fast { khz },
        }
    }

    /// Looks for three edges that are evenly spaced.
    async fn find_period(&mut self) -> Option<Lock> {
        let (mut last, mut before) = (None, 0);
        for _ in 0..6 {
            let edge = self.edge().with_timeout(SYNC_TIMEOUT).await.ok().flatten()?;
            Timer::at(edge + MAX_PULSE_WIDTH).await;
            let period = last.replace(edge).map_or(0, |last| (edge - last).as_micros());
            if PERIODS.contains(&period) && period.abs_diff(before) <= 2 * JITTER_MICROS {
                return Some(Lock { edge, period: period.midpoint(before), bad_frames: 0 });
            }
            before = period;
        }
        None
    }

    /// When the next pulse began, or `None` if there is only noise.
    async fn edge(&mut self) -> Option<Instant> {
        for _ in 0..8 {
            if self.positive {
                self.pin.wait_for_rising_edge().await;
            } else {
                self.pin.wait_for_falling_edge().await;
            }
            if !self.wide_only || self.is_active() {
                return Some(Instant::now());
            }
        }
        None
    }

    /// Counts the pulses in a millisecond. It polls, as they come too fast for interrupts.
    fn count_khz(&self) -> u32 {
        let end = Instant::now() + Duration::from_millis(1);
        let (mut changes, mut level) = (0, self.pin.is_high());
        while Instant::now() < end {
            changes += u32::from(core::mem::replace(&mut level, self.pin.is_high()) != level);
        }
        changes / 2
    }

    fn is_active(&self) -> bool {
        self.pin.is_high() == self.positive
    }
}
