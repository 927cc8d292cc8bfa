//! The commands, and the state behind them that both ports share.

use core::fmt::{self, Write};

use crt_preamp::console::{Console, Descriptions, Reply};
use crt_preamp::observer::Observer;
use crt_preamp::{Factory, RegisterMap};
use crt_preamp_pico::ram::Flash;
use crt_preamp_pico::shell::{Text, is_command};
use crt_preamp_pico::{Settings, flash};

use crate::calibration::Calibration;
use crate::shared::{BUS_TIMING, LIMITS, WAKE_TYPED, WANTED, Wanted, set_asleep};
use crate::status::Dark;
use crate::timing::Timing;

const NO_FACTORY: &str = "the set's factory calibration has not been read";

pub struct Tuning {
    flash: Flash,
    timing: Timing,
    /// It is `None` until the factory calibration has been read, as that sets the limits.
    calibration: Option<Calibration>,
    /// What the loads at start-up printed, kept for a terminal that connects later.
    calibration_report: heapless::String<256>,
    timing_report: heapless::String<256>,
}

impl Tuning {
    /// Loads the timing, which the chip's task needs before it reads the factory calibration.
    pub fn new(mut flash: Flash) -> Self {
        let (mut timing, mut timing_report) = (Timing::new(), heapless::String::new());
        _ = timing.load(&mut flash, &mut timing_report);
        let calibration_report = heapless::String::new();
        let tuning = Self { flash, timing, calibration: None, calibration_report, timing_report };
        tuning.publish();
        tuning
    }

    /// Loads the calibration, which lets the chip's task start the chip.
    pub fn start(&mut self, factory: Factory<Settings>) {
        let report = &mut self.calibration_report;
        self.calibration = Some(Calibration::start(factory, &mut self.flash, report));
        defmt::info!("{=str}{=str}", report, self.timing_report);
        self.publish();
    }

    /// Writes the greeting's lines about the loads at start-up.
    pub fn show_start_up(&self, out: &mut Text) -> fmt::Result {
        match self.calibration {
            Some(_) => write!(out, "# at start-up: {}", self.calibration_report)?,
            None => writeln!(out, "# at start-up: {NO_FACTORY}")?,
        }
        out.write_str(&self.timing_report)
    }

    /// Writes the lines of `status` about what is saved.
    pub fn show_status(&self, out: &mut Text) -> fmt::Result {
        let Some(calibration) = &self.calibration else { return writeln!(out, "# {NO_FACTORY}") };
        if let Err(error) = calibration.check_save() {
            writeln!(out, "# {error}")?;
        }
        if calibration.is_refused() || calibration.is_saved() && self.timing.is_saved() {
            writeln!(out, "# no unsaved changes")
        } else {
            writeln!(out, "# unsaved changes")
        }
    }

    /// Carries out a line, and writes the answer to `out`.
    pub fn run(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        let outcome = self.execute(line, out);
        self.publish();
        outcome
    }

    fn execute(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        if is_command(line, "sleep") {
            set_asleep(true);
            return writeln!(out, "asleep");
        }
        if is_command(line, "wake") {
            WAKE_TYPED.signal(());
            set_asleep(false);
            return match self.calibration.as_ref().map(Calibration::is_refused) {
                Some(false) => writeln!(out, "awake"),
                Some(true) => writeln!(out, "error: {}", Dark::Refused),
                None => writeln!(out, "error: {NO_FACTORY}: status says why"),
            };
        }
        if is_command(line, "describe") {
            return write!(out, "{}", Descriptions::<Settings>::default());
        }
        if let Some(outcome) = self.timing.run(line, out) {
            return outcome;
        }
        let Some(calibration) = &mut self.calibration else {
            return match Console::new().run(line, &mut { Settings::DEFAULT }) {
                Ok(reply @ (Reply::Nothing | Reply::Chip | Reply::Help)) => show(&reply, out),
                _ => writeln!(out, "error: {NO_FACTORY}: status says why"),
            };
        };
        if is_command(line, "state") {
            calibration.show_state(out)?;
            return self.timing.show_state(out);
        }
        if is_command(line, "darkness") {
            return show_darkness(calibration.settings(), out);
        }
        let overwrite = is_command(line, "overwrite");
        let outcome = match overwrite {
            true => calibration.check_save().map(|()| Reply::Save),
            false => calibration.run(line),
        };
        match outcome {
            Ok(Reply::Save) => match calibration.save(overwrite, &mut self.flash, out)? {
                Some(copies) if self.timing.save(&mut self.flash, out)? => {
                    flash::report(out, "saved", copies)
                }
                _ => Ok(()),
            },
            Ok(Reply::Load) => {
                calibration.load(&mut self.flash, out)?;
                self.timing.load(&mut self.flash, out)
            }
            Ok(reply) => show(&reply, out),
            Err(error) => writeln!(out, "error: {error}"),
        }
    }

    /// Tells the chip's task what is wanted now.
    fn publish(&self) {
        BUS_TIMING.set(self.timing.for_bus());
        let calibration = self.calibration.as_ref();
        WANTED.set(calibration.map(|c| Wanted { settings: c.settings(), refused: c.is_refused() }));
        LIMITS.set(calibration.map(Calibration::limits));
    }
}

/// Writes the fields whose values keep the picture dark, as a profile has them.
fn show_darkness(settings: Settings, out: &mut Text) -> fmt::Result {
    let observer = Observer::<_>::with_settings(settings);
    if observer.darkness().is_none() {
        return writeln!(out, "# no field keeps the picture dark");
    }
    let mut causes = settings.values().filter(|value| observer.darkens(value.field()));
    causes.try_for_each(|value| show(&Reply::Value(value), out))
}

/// Writes the library's reply, and adds `monitor`'s own commands to its help.
fn show(reply: &Reply<Settings>, out: &mut Text) -> fmt::Result {
    let more = if matches!(reply, Reply::Help) { include_str!("help.txt") } else { "" };
    write!(out, "{reply}{more}")
}
