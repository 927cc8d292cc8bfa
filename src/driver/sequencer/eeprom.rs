//! Reading a set's factory calibration from its EEPROM, and merging it with the user's settings.

use core::mem::replace;

use embedded_hal::i2c::{Error, ErrorKind};

use super::Sequencer;
use super::error::SequenceError;
use crate::driver::factory::Factory;
use crate::driver::limits::Limits;
use crate::driver::twins::twins;
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::Registers;
use crate::map::sequence::{Calibration, EEPROM_LEN};

twins!(
    impl<S: RegisterMap, I2C: I2c> Sequencer<S, I2C> {
        /// Reads the factory calibration for a start, if there is one and that has not been done.
        pub(super) fn require_factory(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            match self.chosen {
                _ if !self.lacks_factory() => Ok(()),
                0 | Registers::MAX => twin!(self.load_factory()),
                _ => Err(SequenceError::FactoryNotRead),
            }
        }

        /// [`read_factory`](Self::read_factory), without a copy of the calibration on the stack.
        pub(super) fn load_factory(&mut self) -> Result<(), SequenceError<I2C::Error>> {
            let Some((address, parse)) = (const { S::SEQUENCE.eeprom_reader() }) else {
                return Ok(());
            };
            let mut bytes = [0; EEPROM_LEN];
            twin!(self.read_eeprom(address, &mut bytes)).map_err(SequenceError::EepromSilent)?;
            twin!(self.verify_eeprom(address, &bytes))?;
            let mut factory = Factory::none();
            let Factory { settings, limits: Limits { min, max } } = &mut factory;
            parse(&bytes, Calibration { settings, min, max })
                .map_err(|offset| SequenceError::EepromLayout { offset: offset.into() })?;

            let chosen = replace(&mut self.chosen, Registers::MAX);
            self.amp.change_limits(|limits| limits.factory = Some(factory));
            self.amp.stage(|settings| settings.copy_from(&factory.settings, !chosen));
            Ok(())
        }

        /// The EEPROM has no checksum, so only a second read can reveal noise in `bytes`.
        fn verify_eeprom(
            &mut self,
            address: u8,
            bytes: &[u8; EEPROM_LEN],
        ) -> Result<(), SequenceError<I2C::Error>> {
            let mut again = [0; EEPROM_LEN];
            twin!(self.read_eeprom(address, &mut again)).map_err(SequenceError::EepromSilent)?;
            if *bytes != again {
                Err(SequenceError::EepromUnsteady)
            } else if bytes.iter().all(|&byte| byte == bytes[0]) {
                Err(SequenceError::EepromBlank)
            } else {
                Ok(())
            }
        }

        /// Reads the calibration bytes. HALs have no common error for a read that is too long, so
        /// after any error but a NACK this retries with half the length.
        fn read_eeprom(
            &mut self,
            address: u8,
            bytes: &mut [u8; EEPROM_LEN],
        ) -> Result<(), I2C::Error> {
            let (link, mut offset, mut len) = (self.amp.bus_mut(), 0, EEPROM_LEN);
            let mut tries = 0;
            while let Some(part) = bytes.get_mut(offset..offset + len) {
                // The only write to the EEPROM: where to read from.
                twin!(link.write_any(address, &[offset as u8]))?;
                match twin!(link.read_once(address, part)) {
                    Ok(()) => (offset, tries) = (offset + len, 0),
                    Err(error) if len > 1 && !is_nack(&error) => len /= 2,
                    // A read that failed may have moved the EEPROM's pointer, so that is set again.
                    Err(_) if link.may_retry(&mut tries) => {}
                    Err(error) => return Err(error),
                }
            }
            Ok(())
        }
    }
);

impl<S: RegisterMap, I2C> Sequencer<S, I2C> {
    /// Whether the set has a factory calibration that has not been read.
    pub(super) const fn lacks_factory(&self) -> bool {
        S::HAS_EEPROM && self.amp.held_limits().factory.is_none()
    }
}

/// The registers in which a change from `before` to `after` overrules the factory calibration.
pub(super) fn choices<S: RegisterMap>(before: &S, after: &S) -> Registers {
    let changed = if S::HAS_EEPROM { before.differences(after) } else { 0 };
    // No setter changes a register that has no field, such as an iMac's 10h or 13h. So if one has
    // changed as well as fields, the user has assigned a whole calibration.
    let is_whole = changed & S::NAMED != 0 && changed & !S::NAMED != 0;
    if is_whole { Registers::MAX } else { changed & S::NAMED }
}

fn is_nack(error: &impl Error) -> bool {
    matches!(error.kind(), ErrorKind::NoAcknowledge(_))
}
