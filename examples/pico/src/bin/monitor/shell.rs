//! The console and its storage, which both ports share.

use core::cell::Cell;
use core::fmt::{self, Write};

use calibration_store::{MapConfig, Store};
use crt_preamp::RegisterMap;
use crt_preamp::console::{self, Console, Reply};
use crt_preamp_pico::Settings;
use embassy_embedded_hal::adapter::BlockingAsync;
use embassy_rp::Peri;
use embassy_rp::flash::{Blocking, ERASE_SIZE, Flash};
use embassy_rp::peripherals::FLASH;
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::mutex::Mutex;

use crate::shared::{SETTINGS, TIMELY};

const FLASH_SIZE: usize = 2048 * 1024;
/// The sectors that memory.x keeps the program out of.
const CALIBRATION: core::ops::Range<u32> = (FLASH_SIZE - 2 * ERASE_SIZE) as u32..FLASH_SIZE as u32;

pub type SharedShell = Mutex<NoopRawMutex, Shell>;

pub struct Shell {
    console: Console<Settings>,
    store: Store<BlockingAsync<Flash<'static, FLASH, Blocking, FLASH_SIZE>>>,
    /// What came of loading at start-up, kept for a terminal that connects later.
    pub greeting: heapless::String<256>,
}

impl Shell {
    /// Loads the saved calibration, if there is a good one.
    pub async fn start(flash: Peri<'static, FLASH>) -> Self {
        let flash = BlockingAsync::new(Flash::new_blocking(flash));
        let store = Store::new(flash, const { MapConfig::new(CALIBRATION) });
        let mut shell = Self { console: Console::new(), store, greeting: heapless::String::new() };

        let mut greeting = heapless::String::new();
        _ = write!(
            greeting,
            "# crt-preamp monitor for the {}; type help\n# at start-up: ",
            Settings::NAME
        );
        _ = shell.load(&mut greeting).await;
        defmt::info!("{=str}", greeting);
        Self { greeting, ..shell }
    }

    /// Carries out a line, and writes the answer to `out`.
    pub async fn run(
        &mut self,
        line: Result<&str, console::Error>,
        out: &mut impl Write,
    ) -> fmt::Result {
        match line.and_then(|line| change(|settings| self.console.run(line, settings))) {
            Ok(Reply::Save) => self.save(out).await,
            Ok(Reply::Load) => self.load(out).await,
            Ok(reply) => write!(out, "{reply}"),
            Err(error) => writeln!(out, "error: {error}"),
        }
    }

    async fn save(&mut self, out: &mut impl Write) -> fmt::Result {
        let _timely = TIMELY.lock().await;
        match self.store.save(SETTINGS.lock(Cell::get), *self.console.limits()).await {
            Ok(()) => writeln!(out, "saved"),
            Err(error) => writeln!(out, "error: not saved: {error}"),
        }
    }

    async fn load(&mut self, out: &mut impl Write) -> fmt::Result {
        // Even a load may write, to finish what a power cut interrupted.
        let _timely = TIMELY.lock().await;
        match self.store.load().await {
            Ok(Some(saved)) => {
                match change(|settings| self.console.load(settings, saved.settings, &saved.limits))
                {
                    Ok(()) => writeln!(out, "loaded"),
                    Err(error) => writeln!(out, "error: not loaded: {error}"),
                }
            }
            Ok(None) => writeln!(out, "nothing has been saved yet"),
            Err(error) => writeln!(out, "error: not loaded: {error}"),
        }
    }
}

/// Changes the shared settings by way of a copy, so that interrupts are never held off for long.
fn change<R>(change: impl FnOnce(&mut Settings) -> R) -> R {
    let mut settings = SETTINGS.lock(Cell::get);
    let result = change(&mut settings);
    SETTINGS.lock(|shared| shared.set(settings));
    result
}
