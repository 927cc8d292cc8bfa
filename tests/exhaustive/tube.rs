//! What can harm a set, followed from the bytes that reach a TDA8376 or an iMac.

use std::cell::Cell;
use std::thread_local;

use super::chips::Subject;

thread_local!(static WAITED_MILLIS: Cell<u32> = const { Cell::new(0) });

/// A delay that takes no time, and tells the [`Tube`] how long it was to be.
pub struct Delay;

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, nanos: u32) {
        WAITED_MILLIS.set(WAITED_MILLIS.get().saturating_add(nanos / 1_000_000));
    }
}

#[cfg(feature = "async")]
impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, nanos: u32) {
        embedded_hal::delay::DelayNs::delay_ns(self, nanos);
    }
}

/// A TDA8376's line drive.
#[derive(Clone, Copy, Default, Hash, PartialEq)]
pub enum Line {
    #[default]
    Off,
    Running,
    /// Standby began less than 150 ms ago.
    Stopping,
}

#[derive(Clone, Copy, Default, Hash)]
pub struct Tube {
    pub line: Line,
    /// Whether bit 7 of an iMac's 12h is set.
    pub is_pulsing: bool,
}

/// What the writes of one call did to the set.
#[derive(Clone, Copy, Default)]
pub struct Strain {
    /// They stopped the line drive, or switched an iMac's power.
    pub has_stopped: bool,
    pub has_started: bool,
    pub has_changed_crystals_early: bool,
    pub has_switched_in_a_pulse: bool,
}

impl Tube {
    /// Lets the time pass that the driver has waited.
    pub fn catch_up(&mut self) {
        if WAITED_MILLIS.take() >= 150 && self.line == Line::Stopping {
            self.line = Line::Off;
        }
    }

    /// Takes the bytes of a write that arrived, in a chip that held `before`.
    pub fn take<S: Subject>(&mut self, bytes: &[u8], before: &S, strain: &mut Strain) {
        self.catch_up();
        let Some((&first, data)) = bytes.split_first() else { return };
        for (register, &byte) in (first..).zip(data) {
            match (S::NAME, register) {
                ("tda8376", 0x00) => {
                    let is_new = (byte ^ before.as_bytes()[0]) & 0x03 != 0;
                    strain.has_changed_crystals_early |= is_new && self.line != Line::Off;
                }
                ("tda8376", 0x01) if byte & 0x10 != 0 => {
                    strain.has_started |= self.line != Line::Running;
                    self.line = Line::Running;
                }
                ("tda8376", 0x01) if self.line == Line::Running => {
                    (self.line, strain.has_stopped) = (Line::Stopping, true);
                }
                ("imac-g3", 0x12) => self.is_pulsing = byte & 0x80 != 0,
                ("imac-g3", 0x13) => {
                    strain.has_stopped = true;
                    strain.has_switched_in_a_pulse |= self.is_pulsing;
                }
                _ => {}
            }
        }
    }
}
