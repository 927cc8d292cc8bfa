//! Sets up the pins that take signals from the set.

use embassy_rp::Peri;
use embassy_rp::gpio::{Input, Pin, Pull};

/// An input with its Schmitt trigger on. embassy-rp turns that off, so that noise on a slow edge
/// would read as several edges.
pub fn input<'d>(pin: Peri<'d, impl Pin>, pull: Pull) -> Input<'d> {
    let mut input = Input::new(pin, pull);
    input.set_schmitt(true);
    input
}
