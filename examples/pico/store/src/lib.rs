//! Keeps a chip's settings and limits in any NOR flash. A power cut during a save leaves the old
//! record or the new one.
//!
//! It is a crate apart from the firmware so that its tests run on the host.
#![no_std]
#![deny(missing_docs)]

mod record;

use core::fmt::{self, Debug, Display, Formatter};

use crt_preamp::RegisterMap;
use crt_preamp::console::Limits;
use embedded_storage_async::nor_flash::NorFlash;
pub use record::{MAX_LEN, Record, Refusal};
use sequential_storage::cache::{Cache, Uncached};
pub use sequential_storage::map::MapConfig;
use sequential_storage::map::MapStorage;

const RECORD: u8 = 0;
/// The serial of the last record that was written whole. sequential-storage takes any item with a
/// bad checksum for an unfinished write, and serves the one before. This is how we tell that a
/// finished one has gone bad.
const RECEIPT: u8 = 1;

/// Room for a key and a record, padded to any flash's word. Some flashes need it aligned too.
#[repr(align(4))]
struct Buffer([u8; (1 + MAX_LEN).next_multiple_of(32)]);

/// A range of flash that holds one calibration.
pub struct Store<F: NorFlash> {
    map: MapStorage<u8, F, Cache<Uncached, Uncached, Uncached, u8>>,
    buffer: Buffer,
}

impl<F: NorFlash> Store<F> {
    /// `range` is at least two whole sectors.
    pub const fn new(flash: F, range: MapConfig<F>) -> Self {
        Self { map: MapStorage::new(flash, range, Cache::new_uncached()), buffer: Buffer([0; _]) }
    }

    /// The last record that was saved, if any was.
    pub async fn load<S: RegisterMap>(&mut self) -> Result<Option<Record<S>>, Error<F::Error>> {
        let receipt = self.receipt().await?;
        let bytes = self.map.fetch_item::<&[u8]>(&mut self.buffer.0, &RECORD).await?;
        let record = bytes.map(Record::decode).transpose().map_err(Error::Refused)?;
        if record.map(|record| record.serial) < receipt {
            return Err(Error::Refused(Refusal::Damaged));
        }
        Ok(record)
    }

    /// Replaces whatever the range holds, even if that is no record at all.
    pub async fn save<S: RegisterMap>(
        &mut self,
        settings: S,
        limits: Limits<S>,
    ) -> Result<(), Error<F::Error>> {
        match self.append(settings, limits).await {
            Err(Error::Refused(_)) => self.map.erase_all().await?,
            outcome => return outcome,
        }
        self.append(settings, limits).await
    }

    async fn append<S: RegisterMap>(
        &mut self,
        settings: S,
        limits: Limits<S>,
    ) -> Result<(), Error<F::Error>> {
        let serial = self.receipt().await?.unwrap_or(0).saturating_add(1);
        let record = Record { serial, settings, limits };
        let bytes = record.encode().ok_or(Error::TooLong)?;
        self.map.store_item(&mut self.buffer.0, &RECORD, &bytes.as_slice()).await?;
        self.map.store_item(&mut self.buffer.0, &RECEIPT, &serial).await?;
        // Flash that is worn, or holds another program's leftovers, takes a write and keeps junk.
        if self.load().await? == Some(record) {
            Ok(())
        } else {
            Err(Error::Refused(Refusal::Damaged))
        }
    }

    async fn receipt(&mut self) -> Result<Option<u32>, Error<F::Error>> {
        Ok(self.map.fetch_item(&mut self.buffer.0, &RECEIPT).await?)
    }
}

/// Why a load or a save failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error<E> {
    /// The flash's own error.
    Flash(E),
    /// The flash holds something that must not be sent to the chip.
    Refused(Refusal),
    /// The record would be longer than [`MAX_LEN`], which no built-in chip's can be.
    TooLong,
}

impl<E> From<sequential_storage::Error<E>> for Error<E> {
    fn from(error: sequential_storage::Error<E>) -> Self {
        match error {
            sequential_storage::Error::Storage { value } => Self::Flash(value),
            _ => Self::Refused(Refusal::Damaged),
        }
    }
}

impl<E: Debug> Display for Error<E> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flash(error) => write!(f, "flash error: {error:?}"),
            Self::Refused(refusal) => Display::fmt(refusal, f),
            Self::TooLong => write!(f, "the record would be longer than {MAX_LEN} bytes"),
        }
    }
}

impl<E: Debug> core::error::Error for Error<E> {}
