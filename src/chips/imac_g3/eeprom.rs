//! The layout of the iMac's calibration EEPROM, and the checks that its contents must pass.

use crate::map::RegisterMap;
use crate::map::image::Image;
use crate::map::sequence::{Calibration, EEPROM_LEN, Eeprom};

/// For each register in turn, the byte of the EEPROM that holds it.
const REGISTER_OFFSETS: [u8; 20] = [
    0x34, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x0C, 0x0F, 0x0E, //
    0x2E, 0x10, 0x11, 0x0D, 0x2F, 0x30, 0x32, 0x35, 0x31, 0x33,
];
/// The offsets of ten (minimum, maximum) pairs. Only the first two are narrower than their field.
const RANGES: core::ops::Range<u8> = 0x12..0x26;
/// Contrast and brightness, which the factory limits: the register, and the offset of its pair.
const LIMITED: [(usize, u8); 2] = [(CONTRAST, 0x12), (0x11, 0x14)];
const CONTRAST: usize = 0x00;
const POWER: u8 = 0x33;
/// The offset and value of a byte that was the same in every captured EEPROM.
const SIGNATURE: (u8, u8) = (0x3D, 0x5A);

/// A synthetic EEPROM for the simulator.
#[rustfmt::skip]
const SAMPLE: [u8; 0x3E] = [
    0xB1, 0x30, 0x4A, 0xE9, 0x98, 0xCE, 0xB1, 0x30, 0x4A, 0xE9, 0x98, 0xCE, 0xB2, 0x31, 0x4D, 0xEA,
    0x99, 0xCD, 0xB4, 0xFF, 0x00, 0x0A, 0x80, 0xFF, 0x00, 0x7F, 0x00, 0x7F, 0x80, 0xFF, 0x80, 0xFF,
    0x80, 0xFF, 0x80, 0xFF, 0x00, 0x7F, 0xFF, 0x05, 0x90, 0x84, 0x82, 0x8C, 0x7C, 0x72, 0x9E, 0xBF,
    0xC6, 0x48, 0x40, 0x0B, 0xFF, 0x05, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x5A,
];

pub(super) const fn layout<S: RegisterMap>() -> Eeprom<S> {
    Eeprom { address: 0x53, parse, sample: &SAMPLE }
}

fn parse<S: RegisterMap>(
    eeprom: &[u8; EEPROM_LEN],
    Calibration { settings, min, max }: Calibration<'_, S>,
) -> Result<(), u8> {
    let byte = |place: u8| eeprom[usize::from(place) % EEPROM_LEN];
    let require = |place: u8, fits: bool| if fits { Ok(()) } else { Err(place) };

    require(SIGNATURE.0, byte(SIGNATURE.0) == SIGNATURE.1)?;
    // 0x00 means off, and 0xFF means erased.
    require(POWER, !matches!(byte(POWER), 0x00 | 0xFF))?;
    RANGES.step_by(2).try_for_each(|place| require(place, byte(place) <= byte(place + 1)))?;

    for (register, &place) in REGISTER_OFFSETS.iter().enumerate() {
        settings.__store(register, byte(place));
        require(place, settings.byte(register) == byte(place))?;
    }
    for &(register, place) in &LIMITED {
        require(place, (byte(place)..=byte(place + 1)).contains(&settings.byte(register)))?;
        // Ignore the minimum contrast: the Mac itself writes 0, to blank the picture.
        min.__store(register, if register == CONTRAST { 0 } else { byte(place) });
        max.__store(register, byte(place + 1));
    }
    Ok(())
}
