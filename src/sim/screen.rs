//! What a viewer sees during one video frame.

use crate::driver::window::{BusTime, Window};

/// What a viewer saw in one video frame, from [`Chip::seen`](super::Chip::seen).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Seen<S> {
    /// The whole frame was [dark](super::Chip::is_dark).
    Dark,
    /// The whole frame showed these settings.
    Lit(S),
    /// What shows changed after the blanking interval had ended.
    Torn,
}

/// The video frame that is being drawn.
#[derive(Clone)]
pub(super) struct Screen<S> {
    /// The frame's blanking interval. It is `None` until a frame has begun.
    blanking: Option<Window>,
    /// The traffic on the bus since the frame began.
    pub(super) elapsed: BusTime,
    pub(super) seen: Seen<S>,
}

impl<S: PartialEq> Screen<S> {
    pub(super) const fn new(blanking: Option<Window>, seen: Seen<S>) -> Self {
        Self { blanking, elapsed: BusTime::ZERO, seen }
    }

    /// Records that the tube shows `picture` from now on.
    pub(super) fn show(&mut self, picture: Seen<S>) {
        if picture != self.seen && self.seen != Seen::Torn {
            let is_drawing = self.blanking.is_some_and(|window| !window.holds(self.elapsed));
            self.seen = if is_drawing { Seen::Torn } else { picture };
        }
    }
}
