//! A simulated chip on a bus that makes trouble, and records what each write did.

use std::hash::{Hash, Hasher};
use std::vec::Vec;

use embedded_hal::i2c::{Error, ErrorKind, ErrorType, I2c, NoAcknowledgeSource, Operation};

use super::chips::Subject;
use super::events::Trouble;
use super::tube::{Strain, Tube};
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
    pub tube: Tube,
    pub is_eeprom_silent: bool,
    /// Whether the status shows overvoltage. The first read that the driver gets clears it.
    is_overvoltage_unread: bool,
    /// The rest is about the present call.
    trouble: Trouble,
    transfers: usize,
    pub failures: usize,
    pub has_read_overvoltage: bool,
    pub has_read_eeprom: bool,
    pub strain: Strain,
    pub writes: Vec<Write<S>>,
}

impl<S: Subject> Hash for Bus<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.chip, self.tube, self.is_eeprom_silent).hash(hasher);
    }
}

impl<S: Subject> Bus<S> {
    pub fn new() -> Self {
        Self {
            chip: Chip::new(),
            tube: Tube::default(),
            is_eeprom_silent: false,
            is_overvoltage_unread: false,
            trouble: Trouble::None,
            transfers: 0,
            failures: 0,
            has_read_overvoltage: false,
            has_read_eeprom: false,
            strain: Strain::default(),
            writes: Vec::new(),
        }
    }

    pub fn begin_call(&mut self, trouble: Trouble) {
        (self.trouble, self.transfers, self.strain) = (trouble, 0, Strain::default());
        (self.failures, self.has_read_overvoltage, self.has_read_eeprom) = (0, false, false);
    }

    pub fn power_off(&mut self) {
        self.chip.power_off();
        self.tube = Tube::default();
    }

    pub fn set_overvoltage(&mut self, is_shown: bool) {
        self.chip.set_status("overvoltage", is_shown.into()).unwrap();
        self.is_overvoltage_unread = is_shown;
    }

    pub fn is_overvoltage_unread(&self) -> bool {
        self.is_overvoltage_unread
    }

    /// Whether the call met an outage.
    pub fn has_lost_power(&self) -> bool {
        matches!(self.trouble, Trouble::Outage(at) if at < self.transfers)
    }

    fn transfer(&mut self, address: u8, operation: &mut Operation<'_>) -> Result<(), ErrorKind> {
        self.has_read_eeprom |= address != S::ADDRESS;
        if address != S::ADDRESS && self.is_eeprom_silent {
            return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
        }
        match (self.trouble, &*operation) {
            (Trouble::Outage(at), _) if at == self.transfers => self.power_off(),
            (Trouble::Refuse(at), Operation::Write(bytes)) if at == self.transfers => {
                self.chip.refuse_byte(bytes.len());
            }
            (Trouble::Refuse(at), _) if at == self.transfers => self.chip.refuse_byte(0),
            (Trouble::RefuseFirst(count), _) if self.transfers < count => self.chip.refuse_byte(0),
            _ => {}
        }
        let (was_dark, before) = (self.chip.is_dark(), self.chip.registers());
        let outcome = self.chip.transaction(address, core::slice::from_mut(operation));
        if let (Operation::Write(bytes), true) = (&*operation, address == S::ADDRESS) {
            let arrived = match outcome.map_err(|error| error.kind()) {
                Ok(()) => bytes.len(),
                Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data)) => bytes.len() - 1,
                Err(_) => 0,
            };
            self.tube.take(&bytes[..arrived], &before, &mut self.strain);
            let (is_dark, after) = (self.chip.is_dark(), self.chip.registers());
            self.writes.push(Write { was_dark, is_dark, before, after });
        }
        let outcome = match self.trouble {
            Trouble::FalseError(at) if at == self.transfers => Err(ErrorKind::ArbitrationLoss),
            _ => outcome.map_err(|error| error.kind()),
        };
        let is_delivered = outcome.is_ok() && self.trouble != Trouble::DropAfter(self.transfers);
        if matches!(operation, Operation::Read(_)) && is_delivered && self.is_overvoltage_unread {
            self.set_overvoltage(false);
            self.has_read_overvoltage = true;
        }
        self.transfers += 1;
        self.failures += usize::from(outcome.is_err());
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
