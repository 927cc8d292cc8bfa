//! What the controller last wrote to each register, what the chip was sent, and which registers
//! are due a write that the controller did not make.

use core::mem::replace;

use super::rules::Rules;
use super::rules::list::Action;
use crate::map::field::Bits;

/// The bridge's copy of the chip's first `REGISTERS` registers. No rule can touch the others.
#[derive(Clone, Debug)]
pub(super) struct Shadow<const N: usize, const REGISTERS: usize> {
    registers: [Register; REGISTERS],
    /// How many registers are `DUE`, so that most writes need no search for one.
    due: u16,
}

/// What is known of one register. With flags in place of two `Option`s and a `bool`, it takes 3
/// bytes of RAM, not 5.
#[derive(Clone, Copy, Debug)]
struct Register {
    /// The controller's last byte, if `ASKED`.
    asked: u8,
    /// The last byte that was queued for the chip, if `SENT`.
    sent: u8,
    flags: u8,
}

const ASKED: u8 = 1 << 0;
const SENT: u8 = 1 << 1;
const DUE: u8 = 1 << 2;

impl<const N: usize, const REGISTERS: usize> Shadow<N, REGISTERS> {
    pub(super) const EMPTY: Self =
        Self { registers: [Register { asked: 0, sent: 0, flags: 0 }; REGISTERS], due: 0 };

    /// Records the controller's byte. Returns the byte to send the chip, or `None` if the register
    /// is dropped.
    pub(super) fn ask(
        &mut self,
        rules: &Rules<N, REGISTERS>,
        register: u8,
        byte: u8,
    ) -> Option<u8> {
        let Some(kept) = self.registers.get_mut(usize::from(register)) else { return Some(byte) };
        kept.asked = byte;
        kept.flags |= ASKED;
        self.output(rules, register)
    }

    /// Records a byte that was queued for the chip. The registers that copy from it become due.
    pub(super) fn record_sent(&mut self, rules: &Rules<N, REGISTERS>, register: u8, byte: u8) {
        let Some(kept) = self.registers.get_mut(usize::from(register)) else { return };
        kept.sent = byte;
        kept.flags |= SENT;
        for (target, source) in rules.copies() {
            if source.register == register {
                self.set_due(target.register, true);
            }
        }
        self.set_due(register, false);
    }

    pub(super) fn set_due(&mut self, register: u8, is_due: bool) {
        if let Some(kept) = self.registers.get_mut(usize::from(register))
            && (kept.flags & DUE != 0) != is_due
        {
            kept.flags ^= DUE;
            self.due = if is_due { self.due + 1 } else { self.due - 1 };
        }
    }

    /// Takes the next due register that can be written, with its byte.
    pub(super) fn next_due(&mut self, rules: &Rules<N, REGISTERS>) -> Option<(u8, u8)> {
        while self.due > 0 {
            let register = self.first_due(rules)?;
            self.set_due(register, false);
            if self.is_in_use(rules, register)
                && let Some(byte) = self.output(rules, register)
            {
                return Some((register, byte));
            }
        }
        None
    }

    /// The due register to write first: a source before its copies, and otherwise the lowest.
    fn first_due(&self, rules: &Rules<N, REGISTERS>) -> Option<u8> {
        let due = self.registers.iter().enumerate().filter(|(_, kept)| kept.flags & DUE != 0);
        let due = due.take(self.due.into()).map(|(register, _)| register as u8);
        due.min_by_key(|&register| rules.depth(register))
    }

    fn asked(&self, register: u8) -> Option<u8> {
        let kept = self.registers.get(usize::from(register))?;
        (kept.flags & ASKED != 0).then_some(kept.asked)
    }

    fn sent(&self, register: u8) -> Option<u8> {
        let kept = self.registers.get(usize::from(register))?;
        (kept.flags & SENT != 0).then_some(kept.sent)
    }

    /// Whether `register`, or the source of a copy into it, has been written. If not, a `force`
    /// alone causes no write.
    fn is_in_use(&self, rules: &Rules<N, REGISTERS>, register: u8) -> bool {
        let is_sent = |register| self.sent(register).is_some();
        self.asked(register).is_some()
            || is_sent(register)
            || rules.copies().any(|(to, from)| to.register == register && is_sent(from.register))
    }

    /// The byte for the chip, unless the register is dropped or some bit of it is unknown.
    fn output(&self, rules: &Rules<N, REGISTERS>, register: u8) -> Option<u8> {
        let mut output = Partial::from(None);
        // A copy within this register reads the previous pass's result, so repeat until that is
        // stable. A chain of such copies has at most eight links.
        for _ in 0..u8::BITS {
            let (mut byte, mut reads_itself) = (self.asked(register).into(), false);
            for rule in rules.iter().filter(|rule| rule.target.register == register) {
                let (bits, max) = (rule.target.bits, rule.target.max());
                let code = Partial::get(byte, bits);
                let code = match rule.action {
                    Action::Copy { source, inverted } => {
                        let is_within = source.register == register;
                        let sent = self.sent(source.register).into();
                        let copied = if is_within { output } else { sent }.get(source.bits);
                        reads_itself |= is_within;
                        match copied {
                            Some(copied) => Some(copied ^ u8::from(inverted)),
                            None => continue,
                        }
                    }
                    Action::Offset(amount) => {
                        code.map(|code| (i16::from(code) + amount).max(0).min(max.into()) as u8)
                    }
                    Action::Force(code) => Some(code),
                    Action::Limit(min, max) => code.map(|code| code.max(min).min(max)),
                    Action::Drop => return None,
                };
                byte = byte.put(bits, code);
            }
            if replace(&mut output, byte) == byte || !reads_itself {
                break;
            }
        }
        (output.known == u8::MAX).then_some(output.byte)
    }
}

/// A byte of which only some bits may be known.
#[derive(Clone, Copy, PartialEq)]
struct Partial {
    byte: u8,
    known: u8,
}

impl Partial {
    fn get(self, bits: Bits) -> Option<u8> {
        (bits.mask() & !self.known == 0).then(|| bits.get(self.byte))
    }

    fn put(self, bits: Bits, code: Option<u8>) -> Self {
        let Self { byte, known } = code.into();
        Self { byte: bits.put(self.byte, byte), known: bits.put(self.known, known) }
    }
}

impl From<Option<u8>> for Partial {
    fn from(byte: Option<u8>) -> Self {
        Self { byte: byte.unwrap_or(0), known: if byte.is_some() { u8::MAX } else { 0 } }
    }
}
