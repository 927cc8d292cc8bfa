//! What each register was asked to be and was sent, and which are due a write of our own.

use core::iter::successors;
use core::mem::replace;

use super::rules::Rules;
use super::rules::list::Action;
use crate::map::field::Bits;

/// Registers from `REGISTERS` on are not kept, as no rule can touch them.
#[derive(Clone, Debug)]
pub(super) struct Shadow<const N: usize, const REGISTERS: usize> {
    /// The controller's last byte for each register.
    asked: [Option<u8>; REGISTERS],
    /// The last byte that was queued for the chip.
    sent: [Option<u8>; REGISTERS],
    /// A bit for each register that is due a write.
    due: [u32; 8],
}

impl<const N: usize, const REGISTERS: usize> Shadow<N, REGISTERS> {
    pub(super) const EMPTY: Self =
        Self { asked: [None; REGISTERS], sent: [None; REGISTERS], due: [0; 8] };

    /// Notes the controller's byte, and returns the chip's unless the register is dropped.
    pub(super) fn ask(
        &mut self,
        rules: &Rules<N, REGISTERS>,
        register: u8,
        byte: u8,
    ) -> Option<u8> {
        let Some(asked) = self.asked.get_mut(usize::from(register)) else { return Some(byte) };
        *asked = Some(byte);
        self.output(rules, register)
    }

    /// Notes the chip's byte. The registers that copy from it become due.
    pub(super) fn sent(&mut self, rules: &Rules<N, REGISTERS>, register: u8, byte: u8) {
        let Some(sent) = self.sent.get_mut(usize::from(register)) else { return };
        *sent = Some(byte);
        for (target, source) in rules.copies() {
            if source.register == register {
                self.mark(target.register);
            }
        }
        self.unmark(register);
    }

    pub(super) fn mark(&mut self, register: u8) {
        self.due[usize::from(register / 32)] |= 1 << (register % 32);
    }

    fn unmark(&mut self, register: u8) {
        self.due[usize::from(register / 32)] &= !(1 << (register % 32));
    }

    /// The next register and byte to write of our own accord. Sources come before their copies.
    pub(super) fn next_due(&mut self, rules: &Rules<N, REGISTERS>) -> Option<(u8, u8)> {
        loop {
            let register = self.first_due(rules)?;
            self.unmark(register);
            if self.is_in_use(rules, register)
                && let Some(byte) = self.output(rules, register)
            {
                return Some((register, byte));
            }
        }
    }

    fn first_due(&self, rules: &Rules<N, REGISTERS>) -> Option<u8> {
        let mut first = None;
        for (index, &word) in self.due.iter().enumerate().filter(|(_, word)| **word != 0) {
            for rest in successors(Some(word), |rest| Some(rest & (rest - 1)).filter(|&r| r != 0)) {
                let register = index as u8 * 32 + rest.trailing_zeros() as u8;
                let depth = rules.depth(register);
                if depth == 0 {
                    return Some(register);
                }
                if first.is_none_or(|(least, _)| depth < least) {
                    first = Some((depth, register));
                }
            }
        }
        first.map(|(_, register)| register)
    }

    /// A `force` alone is no reason to write a register that the controller has left untouched.
    fn is_in_use(&self, rules: &Rules<N, REGISTERS>, register: u8) -> bool {
        let is_sent = |register: u8| byte_of(&self.sent, register).is_some();
        byte_of(&self.asked, register).is_some()
            || is_sent(register)
            || rules.copies().any(|(to, from)| to.register == register && is_sent(from.register))
    }

    /// The byte for the chip, unless the register is dropped or some bit of it is unknown.
    fn output(&self, rules: &Rules<N, REGISTERS>, register: u8) -> Option<u8> {
        let mut output = Partial::from(None);
        // A copy within the byte reads the pass before, and no chain of them is longer than a byte.
        for _ in 0..u8::BITS {
            let (mut byte, mut reads_itself) = (byte_of(&self.asked, register).into(), false);
            for rule in rules.iter().filter(|rule| rule.target.register == register) {
                let (bits, max) = (rule.target.bits, rule.target.max());
                let code = Partial::get(byte, bits);
                let code = match rule.action {
                    Action::Copy { source, inverted } => {
                        let is_within = source.register == register;
                        let sent = byte_of(&self.sent, source.register).into();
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

fn byte_of(bytes: &[Option<u8>], register: u8) -> Option<u8> {
    *bytes.get(usize::from(register))?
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
