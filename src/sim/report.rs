//! The simulator's bus error, and the datasheet violations that it reports.

use core::error::Error;
use core::fmt::{self, Display, Formatter};

use embedded_hal::i2c::{self, ErrorKind, NoAcknowledgeSource};

use crate::map::RegisterMap;
use crate::map::error::WriteError;

/// The simulated bus's error: a byte was not acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nack(pub(super) NoAcknowledgeSource);

impl i2c::Error for Nack {
    fn kind(&self) -> ErrorKind {
        ErrorKind::NoAcknowledge(self.0)
    }
}

impl Display for Nack {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            NoAcknowledgeSource::Address => "the address was not acknowledged",
            _ => "a byte was not acknowledged",
        })
    }
}

impl Error for Nack {}

#[cfg(feature = "defmt")]
impl defmt::Format for Nack {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Debug2Format(self));
    }
}

/// Something on the bus that the datasheet forbids or leaves undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Violation {
    /// A write that [`apply`](crate::RegisterMap::apply) would refuse.
    Undefined(WriteError),
    /// Test-mode bits were written as 1.
    TestMode {
        /// Their register.
        sub_address: u16,
        /// Those bits.
        bits: u8,
    },
    /// Bits that are always 1 were written as 0.
    MissingBits {
        /// Their register.
        sub_address: u16,
        /// Those bits.
        bits: u8,
    },
    /// A write-only chip was asked to be read.
    Read,
    /// After a reset, the chip was written to before a status read had shown the reset flag clear.
    /// A write that darkens the picture is always allowed.
    SkippedStart,
    /// The EEPROM that holds the factory calibration was sent data.
    EepromWrite,
}

impl Violation {
    /// What is wrong with writing `byte` to `register`: test-mode bits set, and fixed bits clear.
    pub(crate) fn in_byte<S: RegisterMap>(register: usize, byte: u8) -> [Option<Self>; 2] {
        let sub_address = register as u16;
        let masks = S::TEST_MODE.iter().filter(|&&(at, _)| at == sub_address);
        let set = masks.fold(0, |bits, (_, mask)| bits | byte & mask);
        let clear = S::__LAYOUT.keep(register, 0) & !byte;
        [
            (set != 0).then_some(Self::TestMode { sub_address, bits: set }),
            (clear != 0).then_some(Self::MissingBits { sub_address, bits: clear }),
        ]
    }
}

impl Display for Violation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undefined(error) => error.fmt(f),
            Self::TestMode { sub_address, bits } => {
                write!(f, "test-mode bits {bits:#04x} of register {sub_address:#04x} must be 0")
            }
            Self::MissingBits { sub_address, bits } => {
                write!(f, "bits {bits:#04x} of register {sub_address:#04x} must be 1")
            }
            Self::Read => f.write_str("the chip cannot be read"),
            Self::SkippedStart => {
                f.write_str("the chip was written to before its reset flag was read as clear")
            }
            Self::EepromWrite => {
                f.write_str("the factory calibration in the EEPROM was overwritten")
            }
        }
    }
}

impl Error for Violation {}
