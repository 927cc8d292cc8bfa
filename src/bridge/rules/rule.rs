//! One rule, in terms of the bits on the bus.

use crate::map::field::Bits;

/// Some bits of one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) register: u8,
    pub(crate) bits: Bits,
}

impl Span {
    pub(crate) const fn whole(register: u8) -> Self {
        Self { register, bits: Bits::new([7, 0]) }
    }

    pub(crate) const fn max(self) -> u8 {
        self.bits.get(u8::MAX)
    }

    pub(super) const fn is(self, other: Self) -> bool {
        self.register == other.register && self.bits.mask() == other.bits.mask()
    }

    pub(super) const fn overlaps(self, other: Self) -> bool {
        self.register == other.register && self.bits.mask() & other.bits.mask() != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// `inverted` if just one of the two is an active-low switch.
    Copy {
        source: Span,
        inverted: bool,
    },
    Offset(i16),
    Force(u8),
    Limit(u8, u8),
    Drop,
}

/// The kinds of action, in the order in which they act on a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Copy,
    Offset,
    Force,
    Limit,
    Drop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) target: Span,
    pub(crate) action: Action,
    /// Whether the target and a copy's source were given by name, and so are listed by name.
    pub(crate) named: [bool; 2],
}

impl Rule {
    /// What fills the unused places in a list.
    pub(super) const BLANK: Self =
        Self { target: Span::whole(0), action: Action::Drop, named: [false; 2] };

    pub(crate) const fn verb(&self) -> Verb {
        match self.action {
            Action::Copy { .. } => Verb::Copy,
            Action::Offset(_) => Verb::Offset,
            Action::Force(_) => Verb::Force,
            Action::Limit(..) => Verb::Limit,
            Action::Drop => Verb::Drop,
        }
    }

    pub(super) const fn source(&self) -> Option<Span> {
        match self.action {
            Action::Copy { source, .. } => Some(source),
            _ => None,
        }
    }

    /// Its place in a list. A rule replaces another with the same key.
    pub(super) const fn key(&self) -> u32 {
        u32::from_be_bytes([0, self.verb() as u8, self.target.register, self.target.bits.mask()])
    }
}
