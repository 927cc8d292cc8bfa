//! Which registers to send again in the time that changes leave over.

use super::pass::Pass;
use super::plan::Plan;
use super::window::WindowError;
use crate::map::RegisterMap;
use crate::map::registers::Registers;

/// How far [`refresh_within`](crate::Driver::refresh_within) has got. Keep one beside the driver.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(test, derive(Hash))]
pub struct Refresh {
    /// The register to send next.
    next: u8,
    /// How many windows in a row it has sent nothing in.
    missed: u8,
    /// How many windows it may miss before it claims one. 0 means that it never does.
    most_missed: u8,
}

impl Refresh {
    /// A refresh that only uses time left over by changes. If they fill every window, as a knob
    /// that jitters can, it makes no progress.
    pub const fn new() -> Self {
        Self { next: 0, missed: 0, most_missed: 0 }
    }

    /// A refresh that gets at least one window in `n`, however busy the changes are. That is a
    /// minimum: it still uses the spare time of every other window.
    ///
    /// When it claims a window, changes wait for the next one. An `n` below 2 counts as 2, so that
    /// changes always get a turn.
    pub const fn one_window_in(n: u8) -> Self {
        Self { most_missed: if n < 2 { 1 } else { n - 1 }, ..Self::new() }
    }

    /// Turns a `Refresh::new()` into a `Refresh::one_window_in(n)`, and leaves any other as it is.
    pub(super) const fn default_to_one_window_in(&mut self, n: u8) {
        if self.most_missed == 0 {
            self.most_missed = Self::one_window_in(n).most_missed;
        }
    }

    /// Whether the refresh has missed so many windows that it goes before the changes in the next.
    pub(super) const fn claims_window(&self) -> bool {
        self.most_missed != 0 && self.missed >= self.most_missed
    }

    /// Records a window that changes used up.
    pub(super) const fn miss_window(&mut self) {
        self.missed = self.missed.saturating_add(1);
    }

    /// Takes registers in rotation, but not `pending` ones, for as long as they fit in what
    /// `changes` left of the window. Also returns its own state for after the plan has been sent.
    pub(super) fn plan<S: RegisterMap, E>(
        &self,
        changes: &Pass<'_>,
        pending: Registers,
    ) -> Result<(Plan, Self), WindowError<E>> {
        let (plan, next) = changes.plan_refresh::<S, E>(pending, self.next)?;
        let mut after = Self { next, missed: 0, ..*self };
        if plan.wanted == 0 && !self.claims_window() {
            after.missed = self.missed.saturating_add(1);
        }
        Ok((plan, after))
    }
}
