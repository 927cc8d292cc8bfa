//! A simulated chip's registers, status and EEPROM, driven one byte at a time.

use core::marker::PhantomData;

use embedded_hal::i2c::NoAcknowledgeSource;

use super::report::{Nack, Violation};
use super::screen::{Screen, Seen};
use crate::driver::plan::{ADDRESS_PERIODS, BYTE_PERIODS};
use crate::driver::window::Window;
use crate::map::RegisterMap;
use crate::map::burst::Pointer;
use crate::map::dark::DarkField;
use crate::map::error::{FieldError, WriteError};
use crate::map::field::Field;
use crate::map::image::Image;
use crate::map::latch::latched;
use crate::map::registers::{Registers, only};
use crate::map::sequence::Handshake;
use crate::map::status::StatusBytes;

#[derive(Clone)]
pub(super) struct ChipState<S> {
    pub(super) registers: S,
    pub(super) in_effect: S,
    pub(super) written: Registers,
    pub(super) periods: u64,
    pub(super) violation: Option<Violation>,
    /// How many more bytes to ACK before one is NACKed.
    pub(super) refuse_in: Option<usize>,
    powered: bool,
    standby: bool,
    pub(super) status: Status<S>,
    pub(super) eeprom: Eeprom,
    pub(super) screen: Screen<S>,
    transfer: Transfer,
    /// `None` until the sub-address of the current write has come.
    pointer: Option<Result<Pointer, WriteError>>,
    /// The last value given to a register with no defined power-on value.
    junk: u8,
}

/// The transfer under way.
#[derive(Clone, Default)]
struct Transfer {
    is_read: bool,
    is_for_eeprom: bool,
    bytes: usize,
}

impl Transfer {
    /// Counts a data byte, and returns its index.
    fn count(&mut self) -> usize {
        self.bytes = self.bytes.saturating_add(1);
        self.bytes - 1
    }
}

/// Whether `address` is that of the EEPROM on the chip's board.
pub(super) fn is_eeprom<S: RegisterMap>(address: u8) -> bool {
    S::SEQUENCE.eeprom.is_some_and(|eeprom| eeprom.address == address)
}

impl<S: RegisterMap> ChipState<S> {
    pub(super) fn new() -> Self {
        let mut state = Self {
            registers: S::DEFAULT,
            in_effect: S::DEFAULT,
            written: 0,
            periods: 0,
            violation: None,
            refuse_in: None,
            powered: true,
            standby: false,
            status: Status::new(),
            eeprom: Eeprom::new(S::SEQUENCE.eeprom.map_or(&[], |eeprom| eeprom.sample)),
            screen: Screen::new(None, Seen::Dark),
            transfer: Transfer::default(),
            pointer: None,
            junk: 0,
        };
        state.reset();
        state.update_screen();
        state
    }

    pub(super) fn power_off(&mut self) {
        self.powered = false;
        self.reset();
        self.update_screen();
    }

    pub(super) fn power_on(&mut self) {
        self.powered = true;
        self.update_screen();
    }

    pub(super) fn set_standby(&mut self, standby: bool) {
        if standby && !self.standby {
            self.reset();
        }
        self.standby = standby;
        self.update_screen();
    }

    pub(super) fn vp_edge(&mut self) {
        self.in_effect = self.registers;
        self.update_screen();
    }

    pub(super) fn begin_frame(&mut self, blanking: Window) {
        self.vp_edge();
        self.screen = Screen::new(Some(blanking), self.picture());
    }

    pub(super) fn is_dark(&self) -> bool {
        let is_dark = |field: &DarkField| field.is_dark_in(self.in_effect.as_bytes());
        let is_hidden = S::HIDING > 0 && S::__BLANK.iter().take(S::HIDING.into()).all(is_dark);
        // The `DARK` fields that a blank leaves alone stop the deflection, as a TDA8376's standby.
        let is_stopped = S::__DARK.iter().skip(S::__BLANK.len()).any(is_dark);
        !self.powered || self.standby || is_hidden || is_stopped || self.awaits_start()
    }

