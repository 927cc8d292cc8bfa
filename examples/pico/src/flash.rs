//! Where the records lie in the Pico's flash.

use core::fmt::{self, Debug, Write};

use calibration_store::{Copies, Error, Mirror};
use crt_preamp::Limits;
use embassy_embedded_hal::adapter::BlockingAsync;
use embassy_futures::block_on;
use embassy_rp::Peri;
use embassy_rp::flash::{Blocking, ERASE_SIZE};
use embassy_rp::peripherals::FLASH;
use embedded_storage_async::nor_flash::NorFlash;

use crate::Settings;

pub const SIZE: usize = 2048 * 1024;

/// embassy-rp's flash driver, which masks all interrupts while it writes or erases.
pub type Flash = BlockingAsync<embassy_rp::flash::Flash<'static, FLASH, Blocking, SIZE>>;

pub fn open(flash: Peri<'static, FLASH>) -> Flash {
    BlockingAsync::new(embassy_rp::flash::Flash::new_blocking(flash))
}

/// The place of one record: four sectors, counted from the end of the flash. memory.x reserves them.
#[derive(Clone, Copy)]
pub enum Slot {
    Calibration = 0,
    Rules = 1,
    Blanking = 2,
    Clock = 3,
}

impl Slot {
    /// This slot of `flash`, which is any driver for the whole of it.
    pub fn of<F: NorFlash>(self, flash: &mut F) -> Mirror<&mut F> {
        Mirror::new(flash, (SIZE - self as usize * 4 * ERASE_SIZE) as u32)
    }
}

/// Saves a calibration. Only with `overwrite` does it replace a newer record or another chip's.
// The flash drivers never yield, so `block_on` costs nothing. It keeps the store's large buffers out
// of the caller's future, and `inline(never)` frees their stack when the call returns.
#[inline(never)]
pub fn save_calibration<F: NorFlash>(
    flash: &mut F,
    settings: Settings,
    limits: Limits<Settings>,
    overwrite: bool,
) -> Result<Copies, Error<F::Error>> {
    let mut slot = Slot::Calibration.of(flash);
    match overwrite {
        true => block_on(slot.save(settings, limits)),
        false => block_on(slot.save_guarded(settings, limits)),
    }
}

/// Writes `outcome` as a line, and a comment if one of the record's two copies was or is damaged.
pub fn report(out: &mut impl Write, outcome: &str, copies: Copies) -> fmt::Result {
    writeln!(out, "{outcome}")?;
    match copies {
        Copies::Both => Ok(()),
        Copies::Repaired => writeln!(out, "# one of the two copies was damaged, and is repaired"),
        Copies::One => writeln!(out, "# the flash is worn: it keeps only one of the two copies"),
    }
}

/// Writes why a save failed, and how to go ahead if it would have replaced a foreign record.
pub fn report_not_saved(out: &mut impl Write, error: Error<impl Debug>) -> fmt::Result {
    let is_foreign = matches!(error, Error::Refused(refusal) if refusal.is_foreign());
    let advice = if is_foreign { "; type overwrite to replace it" } else { "" };
    writeln!(out, "error: not saved: {error}{advice}")
}
