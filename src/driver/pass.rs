//! Which pending registers fit what is left of a window. No I/O.

use super::budget::Budget;
use super::plan::{Plan, has_bursts};
use super::together::{joint_values, shared_register, value_with};
use super::window::{Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::{Registers, below, only};

/// What one call has sent in its window, and the time that is left.
pub(super) struct Pass<'a> {
    window: &'a Window,
    budget: Budget,
    sent: Registers,
    /// Whether the writes that darken the picture, and those that they hide, may run past the window's end.
    overruns_in_the_dark: bool,
    is_over: bool,
}

impl<'a> Pass<'a> {
    pub(super) const fn new(window: &'a Window) -> Self {
        Self {
            window,
            budget: window.tariff().budget(),
            sent: 0,
            overruns_in_the_dark: false,
            is_over: false,
        }
    }

    /// A pass that keeps to the window only for writes that change or light the picture.
    pub(super) const fn bound_while_lit(window: &'a Window) -> Self {
        Self { overruns_in_the_dark: true, ..Self::new(window) }
    }

    pub(super) const fn sent(&self) -> Registers {
        self.sent
    }

    pub(super) const fn is_over(&self) -> bool {
        self.is_over
    }

    /// Takes the time of `plan` out of the window. `is_last` ends the pass.
    pub(super) fn spend<S: RegisterMap>(&mut self, plan: Plan, is_last: bool) {
        self.budget.spend::<S>(plan);
        (self.sent, self.is_over) = (self.sent | plan.wanted, is_last);
    }

    /// The plan for `registers` behind a blank, if the window does not bind there.
    pub(super) fn plan_overrun<S: RegisterMap>(&self, registers: Registers) -> Option<Plan> {
        self.overruns_in_the_dark.then(|| self.window.plan_for::<S>(registers))
    }

    /// Chooses what to send. Also returns the register from which the next window's rotation starts.
    ///
    /// If not all fits, values are taken in rotation from `turn` until one does not. A value is a
    /// pending register, with any that the chip's `TOGETHER` says must go with it.
    pub(super) fn plan<S: RegisterMap, E>(
        &self,
        pending: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        self.window.check::<S, E>()?;
        let everything = self.window.plan_for::<S>(pending);
        // If every register is a write of its own, the rotation below finds whether all fit.
        let are_independent = !has_bursts::<S>() && S::TOGETHER.is_empty();
        if pending == 0 || !are_independent && self.budget.has_room_for::<S>(everything) {
            return Ok((everything, turn));
        }
        self.require_each_value::<S, E>(everything)?;
        let (left_out, turn) = match const { shared_register::<S>() } {
            Some(shared) => {
                self.rotate::<S>(everything, value_with::<S>(shared & pending, pending), turn)
            }
            None => self.rotate_by_values::<S>(everything, turn),
        };
        Ok((everything.without::<S>(left_out), turn))
    }

    /// Like [`plan`](Self::plan), but registers that make up one value may go in different windows.
    pub(super) fn plan_in_parts<S: RegisterMap, E>(
        &self,
        pending: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        self.require_room_for::<S, E>(0)?;
        let everything = self.window.plan_for::<S>(pending);
        let (left_out, turn) = self.budget.spend_in_rotation::<S>(everything, turn);
        Ok((everything.without::<S>(left_out), turn))
    }

    /// Takes registers in rotation from `turn`. Returns those that do not fit, and the first of them.
    ///
    /// `value` is the set of pending registers that must share a window, such as an AN5394's cut-offs
    /// and their ranges, and may be empty. This needs there to be no second such set, and no other
    /// pending register between its first and its last.
    fn rotate<S: RegisterMap>(
        &self,
        everything: Plan,
        value: Registers,
        turn: u8,
    ) -> (Registers, u8) {
        let first_of_value = || value.trailing_zeros() as u8;
        let before_turn = value & below(turn.into());
        let start = if before_turn != 0 && before_turn != value { first_of_value() } else { turn };
        match self.budget.spend_in_rotation::<S>(everything, start) {
            (left_out, _) if left_out & value != 0 && left_out & value != value => {
                (left_out | value, first_of_value())
            }
            part => part,
        }
    }

    /// Like [`rotate`](Self::rotate), for any `TOGETHER` groups. It is far slower, as each value can
    /// change the cost of the others. No built-in chip needs it.
    fn rotate_by_values<S: RegisterMap>(&self, everything: Plan, turn: u8) -> (Registers, u8) {
        let (pending, mut chosen) = (everything.wanted, 0);
        for register in (turn.into()..S::IMAGE_LEN).chain(0..turn.into()) {
            let more = chosen | value_with::<S>(only(register) & pending, pending);
            if !self.budget.has_room_for::<S>(everything.without::<S>(pending & !more)) {
                return (pending & !chosen, register as u8);
            }
            chosen = more;
        }
        (0, turn)
    }

    /// Chooses registers to send again, in rotation from `turn`, in the time that is left. It
    /// leaves out those just sent and `pending` ones. Also returns the first that did not fit.
    pub(super) fn plan_refresh<S: RegisterMap, E>(
        &self,
        pending: Registers,
        turn: u8,
    ) -> Result<(Plan, u8), WindowError<E>> {
        if self.sent == 0 {
            self.require_room_for::<S, E>(0)?;
        }
        let others = Plan::without_gaps(S::FLUSHED & !(self.sent | pending));
        let spare = self.window.tariff().for_refresh(&self.budget);
        let (left_out, turn) = spare.spend_in_rotation::<S>(others, turn);
        Ok((self.window.plan_for::<S>(others.wanted & !left_out).without::<S>(pending), turn))
    }

    /// Fails unless the window suits the chip, and has room for one write and for each value among
    /// `pending`, which may be empty.
    #[inline]
    pub(super) fn require_room_for<S: RegisterMap, E>(
        &self,
        pending: Registers,
    ) -> Result<(), WindowError<E>> {
        self.window.check::<S, E>()?;
        if joint_values::<S>(pending).next().is_some() {
            self.plan::<S, E>(pending, 0).map(drop)
        } else {
            self.require_each_value::<S, E>(Plan::without_gaps(0))
        }
    }

    /// Fails unless one write fits, and so does each set of registers in `everything` that must share a
    /// window, taken by itself.
    #[inline]
    fn require_each_value<S: RegisterMap, E>(
        &self,
        everything: Plan,
    ) -> Result<(), WindowError<E>> {
        let alone = |value: Registers| everything.without::<S>(everything.wanted & !value);
        let values = || joint_values::<S>(everything.wanted).map(alone);
        if self.budget.has_room_for_a_write()
            && values().all(|plan| self.budget.has_room_for::<S>(plan))
        {
            return Ok(());
        }
        Err(self.window.too_short::<S, E>(everything, values()))
    }
}
