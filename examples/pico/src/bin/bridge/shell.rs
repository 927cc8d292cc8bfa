//! The console, and the rules in flash.

use core::cell::Cell;
use core::fmt::{self, Write};

use calibration_store::{Copies, Error, Refusal};
use crt_preamp::bridge::{Console, Rules};
use crt_preamp_pico::flash::{Slot, report, report_not_saved};
use crt_preamp_pico::ram::Flash;
use crt_preamp_pico::shell::{Shell, Text, is_command};
use embassy_futures::block_on;
use embassy_rp::flash::Error as FlashError;
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::mutex::Mutex;
use embassy_time::{Duration, Instant, Timer};

use crate::chip;
use crate::controller;
use crate::report::{REPORT, Report};

/// A record is this byte, and then the rules as `rules` lists them.
const VERSION: u8 = 1;
type Record = heapless::String<2600>;

/// The least time between reports. A chip that is off loses every write, which would flood the
/// console.
const NEWS_EVERY: Duration = Duration::from_secs(1);

const HELP: &str = "\
save                   keep the rules in flash
overwrite              save, even over a record from newer firmware
load                   go back to the saved rules
status                 the chip's status, and what has been lost
";

const WHY_READS_ARE_REFUSED: &str = "\
# the controller reads registers by sub-address, which a bridge cannot fetch ahead
# such reads are refused; if the set needs them, take the bridge out
";

// The flash's futures never wait, so these three functions block on them. They are not inlined, so
// that their buffers are on the stack only while they run, and not part of each terminal's task.

/// Reads the saved rules quickly: it does not repair a damaged copy.
#[inline(never)]
pub fn peek(flash: &mut Flash) -> Option<Rules> {
    block_on(Slot::Rules.of(flash).peek_bytes(decode)).ok()?
}

#[inline(never)]
fn read(flash: &mut Flash) -> Result<Option<(Rules, Copies)>, Error<FlashError>> {
    block_on(Slot::Rules.of(flash).load_bytes(decode))
}

#[inline(never)]
fn write(flash: &mut Flash, rules: &Rules, overwrite: bool) -> Result<Copies, Error<FlashError>> {
    if !overwrite
        && let Err(Error::Refused(refusal)) = block_on(Slot::Rules.of(flash).peek_bytes(decode))
        && refusal.is_foreign()
    {
        return Err(Error::Refused(refusal));
    }
    let mut record = Record::new();
    write!(record, "{}{rules}", char::from(VERSION)).map_err(|_| Error::TooLong)?;
    block_on(Slot::Rules.of(flash).save_bytes(record.as_bytes()))
}

fn decode(record: &[u8]) -> Result<Rules, Refusal> {
    match *record {
        [VERSION, ref text @ ..] => {
            let text = str::from_utf8(text).map_err(|_| Refusal::Damaged)?;
            // The checksum was right, so firmware that has other chips' maps saved this.
            text.parse().map_err(|_| Refusal::OtherChip)
        }
        [version, ..] if version > VERSION => Err(Refusal::Newer { version }),
        _ => Err(Refusal::Damaged),
    }
}

/// The state that the UART and USB terminals share.
pub struct Shared {
    flash: Flash,
    rules: Rules,
    /// The rules that a restart would load.
    saved: Rules,
    /// The result of the load at start-up, kept for a terminal that connects later.
    start_up: heapless::String<256>,
}

impl Shared {
    /// Takes the rules that are in force, and repairs their record if it needs that.
    pub async fn start(flash: Flash, rules: Rules) -> Self {
        let mut start_up = heapless::String::new();
        let mut shared = Self { flash, saved: rules.clone(), rules, start_up: start_up.clone() };
        _ = shared.load(&mut start_up).await;
        Self { start_up, ..shared }
    }

    async fn set_rules(&mut self, rules: Rules) {
        if rules != self.rules {
            self.rules.clone_from(&rules);
            chip::set_rules(rules).await;
        }
    }

