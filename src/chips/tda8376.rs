//! Philips TDA8376 television processor.
//!
//! The 7-bit address is **0x45**. The datasheet prints it as 8Ah, with the write bit.
//!
//! **Set [`crystals`](Settings::crystals) to match the board before you leave standby.** The line
//! oscillator is calibrated from them, and there is no safe default.
//!
#![doc = to_run_a_picture!(tda8376)]
//!
//! Or use the manual calls:
//!
//! ```
//! use crt_preamp::Tda8376;
//! use crt_preamp::tda8376::{Crystals, Settings};
//!
//! const PAL_SET: Settings =
//!     Settings::DEFAULT.with_crystals(Crystals::One44).with_standby(false).with_blanking(false);
//!
//! # let (i2c, mut delay) = (crt_preamp::sim::Chip::<Settings>::new(), crt_preamp::sim::NoDelay);
//! let mut tv = Tda8376::with_settings(i2c, PAL_SET);
//! tv.power_up(&mut delay)?;
//! tv.update(|s| s.set_rgb1_insertion(true))?;
//! assert!(!tv.read_status()?.overvoltage());
//! tv.refresh(&mut delay)?; // now and then: it starts the chip afresh after a dip in its supply
//! # Ok::<(), crt_preamp::SequenceError<crt_preamp::sim::Nack>>(())
//! ```
//!
//! [`power_up`](crate::Sequencer::power_up) reads the status for up to 200 ms until it shows no
//! reset, and sends every register with the chip in standby. It leaves standby only once the
//! crystal bits have read back right, and a later change of them blanks it, puts it in standby and
//! starts it afresh. The TDA8376A, TDA8366 and TDA884x have other register maps, and `power_up`
//! refuses the TDA8376A.
//!
//! A new driver's first `power_up` takes the chip to be in standby, as it is after power-on. If other
//! firmware may have left it running on other crystals, call `power_down` first.
//!
//! **The line drive runs on for 150 ms after standby begins,** at twice its rate. `frame`, `power_up`
//! and `refresh` wait for that before they go on. `power_down`, `update` and the flushes have no
//! delay, and do not: wait yourself before you cut the supply, and change crystals with `power_up`.
//!
//! [`frame`](crate::Sequencer::frame) also looks after the set in two ways that those calls do not:
//!
//! - **It stops the set on overvoltage** (XPR), whatever
//!   [`overvoltage_protection`](Settings::overvoltage_protection) says. Firmware that does not call it
//!   must check [`has_overvoltage`](crate::Sequencer::has_overvoltage) and call `power_down` itself.
//! - After a bus fault, or as a new driver, it leaves the line drive alone if the status shows no
//!   reset and the right crystals. It then sends every register behind the blanking switch.
//!
//! [`blank`](crate::Sequencer::blank) sets only [`blanking`](Settings::blanking). Standby, which
//! `power_down` adds, stops the line output and may flash the tube (see the last doubt).
//!
//! # What the board must supply
//!
//! The chip takes its timing from the video's sync, so it has no input for a clamp pulse.
//!
//! - The line flyback pulse on pin 41. The outputs are blanked while that pin is above 0.4 V.
//! - Black-current feedback from the video amplifiers on pin 18. After a start, the picture stays
//!   blanked until that current passes 190 µA, which shows that the tube is warm.
//! - The vertical output stage's guard signal on pin 39. Without it the picture is blanked, unless
//!   [`vertical_guard`](Settings::vertical_guard) is off.
//! - A voltage on the beam limiter's input, pin 22, which sits at 4.5 V when open. Contrast falls
//!   below 3.5 V, and brightness below 2.5 V.
//! - 1.2 to 2.8 V on pin 49, which tracks the anode voltage. It is also the X-ray protection, so
//!   **never tie it off:** 3.9 V stops the line drive, if
//!   [`overvoltage_protection`](Settings::overvoltage_protection) is on. So does 6 V on pin 43, the
//!   flashover protection.
//! - At most 0.4 V on pins 26 and 14 for the decoded picture. From 0.9 to 3 V they switch to the
//!   first and second RGB input, if [`rgb1_insertion`](Settings::rgb1_insertion) or
//!   [`rgb2_insertion`](Settings::rgb2_insertion) allows. 4 V on pin 14 turns the outputs black.
//! - A path for luminance from pin 28 to pin 27, and for the colour differences from pins 29 and 30
//!   to pins 31 and 32. No register bypasses either.
//!
//! # Doubts about the datasheet
//!
//! - It is an early draft (an "objective specification"), with no clock limit or logic levels for
//!   the bus. We take 100 kHz and 5 V.
//! - It is silent on bursts past 13h. The driver sends none, and the simulator reports them.
//! - It gives no contents at power-on, and no defaults. Ours are standby, a blanked picture, both
//!   protections on, and each adjustment at the middle.
//! - It does not say what clears POR, or how soon. Its start-up rule implies that a read does.
//! - It does not say what clears XPR either, so the driver remembers one sighting.
//! - It does not say that the crystal bits read back in standby. We rely on it.
//! - It gives most controls' ranges without saying which end is code 0, so we give a direction
//!   only for the white points.
//! - On switching off, the chip drives its outputs fully for about 100 ms to discharge the tube. It
//!   does not say whether [`blanking`](Settings::blanking) stops that.

