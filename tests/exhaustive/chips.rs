//! What the search stages on each chip, and two made-up chips that are small enough to search whole.

use std::hash::Hash;

use crate::{Burst, Latch, RegisterMap, register_map, u2};
use crate::{an5394, imac_g3, m52743b, m61311, s1d2506, tda8376};

/// A field's name, and the two numbers that it moves between.
pub type Toggle = (&'static str, [u16; 2]);

pub trait Subject: RegisterMap + Hash {
    /// Fields that knobs move, one at a time.
    const KNOBS: &[Toggle];
    /// Fields that a calibration changes at once. The first also gets a limit, at its lower number.
    const CALIBRATION: &[Toggle];
    /// The register and mask of the field that gets the limit.
    const LIMITED: (usize, u8);
    /// The shortest window that holds one write, after any status read, at 100 kHz.
    const TIGHT_MICROS: u32 = 290;
    /// The refresh gets one call in this many. The made-up chips take 2, which leaves fewer states.
    const SHARE: u8 = 8;
}

const CONTRAST: Toggle = ("contrast", [30, 40]);

impl Subject for m61311::Settings {
    const KNOBS: &[Toggle] = &[CONTRAST, ("dac4", [1, 2])];
    const CALIBRATION: &[Toggle] = &[("sub_contrast_r", [9, 5]), ("dac1", [1, 2])];
    const LIMITED: (usize, u8) = (0x01, 0xFF);
}

impl Subject for m52743b::Settings {
    const KNOBS: &[Toggle] = &[CONTRAST, ("dac4", [1, 2])];
    const CALIBRATION: &[Toggle] = &[("sub_contrast_r", [9, 5]), ("dac1", [1, 2])];
    const LIMITED: (usize, u8) = (0x01, 0xFF);
}

impl Subject for s1d2506::Settings {
    // Blanking polarity shares its register with the blanking switch.
    const KNOBS: &[Toggle] = &[CONTRAST, ("blanking_polarity", [0, 1])];
    const CALIBRATION: &[Toggle] = &[("sub_contrast_r", [9, 5]), ("cutoff_g", [1, 2])];
    const LIMITED: (usize, u8) = (0x02, 0xFF);
}

impl Subject for an5394::Settings {
    const KNOBS: &[Toggle] = &[CONTRAST, ("drive_b", [1, 2])];
    const CALIBRATION: &[Toggle] =
        &[("brightness", [9, 5]), ("cutoff_r", [1, 2]), ("cutoff_range_r", [1, 2])];
    const LIMITED: (usize, u8) = (0x02, 0xFF);
}

impl Subject for tda8376::Settings {
    const KNOBS: &[Toggle] = &[CONTRAST, ("crystals", [2, 3])];
    // Brightness shares its register with the blanking switch.
    const CALIBRATION: &[Toggle] = &[("brightness", [9, 5]), ("width", [1, 2])];
    const LIMITED: (usize, u8) = (0x10, 0x3F);
    const TIGHT_MICROS: u32 = 580;
}

impl Subject for imac_g3::Settings {
    const KNOBS: &[Toggle] = &[CONTRAST, ("rotation", [1, 2])];
    const CALIBRATION: &[Toggle] = &[("drive_r", [9, 5]), ("height", [1, 2])];
    const LIMITED: (usize, u8) = (0x01, 0xFF);
}

register_map! {
    /// A chip with a blanking switch, a latched gain, a value in two registers, and bursts.
    pub struct Tiny {
        0x00 [7:0] contrast: u8 = 30,
        0x01 [7:0] fine: u8 = 9,
        0x02 [7] mute: bool = false,
        0x02 [6] latch: bool = true,
        0x02 [1:0] coarse: u2 = 1,
    }

    impl RegisterMap {
        const NAME: &str = "tiny";
        const ADDRESS: u8 = 0x21;
        const MAX_SCL_HZ: u32 = 100_000;
        const BURST: Burst = Burst::INCREMENT;
        const LATCH: Option<Latch> = Some(Latch::new(0x00..=0x00).while_on("latch"));
        const TOGETHER: &[&[u16]] = &[&[0x01, 0x02]];
        const DARK: &[(&str, u16)] = &[("contrast", 0), ("mute", 1)];
    }
}

impl Subject for Tiny {
    const SHARE: u8 = 2;
    const KNOBS: &[Toggle] = &[CONTRAST];
    const CALIBRATION: &[Toggle] = &[("fine", [9, 5]), ("coarse", [1, 2])];
    const LIMITED: (usize, u8) = (0x01, 0xFF);
}

register_map! {
    /// A chip with no switch, latch or bursts, which only a gain of 0 darkens.
    pub struct Bare {
        0x00 [7:0] contrast: u8 = 30,
        0x01 [7:0] red: u8 = 9,
        0x02 [7:0] green: u8 = 1,
    }

    impl RegisterMap {
        const NAME: &str = "bare";
        const ADDRESS: u8 = 0x22;
        const MAX_SCL_HZ: u32 = 100_000;
        const DARK: &[(&str, u16)] = &[("contrast", 0)];
    }
}

impl Subject for Bare {
    const SHARE: u8 = 2;
    const KNOBS: &[Toggle] = &[CONTRAST];
    const CALIBRATION: &[Toggle] = &[("red", [9, 5]), ("green", [1, 2])];
    const LIMITED: (usize, u8) = (0x01, 0xFF);
}