    /// Saves the rules. Only with `overwrite` does it replace a record that only other firmware can
    /// read.
    fn save(&mut self, overwrite: bool, out: &mut impl Write) -> fmt::Result {
        match write(&mut self.flash, &self.rules, overwrite) {
            Ok(copies) => {
                self.saved.clone_from(&self.rules);
                report(out, "saved", copies)
            }
            Err(error) => report_not_saved(out, error),
        }
    }

    async fn load(&mut self, out: &mut impl Write) -> fmt::Result {
        match read(&mut self.flash) {
            Ok(Some((rules, copies))) => {
                self.saved.clone_from(&rules);
                self.set_rules(rules).await;
                report(out, "loaded", copies)
            }
            Ok(None) => writeln!(out, "nothing has been saved yet"),
            Err(error) => writeln!(out, "error: not loaded: {error}"),
        }
    }
}

/// One terminal.
pub struct BridgeShell<'a> {
    shared: &'a Mutex<NoopRawMutex, Shared>,
    console: Console,
    /// The last report that this terminal was shown.
    shown: Report,
    next_news: Instant,
}

impl<'a> BridgeShell<'a> {
    pub fn new(shared: &'a Mutex<NoopRawMutex, Shared>) -> Self {
        Self { shared, console: Console::new(), shown: Report::default(), next_news: Instant::MIN }
    }

    fn status(&mut self, shared: &Shared, out: &mut Text) -> fmt::Result {
        self.shown = latest();
        let mut status = controller::offered().peekable();
        let read = if status.peek().is_some() { "gets" } else { "is refused" };
        write!(out, "# answering at {:#04x}; a read {read}", shared.rules.address())?;
        status.try_for_each(|byte| write!(out, " {byte:02x}"))?;
        writeln!(out, "\n# {}\n# {}", self.shown.health, self.shown.lost)?;
        if self.shown.lost.losses.sub_addressed > 0 {
            out.write_str(WHY_READS_ARE_REFUSED)?;
        }
        writeln!(out, "# {}unsaved changes", if shared.rules == shared.saved { "no " } else { "" })
    }
}

impl Shell for BridgeShell<'_> {
    async fn greet(&mut self, out: &mut Text) -> fmt::Result {
        let shared = self.shared.lock().await;
        let chip = shared.rules.chip().unwrap_or("chip");
        let address = shared.rules.address();
        writeln!(out, "# crt-preamp bridge for the {chip} at {address:#04x}; type help")?;
        write!(out, "# at start-up: {}", shared.start_up)
    }

    async fn run(&mut self, line: &str, out: &mut Text) -> fmt::Result {
        let mut shared = self.shared.lock().await;
        let is = |command| is_command(line, command);
        if is("save") || is("overwrite") {
            return shared.save(is("overwrite"), out);
        } else if is("load") {
            return shared.load(out).await;
        } else if is("status") {
            return self.status(&shared, out);
        }
        let mut rules = shared.rules.clone();
        let printed = match self.console.run(line, &mut rules) {
            Ok(reply) => write!(out, "{reply}"),
            Err(error) => writeln!(out, "error: {error}"),
        };
        shared.set_rules(rules).await;
        if is("help") || is("?") {
            out.write_str(HELP)?;
        }
        printed
    }

    async fn news(&mut self, out: &mut Text) -> fmt::Result {
        while latest() == self.shown || Instant::now() < self.next_news {
            Timer::after_millis(20).await;
        }
        let now = latest();
        if now.health != self.shown.health {
            writeln!(out, "# {}", now.health)?;
        }
        if now.lost != self.shown.lost {
            writeln!(out, "# {}", now.lost)?;
        }
        if now.lost.losses.sub_addressed > 0 && self.shown.lost.losses.sub_addressed == 0 {
            out.write_str(WHY_READS_ARE_REFUSED)?;
        }
        (self.shown, self.next_news) = (now, Instant::now() + NEWS_EVERY);
        Ok(())
    }
}

fn latest() -> Report {
    REPORT.lock(Cell::get).unwrap_or_default()
}
