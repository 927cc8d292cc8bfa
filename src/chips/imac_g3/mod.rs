//! The video board of the slot-loading iMac G3.
//!
//! One chip at the 7-bit address **0x46** does video and deflection, and an EEPROM at 0x53 holds
//! the machine's factory calibration. The eMac has another map at the same address, and is not
//! supported.
//!
#![doc = to_run_a_picture!(imac_g3)]
//!
//! Or use the manual calls:
//!
//! ```
//! # let (i2c, mut delay) = (crt_preamp::sim::Chip::<crt_preamp::imac_g3::Settings>::new(), crt_preamp::sim::NoDelay);
//! let mut imac = crt_preamp::ImacG3::new(i2c);
//! let factory = imac.read_factory()?;
//! imac.stage(|s| *s = factory.settings());
//! imac.power_up(&mut delay)?; // about 3 s
//! imac.update(|s| s.set_contrast(220))?;
//! imac.power_down()?;
//! # Ok::<(), crt_preamp::SequenceError<crt_preamp::sim::Nack>>(())
//! ```
//!
//! Starting, sleeping and waking make the Mac's own writes, in its order. A start that is blanked, or
//! follows a lit picture, first sets contrast to 0, and a stop in mid-start first clears bit 7 of 12h.
//!
//! Each start switches the tube off and on. So if one fails, [`frame`](crate::Sequencer::frame) clears
//! that bit as soon as it can, tries once more at once, and then waits 128 calls, doubling that with
//! each failure up to 16,384. A start that succeeds ends that, so on a noisy bus choose
//! [`Policy::ROBUST`](crate::Policy::ROBUST), or each glitch will restart the tube.
//!
//! Registers 10h and 13h (power) have no fields: they get the bytes in the machine's own EEPROM,
//! whatever is staged. Contrast and brightness are clamped to the factory's limits, except that
//! contrast can always go down to 0.
//!
//! Waking sends only four registers. If the board may have lost power in its sleep, call
//! [`invalidate`](crate::Sequencer::invalidate) before `power_up`. [`frame`](crate::Sequencer::frame)
//! always runs the whole start-up.
//!
//! **The chip and the EEPROM also answer while the iMac is plugged in and switched off,** so the bus
//! cannot show a switch-on. After each one, wait 500 ms, then call [`wake`](crate::Sequencer::wake),
//! or else `invalidate` and `power_up`.
//!
//! # What the board must supply
//!
//! The chip's own pins are unknown, and the video board is wired at its connector J20, as the
//! manual's `docs/imac-g3.md` shows. Whatever you connect there must supply two things
//! that no register replaces:
//!
//! - 5 V on J20's pins 10 and 12, to switch the set on. Use a relay or a switch, **never a GPIO.**
//! - Video and syncs in one of the three modes that [`EDID`] lists.
//!
//! # Doubts
//!
//! **This map is observed, not documented.** It comes from the captures of three Macs published by
//! [qbancoffee/imac_g3_ivad_board_init](https://github.com/qbancoffee/imac_g3_ivad_board_init).
//!
//! - The chip may be an ST STV2000, but no source names it. No burst was seen, so we send none.
//! - The fastest safe clock is unknown. The Macs use 7 to 11 kHz, and two projects use 100 kHz, which
//!   is our `MAX_SCL_HZ`. One machine, on a bus with no pull-ups, gave no picture until the clock was
//!   cut to 50 kHz. So read the EEPROM and start the board at 50 kHz or less.
//! - The EEPROM's layout is inferred, and has no checksum that we know of, so it is read twice. On
//!   the three Macs, it matches what was sent for 20, 19 and 14 of the 20 registers. The rest are
//!   geometry and brightness, and look like the owners' adjustments.
//! - It holds three sets of geometry, perhaps one for each video mode. We take the third.
//! - How much light a drive of 0 leaves is unknown. The [`observer`](crate::observer) takes three
//!   drives near 0 for a dark picture, so that they are not saved as a calibration.
//! - What register 10h does is unknown, and so are the bits of the status.
//! - Bit 7 of 12h is set once in each start-up, perhaps to degauss. The Macs leave it set for 10 s,
//!   probably while they boot, and other firmware clears it at once. We leave it for 1,765 ms: a
//!   wait of 1 s, and then the writes of 01h to 11h.
//! - Two Macs of the three write E4h to the height (08h) just before they set that bit, and one
//!   project holds that degaussing needs it. We follow the Mac that does not send it.
//! - Directions come from sweeps of Apple's adjustment program. Another project reverses those
//!   marked "probably", and green's cut-off had no sweep.

mod edid;
mod eeprom;

use arbitrary_int::u7;

use crate::map::registers::{below, only};
use crate::map::sequence::{Sequence, Step};
use crate::{picture_controls, register_map};

pub use edid::EDID;

