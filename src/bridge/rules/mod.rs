//! The rules for one chip.

pub(super) mod list;
mod macros;
pub(super) mod target;

use core::ops::RangeInclusive;

use super::error::{Detail, RuleError, refuse, refuse_with};
use crate::map::RegisterMap;
use crate::map::burst::Burst;
use list::{Action, List, Rule, Verb};
use macros::InferSizes;
use target::{ChipSpec, Span, Target};

/// A chip, and what to change on the way to it.
///
/// Build them with [`rules!`](crate::rules), or [`parse`](str::parse) a rules file. They display
/// as such a file, which is the form to store them in.
///
/// A *target* is a field's name, a register (`"0x0a"`) or some of its bits (`"0x0a[0]"`,
/// `"0x06[6:0]"`). A name stands for the field's [value](crate::Value::number), so 1 turns a switch
/// on whatever its polarity. A register or a bit range takes the raw value.
///
/// On one byte, rules act in the order copy, offset, force, limit. A new rule replaces one of its
/// kind on the same bits.
///
/// # Sizes
///
/// There is room for `N` rules, on the registers below `REGISTERS`. A [`Bridge`](super::Bridge)
/// remembers only those registers, and passes the others on unchanged. To save RAM, give smaller
/// sizes in the type of a [`rules!`](crate::rules). Such *sized* rules link no field names: at run
/// time their targets must be bits, and they cannot be parsed, displayed or given to a console.
///
/// # Errors
///
/// A method that returns a [`RuleError`] has changed nothing. It refuses an unknown target, a value
/// that does not fit, a loop of copies, two rules of a kind that share only some bits, a rule that
/// needs a dropped register, bits that the map reserves for the set's own controller, and whatever
/// exceeds the sizes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules<const N: usize = 32, const REGISTERS: usize = 256> {
    pub(super) chip: ChipSpec,
    list: List<N>,
}

#[allow(clippy::missing_errors_doc, reason = "the type's documentation gives them once")]
impl Rules {
    /// The most rules that there can be, at the default size.
    pub const MAX: usize = 32;

    /// No rules yet, for a chip whose map gives the address, the burst rule and the names.
    pub const fn for_chip<S: RegisterMap>() -> Self {
        Self::new(const { ChipSpec::of::<S>() })
    }

    /// No rules yet, for a chip with no map. `burst` is [`Burst::INCREMENT`] or [`Burst::NONE`].
    pub const fn for_address(address: u8, burst: Burst) -> Result<Self, RuleError> {
        Ok(Self::new(attempt!(ChipSpec::at(address as i32, Some(burst)))))
    }

    /// For `rules!`: no rules, for the same chip, at the sizes that the caller's type asks for.
    #[doc(hidden)]
    pub const fn __sized<const N: usize, const REGISTERS: usize, I: Copy>(
        self,
        _integer_literal: I,
    ) -> Rules<N, REGISTERS>
    where
        Rules<N, REGISTERS>: InferSizes<I>,
    {
        Rules::new(self.chip)
    }
}

#[allow(clippy::missing_errors_doc, reason = "the type's documentation gives them once")]
impl<const N: usize, const REGISTERS: usize> Rules<N, REGISTERS> {
    /// The chip's 7-bit address.
    pub const fn address(&self) -> u8 {
        self.chip.address
    }

