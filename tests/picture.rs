//! The capability traits and the AN5394's cut-off level.

use crt_preamp::Channel::{self, Blue, Green, Red};
use crt_preamp::an5394::{Cutoff, Outputs};
use crt_preamp::picture::*;
use crt_preamp::{RegisterMap, an5394, m52743b, m61311, s1d2506};

/// Sweeps a level: `code` must rise by single steps from 0 to `top`, and survive a round trip.
fn sweep<S: RegisterMap>(
    get: impl Fn(&S) -> u16,
    set: impl Fn(&mut S, u16),
    code: impl Fn(&S) -> u16,
    top: u16,
) {
    let mut settings = S::DEFAULT;
    set(&mut settings, 0);
    assert_eq!((code(&settings), get(&settings)), (0, 0));
    for level in (0..=u16::MAX).step_by(51) {
        let last = code(&settings);
        set(&mut settings, level);
        assert!((last..=last + 1).contains(&code(&settings)));
        let mut again = S::DEFAULT;
        set(&mut again, get(&settings));
        assert_eq!(again, settings);
    }
    assert_eq!((code(&settings), get(&settings)), (top, u16::MAX));
}

fn byte<S: RegisterMap>(sub_address: usize) -> impl Fn(&S) -> u16 {
    move |settings| settings.as_bytes()[sub_address].into()
}

fn contrast_and_gains<S: Contrast + RgbGain>(contrast: usize, top: u16, gains: [usize; 3]) {
    sweep(S::contrast_level, S::set_contrast_level, byte(contrast), top);
    for (c, at) in Channel::ALL.into_iter().zip(gains) {
        sweep(|s: &S| s.gain_level(c), |s, level| s.set_gain_level(c, level), byte(at), 255);
    }
}

fn brightness_and_cutoffs<S: Brightness + RgbCutoff>(
    brightness: usize,
    cutoff: fn(&S, Channel) -> u16,
    top: u16,
) {
    sweep(S::brightness_level, S::set_brightness_level, byte(brightness), 255);
    for c in Channel::ALL {
        sweep(
            |s: &S| s.cutoff_level(c),
            |s, level| s.set_cutoff_level(c, level),
            |s| cutoff(s, c),
            top,
        );
    }
}

#[test]
fn levels_rise_from_end_to_end_of_the_right_registers() {
    contrast_and_gains::<m61311::Settings>(0, 255, [1, 2, 3]);
    contrast_and_gains::<m52743b::Settings>(0, 255, [1, 2, 3]);
    contrast_and_gains::<s1d2506::Settings>(0, 255, [2, 3, 4]);
    contrast_and_gains::<an5394::Settings>(3, 127, [4, 5, 6]);
    brightness_and_cutoffs::<s1d2506::Settings>(1, |s, c| s.as_bytes()[7 + c as usize].into(), 255);
    brightness_and_cutoffs::<an5394::Settings>(2, |s, c| s.cutoff(c).value(), 930);
}

#[test]
fn blanking_darkens_all_three_channels() {
    let (mut s1d, mut an) = (s1d2506::Settings::DEFAULT, an5394::Settings::DEFAULT);
    for (blanked, bytes) in [(true, (0x01, 0xE1)), (false, (0x00, 0x01))] {
        s1d.set_picture_blanked(blanked);
        an.set_picture_blanked(blanked);
        assert_eq!((s1d.as_bytes()[0x0B], an.as_bytes()[0x18]), bytes);
        assert_eq!((s1d.picture_blanked(), an.picture_blanked()), (blanked, blanked));
    }
    assert!(!an.with_blanked(Outputs::R | Outputs::G).picture_blanked());
}

#[test]
fn a_cutoff_level_is_225_times_the_range_plus_the_fine_part() {
    for (channel, level, bytes) in [
        (Red, 0, [0x00, 0x00, 0x00, 0x28]),
        (Red, 224, [0xE0, 0x00, 0x00, 0x28]),
        (Red, 225, [0x00, 0x00, 0x00, 0x68]),
        (Green, 451, [0x00, 0x01, 0x00, 0xA8]),
        (Green, 900, [0x00, 0xE1, 0x00, 0xB8]),
        (Blue, 930, [0x00, 0x00, 0xFF, 0xAC]),
    ] {
        let settings = an5394::Settings::DEFAULT.with_cutoff(channel, Cutoff::new(level).unwrap());
        assert_eq!(
            (&settings.as_bytes()[0x07..=0x0A], settings.cutoff(channel).value()),
            (&bytes[..], level)
        );
    }
    assert_eq!(an5394::Settings::DEFAULT.with_cutoff_r(255).cutoff(Red).value(), 705);
    assert_eq!(Cutoff::new(931), None);
}
