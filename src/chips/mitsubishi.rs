//! What the two Mitsubishi chips share.

use crate::map::notes::Note;

/// A step of 4 is under 0.1 V at the pin.
const DAC: Note = Note::BoardWired {
    step: 4,
    why: "Each board wires the DACs in its own way, and one near either end may drive a gun fully on.",
};

pub(super) const NOTES: &[(&str, Note)] =
    &[("dac1", DAC), ("dac2", DAC), ("dac3", DAC), ("dac4", DAC)];
