//! One copy of a record.

use crt_preamp::RegisterMap;
use crt_preamp::console::Limits;
use embedded_storage_async::nor_flash::NorFlash;
use sequential_storage::cache::key_pointers::ArrayKeyPointers;
use sequential_storage::cache::{Cache, Uncached};
use sequential_storage::map::{MapConfig, MapStorage};

use crate::error::Error;
use crate::record::{self, MAX_OTHER_LEN, Record, Refusal};

const RECORD: u8 = 0;
/// The key of the receipt: the serial number of the last record that was written whole.
/// sequential-storage takes an item with a bad checksum for an unfinished write, and returns the
/// one before. A receipt newer than that one shows that the item was finished, and damaged later.
const RECEIPT: u8 = 1;

/// Room for a key and a record, padded to any flash's word. Some flashes need it aligned too.
#[repr(align(4))]
struct Buffer([u8; (1 + MAX_OTHER_LEN).next_multiple_of(32)]);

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
        self.read().await?.map(Record::decode).transpose().map_err(Error::Refused)
    }

    /// Replaces whatever the range holds, even if that is no record at all.
    pub async fn save<S: RegisterMap>(
        &mut self,
        settings: S,
        limits: Limits<S>,
    ) -> Result<(), Error<F::Error>> {
        self.write(&Record { serial: 0, settings, limits }.body().ok_or(Error::TooLong)?).await
    }

    /// The last record's bytes, with its header checked and its body not yet decoded.
    pub(crate) async fn read(&mut self) -> Result<Option<&[u8]>, Error<F::Error>> {
        let receipt = self.receipt().await?;
        let bytes = self.map.fetch_item::<&[u8]>(&mut self.buffer.0, &RECORD).await?;
        let parts = bytes.map(record::split).transpose().map_err(Error::Refused)?;
        if parts.map(|(serial, _)| serial) < receipt {
            return Err(Error::Refused(Refusal::Damaged));
        }
        Ok(bytes)
    }

    pub(crate) async fn write(&mut self, body: &[u8]) -> Result<(), Error<F::Error>> {
        match self.append(body).await {
            Err(Error::Refused(_)) => self.map.erase_all().await?,
            outcome => return outcome,
        }
        self.append(body).await
    }

    async fn append(&mut self, body: &[u8]) -> Result<(), Error<F::Error>> {
        let serial = self.receipt().await?.unwrap_or(0).saturating_add(1);
        let bytes = record::join(serial, body).ok_or(Error::TooLong)?;

        // When a sector is full, sequential-storage looks up each item in it, which with no cache
        // takes most of a second. Reads use no cache, so that they see the flash as it is.
        let range = MapConfig::new(self.map.flash_range());
        let cache = Cache::new(Uncached, Uncached, ArrayKeyPointers::<u8, 2>::new());
        let mut map = MapStorage::new(self.map.flash(), range, cache);
        map.store_item(&mut self.buffer.0, &RECORD, &bytes.as_slice()).await?;
        map.store_item(&mut self.buffer.0, &RECEIPT, &serial).await?;

        // Flash that is worn, or holds another program's leftovers, can report success and store junk.
        if self.map.fetch_item(&mut self.buffer.0, &RECORD).await? == Some(bytes.as_slice()) {
            Ok(())
        } else {
            Err(Error::Refused(Refusal::Damaged))
        }
    }

    async fn receipt(&mut self) -> Result<Option<u32>, Error<F::Error>> {
        Ok(self.map.fetch_item(&mut self.buffer.0, &RECEIPT).await?)
    }
}