use arbitrary_int::{u4, u6};

use crate::map::burst::Burst;
use crate::map::check::named;
use crate::map::notes::Note;
use crate::map::sequence::{Handshake, Sequence, Step};
use crate::{picture_controls, register_map};

register_map! {
    /// The registers of a TDA8376. The default is standby, with the picture blanked.
    pub struct Settings {
        /// INA, INB: the source for the decoder and teletext.
        0x00 [7:6] source: Source = 0b00,
        /// INC, IND: the source for picture-in-picture.
        0x00 [5:4] pip_source: Source = 0b00,
        /// FOA, FOB: how fast the line oscillator follows the sync.
        0x00 [3:2] phase_time_constant: TimeConstant = 0b00,
        /// XA, XB: the crystals on the board. The wrong ones give a wrong line frequency.
        0x00 [1:0] crystals: Crystals = 0b00,
        /// FORF, FORS: the field frequency. A forced frequency takes effect only while the line
        /// oscillator is not locked.
        0x01 [7:6] field_frequency: FieldFrequency = 0b00,
        /// DL: whether the two fields are drawn on the same lines.
        0x01 [5]   deinterlace: bool = false,
        /// STB: whether the line drive is off.
        0x01 [4]   standby: bool active_low = true,
        /// POC: whether the line oscillator follows the sync.
        0x01 [3]   synchronization: bool active_low = true,
        /// CM2 to CM0: the colour standard.
        0x01 [2:0] decoder_mode: DecoderMode = 0b000,
        /// The hue of NTSC.
        0x02 [5:0] hue: u6 = 0x20,
        /// HS: the picture's position from side to side.
        0x03 [5:0] horizontal_shift: u6 = 0x1F,
        /// E-W: the picture's width.
        0x04 [5:0] width: u6 = 0x1F,
        /// PW: the ratio of the east-west parabola to the width, against pincushion.
        0x05 [5:0] parabola: u6 = 0x1F,
        /// CP: the ratio of the corner correction to that parabola.
        0x06 [5:0] corner_parabola: u6 = 0x1F,
        /// TC: the width of the top against the bottom.
        0x07 [5:0] trapezium: u6 = 0x1F,
        /// NCIN: whether the vertical divider is held in its search window.
        0x08 [7]   vertical_search: bool = false,
        /// VS: the slope of the vertical sawtooth.
        0x08 [5:0] vertical_slope: u6 = 0x1F,
        /// VID: whether video identification switches the first phase loop on and off.
        0x09 [7]   video_identification: bool active_low = true,
        /// LBM: whether vertical blanking is that of 50 Hz at 60 Hz too.
        0x09 [6]   long_blanking: bool = false,
        /// VA: the picture's height.
        0x09 [5:0] vertical_amplitude: u6 = 0x1F,
        /// HCO: whether EHT tracking acts on the width as well as the height.
        0x0A [7]   eht_tracks_width: bool = false,
        /// EVG: whether the picture is blanked when vertical deflection fails, which spares the tube.
        /// A board with no guard signal stays dark while this is on.
        0x0A [6]   vertical_guard: bool = true,
        /// SC: vertical linearity.
        0x0A [5:0] s_correction: u6 = 0x1F,
        /// SBL: whether half the picture is blanked, for aligning the vertical slope.
        0x0B [7]   service_blanking: bool = false,
        /// PRD: whether overvoltage stops the line drive, and is not just shown in the status.
        0x0B [6]   overvoltage_protection: bool = true,
        /// VSH: the picture's position up and down.
        0x0B [5:0] vertical_shift: u6 = 0x1F,
        /// EXP, CL: the vertical scan, for 16:9.
        0x0C [7:6] vertical_mode: VerticalMode = 0b00,
        /// Gain of red alone, from half at 0 to one and a half at 63.
        0x0C [5:0] white_point_r: u6 = 0x20,
        /// CVS: whether the Y input takes composite video, and not S-video's luminance.
        0x0D [6]   y_input_cvbs: bool = false,
        /// Gain of green alone, from half at 0 to one and a half at 63.
        0x0D [5:0] white_point_g: u6 = 0x20,
        /// MAT: whether the PAL matrix is used for every standard.
        0x0E [7]   pal_matrix: bool = false,
        /// Gain of blue alone, from half at 0 to one and a half at 63.
        0x0E [5:0] white_point_b: u6 = 0x20,
        /// YD3 to YD0: luminance delay, with bits worth 160, 80, 40 and 40 ns. 160 ns matches colour.
        0x0F [7:4] y_delay: u4 = 0x8,
        /// How crisp edges look.
        0x0F [3:0] peaking: u4 = 0x8,
        /// RBL: whether the whole picture is blanked.
        0x10 [7]   blanking: bool = true,
        /// COR: whether small noise is kept out of the peaking.
        0x10 [6]   noise_coring: bool = false,
        /// Black level of all three channels.
        0x10 [5:0] brightness: u6 = 0x20,
        /// IE1: whether pin 26 can switch to the first RGB input. RGB mods force this on.
        0x11 [7]   rgb1_insertion: bool = false,
        /// IE2: whether pin 14 can switch to the second RGB input.
        0x11 [6]   rgb2_insertion: bool = false,
        /// Strength of the colour.
        0x11 [5:0] saturation: u6 = 0x20,
        /// Gain of all three channels.
        0x12 [5:0] contrast: u6 = 0x20,
        0x13 [7:0] _ = 0,
    }

    impl RegisterMap {
        const NAME: &str = "tda8376";
        const ADDRESS: u8 = 0x45;
        const MAX_SCL_HZ: u32 = 100_000;
        const BURST: Burst = Burst::INCREMENT;
        const POWERS_ON_AT_DEFAULT: bool = false;
        const DARK: &[(&str, u16)] = &[("blanking", 1), ("standby", 1)];
        const __BLANK_BY: &[(&str, u16)] = &[("blanking", 1)];
        const __NOTES: &[(&str, Note)] = &[
            ("crystals", Note::AskBeforeChange(
                "The wrong crystals give a wrong line frequency, which can destroy the line output \
                 stage. A change also restarts a running set.",
            )),
            ("vertical_guard", Note::AskBeforeOff(
                "If vertical deflection then fails, the beam burns a line into the tube.",
            )),
            ("overvoltage_protection", Note::AskBeforeOff(
                "This is the X-ray protection: the chip itself will no longer stop the line drive \
                 when the anode voltage is too high.",
            )),
        ];
        // A white point of 0 still gives a third of full output.
        const LOW_GAINS_ARE_DARK: bool = false;
        const REQUIRED: &[&str] = &["crystals"];
        const __SEQUENCE: Option<Sequence<Self>> = Some(Sequence {
            up: &[
                Step::AwaitReady,
                Step::DarkenIfLit,
                Step::AwaitStop,
                Step::SendAllDark,
                Step::Verify,
                Step::Light,
            ],
            stop_millis: 150,
            handshake: Some(Handshake {
                reset: named(Self::STATUS, "power_on_reset").place(),
                other_part: (named(Self::STATUS, "is_tda8376a").place(), "TDA8376A"),
                overvoltage: named(Self::STATUS, "overvoltage").place(),
                vertical_failure: named(Self::STATUS, "vertical_failure").place(),
                echo: (named(Self::STATUS, "crystals").place(), named(Self::FIELDS, "crystals").place()),
                echo_name: "crystals",
            }),
            ..Sequence::PLAIN
        });
    }

    /// The two bytes that a read gives.
    pub struct Status {
        /// POR: whether the chip has been reset since the last read.
        0 [7]   power_on_reset: bool = true,
        /// FSI: whether the field frequency is 60 Hz, and not 50.
        0 [6]   is_60_hz: bool = false,
        /// STS: whether the S-video input has a signal.
        0 [5]   s_video_signal: bool = false,
        /// SL: whether the line oscillator is locked.
        0 [4]   locked: bool = false,
        /// XPR: whether the X-ray protection has seen overvoltage.
        0 [3]   overvoltage: bool = false,
        /// CD2 to CD0: the colour standard that was found.
        0 [2:0] standard: Standard = 0b000,
        /// NDF: whether the vertical output stage has failed.
        1 [7]   vertical_failure: bool = false,
        /// IN1: whether pin 26 asks for the first RGB input.
        1 [6]   rgb1_inserted: bool = false,
        /// IN2: whether pin 14 asks for the second RGB input.
        1 [5]   rgb2_inserted: bool = false,
        /// IFI: whether there is a video signal.
        1 [4]   video_identified: bool = false,
        /// AFA: whether the part is a TDA8376A.
        1 [3]   is_tda8376a: bool = false,
        /// SXA, SXB: the crystal bits as the chip has them.
        1 [1:0] crystals: Crystals = 0b00,
    }

    /// A video input.
    pub enum Source {
        /// The internal composite input.
        Internal = 0b00,
        /// The external composite input.
        External = 0b01,
        /// The S-video input.
        SVideo = 0b10,
        /// The S-video input, with the external composite one in its absence.
        SVideoOrExternal = 0b11,
    }

    /// The time constant of the first phase loop.
    pub enum TimeConstant {
        /// Normal.
        Normal = 0b00,
        /// Slow.
        Slow = 0b01,
        /// Fast.
        Fast = 0b10 | 0b11,
    }

    /// The colour crystals on pins 33 and 34.
    pub enum Crystals {
        /// Two of 3.6 MHz.
        Two36 = 0b00,
        /// One of 3.6 MHz, on pin 33.
        One36 = 0b01,
        /// One of 4.4 MHz, on pin 34.
        One44 = 0b10,
        /// 3.6 MHz on pin 33, and 4.4 MHz on pin 34.
        Both = 0b11,
    }

    /// How the field frequency is chosen.
    pub enum FieldFrequency {
        /// By the signal, and 60 Hz with none.
        Auto60 = 0b00,
        /// 60 Hz.
        Forced60 = 0b01,
        /// 50 Hz.
        Forced50 = 0b10,
        /// By the signal, and 50 Hz with none.
        Auto50 = 0b11,
    }

    /// How the colour standard is chosen.
    pub enum DecoderMode {
        /// By the signal.
        Auto = 0b000,
        /// NTSC at 3.6 MHz.
        Ntsc36 = 0b001,
        /// PAL at 4.4 MHz.
        Pal44 = 0b010,
        /// SECAM.
        Secam = 0b011,
        /// NTSC at 4.4 MHz.
        Ntsc44 = 0b100,
        /// PAL at 3.6 MHz, with the crystal on pin 33.
        Pal36Pin33 = 0b101,
        /// PAL at 3.6 MHz, with the crystal on pin 34.
        Pal36Pin34 = 0b110,
        /// The datasheet gives this code no function.
        Unused = 0b111,
    }

    /// The vertical scan.
    pub enum VerticalMode {
        /// As adjusted.
        Normal = 0b00,
        /// A shorter picture.
        Compress = 0b01,
        /// A taller picture.
        Expand = 0b10,
        /// A taller picture, moved up.
        ExpandAndLift = 0b11,
    }

    /// A colour standard that the decoder has found.
    pub enum Standard {
        /// None.
        None = 0b000,
        /// NTSC at 3.6 MHz.
        Ntsc36 = 0b001,
        /// PAL at 4.4 MHz.
        Pal44 = 0b010,
        /// SECAM.
        Secam = 0b011,
        /// NTSC at 4.4 MHz.
        Ntsc44 = 0b100,
        /// PAL at 3.6 MHz, with the crystal on pin 33.
        Pal36Pin33 = 0b101,
        /// PAL at 3.6 MHz, with the crystal on pin 34.
        Pal36Pin34 = 0b110,
        /// The datasheet calls this code spare.
        Spare = 0b111,
    }
}

picture_controls! {
    for Settings;
    Contrast = contrast;
    RgbGain = white_point_r, white_point_g, white_point_b;
    Brightness = brightness;
    Blanking = blanking;
}
