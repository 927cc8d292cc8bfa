//! A simulated chip on a bus that makes trouble, and records what each write did.

use std::hash::{Hash, Hasher};
use std::vec::Vec;

use embedded_hal::i2c::{Error, ErrorKind, ErrorType, I2c, NoAcknowledgeSource, Operation};

use super::chips::Subject;
use super::events::Trouble;
use crate::sim::Chip;

/// A write to the chip, or the part of one that reached it.
#[derive(Clone)]
pub struct Write<S> {
    pub was_dark: bool,
    pub is_dark: bool,
    /// The chip's registers before the write, and after it.
    pub before: S,
    pub after: S,
}

#[derive(Clone)]
pub struct Bus<S: Subject> {
    pub chip: Chip<S>,
    pub is_eeprom_silent: bool,
    /// The rest is about the present call.
    trouble: Trouble,
    transfers: usize,
    pub has_failed: bool,
    pub writes: Vec<Write<S>>,
}

impl<S: Subject> Hash for Bus<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.chip, self.is_eeprom_silent).hash(hasher);
    }
}

impl<S: Subject> Bus<S> {
    pub fn new() -> Self {
        let (chip, trouble, writes) = (Chip::new(), Trouble::None, Vec::new());
        Self { chip, is_eeprom_silent: false, trouble, transfers: 0, has_failed: false, writes }
    }

    pub fn begin_call(&mut self, trouble: Trouble) {
        (self.trouble, self.transfers, self.has_failed) = (trouble, 0, false);
    }

    /// Whether the call met an outage.
    pub fn has_lost_power(&self) -> bool {
        matches!(self.trouble, Trouble::Outage(at) if at < self.transfers)
    }

    fn transfer(&mut self, address: u8, operation: &mut Operation<'_>) -> Result<(), ErrorKind> {
        if address != S::ADDRESS && self.is_eeprom_silent {
            return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
        }
        match (self.trouble, &*operation) {
            (Trouble::Outage(at), _) if at == self.transfers => self.chip.power_off(),
            (Trouble::Refuse(at), Operation::Write(bytes)) if at == self.transfers => {
                self.chip.refuse_byte(bytes.len());
            }
            (Trouble::Refuse(at), _) if at == self.transfers => self.chip.refuse_byte(0),
            _ => {}
        }
        let (was_dark, before) = (self.chip.is_dark(), self.chip.registers());
        let is_write = matches!(operation, Operation::Write(_));
        let outcome = self.chip.transaction(address, core::slice::from_mut(operation));
        if is_write && address == S::ADDRESS {
            let (is_dark, after) = (self.chip.is_dark(), self.chip.registers());
            self.writes.push(Write { was_dark, is_dark, before, after });
        }
        let outcome = match self.trouble {
            Trouble::FalseError(at) if at == self.transfers => Err(ErrorKind::ArbitrationLoss),
            _ => outcome.map_err(|error| error.kind()),
        };
        self.transfers += 1;
        self.has_failed |= outcome.is_err();
        outcome
    }
}

impl<S: Subject> ErrorType for Bus<S> {
    type Error = ErrorKind;
}

#[cfg(feature = "async")]
impl<S: Subject> embedded_hal_async::i2c::I2c for Bus<S> {
    async fn transaction(
        &mut self,
        address: u8,
        parts: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let ([operation], index) = (parts, self.transfers) else { panic!("a joined transfer") };
        if self.trouble == Trouble::DropBefore(index) {
            return core::future::pending().await;
        }
        let outcome = self.transfer(address, operation);
        if self.trouble == Trouble::DropAfter(index) {
            return core::future::pending().await;
        }
        outcome
    }
}

impl<S: Subject> I2c for Bus<S> {
    fn transaction(&mut self, address: u8, parts: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let [operation] = parts else { panic!("a joined transfer") };
        self.transfer(address, operation)
    }
}
