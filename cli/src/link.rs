//! The chip that `apply` and `tune` drive. The library's `Sequencer` starts and stops it.

use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Error, Result, anyhow, ensure};
use crt_preamp::{Factory, RegisterMap, SequenceError, Sequencer};
use embedded_hal::delay::DelayNs;

use crate::bus::{self, Bus};
use crate::report;

pub struct Link<S: RegisterMap> {
    chip: Sequencer<S, Bus>,
    factory: Factory<S>,
    delay: Delay,
    target: String,
    mode: Mode<S>,
}

/// What the user last asked for.
enum Mode<S> {
    Awake,
    /// Sleep was asked for, but the writes that darken the chip have not succeeded yet.
    FallingAsleep,
    /// Holds the settings that the chip had when it went to sleep.
    Asleep(S),
}

struct Delay {
    is_real: bool,
}

impl DelayNs for Delay {
    fn delay_ns(&mut self, nanos: u32) {
        if self.is_real {
            thread::sleep(Duration::from_nanos(nanos.into()));
        }
    }
}

impl<S: RegisterMap> Link<S> {
    /// Connects to the chip on `device`, or to a simulated one. It reads any factory calibration, and
    /// writes nothing to the chip.
    pub fn open(device: Option<&Path>) -> Result<Self> {
        let (name, address) = (S::NAME, S::ADDRESS);
        match device {
            Some(path) => {
                let target = format!("the {name} at {address:#04x} on {}", path.display());
                Self::new(Bus::device(path), target, true)
            }
            None => {
                let target = format!("a simulated {name} (for a real one, pass --bus /dev/i2c-N)");
                Self::new(Bus::simulated::<S>(), target, false)
            }
        }
    }

    pub fn new(bus: Bus, target: String, is_real: bool) -> Result<Self> {
        let mut chip = Sequencer::new(bus);
        let factory = chip.read_factory().map_err(explain)?;
        Ok(Self { chip, factory, delay: Delay { is_real }, target, mode: Mode::Awake })
    }

    pub fn factory(&self) -> &Factory<S> {
        &self.factory
    }

    /// Which chip it is, and where.
    pub fn target(&self) -> &str {
        &self.target
    }

    pub fn settings(&self) -> S {
        *self.chip.settings()
    }

    pub fn has_overvoltage(&self) -> bool {
        self.chip.has_overvoltage()
    }

    pub fn stage<R>(&mut self, change: impl FnOnce(&mut S) -> R) -> R {
        self.chip.stage(change)
    }

    /// Runs the whole start-up, even if the chip seems to be running: it may have lost power.
    pub fn wake(&mut self) -> Result<()> {
        self.mode = Mode::Awake;
        self.chip.wake();
        // `power_up` would light a set that already shows overvoltage.
        _ = self.chip.read_status_values().map_err(explain)?;
        self.stop_on_overvoltage()?;
        let outcome = self.chip.power_up(&mut self.delay);
        self.stop_on_overvoltage()?;
        outcome.map_err(explain)
    }

    /// Puts the chip to sleep and fails, if a status has shown overvoltage since it was woken.
    fn stop_on_overvoltage(&mut self) -> Result<()> {
        if !self.chip.has_overvoltage() {
            return Ok(());
        }
        let stop = if let Mode::Asleep(_) = self.mode { Ok(()) } else { self.sleep() };
        Err(explain(SequenceError::Overvoltage).context(match stop {
            Ok(()) => "the set has been put in standby",
            Err(_) => "switch the set off, as it could not be put in standby",
        }))
    }

    pub fn sleep(&mut self) -> Result<()> {
        let had = if let Mode::Asleep(had) = self.mode { had } else { self.settings() };
        self.mode = Mode::FallingAsleep;
        self.chip.power_down().map_err(explain)?;
        self.mode = Mode::Asleep(had);
        Ok(())
    }

    /// Sends whatever is pending. After a fault or a reset, that is the whole start-up.
    pub fn catch_up(&mut self) -> Result<()> {
        match self.mode {
            Mode::Asleep(_) => Ok(()),
            Mode::FallingAsleep => self.sleep(),
            Mode::Awake => {
                let outcome = self.chip.flush();
                self.stop_on_overvoltage()?;
                match outcome {
                    Err(SequenceError::NotStarted | SequenceError::Reset) => {
                        self.wake().inspect(|()| report::note("the chip has been started afresh"))
                    }
                    outcome => outcome.map_err(explain),
                }
            }
        }
    }

    /// The lines for `status`, with the chip's own status bits if it can be read.
    pub fn status(&mut self) -> Vec<String> {
        let read: Vec<String> = match self.chip.read_status_values() {
            Ok(values) => values.map(|it| format!("status.{} = {it}", it.field().name())).collect(),
            Err(error) => vec![format!("no status: {:#}", explain(error))],
        };
        let alarm = self.stop_on_overvoltage().err().map(|error| format!("{error:#}"));
        let state = match self.mode {
            Mode::Awake if self.chip.is_running() => "running",
            Mode::Awake => "not running, after a fault or a reset: the next line starts it afresh",
            Mode::FallingAsleep => "not yet asleep, after a fault: the next line tries again",
            Mode::Asleep(_) => "asleep: type wake",
        };
        let heading = [self.target.clone(), format!("the chip is {state}")];
        heading.into_iter().chain(alarm).chain(read).collect()
    }

    /// Fails if the chip is not left as the user asked.
    pub fn finish(mut self) -> Result<()> {
        self.stop_on_overvoltage()?;
        match self.mode {
            Mode::Awake => {
                ensure!(!self.chip.is_pending(), "the last changes did not reach the chip")
            }
            Mode::FallingAsleep => return Err(anyhow!("the chip could not be put to sleep")),
            Mode::Asleep(had) if had == self.settings() => {}
            Mode::Asleep(_) => {
                report::warn("the chip is asleep, and was not sent the last changes")
            }
        }
        Ok(())
    }
}

fn explain(error: SequenceError<bus::Error>) -> Error {
    match error {
        SequenceError::Bus(bus::Error(cause)) => cause,
        SequenceError::EepromSilent(bus::Error(cause)) => {
            cause.context("cannot read the factory calibration from the set's EEPROM")
        }
        other => anyhow!("{other}"),
    }
}
