//! Mitsubishi M52743BSP monitor preamplifier.
//!
//! The 7-bit address is **0x44**. The datasheet prints it as 88h, with the write bit.
//! The clock limit is 100 kHz. The [M61311](crate::m61311) has the same address and another map,
//! and no software can tell the two apart: read the package.
//!
//! There is no register 0Ah, and nothing in this crate writes to it.
//!
//! Boards often get brightness and cut-off from the DACs, but each in its own way, so the chip has
//! only two of the [picture controls](crate::picture).
//!
#![doc = to_run_a_picture!(m52743b)]
//!
//! # What the board must supply
//!
//! - A positive clamp pulse on pin 19, which holds the black level. It should last at least 1.0,
//!   0.5 or 0.3 µs at a line rate of 15, 30 or 64 kHz.
//! - A positive retrace blanking pulse on pin 27, or ground if there is none.
//! - A voltage on the beam limiter's (ABL) input, pin 15. 5 V gives full output, and 2 V about half.
//!   An open pin sits at 2.5 V, so tie it to 5 V if it is unused.
//! - The brightness, as a voltage on pin 30. No register sets it, unless the board wires a DAC to
//!   that pin. The black level at the outputs should be 2 to 3 V.
//! - Ground on the on-screen display's inputs, pins 1, 4, 9 and 13, if they are unused. A high on
//!   pin 1 blanks the video.
//! - With [`PedestalClamp::External`], feedback from the power amplifier on pins 28, 31 and 34.
//!
//! # Doubts about the datasheet
//!
//! - It describes no bursts, so each register gets a write of its own.
//! - The codes in its test rows for `osd_level` and `retrace_blanking` are garbled. We read them
//!   as 0, 8 and 15, and as 0, 6 and 15.
//! - The test row in which a DAC gives 0.5 V has lost its code. We take it as 00h.
//! - Our copy does not show which of pins 23 to 26 is which DAC.

use crate::map::notes::Note;
use crate::{picture_controls, register_map};
use arbitrary_int::u4;

register_map! {
    /// The registers of an M52743B. The default is the datasheet's presets.
    pub struct Settings {
        /// Gain of all three channels. Higher makes white brighter.
        0x00 [7:0] contrast: u8 = 0x40,
        /// Gain of red alone. Higher makes white redder.
        0x01 [7:0] sub_contrast_r: u8 = 0x80,
        /// Gain of green alone. Higher makes white greener.
        0x02 [7:0] sub_contrast_g: u8 = 0x80,
        /// Gain of blue alone. Higher makes white bluer.
        0x03 [7:0] sub_contrast_b: u8 = 0x80,
        /// Gain of the on-screen display. Higher makes it brighter.
        0x04 [3:0] osd_level: u4 = 0x8,
        /// The output level during retrace. Higher raises it, so lower hides retrace lines better.
        0x05 [3:0] retrace_blanking: u4 = 0x8,
        /// The voltage on D/A output 1, which rises with the code. The board decides what it does:
        /// often a cut-off or brightness.
        0x06 [7:0] dac1: u8 = 0x80,
        /// The voltage on D/A output 2, used like [`dac1`](Self::dac1).
        0x07 [7:0] dac2: u8 = 0x80,
        /// The voltage on D/A output 3, used like [`dac1`](Self::dac1).
        0x08 [7:0] dac3: u8 = 0x80,
        /// The voltage on D/A output 4, used like [`dac1`](Self::dac1).
        0x09 [7:0] dac4: u8 = 0x80,
        /// Which of the chip's two clamps holds the black level steady. It must match the board.
        0x0B [0]   pedestal_clamp: PedestalClamp = 0,
    }

    impl RegisterMap {
        const NAME: &str = "m52743b";
        const MARKINGS: &[&str] = &["M52743BSP"];
        const ADDRESS: u8 = 0x44;
        const MAX_SCL_HZ: u32 = 100_000;
        const DARK: &[(&str, u16)] = &[("contrast", 0)];
        const __NOTES: &[(&str, Note)] = super::mitsubishi::NOTES;
        // At code 14h the output is 1.7 V, against 5.4 V at FFh.
        const LOW_GAINS_ARE_DARK: bool = false;
    }

    /// The clamp that holds the black level. Both are in the chip.
    pub enum PedestalClamp {
        /// The one that needs no feedback from the board.
        Internal = 0,
        /// The one that takes feedback from the power amplifier, on pins 28, 31 and 34.
        External = 1,
    }
}

picture_controls! {
    for Settings;
    Contrast = contrast;
    RgbGain = sub_contrast_r, sub_contrast_g, sub_contrast_b;
}

/// Typical outputs, with 0.7 V of video at the input, and the other gains at maximum.
pub mod typical {
    use crate::picture::curve::{Curve, Millivolts};
    use arbitrary_int::u4;

    /// Video amplitude. All figures but the first are converted from dB.
    pub const CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x14, 400), (0x64, 2210), (0xC8, 4420), (0xFF, 5370)]);
    /// Video amplitude of one channel. All figures but the first are converted from dB.
    pub const SUB_CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x14, 1700), (0x64, 2990), (0xC8, 4570), (0xFF, 5370)]);
    /// Amplitude of the on-screen display.
    pub const OSD_LEVEL: Curve<u4, Millivolts> =
        Curve::new(&[(0x0, 100), (0x8, 3300), (0xF, 5400)]);
    /// Output level during retrace.
    pub const RETRACE_BLANKING: Curve<u4, Millivolts> =
        Curve::new(&[(0x0, 400), (0x6, 1000), (0xF, 2000)]);
    /// Voltage of any of the four DACs.
    pub const DAC: Curve<u8, Millivolts> = Curve::new(&[(0x00, 500), (0xFF, 5000)]);
}