    /// A TDA8376's or an iMac's tube does not start by itself, whatever junk its registers hold.
    fn awaits_start(&self) -> bool {
        let is_unwritten = |field: &DarkField| self.written & only(field.place.register()) == 0;
        S::__SEQUENCE.is_some() && S::__BLANK.iter().all(is_unwritten)
    }

    fn picture(&self) -> Seen<S> {
        if self.is_dark() { Seen::Dark } else { Seen::Lit(self.in_effect) }
    }

    fn update_screen(&mut self) {
        self.screen.show(self.picture());
    }

    fn reset(&mut self) {
        self.registers = S::DEFAULT.map(|_, default| {
            // An odd step gives new junk each time, yet the same from run to run.
            self.junk = self.junk.wrapping_add(0x9d);
            if S::POWERS_ON_AT_DEFAULT { default } else { self.junk }
        });
        self.in_effect = self.registers;
        self.status.reset(&self.registers);
        self.written = 0;
        self.pointer = None;
    }

    /// A start and an address byte. The stop is counted here too, as every start has one.
    pub(super) fn start(&mut self, address: u8, read: bool) -> Result<(), Nack> {
        self.periods += u64::from(ADDRESS_PERIODS);
        self.screen.elapsed.add_transfer(0);
        self.pointer = None;
        let is_for_eeprom = is_eeprom::<S>(address);
        self.transfer = Transfer { is_read: read, is_for_eeprom, bytes: 0 };
        let nack = Nack(NoAcknowledgeSource::Address);
        if address != S::ADDRESS && !is_for_eeprom || !self.acknowledges() {
            Err(nack)
        } else if read && !is_for_eeprom && S::STATUS.is_empty() {
            self.report(Violation::Read);
            Err(nack)
        } else {
            Ok(())
        }
    }

    pub(super) fn byte(&mut self, byte: u8) -> Result<(), Nack> {
        self.clock_byte();
        if !self.acknowledges() {
            return Err(Nack(NoAcknowledgeSource::Data));
        }
        if self.transfer.is_for_eeprom {
            if let Err(violation) = self.eeprom.write(self.transfer.count(), byte) {
                self.report(violation);
            }
            return Ok(());
        }
        self.pointer = Some(match self.pointer {
            None => Pointer::new(S::BURST, S::PRESENT, byte),
            Some(pointer) => pointer.and_then(|pointer| self.store(pointer, byte)),
        });
        if let Some(Err(error)) = self.pointer {
            self.report(Violation::Undefined(error));
        }
        Ok(())
    }

    pub(super) fn read(&mut self) -> u8 {
        self.clock_byte();
        match (self.powered, self.transfer.is_for_eeprom) {
            (false, _) => 0xff,
            (true, true) => *self.eeprom.next(),
            (true, false) => self.status.read(self.transfer.count()),
        }
    }

    pub(super) fn stop(&mut self) {
        if self.pointer.is_none() && !self.transfer.is_read && !self.transfer.is_for_eeprom {
            self.report(Violation::Undefined(WriteError::Empty));
        }
    }

    fn clock_byte(&mut self) {
        self.periods += u64::from(BYTE_PERIODS);
        self.screen.elapsed.add_bytes(1);
    }

    fn acknowledges(&mut self) -> bool {
        let refused = self.refuse_in == Some(0);
        self.refuse_in = self.refuse_in.and_then(|skip| skip.checked_sub(1));
        self.powered && !refused
    }

    fn store(&mut self, mut pointer: Pointer, byte: u8) -> Result<Pointer, WriteError> {
        let Some(register) = pointer.advance()? else { return Ok(pointer) };
        for violation in Violation::in_byte::<S>(register, byte).into_iter().flatten() {
            self.report(violation);
        }
        if self.standby {
            return Ok(pointer);
        }
        self.registers.__store(register, byte);
        self.written |= only(register);
        self.status.echo(&self.registers, register);
        if !self.status.allows(&self.registers, register) {
            self.report(Violation::SkippedStart);
        }

        match latched(&self.registers, 0) {
            // Switching the latch off also releases the values that it was holding back.
            0 => self.in_effect = self.registers,
            held if held & only(register) == 0 => self.in_effect.__store(register, byte),
            _ => {}
        }
        self.update_screen();
        Ok(pointer)
    }

