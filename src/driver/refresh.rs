//! Which registers to send again in the time that changes leave over.

use super::plan::{BYTE_PERIODS, Plan};
use super::window::{Window, WindowError};
use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::registers::only;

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
        let write = window.micros_for::<S>(Plan::new(only(0)));
        if write > window.micros() {
            let available_micros = window.micros();
            return Err(WindowError::TooShort { needed_micros: write, available_micros });
        }
        let byte =
            if S::BURST.increment.is_some() { window.on_the_bus(BYTE_PERIODS) } else { write };

        let mut spare = window.micros().saturating_sub(window.micros_for::<S>(changes));
        let (mut chosen, mut next) = (0, self.next);
        for register in (next.into()..S::IMAGE_LEN).chain(0..next.into()) {
            if S::FLUSHED & !changes.wanted & only(register) == 0 {
                continue;
            }
            let cost = if chosen << 1 & only(register) != 0 { byte } else { write };
            let Some(left) = spare.checked_sub(cost) else {
                next = register as u8;
                break;
            };
            (spare, chosen) = (left, chosen | only(register));
        }
        Ok((window.plan_for(chosen), Self { next }))
    }
}
