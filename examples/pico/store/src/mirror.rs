//! Two copies of a record, each of which repairs the other.

use core::ops::Range;

use crt_preamp::RegisterMap;
use crt_preamp::console::Limits;
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, ReadNorFlash};
use sequential_storage::map::MapConfig;

use crate::error::Error;
use crate::record::{self, Bytes, Record, Refusal};
use crate::store::Store;

/// Four sectors of flash that hold one record twice.
///
/// The upper two are a [`Store`] and are written first, so their record is used whenever it is
/// intact. The lower two are a second `Store`.
pub struct Mirror<F> {
    flash: F,
    end: u32,
}

/// The state that a load or a save left the two copies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copies {
    /// Both are good.
    Both,
    /// One was damaged, and has been made again from the other.
    Repaired,
    /// One is good, and the other could not be written.
    One,
}

/// The start of a sector, aligned for any flash.
#[repr(align(4))]
struct Start([u8; 64]);

struct Found<T> {
    copy: u32,
    value: T,
    body: Bytes,
}

impl<F: NorFlash> Mirror<F> {
    /// Uses the four sectors below `end`, which must be a sector boundary.
    pub const fn new(flash: F, end: u32) -> Self {
        Self { flash, end }
    }

    /// The last calibration that was saved, if any was.
    pub async fn load<S: RegisterMap>(
        &mut self,
    ) -> Result<Option<(Record<S>, Copies)>, Error<F::Error>> {
        self.load_with(Record::decode).await
    }

    /// Replaces whatever the sectors hold with a calibration.
    pub async fn save<S: RegisterMap>(
        &mut self,
        settings: S,
        limits: Limits<S>,
    ) -> Result<Copies, Error<F::Error>> {
        self.save_bytes(&Record { serial: 0, settings, limits }.body().ok_or(Error::TooLong)?).await
    }

    /// Like [`save`](Self::save), but it refuses to replace a [foreign](Refusal::is_foreign) record.
    pub async fn save_guarded<S: RegisterMap>(
        &mut self,
        settings: S,
        limits: Limits<S>,
    ) -> Result<Copies, Error<F::Error>> {
        match self.best(Record::<S>::decode).await {
            Err(Error::Refused(refusal)) if refusal.is_foreign() => Err(Error::Refused(refusal)),
            _ => self.save(settings, limits).await,
        }
    }

    /// Passes the bytes that were last saved, if any were, to `decode`, and returns its result.
    pub async fn load_bytes<T>(
        &mut self,
        decode: impl Fn(&[u8]) -> Result<T, Refusal>,
    ) -> Result<Option<(T, Copies)>, Error<F::Error>> {
        self.load_with(|bytes| decode(record::split(bytes)?.1)).await
    }

    /// Like [`load_bytes`](Self::load_bytes), but it repairs nothing, and so is always quick.
    pub async fn peek_bytes<T>(
        &mut self,
        decode: impl Fn(&[u8]) -> Result<T, Refusal>,
    ) -> Result<Option<T>, Error<F::Error>> {
        let mut mirror = Mirror::new(ReadOnly(&mut self.flash), self.end);
        let best = mirror.best(|bytes| decode(record::split(bytes)?.1)).await?;
        Ok(best.map(|best| best.value))
    }

    /// Replaces whatever the sectors hold with up to 2600 bytes.
    pub async fn save_bytes(&mut self, bytes: &[u8]) -> Result<Copies, Error<F::Error>> {
        self.copy(0).write(bytes).await?;
        Ok(self.copy(1).write(bytes).await.map_or(Copies::One, |()| Copies::Both))
    }

    async fn load_with<T>(
        &mut self,
        decode: impl Fn(&[u8]) -> Result<T, Refusal>,
    ) -> Result<Option<(T, Copies)>, Error<F::Error>> {
        let Some(Found { copy, value, body }) = self.best(&decode).await? else { return Ok(None) };
        let copies =
            match self.read(1 - copy, &decode).await.map(|other| other.map(|o| o.body == body)) {
                Ok(Some(true)) => Copies::Both,
                _ if self.copy(1 - copy).write(&body).await.is_err() => Copies::One,
                // The second copy was only out of date: power was cut, or old firmware kept one copy.
                Ok(_) if copy == 0 => Copies::Both,
                _ => Copies::Repaired,
            };
        Ok(Some((value, copies)))
    }

    async fn best<T>(
        &mut self,
        decode: impl Fn(&[u8]) -> Result<T, Refusal>,
    ) -> Result<Option<Found<T>>, Error<F::Error>> {
        match self.read(0, &decode).await {
            Ok(None) => self.read(1, &decode).await,
            Err(error @ (Error::Flash(_) | Error::Refused(Refusal::Damaged))) => {
                self.read(1, &decode).await?.ok_or(error).map(Some)
            }
            // A foreign record is intact, so the second copy must not be used to "repair" it.
            first => first,
        }
    }

    async fn read<T>(
        &mut self,
        copy: u32,
        decode: impl Fn(&[u8]) -> Result<T, Refusal>,
    ) -> Result<Option<Found<T>>, Error<F::Error>> {
        let open = |bytes| {
            let body = Bytes::from_slice(record::split(bytes)?.1).map_err(|_| Refusal::Damaged)?;
            Ok(Found { copy, value: decode(bytes)?, body })
        };
        let mut store = self.copy(copy);
        let found = store.read().await?.map(open).transpose().map_err(Error::Refused)?;
        if found.is_none() && self.has_unmarked_items(copy).await.map_err(Error::Flash)? {
            return Err(Error::Refused(Refusal::Damaged));
        }
        Ok(found)
    }

    /// sequential-storage zeroes a sector's first word before it puts items there. If that word is
    /// damaged, it takes the sector for empty.
    async fn has_unmarked_items(&mut self, copy: u32) -> Result<bool, F::Error> {
        for sector in self.range(copy).step_by(F::ERASE_SIZE) {
            let mut start = Start([0; _]);
            self.flash.read(sector, &mut start.0).await?;
            if start.0[0] != 0 && start.0.iter().skip(F::WRITE_SIZE).any(|&byte| byte != 0xFF) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn copy(&mut self, copy: u32) -> Store<&mut F> {
        let range = MapConfig::new(self.range(copy));
        Store::new(&mut self.flash, range)
    }

    fn range(&self, copy: u32) -> Range<u32> {
        let len = 2 * F::ERASE_SIZE as u32;
        self.end - (copy + 1) * len..self.end - copy * len
    }
}

/// A flash that ignores writes and erases. sequential-storage writes even in a read, if it finds damage.
struct ReadOnly<F>(F);

impl<F: NorFlash> ErrorType for ReadOnly<F> {
    type Error = F::Error;
}

impl<F: NorFlash> ReadNorFlash for ReadOnly<F> {
    const READ_SIZE: usize = F::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.0.read(offset, bytes).await
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<F: NorFlash> NorFlash for ReadOnly<F> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    async fn erase(&mut self, _from: u32, _to: u32) -> Result<(), F::Error> {
        Ok(())
    }

    async fn write(&mut self, _offset: u32, _bytes: &[u8]) -> Result<(), F::Error> {
        Ok(())
    }
}
