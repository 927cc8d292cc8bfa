#![allow(dead_code)]

use calibration_store::{Error, Mirror};
use crt_preamp::console::Limits;
use crt_preamp::m61311::Settings;
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// Four sectors of NOR flash that insist on alignment, and lose power after `budget` bytes.
#[derive(Clone)]
pub struct Flash<const WORD: usize, const SECTOR: usize> {
    pub bytes: Vec<u8>,
    pub budget: usize,
}

/// The RP2040's geometry.
pub type Pico = Flash<1, 4096>;
pub type Saved<S> = Result<Option<(S, Limits<S>)>, Error<NorFlashErrorKind>>;

impl<const WORD: usize, const SECTOR: usize> Flash<WORD, SECTOR> {
    pub fn holding(start: &[u8]) -> Self {
        let mut bytes = start.to_vec();
        bytes.resize(4 * SECTOR, 0xFF);
        Self { bytes, budget: usize::MAX }
    }

    pub fn mirror(&mut self) -> Mirror<&mut Self> {
        Mirror::new(self, 4 * SECTOR as u32)
    }

    /// The byte at which the power goes gets only half of its bits changed.
    fn change(&mut self, at: usize, to: u8) -> Result<(), NorFlashErrorKind> {
        let Some(left) = self.budget.checked_sub(1) else {
            self.bytes[at] = self.bytes[at] & 0x0F | to & 0xF0;
            return Err(NorFlashErrorKind::Other);
        };
        (self.bytes[at], self.budget) = (to, left);
        Ok(())
    }
}

impl<const WORD: usize, const SECTOR: usize> ErrorType for Flash<WORD, SECTOR> {
    type Error = NorFlashErrorKind;
}

impl<const WORD: usize, const SECTOR: usize> ReadNorFlash for Flash<WORD, SECTOR> {
    const READ_SIZE: usize = WORD;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        assert_eq!((offset as usize % WORD, bytes.len() % WORD), (0, 0));
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl<const WORD: usize, const SECTOR: usize> NorFlash for Flash<WORD, SECTOR> {
    const WRITE_SIZE: usize = WORD;
    const ERASE_SIZE: usize = SECTOR;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        assert_eq!((from as usize % SECTOR, to as usize % SECTOR), (0, 0));
        (from..to).try_for_each(|at| self.change(at as usize, 0xFF))
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        assert_eq!((offset as usize % WORD, bytes.len() % WORD), (0, 0));
        (offset as usize..)
            .zip(bytes)
            .try_for_each(|(at, byte)| self.change(at, self.bytes[at] & byte))
    }
}

pub fn calibration(n: u8) -> (Settings, Limits<Settings>) {
    let mut limits = Limits::default();
    limits.set("dac4", 0..=200).unwrap();
    (Settings::DEFAULT.with_contrast(n).with_dac1(0x9A), limits)
}
