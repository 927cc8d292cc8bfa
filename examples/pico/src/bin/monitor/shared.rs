//! All that passes between the console and the chip's task.

use core::cell::Cell;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use crt_preamp::{Factory, Limits};
use crt_preamp_pico::Settings;
use embassy_sync::blocking_mutex::Mutex;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex as Raw;
use embassy_sync::signal::Signal;
use embassy_sync::watch::Watch;

use crate::status::{Dark, Health, Pulses, Status};
use crate::timing::BusTiming;

/// What the console wants the chip to hold.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub settings: Settings,
    /// The saved record was refused, so nobody chose `settings`.
    pub refused: bool,
}

/// It is `None`, and so nothing is sent, until the saved calibration has been loaded or refused.
pub static WANTED: Shared<Option<Wanted>> = Shared::new(None);
/// The limits that the console holds [`WANTED`] to.
pub static LIMITS: Shared<Option<Limits<Settings>>> = Shared::new(None);
pub static BUS_TIMING: Shared<BusTiming> = Shared::new(BusTiming::DEFAULT);
/// Set by `sleep`, cleared by `wake`, and toggled by the button.
static ASLEEP: AtomicBool = AtomicBool::new(false);
/// Signalled as a sleep ends, so that the chip's task learns even of one that lasted under a frame.
pub static WOKEN: Signal<Raw, ()> = Signal::new();
/// Signalled by `wake` and not by the button, as it also ends a stop for overvoltage.
pub static WAKE_TYPED: Signal<Raw, ()> = Signal::new();

/// The set's own calibration, once the chip's task has read it.
pub static FACTORY: Signal<Raw, Factory<Settings>> = Signal::new();

/// The state of the chip and of the sync pin, for the UART and USB to print.
pub static STATUS: Watch<Raw, Status, 2> = Watch::new();
pub static PULSES: Watch<Raw, Pulses, 2> = Watch::new();
pub static HEALTH: Shared<Health> = Shared::new(Health { retries: 0, has_vertical_failure: false });

pub fn set_asleep(asleep: bool) {
    // Signal first. The chip's task could otherwise wake the chip in between, and then restart it.
    if !asleep && ASLEEP.load(Relaxed) {
        WOKEN.signal(());
    }
    ASLEEP.store(asleep, Relaxed);
}

/// Why the picture should be dark, if it should.
pub fn dark() -> Option<Dark> {
    if ASLEEP.load(Relaxed) {
        Some(Dark::Asleep)
    } else {
        WANTED.get()?.refused.then_some(Dark::Refused)
    }
}

/// Logs `now` and sends it to the ports, if it has changed.
pub fn report<T: Copy + PartialEq + defmt::Format>(watch: &Watch<Raw, T, 2>, now: T) {
    if watch.try_get() != Some(now) {
        defmt::info!("{}", now);
        watch.sender().send(now);
    }
}

/// A `Cell` that an interrupt may use too.
pub struct Shared<T>(Mutex<Raw, Cell<T>>);

impl<T: Copy> Shared<T> {
    const fn new(value: T) -> Self {
        Self(Mutex::new(Cell::new(value)))
    }

    pub fn get(&self) -> T {
        self.0.lock(Cell::get)
    }

    pub fn set(&self, value: T) {
        self.0.lock(|cell| cell.set(value));
    }
}
