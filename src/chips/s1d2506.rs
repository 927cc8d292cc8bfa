//! Samsung S1D2506A01 monitor preamplifier.
//!
//! The 7-bit address is **0x6E**. The datasheet prints it as DCh, with the write bit.
//! The clock limit is 200 kHz. SDA must stay put for 0.3 µs after SCL falls, which some I²C
//! controllers do only when told to.
//!
//! **The S1D2500, KA2500 and S1D2504 look like this chip and have other maps.** Do not use this
//! driver for them: read the package.
//!
#![doc = to_run_a_picture!(s1d2506)]
//!
//! # What the board must supply
//!
//! - One 12 V rail for pins 6, 9 and 23. **If they are not joined, switching on or off can damage
//!   the chip.** It has no 5 V pin.
//! - An active-low clamp pulse of at least 0.2 µs on pin 18. [`brightness`](Settings::brightness)
//!   acts only during that pulse, so without one the black level is not set.
//! - A blanking pulse on pin 19, of the polarity that
//!   [`blanking_polarity`](Settings::blanking_polarity) names. By default a low blanks, so a
//!   grounded pin gives a black picture.
//! - A voltage on the beam limiter's (ABL) input, pin 12, which acts between 0.5 and 4.5 V.
//! - A low on pin 4. While it is high, the chip shows the on-screen display's inputs in place of the
//!   video, whatever the registers say.
//! - With [`CutoffMode::External`], a cut-off circuit on pins 17, 16 and 15 (red, green and blue).
//!
//! The outputs reach about 7.5 V at most, so high brightness and high gain together can clip white.
//!
//! # Doubts about the datasheet
//!
//! - It describes no bursts, so each register gets a write of its own.
//! - It gives 1.12 Vpp for `contrast` at 80h. Its gain and step size both make that 2.12 Vpp,
//!   which we use.
//! - It prints the cut-off currents in mA and their offsets in µA. We take all as µA.
//! - Its `osd_contrast` output is lower at FFh than at 80h, so we give no typical output for it.
//! - It says that `cutoff_brightness` sets the external cut-off current, so that field may do
//!   nothing in [`CutoffMode::Internal`]. We send it in both modes.
//! - It does not say which end of the ABL input's range dims the picture.

use crate::map::notes::Note;
use crate::{picture_controls, register_map};

