//! Where each data byte of a write goes.

use super::error::WriteError;
use super::registers::{Registers, only};

/// What a chip does with several data bytes in one write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Burst {
    /// What to add to the sub-address so that each byte goes to the next register.
    pub(crate) increment: Option<u8>,
    /// What to add to the sub-address so that every byte goes to the same register.
    pub(crate) repeat: Option<u8>,
    /// The bits of the sub-address byte that select a register.
    pub(crate) select: u8,
    ignores_excess: bool,
}

impl Burst {
    /// No bursts: each write sets one register.
    pub const NONE: Self =
        Self { increment: None, repeat: None, select: 0xff, ignores_excess: false };

    /// Each byte goes to the next register.
    pub const INCREMENT: Self = Self::increment_with(0);

    /// Each byte goes to the next register if `flag` is added to the sub-address.
    pub const fn increment_with(flag: u8) -> Self {
        Self { increment: Some(flag), select: !flag, ..Self::NONE }
    }

    /// Every byte goes to the same register if `flag` is added to the sub-address.
    #[must_use]
    pub const fn repeat_with(self, flag: u8) -> Self {
        Self { repeat: Some(flag), ..self.select(!flag) }
    }

    /// Only the bits of `mask` in the sub-address select a register.
    #[must_use]
    pub const fn select(self, mask: u8) -> Self {
        Self { select: self.select & mask, ..self }
    }

    /// Data for a register that the chip lacks is known to do nothing.
    #[must_use]
    pub const fn ignore_excess(self) -> Self {
        Self { ignores_excess: true, ..self }
    }
}

/// Where a write's next data byte goes by the burst rule alone, whatever registers the chip has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    /// `None` after the first data byte of a write that is not a burst.
    position: Option<u16>,
    /// What each data byte adds to the position, if the write is a burst.
    step: Option<u8>,
    /// The sub-address's other bits: burst flags, and any that the chip ignores.
    flags: u8,
    select: u8,
}

impl Cursor {
    /// A cursor at the first data byte after `sub_address`.
    #[inline]
    pub(crate) fn new(burst: Burst, sub_address: u8) -> Self {
        let has = |flag: Option<u8>| flag.is_some_and(|flag| sub_address & flag == flag);
        Self {
            position: Some((sub_address & burst.select).into()),
            step: if has(burst.repeat) { Some(0) } else { has(burst.increment).then_some(1) },
            flags: sub_address & !burst.select,
            select: burst.select,
        }
    }

    /// The sub-address that would start a write with the same flags at the next data byte.
    pub(crate) fn sub_address(&self) -> Option<u8> {
        self.register().map(|register| register | self.flags)
    }

    /// The register that takes the next data byte. Once no sub-address selects it, always `None`.
    pub(crate) fn advance(&mut self) -> Option<u8> {
        let register = self.register()?;
        self.next_position();
        Some(register)
    }

    fn register(&self) -> Option<u8> {
        u8::try_from(self.position?).ok().filter(|register| register & !self.select == 0)
    }

    /// Returns the sub-address that takes the next data byte, and advances past it.
    #[inline]
    fn next_position(&mut self) -> Option<u16> {
        let position = self.position?;
        self.position = self.step.map(|step| position.saturating_add(step.into()));
        Some(position)
    }
}

/// A [`Cursor`] in a chip with a map, which tells the registers that exist from those that do not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pointer {
    cursor: Cursor,
    present: Registers,
    ignores_excess: bool,
}

impl Pointer {
    /// A pointer at the first data byte after `sub_address`, in a chip that has the registers
    /// `present`.
    #[inline]
    pub(crate) fn new(
        burst: Burst,
        present: Registers,
        sub_address: u8,
    ) -> Result<Self, WriteError> {
        let cursor = Cursor::new(burst, sub_address);
        let pointer = Self { cursor, present, ignores_excess: burst.ignores_excess };
        pointer.resolve((sub_address & burst.select).into()).map(|_| pointer)
    }

    /// The register that takes the next data byte, or `None` if the chip ignores the byte.
    #[inline]
    pub(crate) fn advance(&mut self) -> Result<Option<usize>, WriteError> {
        let position = self.cursor.next_position().ok_or(WriteError::NotABurst)?;
        self.resolve(position)
    }

    #[inline]
    fn resolve(&self, sub_address: u16) -> Result<Option<usize>, WriteError> {
        if self.present & only(sub_address.into()) != 0 {
            Ok(Some(sub_address.into()))
        } else if self.ignores_excess {
            Ok(None)
        } else {
            Err(WriteError::NoSuchRegister { sub_address })
        }
    }
}
