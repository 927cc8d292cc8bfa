//! Panasonic AN5394FB television RGB processor.
//!
//! The 7-bit address is **0x42**. The datasheet prints it as 84h, with the write bit.
//! The clock limit is 100 kHz.
//!
//! The chip powers on with unknown contents, so **it may start bright:** call
//! [`frame`](crate::Sequencer::frame) or [`init`](crate::Driver::init) as soon as it has power.
//!
//! Colour, tint, brightness and contrast wait for the falling edge of VP, the vertical pulse, unless
//! [`v_latch`](Settings::v_latch) is off.
//!
//! An output need not rise with every code. An 8-bit field may fall back by one step on reaching
//! 40h, 80h or C0h, and a 7-bit field on reaching 40h.
//!
#![doc = to_run_a_picture!(an5394)]
//!
//! # What the board must supply
//!
//! On the pulse and switch inputs, a high is 2.1 to 5 V, and a low is at most 0.9 V.
//!
//! - A positive clamp pulse of at least 0.8 µs on pin 43. The datasheet advises 2.5 µs for NTSC, and
//!   1.0 µs for HD.
//! - Positive blanking pulses on pin 46 (BLK) and pin 47 (HP). A high on either blanks the outputs,
//!   though pin 46 is ignored while [`blanking`](Settings::blanking) is off.
//! - VP on pin 48, wider than 6 lines.
//! - A voltage on the beam limiter's (ABL and ACL) input, pin 41. It dims the picture as it falls
//!   from 7 V to 2 V.
//! - A low on the Neck input, pin 5. While it is high, all three outputs are dark, whatever
//!   [`blanked`](Settings::blanked) and [`blanking`](Settings::blanking) say.
//! - The choice of picture, which no register makes. A high on pin 2 shows the RGB input, on pin 3
//!   dims the picture (half tone), and on pin 4 shows the on-screen display. With all three low,
//!   the chip shows the Y and colour-difference inputs.
//! - With [`CutoffMode::Manual`], our default, ground on pins 20, 22 and 24. [`CutoffMode::Auto`]
//!   needs a hold capacitor on each of them, and beam-current feedback on pin 25.
//!
//! # Doubts about the datasheet
//!
//! - One table gives the drives 8 bits and another ends them at 7Fh. We take 8 bits, centred on 80h.
//! - Its first table lists initial values such as 41h and 89h, though it guarantees none. We rely on none.
//! - It brackets both 40h and 7Fh as the standard contrast. We take 40h.
//! - Its cut-off figure marks "30LSB" between ranges. We take neighbouring ranges to overlap by 30
//!   steps, decimal.
//! - It prints the pattern of bit 1 of 19h again for bit 0, and seems to swap the descriptions of
//!   the halves of 12h. We go by the byte-format table.
//! - It measures no white character correction at the lowest `white_character_level`, and some at
//!   the highest. Either a higher code is a lower threshold, or the halves of 12h are swapped.
//! - Its bus table says that the black level falls on a bright picture with [`Polarity::Positive`].
//!   Its measured DC regeneration, 120 % for positive and 80 % for negative, suggests the reverse.
//!   We go by the bus table.

mod cutoff;

pub use cutoff::Cutoff;

use crate::map::burst::Burst;
use crate::map::latch::Latch;
use crate::map::notes::Note;
use crate::picture::Blanking;
use crate::{picture_controls, register_map};
use arbitrary_int::{u2, u4, u6, u7};

