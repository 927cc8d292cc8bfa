//! A rule in terms of the bits on the bus, and a sorted list of rules that do not conflict.

use super::target::Span;
use crate::bridge::error::{RuleError, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// `inverted` is set if the source or the target, but not both, is an active-low switch.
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
    /// A placeholder for the list's unused slots.
    const BLANK: Self = Self { target: Span::whole(0), action: Action::Drop, named: [false; 2] };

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

    /// The sort key. A rule replaces another with the same key.
    const fn key(&self) -> u32 {
        u32::from_be_bytes([0, self.verb() as u8, self.target.register, self.target.bits.mask()])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct List<const N: usize> {
    rules: [Rule; N],
    len: usize,
    /// For each copy, the length of the longest chain of copies that it ends.
    depths: [u8; N],
}

impl<const N: usize> List<N> {
    pub(super) const EMPTY: Self = Self { rules: [Rule::BLANK; N], len: 0, depths: [0; N] };

    pub(super) const fn as_slice(&self) -> &[Rule] {
        self.rules.split_at(self.len).0
    }

    /// Whether the list has `rule`. It makes no difference if the target was given by name or as
    /// bits.
    pub(super) fn has(&self, rule: &Rule) -> bool {
        let rules = self.as_slice();
        let found = rules.binary_search_by_key(&rule.key(), Rule::key).ok();
        found.and_then(|index| rules.get(index)).is_some_and(|ours| ours.action == rule.action)
    }

    /// The length of the longest chain of `copy` rules that ends in `register`.
    pub(super) fn depth(&self, register: u8) -> u8 {
        let copies = self.as_slice().iter().zip(&self.depths).take_while(|(_, depth)| **depth > 0);
        let into = copies.filter(|(rule, _)| rule.target.register == register);
        into.map(|(_, depth)| *depth).max().unwrap_or(0)
    }

    /// The list with `new`, in place of any rule of its kind on the same bits.
    pub(super) const fn with(&self, new: Rule) -> Result<Self, RuleError> {
        let mut list = attempt!(self.without(Some(new.verb()), new.target));
        let mut rules = list.as_slice();
        while let [rule, rest @ ..] = rules {
            attempt!(check_pair(rule, &new));
            attempt!(check_pair(&new, rule));
            rules = rest;
        }
        if list.len == N {
            return refuse(match N {
                32 => "too many rules: there may be 32",
                _ => "too many rules: raise N in Rules<N, REGISTERS>",
            });
        }
        let mut place = list.len;
        while place > 0 && list.rules[place - 1].key() > new.key() {
            list.rules[place] = list.rules[place - 1];
            place -= 1;
        }
        list.rules[place] = new;
        list.len += 1;
        list.with_depths()
    }

    /// The list without the rules whose target is exactly `target`. With a `verb`, only the rule of
    /// that kind is removed.
    pub(super) const fn without(
        &self,
        verb: Option<Verb>,
        target: Span,
    ) -> Result<Self, RuleError> {
        let (mut list, mut rules) = (Self::EMPTY, self.as_slice());
        while let [rule, rest @ ..] = rules {
            let is_other_kind = matches!(verb, Some(verb) if verb as u8 != rule.verb() as u8);
            if is_other_kind || !rule.target.is(target) {
                list.rules[list.len] = *rule;
                list.len += 1;
            }
            rules = rest;
        }
        list.with_depths()
    }

    /// Computes `depths`, and refuses a loop of copies, which shows as a chain longer than the list.
    const fn with_depths(mut self) -> Result<Self, RuleError> {
        self.depths = [0; N];
        let mut settled = false;
        while !settled {
            settled = true;
            let mut index = 0;
            while index < self.len && self.rules[index].source().is_some() {
                let depth = self.deepest_before(&self.rules[index]) + 1;
                if depth as usize > self.len {
                    return refuse("that makes a loop of copies: remove one first");
                }
                settled &= depth == self.depths[index];
                self.depths[index] = depth;
                index += 1;
            }
        }
        Ok(self)
    }

    /// The greatest depth among the copies that feed `copy`.
    const fn deepest_before(&self, copy: &Rule) -> u8 {
        let (mut deepest, mut index) = (0, 0);
        while index < self.len {
            if self.depths[index] > deepest && self.feeds(&self.rules[index], copy) {
                deepest = self.depths[index];
            }
            index += 1;
        }
        deepest
    }

    /// Whether the copy `first` triggers the copy `second`.
    ///
    /// If either copy goes from one register to another, their bits need not overlap, because a
    /// register is always written whole.
    const fn feeds(&self, first: &Rule, second: &Rule) -> bool {
        let (Some(origin), Some(source)) = (first.source(), second.source()) else { return false };
        let register = first.target.register;
        let is_within_a_byte = origin.register == register && second.target.register == register;
        source.register == register
            && (!is_within_a_byte || self.reach(first.target) & source.bits.mask() != 0)
    }

    /// The bits that `span` can affect: its own, and those of any offset or limit that overlaps it.
    const fn reach(&self, span: Span) -> u8 {
        let (mut reach, mut rules) = (span.bits.mask(), self.as_slice());
        while let [Rule { target, action, .. }, rest @ ..] = rules {
            if matches!(action, Action::Offset(_) | Action::Limit(..))
                && target.register == span.register
                && target.bits.mask() & reach != 0
            {
                reach |= target.bits.mask();
            }
            rules = rest;
        }
        reach
    }
}

/// Refuses two rules that conflict. Call it in both orders.
const fn check_pair(one: &Rule, other: &Rule) -> Result<(), RuleError> {
    let is_drop = matches!(one.action, Action::Drop);
    if is_drop && one.target.overlaps(other.target) {
        refuse("a dropped register can have no other rule")
    } else if is_drop && matches!(other.source(), Some(source) if source.overlaps(one.target)) {
        refuse("a dropped register is never sent, so nothing can copy it")
    } else if one.verb() as u8 == other.verb() as u8 && one.target.overlaps(other.target) {
        refuse("another rule of this kind has some of these bits: remove it first")
    } else {
        Ok(())
    }
}
