//! A blocking I²C controller on the ATmega328P's TWI, with SDA on A4 and SCL on A5.

use avr_device::asm::delay_cycles;
use avr_device::atmega328p::{PORTC, TWI};
use embedded_hal::i2c::NoAcknowledgeSource::{self, Address, Data};
use embedded_hal::i2c::{ErrorKind, ErrorType, I2c, Operation};

const CPU_HZ: u32 = 16_000_000;
/// How often to poll the TWI before giving up on a stuck bus: about 3 ms.
const TIMEOUT_POLLS: u16 = 4000;
/// 5 µs, for the clocks that are made by hand.
const HALF_CLOCK_CYCLES: u32 = 80;

// Bits of TWCR.
const TWINT: u8 = 1 << 7;
const TWEA: u8 = 1 << 6;
const TWSTA: u8 = 1 << 5;
const TWSTO: u8 = 1 << 4;
const TWEN: u8 = 1 << 2;

// Status codes in TWSR.
const BUS_ERROR: u8 = 0x00;
const WRITE_ADDRESS_ACK: u8 = 0x18;
const DATA_ACK: u8 = 0x28;
const ARBITRATION_LOST: u8 = 0x38;
const READ_ADDRESS_ACK: u8 = 0x40;

/// The bus. It needs external pull-ups. It frees itself after an error, so a retry can follow at once.
pub struct Twi(TWI);

impl Twi {
    /// A bus with a clock of at most `SCL_HZ`.
    pub fn new<const SCL_HZ: u32>(twi: TWI) -> Self {
        let divider = const {
            assert!(31_000 <= SCL_HZ && SCL_HZ <= 400_000, "the clock must be 31 to 400 kHz");
            (CPU_HZ.div_ceil(SCL_HZ) - 16).div_ceil(2) as u8
        };
        twi.twbr.write(|w| w.bits(divider));
        Self(twi)
    }

    /// Makes a START, or moves one byte, as `flags` say. Returns the status.
    fn step(&mut self, flags: u8) -> Result<u8, ErrorKind> {
        self.control(TWINT | TWEN | flags);
        self.wait_for(TWINT, TWINT)?;
        match self.0.twsr.read().bits() & 0xF8 {
            BUS_ERROR => Err(ErrorKind::Bus),
            ARBITRATION_LOST => Err(ErrorKind::ArbitrationLoss),
            status => Ok(status),
        }
    }

    fn send(&mut self, byte: u8, kind: NoAcknowledgeSource) -> Result<(), ErrorKind> {
        self.0.twdr.write(|w| w.bits(byte));
        match self.step(0)? {
            WRITE_ADDRESS_ACK | DATA_ACK | READ_ADDRESS_ACK => Ok(()),
            _ => Err(ErrorKind::NoAcknowledge(kind)),
        }
    }

    fn stop(&mut self) -> Result<(), ErrorKind> {
        self.control(TWINT | TWEN | TWSTO);
        self.wait_for(TWSTO, 0)
    }

    /// Everything of a transaction but its STOP.
    fn run(&mut self, address: u8, mut operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let mut was_read = None;
        while let [operation, rest @ ..] = operations {
            let is_read = matches!(operation, Operation::Read(_));
            if was_read.replace(is_read) != Some(is_read) {
                self.step(TWSTA)?;
                self.send(address << 1 | u8::from(is_read), Address)?;
            }
            match operation {
                Operation::Write(bytes) => {
                    bytes.iter().try_for_each(|&byte| self.send(byte, Data))?
                }
                Operation::Read(buffer) => {
                    let reads_on = matches!(rest, [Operation::Read(_), ..]);
                    for (left, byte) in (0..buffer.len()).rev().zip(buffer.iter_mut()) {
                        // The last byte gets a NACK.
                        self.step(if left > 0 || reads_on { TWEA } else { 0 })?;
                        *byte = self.0.twdr.read().bits();
                    }
                }
            }
            operations = rest;
        }
        Ok(())
    }

    /// Waits until TWCR's bits in `mask` equal `bits`.
    fn wait_for(&mut self, mask: u8, bits: u8) -> Result<(), ErrorKind> {
        let is_done = (0..TIMEOUT_POLLS).any(|_| self.0.twcr.read().bits() & mask == bits);
        if is_done { Ok(()) } else { Err(ErrorKind::Bus) }
    }

    /// Resets the TWI. A chip that has missed a clock can be left holding SDA low, which blocks every
    /// START, so this clocks it until it lets go, and no further: more could complete a wrong byte.
    fn recover(&mut self) {
        self.control(0);
        // SAFETY: only the bits of A4 and A5 are used, and those pins are the bus's.
        let port = unsafe { &*PORTC::ptr() };
        for _ in 0..9 {
            delay_cycles(HALF_CLOCK_CYCLES);
            if port.pinc.read().pc4().bit_is_set() {
                break;
            }
            port.ddrc.modify(|_, w| w.pc5().set_bit());
            delay_cycles(HALF_CLOCK_CYCLES);
            port.ddrc.modify(|_, w| w.pc5().clear_bit());
        }
    }

    fn control(&mut self, bits: u8) {
        // SAFETY: no caller sets the reserved bit, or enables the interrupt.
        self.0.twcr.write(|w| unsafe { w.bits(bits) });
    }
}

impl ErrorType for Twi {
    type Error = ErrorKind;
}

impl I2c for Twi {
    fn transaction(&mut self, address: u8, ops: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let mut outcome = self.run(address, ops);
        // After any other error the bus is no longer ours, so there can be no STOP.
        if let Ok(()) | Err(ErrorKind::NoAcknowledge(_)) = outcome {
            outcome = outcome.and(self.stop());
        }
        outcome.inspect_err(|_| self.recover())
    }
}
