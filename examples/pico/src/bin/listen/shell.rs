//! The console commands of `listen`.

use core::cell::RefCell;
use core::fmt::{self, Write};
use core::future;

use crt_preamp::console::{Console, Effect, Reply};
use crt_preamp::{Limits, RegisterMap};
use crt_preamp_pico::Settings;
use crt_preamp_pico::flash::{self, Flash, Slot};
use crt_preamp_pico::shell::{Shell, Text, is_command};
use embassy_futures::block_on;

use crate::backlog::Backlog;
use crate::follower::{Follower, Source};
use crate::report;

pub struct ListenShell<'a> {
    backlog: &'a Backlog,
    follower: &'a RefCell<Follower>,
    flash: &'a RefCell<Flash>,
    console: Console<Settings>,
    is_quiet: bool,
}

impl<'a> ListenShell<'a> {
    pub fn new(
        backlog: &'a Backlog,
        follower: &'a RefCell<Follower>,
        flash: &'a RefCell<Flash>,
    ) -> Self {
        Self { backlog, follower, flash, console: Console::new(), is_quiet: false }
    }

    /// Shows or supplies a field. The console does the parsing, on a copy of the settings.
    fn field(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        let mut follower = self.follower.borrow_mut();
        let mut console = self.console.clone();
        let (value, effect) = match console.run_with_effect(line, &mut follower.settings()) {
            Ok((Reply::Value(value), effect @ (Effect::None | Effect::Set))) => (value, effect),
            Ok((reply @ (Reply::Nothing | Reply::Chip), _)) => {
                self.console = console;
                return write!(out, "{reply}");
            }
            Ok(_) => return writeln!(out, "error: listen has no such command; type help"),
            Err(error) => {
                // The console remembers a wrong `chip =` line, and refuses that profile's fields.
                self.console = console;
                return writeln!(out, "error: {error}");
            }
        };
        let (name, source) = (value.field().name(), follower.source(value.field()));
        if effect == Effect::None {
            report::field(out, value, source)
        } else if source == Source::Measured {
            writeln!(out, "error: {name} was measured; to change it, save and then run monitor")
        } else {
            follower.supply(value);
            report::field(out, value, Source::Typed)
        }
    }

    /// The settings, if they are fit to save. Otherwise this prints why not.
    fn calibration(&self, out: &mut Text) -> Result<Option<Settings>, fmt::Error> {
        let follower = self.follower.borrow();
        let is_unknown = |source| matches!(source, Source::Unknown(_));
        if Settings::FIELDS.iter().any(|field| is_unknown(follower.source(field))) {
            report::fields(out, &follower, is_unknown)?;
            let advice = "switch the set off and on, or supply each with FIELD = VALUE";
            writeln!(out, "error: not saved: the fields above are not known; {advice}")?;
        } else if let Some(cause) = follower.darkness() {
            let advice = "save while the set shows a picture";
            writeln!(out, "error: not saved: the picture is dark ({cause}); {advice}")?;
        } else {
            report::bad_write(out, &follower)?;
            report::fields(out, &follower, |source| source == Source::Typed)?;
            return Ok(Some(follower.settings()));
        }
        Ok(None)
    }

    /// Without `overwrite`, it refuses to replace another chip's record or a newer firmware's.
    fn save(&mut self, overwrite: bool, out: &mut Text) -> fmt::Result {
        let Some(settings) = self.calibration(out)? else { return Ok(()) };
        let mut flash = self.flash.borrow_mut();

        // Limits that were saved by monitor protect the tube, so they stay if the settings fit them.
        let mut limits = saved_limits(&mut flash);
        let misfit = limits.check(&settings).err();
        if misfit.is_some() {
            limits = Limits::default();
        }
        match (flash::save_calibration(&mut *flash, settings, limits, overwrite), misfit) {
            (Err(error), _) => flash::report_not_saved(out, error),
            (Ok(copies), None) => flash::report(out, "saved", copies),
            (Ok(copies), Some(misfit)) => {
                writeln!(out, "# the saved limits are removed, as they exclude a value: {misfit}")?;
                flash::report(out, "saved", copies)
            }
        }
    }
}

impl Shell for ListenShell<'_> {
    async fn greet(&mut self, out: &mut Text) -> fmt::Result {
        writeln!(out, "# crt-preamp listen for the {}; type help", Settings::NAME)
    }

    async fn run(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        let is = |command| is_command(line, command);
        if is("dump") {
            report::profile(out, &self.follower.borrow())
        } else if is("save") || is("overwrite") {
            self.save(is("overwrite"), out)
        } else if is("quiet") || is("watch") {
            self.is_quiet = is("quiet");
            Ok(())
        } else if is("help") || is("?") {
            out.write_str(include_str!("help.txt"))
        } else if line.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            // Only a line of our own trace starts like this.
            writeln!(out, "error: the terminal is echoing listen's output; turn its echo off")
        } else {
            self.field(line, out)
        }
    }

    async fn news(&mut self, out: &mut Text) -> fmt::Result {
        if self.is_quiet { future::pending().await } else { self.backlog.print(out).await }
    }
}

/// The saved calibration's limits, or none if it cannot be loaded.
// `inline(never)` frees the load's large buffers before a save needs the stack.
#[inline(never)]
fn saved_limits(flash: &mut Flash) -> Limits<Settings> {
    let saved = block_on(Slot::Calibration.of(flash).load::<Settings>()).ok().flatten();
    saved.map_or_else(Limits::default, |(record, _)| record.limits)
}