register_map! {
    /// The registers of an S1D2506. The default is the datasheet's initial values.
    pub struct Settings {
        /// Gain of all three channels. Higher makes white brighter.
        0x00 [7:0] contrast: u8 = 0x80,
        /// Black level of all three channels. Higher lifts the shadows.
        0x01 [7:0] brightness: u8 = 0x40,
        /// Gain of red alone. Higher makes white redder.
        0x02 [7:0] sub_contrast_r: u8 = 0x80,
        /// Gain of green alone. Higher makes white greener.
        0x03 [7:0] sub_contrast_g: u8 = 0x80,
        /// Gain of blue alone. Higher makes white bluer.
        0x04 [7:0] sub_contrast_b: u8 = 0x80,
        /// Gain of the on-screen display. Higher makes it brighter.
        0x05 [7:0] osd_contrast: u8 = 0x80,
        /// A current on all three cut-off pins, which shifts black without tinting it. Higher is
        /// more current, and the board decides which way black moves.
        0x06 [7:0] cutoff_brightness: u8 = 0x80,
        /// Black level of red alone, which tints the shadows. Higher lifts the output in
        /// [internal mode](CutoffMode::Internal), and is more current on red's cut-off pin in the other mode.
        0x07 [7:0] cutoff_r: u8 = 0x80,
        /// As [`cutoff_r`](Self::cutoff_r), for green.
        0x08 [7:0] cutoff_g: u8 = 0x80,
        /// As [`cutoff_r`](Self::cutoff_r), for blue.
        0x09 [7:0] cutoff_b: u8 = 0x80,
        /// Whether the picture shows, dimmed, through the on-screen display's two raster colours.
        0x0A [6]   half_tone: bool = 0,
        /// The second on-screen display colour that [`half_tone`](Self::half_tone) acts on.
        0x0A [5:3] raster2: Color = 0b000,
        /// The first on-screen display colour that [`half_tone`](Self::half_tone) acts on.
        0x0A [2:0] raster1: Color = 0b000,
        /// Fixed currents that shift all three cut-offs, in [external mode](CutoffMode::External) only.
        0x0B [5:3] cutoff_offset: CutoffOffset = 0b000,
        /// Where the cut-offs act. It must match the board.
        0x0B [2]   cutoff_mode: CutoffMode = 0,
        /// Which level on the blanking pin hides the picture. The wrong one hides all but retrace.
        0x0B [1]   blanking_polarity: Polarity = 0,
        /// Whether the whole picture is blanked.
        0x0B [0]   soft_blanking: bool = 0,
    }

    impl RegisterMap {
        const NAME: &str = "s1d2506";
        const MARKINGS: &[&str] = &["S1D2506A01", "S1D2506A01-D0B1"];
        const ADDRESS: u8 = 0x6E;
        const MAX_SCL_HZ: u32 = 200_000;
        const DARK: &[(&str, u16)] = &[("contrast", 0), ("soft_blanking", 1)];
        // A sub-contrast of 0 still gives a third of full output.
        const LOW_GAINS_ARE_DARK: bool = false;
        const __NOTES: &[(&str, Note)] = &[("cutoff_mode", Note::BlackIn {
            choice: "external",
            level: &["cutoff_brightness", "cutoff_offset"],
            tint: &[],
        })];
    }

    /// A colour of the on-screen display.
    pub enum Color {
        /// No gun.
        Black = 0b000,
        /// Blue alone.
        Blue = 0b001,
        /// Green alone.
        Green = 0b010,
        /// Green and blue.
        Cyan = 0b011,
        /// Red alone.
        Red = 0b100,
        /// Red and blue.
        Magenta = 0b101,
        /// Red and green.
        Yellow = 0b110,
        /// All three guns.
        White = 0b111,
    }

    /// Currents that add up to the cut-off offset.
    pub flags CutoffOffset {
        /// 80 µA.
        UA_80 = 0b001,
        /// 160 µA.
        UA_160 = 0b010,
        /// 320 µA.
        UA_320 = 0b100,
    }

    /// Where the cut-offs act.
    pub enum CutoffMode {
        /// As a voltage on the video outputs, for a DC-coupled output stage.
        Internal = 0,
        /// As a current on the cut-off pins, for an AC-coupled output stage. A higher value need not
        /// be lighter.
        External = 1,
    }

    /// The polarity of the blanking pulse.
    pub enum Polarity {
        /// Low blanks.
        Negative = 0,
        /// High blanks.
        Positive = 1,
    }
}

picture_controls! {
    for Settings;
    Contrast = contrast;
    RgbGain = sub_contrast_r, sub_contrast_g, sub_contrast_b;
    Brightness = brightness;
    RgbCutoff = cutoff_r, cutoff_g, cutoff_b;
    Blanking = soft_blanking;
}

/// Typical outputs, with 0.56 V of video at the input, and the other gains at maximum.
pub mod typical {
    use crate::picture::curve::{Curve, Microamps, Millivolts};

    /// Video amplitude.
    pub const CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, 0), (0x80, 2120), (0xFF, 4200)]);
    /// Black level.
    pub const BRIGHTNESS: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, 0), (0x40, 1000), (0xFF, 4000)]);
    /// Video amplitude of one channel.
    pub const SUB_CONTRAST: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, 1330), (0x80, 2650), (0xFF, 4200)]);
    /// Current common to the three cut-off pins.
    pub const CUTOFF_BRIGHTNESS: Curve<u8, Microamps> =
        Curve::new(&[(0x00, 0), (0x80, 75), (0xFF, 150)]);
    /// Shift of one channel's black level, in internal cut-off mode.
    pub const CUTOFF_INTERNAL: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, -500), (0x80, 0), (0xFF, 500)]);
    /// Current on one channel's cut-off pin, in external cut-off mode.
    pub const CUTOFF_EXTERNAL: Curve<u8, Microamps> =
        Curve::new(&[(0x00, 0), (0x80, 250), (0xFF, 500)]);
}
