//! The datasheets' typical outputs, from code to output and back, in integers.
//!
//! **Single parts differ from these figures by 15-20 %.** They give a starting point and are no
//! calibration. Between a datasheet's points the curves are straight lines, and beyond them there
//! is no figure. Amplitudes are peak to peak.
//!
//! ```
//! use crt_preamp::typical::{Millivolts, m61311::CONTRAST};
//!
//! assert_eq!(CONTRAST.code(Millivolts(4000)), Ok(200));
//! assert_eq!(CONTRAST.output(0x80), Some(Millivolts(2800)));
//! assert!(CONTRAST.code(Millivolts(6000)).is_err());
//! ```

mod curve;

pub use curve::{Curve, Microamps, Millivolts, OutOfReach};

/// With 0.7 V of video at the input, and the other gains at their most.
pub mod m61311 {
    use super::{Curve, Millivolts};
    use crate::{u4, u7};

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

/// With 0.7 V of video at the input, and the other gains at their most.
pub mod m52743b {
    use super::{Curve, Millivolts};
    use crate::u4;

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

/// With 0.56 V of video at the input, and the other gains at their most.
pub mod s1d2506 {
    use super::{Curve, Microamps, Millivolts};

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

/// The datasheet gives only spans, which we take as even.
pub mod an5394 {
    use super::{Curve, Millivolts};
    use crate::an5394::Cutoff;

    /// Black level: a span of 2.2 V about 3.0 V.
    pub const BRIGHTNESS: Curve<u8, Millivolts> =
        Curve::new(&[(0x00, 1900), (0x80, 3000), (0xFF, 4100)]);
    /// How far one channel's black level is above its lowest.
    pub const CUTOFF: Curve<Cutoff, Millivolts> =
        Curve::new(&[(0, 0), (Cutoff::MAX.value(), 2000)]);
}
