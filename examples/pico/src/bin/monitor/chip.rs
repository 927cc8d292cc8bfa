//! The chip's task: passes the console's wishes to the driver, and calls it once a frame.

use crt_preamp::{FrameOutcome, Policy, RegisterMap, Sequencer, WindowError};
use crt_preamp_pico::Settings;
use crt_preamp_pico::bus::{Bus, Timed};
use embassy_futures::select::{Either, select};
use embassy_time::{Delay, Timer};
use embedded_hal_async::delay::DelayNs;

use crate::power::{Power, Supply};
use crate::shared::{
    BUS_TIMING, FACTORY, HEALTH, LIMITS, STATUS, WAKE_TYPED, WANTED, WOKEN, dark, report,
};
use crate::status::{Dark, Error, Health, Status};
use crate::sync::VSync;

/// A start that waits for longer than this is reported at the console.
const SLOW_START_NANOS: u32 = 500_000_000;

#[embassy_executor::task]
pub async fn run(mut bus: Bus, mut sync: VSync, power: Power) {
    let driver = Sequencer::new(bus.open(BUS_TIMING.get().cautious_hz()).await);
    let mut chip = Chip { driver, power, is_calibrated: None };
    let mut is_robust = false;
    loop {
        // The console needs the factory calibration first, and an EEPROM may answer in standby.
        let factory = chip.read_factory().await;
        let has_sync = sync.frame().await;
        // `ROBUST` sends every register even in sleep, so it waits until the picture is first to be
        // lit. Until then the settings may be the stand-ins for a refused record.
        if !is_robust && WANTED.get().is_some() && dark().is_none() {
            (chip.driver, is_robust) = (chip.driver.with_policy(Policy::ROBUST), true);
        }
        let status = chip.frame(factory, has_sync).await;
        HEALTH.set(Health {
            retries: chip.driver.retry_count(),
            has_vertical_failure: chip.driver.has_vertical_failure(),
        });
        if chip.driver.has_overvoltage() {
            report(&STATUS, Status::Overvoltage);
        } else if let Some(status) = status {
            report(&STATUS, status);
        }
    }
}

struct Chip<'a> {
    driver: Sequencer<Settings, Timed<'a>>,
    power: Power,
    /// Whether the set has a factory calibration. It is `None` until that has been read.
    is_calibrated: Option<bool>,
}