    /// The [name](RegisterMap::NAME) of the chip's map, if it has one.
    pub const fn chip(&self) -> Option<&'static str> {
        self.chip.name
    }

    /// The fastest clock for the chip's side: its map's, or else 100 kHz.
    pub const fn max_scl_hz(&self) -> u32 {
        self.chip.max_scl_hz
    }

    /// Makes `target` always `value`.
    pub const fn force(&mut self, target: &str, value: i32) -> Result<(), RuleError> {
        let target = attempt!(Target::find(&self.chip, target));
        self.add(target, Action::Force(attempt!(target.code(value))), false)
    }

    /// Adds `amount` to the controller's value, and clamps the sum to the target's range.
    pub const fn offset(&mut self, target: &str, amount: i32) -> Result<(), RuleError> {
        let target = attempt!(Target::find_amount(&self.chip, target));
        let max = target.span.max() as i32;
        if amount < -max || max < amount {
            return refuse_with("the offset does not fit", Detail::Range(-max, max));
        }
        self.add(target, Action::Offset(amount as i16), false)
    }

    /// Makes `target` follow what the chip was last sent for `source`, from the first write of
    /// `source` on.
    ///
    /// When the controller writes the source, the bridge adds a write of the target's register,
    /// unless the same burst goes on to it or some of its bits are still unknown.
    pub const fn copy(&mut self, target: &str, source: &str) -> Result<(), RuleError> {
        let target = attempt!(Target::find(&self.chip, target));
        let source = attempt!(Target::find(&self.chip, source));
        attempt!(target.can_follow(&source));
        let inverted = target.is_active_low() != source.is_active_low();
        self.add(target, Action::Copy { source: source.span, inverted }, source.field.is_some())
    }

    /// Holds `target` within `range`, whatever the controller and the other rules ask.
    pub const fn limit(
        &mut self,
        target: &str,
        range: RangeInclusive<i32>,
    ) -> Result<(), RuleError> {
        let target = attempt!(Target::find_amount(&self.chip, target));
        let min = attempt!(target.code(*range.start()));
        let max = attempt!(target.code(*range.end()));
        if min > max {
            return refuse("the limit is empty: give the lower end first");
        }
        self.add(target, Action::Limit(min, max), false)
    }

    /// Discards the controller's writes to `register`. A burst that crosses it is split in two.
    pub const fn drop(&mut self, register: &str) -> Result<(), RuleError> {
        let target = attempt!(Target::find(&self.chip, register));
        if target.span.max() != u8::MAX {
            return refuse("only a whole register can be dropped");
        }
        self.add(target, Action::Drop, false)
    }

    /// Removes the rules on just these bits. It is an error if there is none.
    pub const fn remove(&mut self, target: &str) -> Result<(), RuleError> {
        self.remove_kind(None, target)
    }

    /// Removes every rule. The chip stays.
    pub const fn clear(&mut self) {
        self.list = List::EMPTY;
    }

    /// For `rules!`: drops the field table unless the sizes are the defaults. On an AVR the
    /// table would be copied to RAM.
    #[doc(hidden)]
    #[must_use]
    pub const fn __finish(mut self) -> Self {
        if N != Rules::MAX || REGISTERS != 256 {
            (self.chip.fields, self.chip.test_mode) = (&[], &[]);
        }
        self
    }

    pub(super) const fn new(chip: ChipSpec) -> Self {
        const { assert!(N < 255, "there can be at most 254 rules") };
        const { assert!(REGISTERS <= 256, "a sub-address selects one of at most 256 registers") };
        Self { chip, list: List::EMPTY }
    }

    const fn add(
        &mut self,
        target: Target,
        action: Action,
        is_source_named: bool,
    ) -> Result<(), RuleError> {
        let (unnamed, register) = (self.chip.unnamed, target.span.register as usize);
        if register < unnamed.len() && unnamed[register] & target.span.bits.mask() != 0 {
            return refuse("the map leaves these bits to the set's own controller");
        }
        if register >= REGISTERS
            || matches!(action, Action::Copy { source, .. } if source.register as usize >= REGISTERS)
        {
            return refuse("the register is out of range: raise REGISTERS in Rules<N, REGISTERS>");
        }
        let named = [target.field.is_some(), is_source_named];
        self.list = attempt!(self.list.with(Rule { target: target.span, action, named }));
        Ok(())
    }

    pub(super) const fn remove_kind(
        &mut self,
        verb: Option<Verb>,
        target: &str,
    ) -> Result<(), RuleError> {
        let target = attempt!(Target::find(&self.chip, target));
        let list = attempt!(self.list.without(verb, target.span));
        if list.as_slice().len() == self.list.as_slice().len() {
            return refuse("there is no such rule: give its target exactly as rules lists it");
        }
        self.list = list;
        Ok(())
    }

    pub(super) fn burst(&self) -> Burst {
        self.chip.burst.unwrap_or(Burst::NONE)
    }

    /// The rules, in the order in which they act.
    pub(super) fn iter(&self) -> core::slice::Iter<'_, Rule> {
        self.list.as_slice().iter()
    }

    /// Each copy's target and source.
    pub(super) fn copies(&self) -> impl Iterator<Item = (Span, Span)> {
        self.iter().map_while(|rule| Some((rule.target, rule.source()?)))
    }

    /// The length of the longest chain of `copy` rules that ends in `register`.
    pub(super) fn depth(&self, register: u8) -> u8 {
        self.list.depth(register)
    }

    /// The registers whose rules differ in `other`. A register may be listed more than once.
    pub(super) fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = u8> {
        let gone = self.iter().filter(|rule| !other.list.has(rule));
        let new = other.iter().filter(|rule| !self.list.has(rule));
        gone.chain(new).map(|rule| rule.target.register)
    }
}
