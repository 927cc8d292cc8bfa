//! A flash driver that leaves interrupts enabled. embassy-rp's masks them, for up to 400 ms a
//! sector, because it cannot know that the whole program is in RAM.
//!
//! Not even the NMI can interrupt a load that waits for the flash, and that wait can outlast an I²C
//! bit. So DMA does the reading, and the core only polls.

use core::hint::black_box;
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::compiler_fence;

use embassy_rp::flash::{ERASE_SIZE, Error, FLASH_BASE, PAGE_SIZE};
use embassy_rp::pac::dma::vals::{DataSize, TreqSel};
use embassy_rp::pac::io::vals::Outover;
use embassy_rp::peripherals::{DMA_CH0, FLASH};
use embassy_rp::{Peri, pac, rom_data};
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, ReadNorFlash};

use crate::flash::SIZE;

/// A block size larger than any range, so that the ROM uses sector erases only.
const NO_BLOCKS: u32 = 1 << 31;
/// The chip select's index among the QSPI pins.
const CHIP_SELECT: usize = 1;

unsafe extern "C" {
    /// Defined by ram.x.
    static __ram_code: u8;
}

/// The whole flash. Its operations block the caller, but interrupts keep running.
pub struct Flash {
    _parts: (Peri<'static, FLASH>, Peri<'static, DMA_CH0>),
}

impl Flash {
    pub fn new(flash: Peri<'static, FLASH>, dma: Peri<'static, DMA_CH0>) -> Self {
        // This reference makes linking fail for a program that runs from flash.
        black_box(&raw const __ram_code);
        Self { _parts: (flash, dma) }
    }

    /// Takes the flash out of the address space for `operation`.
    fn offline(&mut self, operation: impl FnOnce()) {
        // SAFETY: no code, constant or vector is in flash (see ram.x), core 1 is unused, and only
        // `self` reads it. The ROM's routines allow for being interrupted.
        unsafe {
            rom_data::connect_internal_flash();
            rom_data::flash_exit_xip();
        }
        operation();

        // The ROM's `flash_flush_cache` would do this with one load that stalls the core for 8 µs.
        pac::XIP_CTRL.flush().write(|flush| flush.set_flush(true));
        while !pac::XIP_CTRL.stat().read().flush_ready() {}
        pac::IO_QSPI.gpio(CHIP_SELECT).ctrl().modify(|pin| pin.set_outover(Outover::NORMAL));
        // SAFETY: the flash is idle. This slow read mode is enough for the few bytes of a record.
        unsafe { rom_data::flash_enter_cmd_xip() }
    }
}

/// Whether `len` bytes from `offset` are whole `unit`s of the flash.
fn check(offset: u32, len: usize, unit: usize) -> Result<(), Error> {
    let offset = offset as usize;
    if len > SIZE || offset > SIZE - len {
        Err(Error::OutOfBounds)
    } else if !offset.is_multiple_of(unit) || !len.is_multiple_of(unit) {
        Err(Error::Unaligned)
    } else {
        Ok(())
    }
}

impl ErrorType for Flash {
    type Error = Error;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Error> {
        check(offset, bytes.len(), Self::READ_SIZE)?;
        if bytes.is_empty() {
            return Ok(());
        }
        let channel = pac::DMA.ch(0);
        channel.read_addr().write_value(FLASH_BASE as u32 + offset);
        channel.write_addr().write_value(bytes.as_mut_ptr() as u32);
        channel.trans_count().write_value(bytes.len() as u32);
        compiler_fence(SeqCst);
        channel.ctrl_trig().write(|control| {
            control.set_data_size(DataSize::SIZE_BYTE);
            control.set_treq_sel(TreqSel::PERMANENT);
            control.set_incr_read(true);
            control.set_incr_write(true);
            // Chaining a DMA channel to itself disables chaining.
            control.set_chain_to(0);
            control.set_en(true);
        });
        while channel.ctrl_trig().read().busy() {}
        compiler_fence(SeqCst);
        Ok(())
    }

    fn capacity(&self) -> usize {
        SIZE
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Error> {
        check(from, to.wrapping_sub(from) as usize, ERASE_SIZE)?;
        // SAFETY: these are whole sectors of the flash, which is offline.
        self.offline(|| unsafe {
            rom_data::flash_range_erase(from, (to - from) as usize, NO_BLOCKS, 0);
        });
        Ok(())
    }

    async fn write(&mut self, offset: u32, mut bytes: &[u8]) -> Result<(), Error> {
        check(offset, bytes.len(), Self::WRITE_SIZE)?;
        let mut offset = offset as usize;
        while !bytes.is_empty() {
            // The ROM writes whole pages. A bit that is written as 1 stays as it is.
            let mut page = [0xff; PAGE_SIZE];
            let skipped = offset % PAGE_SIZE;
            let (part, rest) = bytes.split_at(bytes.len().min(PAGE_SIZE - skipped));
            page[skipped..][..part.len()].copy_from_slice(part);
            // SAFETY: this is a whole page of the flash, which is offline.
            self.offline(|| unsafe {
                rom_data::flash_range_program((offset - skipped) as u32, page.as_ptr(), PAGE_SIZE);
            });
            (offset, bytes) = (offset + part.len(), rest);
        }
        Ok(())
    }
}