    fn report(&mut self, violation: Violation) {
        self.violation.get_or_insert(violation);
    }
}

/// The bytes that a read of the chip returns.
#[derive(Clone)]
pub(super) struct Status<S> {
    bytes: StatusBytes,
    /// Whether the status has been read with its reset flag clear since the last reset.
    is_ready: bool,
    chip: PhantomData<S>,
}

impl<S: RegisterMap> Status<S> {
    pub(super) fn new() -> Self {
        let mut status = Self { bytes: StatusBytes::default(), is_ready: false, chip: PhantomData };
        S::STATUS.iter().for_each(|field| field.put(&mut status.bytes, field.default as u8));
        status
    }

    pub(super) fn set(&mut self, name: &str, number: u16) -> Result<(), FieldError> {
        let field = Field::find(S::STATUS, name).ok_or(FieldError::Unknown)?;
        let byte = field.encode(&self.bytes, number)?;
        field.put(&mut self.bytes, field.bits.get(byte));
        Ok(())
    }

    /// The `n`th byte of a read. Past the last status byte, SDA stays high.
    fn read(&mut self, n: usize) -> u8 {
        let byte = self.bytes.get(n).filter(|_| n < S::STATUS_LEN).copied().unwrap_or(0xff);
        if let Some(Handshake { reset, .. }) = S::SEQUENCE.handshake
            && reset.register() == n
        {
            self.is_ready = reset.code(&self.bytes) == 0;
            reset.put(&mut self.bytes, 0);
        }
        byte
    }

    fn reset(&mut self, registers: &S) {
        if let Some(Handshake { reset, echo, .. }) = S::SEQUENCE.handshake {
            reset.put(&mut self.bytes, 1);
            self.echo(registers, echo.1.register());
        }
    }

    /// Copies the field that the status reads back, if it is in `register`.
    fn echo(&mut self, registers: &S, register: usize) {
        if let Some(Handshake { echo: (echo, field), .. }) = S::SEQUENCE.handshake
            && field.register() == register
        {
            echo.put(&mut self.bytes, field.code(registers.as_bytes()));
        }
    }

    /// Whether the start-up handshake allows the byte that was just written to `register`.
    fn allows(&self, registers: &S, register: usize) -> bool {
        let darkens = |field: &DarkField| {
            field.place.register() == register && field.is_dark_in(registers.as_bytes())
        };
        S::SEQUENCE.handshake.is_none_or(|handshake| {
            self.is_ready && handshake.reset.code(&self.bytes) == 0 || S::__DARK.iter().any(darkens)
        })
    }
}

/// The EEPROM on the chip's board.
#[derive(Clone)]
pub(super) struct Eeprom {
    bytes: [u8; 256],
    pointer: u8,
}

impl Eeprom {
    /// The bytes after `contents` are erased (0xFF).
    pub(super) fn new(contents: &[u8]) -> Self {
        let bytes = core::array::from_fn(|n| contents.get(n).copied().unwrap_or(0xff));
        Self { bytes, pointer: 0 }
    }

    /// Takes the `n`th byte of a write. The first sets the pointer, and the rest overwrite data.
    fn write(&mut self, n: usize, byte: u8) -> Result<(), Violation> {
        if n == 0 {
            self.pointer = byte;
            return Ok(());
        }
        *self.next() = byte;
        Err(Violation::EepromWrite)
    }

    fn next(&mut self) -> &mut u8 {
        let at = usize::from(self.pointer);
        self.pointer = self.pointer.wrapping_add(1);
        &mut self.bytes[at]
    }
}

/// For the exhaustive check: what decides the chip's later behaviour, without its counters.
#[cfg(test)]
impl<S: RegisterMap, Log> core::hash::Hash for super::Chip<S, Log> {
    fn hash<H: core::hash::Hasher>(&self, hasher: &mut H) {
        self.with(|state| {
            (state.registers.as_bytes(), state.in_effect.as_bytes()).hash(hasher);
            (state.awaits_start(), state.status.bytes, state.status.is_ready).hash(hasher);
        });
    }
}