register_map! {
    /// The registers of an AN5394. The default is the datasheet's standard status, with manual
    /// cut-off so that it works without beam-current feedback. [`cutoff`](Self::cutoff) has a black
    /// level's coarse and fine parts as one.
    pub struct Settings {
        /// Saturation. 0 is black and white, and higher is more vivid. Latched.
        0x00 [6:0] color: u7 = 0x40,
        /// Hue. Lower turns skin redder, higher greener. Latched.
        0x01 [6:0] tint: u7 = 0x40,
        /// Black level of all three channels. Higher lifts the shadows. Latched.
        0x02 [7:0] brightness: u8 = 0x80,
        /// Gain of all three channels. Higher makes white brighter. Latched.
        0x03 [6:0] contrast: u7 = 0x40,
        /// Gain of red alone. Higher makes white redder.
        0x04 [7:0] drive_r: u8 = 0x80,
        /// Gain of green alone. Higher makes white greener.
        0x05 [7:0] drive_g: u8 = 0x80,
        /// Gain of blue alone. Higher makes white bluer.
        0x06 [7:0] drive_b: u8 = 0x80,
        /// Fine part of red's black level. Higher makes the shadows redder.
        0x07 [7:0] cutoff_r: u8 = 0x00,
        /// Fine part of green's black level. Higher makes the shadows greener.
        0x08 [7:0] cutoff_g: u8 = 0x00,
        /// Fine part of blue's black level. Higher makes the shadows bluer.
        0x09 [7:0] cutoff_b: u8 = 0x00,
        /// Coarse part of red's black level. Higher lifts it.
        0x0A [7:6] cutoff_range_r: u2 = 0b10,
        /// Coarse part of green's black level. Higher lifts it.
        0x0A [5:4] cutoff_range_g: u2 = 0b10,
        /// Coarse part of blue's black level. Higher lifts it.
        0x0A [3:2] cutoff_range_b: u2 = 0b10,
        /// Red's share of the colour temperature. Standard is 255; with automatic cut-off it is
        /// 128, and higher lifts red's black level.
        0x0B [7:0] color_temperature_r: u8 = 0xFF,
        /// As [`color_temperature_r`](Self::color_temperature_r), for green.
        0x0C [7:0] color_temperature_g: u8 = 0xFF,
        /// As [`color_temperature_r`](Self::color_temperature_r), for blue.
        0x0D [7:0] color_temperature_b: u8 = 0xFF,
        /// How hard [`acl`](Self::acl) pulls contrast down. Higher pulls harder.
        0x0E [7:4] acl_gain: u4 = 0x8,
        /// The beam current at which [`acl`](Self::acl) sets in. **Higher protects the tube less.**
        0x0E [3:0] acl_start: u4 = 0x8,
        /// How hard [`abl`](Self::abl) pulls brightness down. Higher pulls harder.
        0x0F [7:4] abl_gain: u4 = 0x8,
        /// The beam current at which [`abl`](Self::abl) sets in. **Higher protects the tube less.**
        0x0F [3:0] abl_start: u4 = 0x8,
        /// How far dark greys are stretched towards black. Higher makes them darker.
        0x10 [7:4] black_gradation_gain: u4 = 0x8,
        /// The grey below which that stretch acts. Higher darkens more of the picture.
        0x10 [3:0] black_gradation_level: u4 = 0x8,
        /// How much the gamma of the highlights is bent.
        0x11 [7:4] white_gradation_gain: u4 = 0x8,
        /// The level on which that bend converges. Higher makes white brighter.
        0x11 [3:0] white_gradation_level: u4 = 0x8,
        /// How much blue is added to bright white, such as captions. Higher adds more.
        0x12 [7:4] white_character_gain: u4 = 0x0,
        /// The level at which white starts to get that blue. Higher seems to tint more, and 0
        /// nothing: the datasheet leaves this in [doubt](self#doubts-about-the-datasheet).
        0x12 [3:0] white_character_level: u4 = 0x0,
        /// How green is derived from the two colour differences.
        0x13 [7:6] g_y_matrix: GyMatrix = 0b00,
        /// Strength of the blue colour difference against the red. Higher is stronger.
        0x13 [5:0] b_y_gain: u6 = 0x20,
        /// How strongly the colour differences drive the outputs.
        0x14 [7:6] output_matrix: OutputMatrix = 0b00,
        /// The standard that the colour-difference inputs are scaled for.
        0x14 [5:4] input: Input = 0b00,
        /// The angle of the red colour-difference axis, which shifts skin tones. 0 is 90°, and
        /// higher adds up to 19°.
        0x14 [3:0] r_y_angle: u4 = 0x0,
        /// Where peak white is clipped. Higher clips lower.
        0x15 [3:0] rgb_limit: u4 = 0x0,
        /// Black level of the RGB input's red, to match its white balance to the main picture.
        /// Higher raises the voltage that the input is clamped to.
        0x16 [6:0] r_in_dc: u7 = 0x40,
        /// The length of the line that automatic cut-off measures with.
        0x17 [7]   cutoff_pulse: CutoffPulse = 0,
        /// Black level of the RGB input's blue, to match its white balance to the main picture.
        /// Higher raises the voltage that the input is clamped to.
        0x17 [6:0] b_in_dc: u7 = 0x40,
        /// The outputs that are held dark, to adjust one gun at a time.
        0x18 [7:5] blanked: Outputs = 0b000,
        /// Whether the blanking pulse darkens the outputs during retrace.
        0x18 [4]   blanking: bool active_low = 0,
        /// Which way [`dc_transfer`](Self::dc_transfer) moves black.
        0x18 [3]   dc_regeneration_polarity: Polarity = 0,
        /// Whether the white gradation level follows contrast.
        0x18 [2]   white_gradation_interlock: bool active_low = 0,
        /// Whether the black gradation level follows contrast.
        0x18 [1]   black_gradation_interlock: bool active_low = 0,
        /// What keeps the three black levels balanced.
        0x18 [0]   cutoff_mode: CutoffMode = 1,
        /// Whether colour, tint, brightness and contrast wait for VP. Off is "through" mode.
        0x19 [6]   v_latch: bool active_low = 0,
        /// Whether a high beam current lowers contrast (automatic contrast limiter).
        0x19 [5]   acl: bool active_low = 0,
        /// Whether a high beam current lowers brightness (automatic brightness limiter).
        0x19 [4]   abl: bool active_low = 0,
        /// Whether the gamma of the highlights is bent.
        0x19 [3]   white_gradation: bool active_low = 0,
        /// Whether dark greys are stretched towards black.
        0x19 [2]   black_gradation: bool active_low = 0,
        /// Whether black moves with the picture's average level.
        0x19 [1]   dc_transfer: bool active_low = 0,
        /// The current that automatic cut-off works with.
        0x19 [0]   auto_cutoff_current: CutoffCurrent = 0,
    }

    impl RegisterMap {
        const NAME: &str = "an5394";
        const MARKINGS: &[&str] = &["AN5394FB"];
        const ADDRESS: u8 = 0x42;
        const MAX_SCL_HZ: u32 = 100_000;
        const BURST: Burst = Burst::INCREMENT.repeat_with(0x80).select(0x1F).ignore_excess();
        const LATCH: Option<Latch> = Some(Latch::new(0x00..=0x03).while_on("v_latch"));
        const TOGETHER: &[&[u16]] = &[&[0x07, 0x0A], &[0x08, 0x0A], &[0x09, 0x0A]];
        const TEST_MODE: &[(u16, u8)] = &[(0x19, 0b1000_0000)];
        const POWERS_ON_AT_DEFAULT: bool = false;
        const DARK: &[(&str, u16)] = &[("contrast", 0), ("blanked", 0b111)];
        // A drive spans only 11.5 dB, so 0 still gives a quarter of full output.
        const LOW_GAINS_ARE_DARK: bool = false;
        const __NOTES: &[(&str, Note)] = &[
            ("acl", BEAM_LIMITER),
            ("abl", BEAM_LIMITER),
            ("cutoff_mode", Note::BlackIn {
                choice: "auto",
                level: &["auto_cutoff_current"],
                tint: &["color_temperature_r", "color_temperature_g", "color_temperature_b"],
            }),
        ];
    }

    /// The mix of R−Y and B−Y that makes G−Y.
    pub enum GyMatrix {
        /// Standard for HD: 0.30 and 0.10.
        Hd = 0b00,
        /// Standard for NTSC and DVD: 0.51 and 0.19.
        Standard = 0b11,
        /// For NTSC and DVD: 0.34 and 0.28.
        Matrix1 = 0b10,
        /// For NTSC and DVD: 0.34 and 0.17.
        Matrix2 = 0b01,
    }

    /// The gain of the colour differences at the output.
    pub enum OutputMatrix {
        /// For any input.
        Standard = 0b00,
        /// 1.60 times standard, for NTSC and DVD.
        Matrix1 = 0b10,
        /// 1.38 times standard, for NTSC and DVD.
        Matrix2 = 0b01 | 0b11,
    }

    /// A standard for the colour-difference inputs.
    pub enum Input {
        /// High-definition Pr and Pb.
        Hd = 0b00,
        /// NTSC R−Y and B−Y.
        Ntsc = 0b10,
        /// DVD Cr and Cb.
        Dvd = 0b01 | 0b11,
    }

    /// The length of the automatic cut-off pulse.
    pub enum CutoffPulse {
        /// 1H, for interlaced scan.
        OneLine = 0,
        /// 2H, for progressive scan.
        TwoLines = 1,
    }

    /// A set of the video outputs.
    pub flags Outputs {
        /// Red.
        R = 0b100,
        /// Green.
        G = 0b010,
        /// Blue.
        B = 0b001,
    }

    /// Which way black moves as the picture gets brighter. The datasheet leaves this in
    /// [doubt](self#doubts-about-the-datasheet).
    pub enum Polarity {
        /// Up.
        Negative = 0,
        /// Down.
        Positive = 1,
    }

    /// What keeps the black levels balanced.
    pub enum CutoffMode {
        /// Beam-current feedback on the IK pin. The three `color_temperature_*` then belong at 80h, not
        /// the FFh that they start at.
        Auto = 0,
        /// The cut-off registers alone.
        Manual = 1,
    }

    /// The current for automatic cut-off.
    pub enum CutoffCurrent {
        /// The smaller one.
        Small = 0,
        /// The larger one.
        Large = 1,
    }
}

const BEAM_LIMITER: Note = Note::AskBeforeOff(
    "It limits the beam current, too much of which overloads the tube and its high-voltage supply.",
);

picture_controls! {
    for Settings;
    Contrast = contrast;
    RgbGain = drive_r, drive_g, drive_b;
    Brightness = brightness;
}

/// The field called `blanking` only lets the retrace pulse through, and hides no picture.
impl Blanking for Settings {
    fn picture_blanked(&self) -> bool {
        self.blanked().is_all()
    }

    fn set_picture_blanked(&mut self, blanked: bool) {
        self.set_blanked(if blanked { Outputs::all() } else { Outputs::empty() });
    }
}

/// Typical outputs. The datasheet gives only spans, which we take as even.
pub mod typical {
    use super::cutoff::Cutoff;
    use crate::picture::curve::{Curve, Millivolts};

    /// Black level: a span of 2.2 V about 3.0 V.
    pub const BRIGHTNESS: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, 1900), (0x80, 3000), (0xFF, 4100)]);
    /// How far one channel's black level is above its lowest.
    pub const CUTOFF: Curve<Cutoff, Millivolts> =
        Curve::new(&[(0, 0), (Cutoff::MAX.value(), 2000)]);
}
