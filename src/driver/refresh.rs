//! Which registers to send again in the time that changes leave over.

use super::plan::Plan;
use super::window::{Window, WindowError};
use crate::map::RegisterMap;

/// How far [`refresh_within`](crate::Driver::refresh_within) has got. Keep one beside the driver.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Refresh {
    next: u8,
}

impl Refresh {
    /// At the first register.
    pub const fn new() -> Self {
        Self { next: 0 }
    }

    /// Takes registers in rotation for as long as they fit in what `changes` leave of `window`.
    pub(crate) fn plan<S: RegisterMap, E>(
        &self,
        window: Window,
        changes: Plan,
    ) -> Result<(Plan, Self), WindowError<E>> {
        window.plan_refresh::<S, E>(changes, self.next).map(|(plan, next)| (plan, Self { next }))
    }
}