register_map! {
    /// The registers of an iMac G3's video board. The default is a black, uncalibrated
    /// picture: start from [`read_factory`](crate::Sequencer::read_factory).
    pub struct Settings {
        /// Gain of all three channels. Higher is brighter, and 0 blanks the picture.
        0x00 [7:0] contrast: u8 = 0x00,
        /// Gain of red alone.
        0x01 [7:0] drive_r: u8 = 0x00,
        /// Gain of green alone.
        0x02 [7:0] drive_g: u8 = 0x00,
        /// Gain of blue alone.
        0x03 [7:0] drive_b: u8 = 0x00,
        /// Black level of red alone.
        0x04 [7:0] cutoff_r: u8 = 0x83,
        /// Black level of green alone.
        0x05 [7:0] cutoff_g: u8 = 0x78,
        /// Black level of blue alone.
        0x06 [7:0] cutoff_b: u8 = 0x64,
        0x07 [7]   _ = 1,
        /// Higher probably moves the picture left.
        0x07 [6:0] horizontal_position: u7 = 0x33,
        0x08 [7]   _ = 1,
        /// Higher is taller.
        0x08 [6:0] height: u7 = 0x66,
        /// Higher probably moves the picture down.
        0x09 [6:0] vertical_position: u7 = 0x4B,
        0x0A [7]   _ = 1,
        /// Vertical linearity.
        0x0A [6:0] s_correction: u7 = 0x1E,
        0x0B [7]   _ = 1,
        /// The width of the top against the bottom.
        0x0B [6:0] keystone: u7 = 0x1E,
        0x0C [7]   _ = 1,
        /// Higher makes the sides more convex.
        0x0C [6:0] pincushion: u7 = 0x52,
        /// Higher is probably narrower.
        0x0D [6:0] width: u7 = 0x34,
        0x0E [7]   _ = 1,
        /// Bows both sides the same way.
        0x0E [6:0] pincushion_balance: u7 = 0x3D,
        0x0F [7]   _ = 1,
        /// Leans both sides the same way.
        0x0F [6:0] parallelogram: u7 = 0x4C,
        0x10 [7:0] _: u8 = 0x40,
        /// Black level of all three channels. Higher is brighter, and above 50 one set shut down.
        0x11 [7:0] brightness: u8 = 0x05,
        /// Set only by the start-up.
        0x12 [7]   _ = 0,
        /// Higher turns the picture anticlockwise.
        0x12 [6:0] rotation: u7 = 0x54,
        0x13 [7:0] _: u8 = 0x00,
    }

    impl RegisterMap {
        const NAME: &str = "imac-g3";
        const ADDRESS: u8 = 0x46;
        const MAX_SCL_HZ: u32 = 100_000;
        const POWERS_ON_AT_DEFAULT: bool = false;
        const DARK: &[(&str, u16)] = &[("contrast", 0)];
        const __SEQUENCE: Option<Sequence<Self>> = Some(SEQUENCE);
        const __EDID: Option<&[u8; 128]> = Some(&EDID);
    }

    /// The byte that a read gives.
    pub struct Status {
        /// Its meaning is unknown. It read DFh on all three captured Macs.
        0 [7:0] unknown: u8 = 0xDF,
    }
}

picture_controls! {
    for Settings;
    Contrast = contrast;
    RgbGain = drive_r, drive_g, drive_b;
    Brightness = brightness;
    RgbCutoff = cutoff_r, cutoff_g, cutoff_b;
}

const CONTRAST: Step = Step::Send(only(0x00));
const BLANK: Step = Step::Write(0x00, 0x00);
const POWER_ON: Step = Step::Send(only(0x13));
const POWER_OFF: Step = Step::Write(0x13, 0x00);
/// Every register except contrast (00h) and power (13h).
const PICTURE: u32 = below(0x13) & !only(0x00);

const SEQUENCE: Sequence<Settings> = Sequence {
    up: &[
        Step::DarkenIfLit,
        POWER_OFF,
        Step::Write(0x09, 0x00),
        POWER_ON,
        Step::Wait(1150),
        BLANK,
        Step::Pulse(0x12, 0xC9),
        Step::Wait(1000),
        Step::Send(PICTURE),
        CONTRAST,
    ],
    wake: Some(&[
        POWER_ON,
        BLANK,
        Step::Send(only(0x08)),
        Step::SendChanged(PICTURE & !only(0x08)),
        CONTRAST,
    ]),
    down: &[Step::EndPulse(0x12), Step::Darken, Step::Write(0x08, 0x80), BLANK, POWER_OFF],
    gap_millis: 45,
    stop_millis: 0,
    cycles_power: true,
    is_self_blanking: true,
    // Never refresh the power register: that would start the tube of a board that has lost its
    // other registers.
    reserved: only(0x13),
    eeprom: Some(eeprom::layout()),
    handshake: None,
};
