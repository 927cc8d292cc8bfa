//! Mitsubishi M61311SP (200 MHz) and M61316SP (150 MHz) monitor preamplifiers.
//!
//! The 7-bit address is **0x44**. The datasheet prints it as 88h, with the write bit.
//! The clock limit is 400 kHz. The [M52743B](crate::m52743b) has the same address and another map,
//! and no software can tell the two apart: read the package.
//!
//! The datasheet wants writes made in the vertical period: see [`Window`](crate::Window).
//!
//! Boards often get brightness and cut-off from the DACs, but each in its own way, so the chip has
//! only two of the [picture controls](crate::picture).
//!
#![doc = to_run_a_picture!(m61311)]
//!
//! # What the board must supply
//!
//! - A positive clamp pulse of 2.5 to 5 V on pin 18, at all times. Without one the outputs sink, and
//!   the picture is black. It should last at least 1.0, 0.5 or 0.3 µs at a line rate of 15, 30 or
//!   64 kHz.
//! - A positive retrace blanking pulse on pin 17, or ground if there is none.
//! - A voltage on the beam limiter's (ABL) input, pin 31. 5 V gives full output, an open pin about
//!   half, and 0 V a black picture.
//! - The brightness, as a voltage on pin 32. No register sets it, unless the board wires a DAC to
//!   that pin. The black level at the outputs should be 2 to 3 V.
//! - Ground on the on-screen display's inputs, pins 12 to 15, if they are unused. A high on pin 12
//!   blanks the video. A high must be at least 3.5 V, so 3.3 V logic cannot drive them.
//! - SDA and SCL that rise within 300 ns. That takes a pull-up of at most 3.5 kΩ on a bus of 100 pF,
//!   or 1.7 kΩ on one of 200 pF.
//!
//! # Doubts about the datasheet
//!
//! - Its note on pin 5 says to switch an unused sync separator "on". We go by the bus table, in
//!   which 0 is on.
//! - It is silent on several data bytes without the burst flag, and on bursts past 0Ah. The driver
//!   sends neither, and the simulator reports both.
//! - It does not say which way `sharpness` acts.
//! - One copy gives a DAC 0 V at code 00h, and another 0.2 V. We take 0 V. Both allow up to 0.5 V.

use crate::map::burst::Burst;
use crate::map::notes::Note;
use crate::{picture_controls, register_map};
use arbitrary_int::{u4, u7};

register_map! {
    /// The registers of an M61311 or M61316. The default is the power-on state: almost no gain,
    /// and all four DACs at the bottom of their range. **That need not be black:** where a DAC sets a
    /// cut-off or the brightness, it may drive a gun fully on. Start from the set's own values.
    pub struct Settings {
        /// Gain of all three channels. Higher makes white brighter.
        0x00 [7:0] contrast: u8 = 0x01,
        /// Gain of red alone. Higher makes white redder.
        0x01 [7:0] sub_contrast_r: u8 = 0x01,
        /// Gain of green alone. Higher makes white greener.
        0x02 [7:0] sub_contrast_g: u8 = 0x01,
        /// Gain of blue alone. Higher makes white bluer.
        0x03 [7:0] sub_contrast_b: u8 = 0x01,
        /// Gain of the on-screen display. Higher makes it brighter.
        0x04 [6:0] osd_level: u7 = 0x01,
        /// The output level during retrace. Higher raises it, so lower hides retrace lines better.
        0x05 [3:0] retrace_blanking: u4 = 0x1,
        /// How crisp edges look. The datasheet's figures are measured at 8.
        0x06 [3:0] sharpness: u4 = 0x1,
        /// Whether sync is taken from green and put out on pin 9.
        0x06 [4]   sync_separator: bool active_low = 0,
        /// Whether pin 10 shows that there is a picture at the input. Turn it off if the board
        /// does not use that pin.
        0x06 [5]   video_detector: bool active_low = 0,
        /// The voltage on pin 21, which rises with the code. The board decides what it does: often
        /// a cut-off or brightness.
        0x07 [7:0] dac1: u8 = 0x01,
        /// The voltage on pin 22, used like [`dac1`](Self::dac1).
        0x08 [7:0] dac2: u8 = 0x01,
        /// The voltage on pin 23, used like [`dac1`](Self::dac1).
        0x09 [7:0] dac3: u8 = 0x01,
        /// The voltage on pin 24, used like [`dac1`](Self::dac1).
        0x0A [7:0] dac4: u8 = 0x01,
    }

    impl RegisterMap {
        const NAME: &str = "m61311";
        const ALIASES: &[&str] = &["m61316"];
        const MARKINGS: &[&str] = &["M61311SP", "M61316SP"];
        const ADDRESS: u8 = 0x44;
        const MAX_SCL_HZ: u32 = 400_000;
        const BURST: Burst = Burst::increment_with(0x10);
        const TEST_MODE: &[(u16, u8)] = &[(0x06, 0b1100_0000)];
        const DARK: &[(&str, u16)] = &[("contrast", 0)];
        const __NOTES: &[(&str, Note)] = super::mitsubishi::NOTES;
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
    use arbitrary_int::{u4, u7};

    /// Video amplitude. The figure at FFh is converted from dB.
    pub const CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x10, 550), (0x80, 2800), (0xC8, 4000), (0xFF, 5250)]);
    /// Video amplitude of one channel. The figure at FFh is converted from dB.
    pub const SUB_CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x10, 500), (0x80, 2800), (0xC8, 4000), (0xFF, 5250)]);
    /// Amplitude of the on-screen display.
    pub const OSD_LEVEL: Curve<u7, Millivolts> =
        Curve::new(&[(0x00, -100), (0x40, 1800), (0x7F, 4000)]);
    /// Output level during retrace.
    pub const RETRACE_BLANKING: Curve<u4, Millivolts> =
        Curve::new(&[(0x0, 600), (0x8, 1300), (0xF, 1900)]);
    /// Voltage of any of the four DACs.
    pub const DAC: Curve<u8, Millivolts> = Curve::new(&[(0x00, 0), (0xFF, 5200)]);
}
