//! A `Sequencer`'s bus, which times each call of `frame`.

use embedded_hal::i2c::{ErrorType, Operation};

use crate::driver::twins::twins;
use crate::driver::window::BusTime;

/// The user's bus, with a count of the time that its transfers take.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Clone))]
pub(super) struct Link<I2C> {
    pub(super) i2c: I2C,
    /// The bus time since the call of `frame` began.
    elapsed: BusTime,
    /// When the last write that may have changed a lit picture ended. It is zero if there was none.
    visible_until: BusTime,
    /// How many of the coming writes may change a lit picture.
    visible_writes: u8,
}

impl<I2C> Link<I2C> {
    pub(super) const fn new(i2c: I2C) -> Self {
        Self { i2c, elapsed: BusTime::ZERO, visible_until: BusTime::ZERO, visible_writes: 0 }
    }

    /// Counts time from now, with no visible write so far.
    pub(super) const fn restart_clock(&mut self) {
        (self.elapsed, self.visible_until) = (BusTime::ZERO, BusTime::ZERO);
    }

    /// Says that the next `writes` writes may change a lit picture, and later ones cannot.
    pub(super) const fn expect_visible(&mut self, writes: u8) {
        self.visible_writes = writes;
    }

    /// When the last write that may have changed a lit picture ended, if there was one.
    pub(super) fn visible_until(&self) -> Option<BusTime> {
        (self.visible_until != BusTime::ZERO).then_some(self.visible_until)
    }
}

twins!(
    impl<I2C: I2c> Link<I2C> {
        /// Writes to the chip.
        fn write_chip(&mut self, address: u8, bytes: &[u8]) -> Result<(), I2C::Error> {
            twin!(self.write_any(address, bytes))?;
            if let Some(writes) = self.visible_writes.checked_sub(1) {
                (self.visible_writes, self.visible_until) = (writes, self.elapsed);
            }
            Ok(())
        }

        /// Writes to any device on the bus.
        pub(super) fn write_any(&mut self, address: u8, bytes: &[u8]) -> Result<(), I2C::Error> {
            self.elapsed.add_transfer(bytes.len());
            hal!(self.i2c.write(address, bytes))
        }

        /// Reads from any device on the bus.
        pub(super) fn read_any(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), I2C::Error> {
            self.elapsed.add_transfer(bytes.len());
            hal!(self.i2c.read(address, bytes))
        }
    }
);

impl<I2C: ErrorType> ErrorType for Link<I2C> {
    type Error = I2C::Error;
}

/// The `Driver` reaches its chip through this, and calls only `write` and `read`.
impl<I2C: embedded_hal::i2c::I2c> embedded_hal::i2c::I2c for Link<I2C> {
    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), I2C::Error> {
        self.write_chip(address, bytes)
    }

    fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), I2C::Error> {
        self.read_any(address, bytes)
    }

    fn transaction(&mut self, address: u8, parts: &mut [Operation<'_>]) -> Result<(), I2C::Error> {
        self.i2c.transaction(address, parts)
    }
}

#[cfg(feature = "async")]
impl<I2C: embedded_hal_async::i2c::I2c> embedded_hal_async::i2c::I2c for Link<I2C> {
    async fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), I2C::Error> {
        self.write_chip_async(address, bytes).await
    }

    async fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), I2C::Error> {
        self.read_any_async(address, bytes).await
    }

    async fn transaction(
        &mut self,
        address: u8,
        parts: &mut [Operation<'_>],
    ) -> Result<(), I2C::Error> {
        self.i2c.transaction(address, parts).await
    }
}

/// For the exhaustive check: what outlasts a call.
#[cfg(test)]
impl<I2C: core::hash::Hash> core::hash::Hash for Link<I2C> {
    fn hash<H: core::hash::Hasher>(&self, hasher: &mut H) {
        self.i2c.hash(hasher);
    }
}
