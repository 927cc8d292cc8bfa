//! A `Sequencer`'s bus, which times each call of `frame` and tries its failed transfers again.

use embedded_hal::i2c::{Error, ErrorKind, ErrorType, NoAcknowledgeSource, Operation};

use crate::driver::twins::twins;
use crate::driver::window::BusTime;

/// How many more times a transfer is tried after its first failure.
const RETRIES: u8 = 2;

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
    /// Whether failed transfers are tried again, as they are during a `ROBUST` call of `frame`.
    pub(super) is_retrying: bool,
    pub(super) retry_count: u32,
    /// Whether a read of the status has been tried again since every register was last sent.
    pub(super) has_retried_status: bool,
}

impl<I2C> Link<I2C> {
    pub(super) const fn new(i2c: I2C) -> Self {
        Self {
            i2c,
            elapsed: BusTime::ZERO,
            visible_until: BusTime::ZERO,
            visible_writes: 0,
            is_retrying: false,
            retry_count: 0,
            has_retried_status: false,
        }
    }

    /// Counts time from now, with no visible write so far.
    pub(super) const fn begin_call(&mut self) {
        (self.elapsed, self.visible_until) = (BusTime::ZERO, BusTime::ZERO);
    }

    /// Does not hold the time that the call has taken so far against its later writes.
    pub(super) const fn restart_clock(&mut self) {
        self.elapsed = BusTime::ZERO;
    }

    /// Says that the next `writes` writes may change a lit picture, and later ones cannot.
    pub(super) const fn expect_visible(&mut self, writes: u8) {
        self.visible_writes = writes;
    }

    /// When the last write that may have changed a lit picture ended, if there was one.
    pub(super) fn visible_until(&self) -> Option<BusTime> {
        (self.visible_until != BusTime::ZERO).then_some(self.visible_until)
    }

    /// Says whether to try a transfer again that has just failed, and had `tries` retries before.
    pub(super) const fn may_retry(&mut self, tries: &mut u8) -> bool {
        let may_retry = self.is_retrying && *tries < RETRIES;
        if may_retry {
            (*tries, self.retry_count) = (*tries + 1, self.retry_count.wrapping_add(1));
        }
        may_retry
    }

    /// Adds the time of a transfer of `bytes`. One that failed may have taken all of it, unless its
    /// address was refused.
    fn count<E: Error>(&mut self, bytes: usize, outcome: &Result<(), E>) {
        let no_answer = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);
        let is_unanswered = outcome.as_ref().is_err_and(|error| error.kind() == no_answer);
        self.elapsed.add_transfer(if is_unanswered { 0 } else { bytes });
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

        /// Reads the chip's status.
        fn read_chip(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), I2C::Error> {
            let mut tries = 0;
            loop {
                match twin!(self.read_once(address, bytes)) {
                    Err(_) if self.may_retry(&mut tries) => self.has_retried_status = true,
                    outcome => return outcome,
                }
            }
        }

        /// Writes to any device on the bus.
        pub(super) fn write_any(&mut self, address: u8, bytes: &[u8]) -> Result<(), I2C::Error> {
            let mut tries = 0;
            loop {
                let outcome = hal!(self.i2c.write(address, bytes));
                self.count(bytes.len(), &outcome);
                if outcome.is_ok() || !self.may_retry(&mut tries) {
                    return outcome;
                }
            }
        }

        /// Reads from any device on the bus, with no retry.
        pub(super) fn read_once(
            &mut self,
            address: u8,
            bytes: &mut [u8],
        ) -> Result<(), I2C::Error> {
            let outcome = hal!(self.i2c.read(address, bytes));
            self.count(bytes.len(), &outcome);
            outcome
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
        self.read_chip(address, bytes)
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
        self.read_chip_async(address, bytes).await
    }

    async fn transaction(
        &mut self,
        address: u8,
        parts: &mut [Operation<'_>],
    ) -> Result<(), I2C::Error> {
        self.i2c.transaction(address, parts).await
    }
}

/// For the exhaustive check: what decides later calls.
#[cfg(test)]
impl<I2C: core::hash::Hash> core::hash::Hash for Link<I2C> {
    fn hash<H: core::hash::Hasher>(&self, hasher: &mut H) {
        (&self.i2c, self.is_retrying, self.has_retried_status).hash(hasher);
    }
}