impl Chip<'_> {
    /// Passes the factory calibration to the console, unless that has been done.
    async fn read_factory(&mut self) -> Result<(), Error> {
        if self.is_calibrated.is_none() {
            self.driver.bus().set_clock(BUS_TIMING.get().cautious_hz());
            let factory = self.driver.read_factory_async().await?;
            self.is_calibrated = Some(factory.is_calibrated());
            FACTORY.signal(factory);
        }
        Ok(())
    }

    /// Runs a frame. Returns the status to show, if there is a new one.
    async fn frame(&mut self, factory: Result<(), Error>, has_sync: bool) -> Option<Status> {
        let (dark, supply) = (dark(), self.power.supply());
        self.sleep_or_wake(dark.is_some() || supply == Supply::Off);
        // The relay stays closed until the picture is dark, unless the set is off anyway.
        if dark.is_none() || supply == Supply::Off {
            self.set_relay(dark);
        }
        if supply != Supply::On {
            self.driver.invalidate();
            return Some(if supply == Supply::Off { Status::Off(dark) } else { Status::Settling });
        }
        match WANTED.get() {
            Some(wanted) => self.driver.stage(|settings| *settings = wanted.settings),
            None if dark.is_none() => return factory.err().map(Status::Failed),
            None => {}
        }

        let outcome = self.call_driver(has_sync, dark).await?;
        // The driver has waited for the deflection to stop. If it failed, the set must still go off.
        self.set_relay(dark);
        Some(match (outcome, dark) {
            (Err(Error::Reset), _) => Status::LostPower,
            (Err(_), _) if self.power.supply() != Supply::On => return None,
            // Keep the cause of the last failure. A try that was cancelled has none.
            (Err(Error::StartPostponed), _) => match STATUS.try_get() {
                Some(Status::Failed(cause) | Status::Postponed(cause)) => Status::Postponed(cause),
                _ => Status::Postponed(Error::StartPostponed),
            },
            (Err(error), _) => Status::Failed(error),
            (Ok(_), Some(dark)) => Status::Dark(dark),
            (Ok(FrameOutcome::Overran { needed_micros, available_micros }), None) => {
                let error = WindowError::TooShort { needed_micros, available_micros };
                Status::BadWindow(Error::Window(error))
            }
            (Ok(_), None) if has_sync => Status::InSync,
            (Ok(_), None) => Status::NoSync,
        })
    }

    /// The end of a sleep also ends the driver's wait after failed starts. So a set that is seen to be
    /// off counts as asleep, but not one with a mere spike on GP7, which its own start may cause.
    fn sleep_or_wake(&mut self, is_asleep: bool) {
        // This ends that wait too, and a stop for overvoltage. It would restart a running chip.
        if WAKE_TYPED.try_take().is_some() && !self.driver.is_running() {
            self.driver.wake();
        }
        if WOKEN.try_take().is_some() {
            self.driver.sleep();
        }
        self.driver.set_asleep(is_asleep);
    }

    fn set_relay(&mut self, dark: Option<Dark>) {
        self.power.set_relay(dark.is_none() && !self.driver.has_overvoltage());
    }

    /// Returns `None` if the call was a long one, and had to be cancelled. A call that finds
    /// overvoltage never is: it returns only once the driver has stopped the set, or failed to.
    async fn call_driver(
        &mut self,
        has_sync: bool,
        dark: Option<Dark>,
    ) -> Option<Result<FrameOutcome, Error>> {
        let timing = BUS_TIMING.get();
        let window = has_sync.then_some(timing.window);
        let is_start = dark.is_none() && !self.driver.is_running();
        let is_cautious = is_start && self.is_calibrated == Some(true);
        self.driver.bus().set_clock(if is_cautious { timing.cautious_hz() } else { timing.scl_hz });

        let had_overvoltage = self.driver.has_overvoltage();
        let (sending, delay) = (*self.driver.settings(), &mut StartDelay { waited_nanos: 0 });
        let cancelled = cancelled(&mut self.power, dark, &sending);
        let mut outcome = match select(self.driver.frame_async(window, delay), cancelled).await {
            Either::First(outcome) => Some(outcome),
            Either::Second(()) => None,
        };
        if outcome.is_none() {
            self.driver.bus_mut().reset().await;
        }
        if self.driver.has_overvoltage() && !had_overvoltage {
            if outcome.is_none() {
                outcome = Some(self.driver.frame_async(None, delay).await);
            }
            // Whoever typed `wake` meanwhile had not been told of the overvoltage.
            WAKE_TYPED.reset();
        }
        outcome
    }
}

/// The delay for one call of the driver, which reports a slow start. The call's length could not
/// tell that from the timeouts of a stuck bus.
struct StartDelay {
    waited_nanos: u32,
}

impl DelayNs for StartDelay {
    async fn delay_ns(&mut self, nanos: u32) {
        self.waited_nanos = self.waited_nanos.saturating_add(nanos);
        if self.waited_nanos > SLOW_START_NANOS {
            report(&STATUS, Status::Starting);
        }
        Delay.delay_ns(nanos).await;
    }
}

/// Runs beside a call of the driver, which for a start can take seconds. It returns to cancel the
/// call if the set is put to sleep, woken or switched off, or if a new limit rules out a value that
/// the call is `sending`.
async fn cancelled(power: &mut Power, was: Option<Dark>, sending: &Settings) {
    loop {
        Timer::after_millis(10).await;
        // A start keeps the `DARK` fields dark, so it sends no value of theirs.
        let is_sent = |name| Settings::DARK.iter().all(|&(dark, _)| dark != name);
        let is_past_a_limit = LIMITS.get().is_some_and(|limits| {
            limits.iter().filter(|(field, _)| is_sent(field.name())).any(|(field, range)| {
                sending.get(field.name()).is_ok_and(|value| !range.contains(&value.number()))
            })
        });
        if dark() != was || WOKEN.signaled() || power.supply() != Supply::On || is_past_a_limit {
            return;
        }
    }
}
