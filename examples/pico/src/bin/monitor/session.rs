//! One terminal's shell: the greeting, `status`, and a line each time that the status changes.

use core::cell::RefCell;
use core::fmt::{self, Write};

use crt_preamp::RegisterMap;
use crt_preamp_pico::Settings;
use crt_preamp_pico::shell::{Shell, Text, is_command};
use embassy_futures::select::{Either, select};
use embassy_sync::watch::DynReceiver;

use crate::shared::{HEALTH, PULSES, STATUS};
use crate::status::{Pulses, Status};
use crate::tuning::Tuning;

pub struct MonitorShell<'a> {
    tuning: &'a RefCell<Tuning>,
    was_restarted: bool,
    status: DynReceiver<'static, Status>,
    pulses: DynReceiver<'static, Pulses>,
}

impl<'a> MonitorShell<'a> {
    pub fn new(tuning: &'a RefCell<Tuning>, was_restarted: bool) -> Self {
        let status = defmt::unwrap!(STATUS.dyn_receiver());
        Self { tuning, was_restarted, status, pulses: defmt::unwrap!(PULSES.dyn_receiver()) }
    }
}

impl Shell for MonitorShell<'_> {
    async fn greet(&mut self, out: &mut Text) -> fmt::Result {
        writeln!(out, "# crt-preamp monitor for the {}; type help", Settings::NAME)?;
        if self.was_restarted {
            writeln!(out, "# the firmware hung, and the watchdog restarted it")?;
        }
        self.tuning.borrow().show_start_up(out)
    }

    async fn run(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        if is_command(line, "status") {
            writeln!(out, "# {}", self.status.try_get().unwrap_or(Status::Starting))?;
            writeln!(out, "# {}", self.pulses.try_get().unwrap_or(Pulses::Absent))?;
            self.tuning.borrow().show_status(out)?;
            return write!(out, "{}", HEALTH.get());
        }
        self.tuning.borrow_mut().run(line, out)
    }

    async fn news(&mut self, out: &mut Text) -> fmt::Result {
        match select(self.status.changed(), self.pulses.changed()).await {
            Either::First(status) => writeln!(out, "# {status}"),
            Either::Second(pulses) => writeln!(out, "# {pulses}"),
        }
    }
}
