//! A replacement monitor controller for any chip, with video modes, colour presets, a knob, a
//! fade-in, limits, standby and loss of sync. `Sequencer::frame` starts, refreshes and recovers.
//!
//! Copy `Controller` and its tests. `main` runs it on a simulated M52743B. The tests need the
//! dev-dependency `embedded-hal-mock = { version = "0.11", features = ["eh1"] }`.

use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::sim::{self, NoDelay, Seen};
use crt_preamp::{Channel, FrameOutcome, Limits, Policy, SequenceError, Sequencer, Window};
use crt_preamp::{limits, m52743b::Settings};
use embedded_hal::{delay::DelayNs, i2c::I2c};

/// The calibration for one video mode, and that mode's blanking interval.
///
/// An iMac's `DEFAULT` is uncalibrated: build its modes on `read_factory()?.settings()`.
struct Mode<S> {
    settings: S,
    blanking: Window,
}

/// The red, green and blue gain levels for one colour temperature.
type Preset = [u16; 3];

struct Controller<S, I> {
    amp: Sequencer<S, I>,
    blanking: Window,
    /// How far up the knob's travel the fade-in has come.
    fade: u16,
}

impl<S: Contrast + RgbGain, I: I2c> Controller<S, I> {
    const FADE_FRAMES: u16 = 60;
    /// How many frames the deflection needs to settle in a new mode.
    const SETTLING_FRAMES: u8 = 4;
    const POLICY: Policy = Policy::ROBUST.dark_without_sync(Self::SETTLING_FRAMES);

    fn new(i2c: I, limits: Limits<S>, mode: &Mode<S>, preset: Preset) -> Self {
        let amp = Sequencer::with_settings(i2c, mode.settings)
            .with_limits(limits)
            .with_policy(Self::POLICY);
        let mut controller = Self { amp, blanking: mode.blanking, fade: 0 };
        controller.show(mode, preset);
        controller
    }

    /// Changes the mode, the preset or both, behind a blank. The frames that follow do the I/O.
    fn show(&mut self, mode: &Mode<S>, preset: Preset) {
        self.blanking = mode.blanking;
        self.amp.blank();
        self.amp.stage(|s| {
            *s = mode.settings;
            for (channel, level) in Channel::ALL.into_iter().zip(preset) {
                s.set_gain_level(channel, level);
            }
        });
        self.amp.unblank_after(Self::SETTLING_FRAMES);
    }

    /// Call this with the standby switch's position, as often as you like.
    fn set_standby(&mut self, is_standby: bool) {
        self.amp.set_asleep(is_standby);
        if is_standby {
            self.fade = 0;
        }
    }

    /// Call this at every V-sync, or every 20 ms while there is none, also after an error.
    /// `since_sync` is the microseconds since the sync's edge, and `knob` runs from 0 to `u16::MAX`.
    fn on_frame(
        &mut self,
        since_sync: Option<u32>,
        knob: u16,
        delay: &mut impl DelayNs,
    ) -> Result<FrameOutcome, SequenceError<I::Error>> {
        self.fade = self.fade.saturating_add(u16::MAX / Self::FADE_FRAMES);
        let contrast = self.amp.limits().span(knob.min(self.fade), S::contrast_level);
        self.amp.stage(|s| s.set_contrast_level(contrast));
        self.amp.frame(since_sync.map(|micros| self.blanking.late_by(micros)), delay)
    }
}

// `crt-preamp rust PROFILE` prints such constants from a picture that you have tuned.
const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 60..=200; };
const XGA_85: Mode<Settings> = Mode {
    settings: Settings::DEFAULT.with_dac1(0x9a).with_dac2(0x91).with_dac3(0xa0),
    blanking: Window::from_video(100_000, 68_677, 39),
};
const VGA_60: Mode<Settings> = Mode {
    settings: Settings::DEFAULT.with_dac1(0x8c).with_dac2(0x85).with_dac3(0x93),
    blanking: Window::from_video(100_000, 31_469, 35),
};
const COOL: Preset = [0xb000, 0xb800, 0xd000];
const WARM: Preset = [0xd000, 0xb800, 0x9800];

fn main() -> Result<(), SequenceError<sim::Nack>> {
    let chip = sim::Chip::<Settings>::new();
    let mut controller = Controller::new(&chip, LIMITS, &XGA_85, COOL);
    for frame in 0..30 {
        match frame {
            7 => chip.refuse_byte(0),
            9 => controller.show(&VGA_60, WARM),
            _ => {}
        }
        controller.set_standby((16..18).contains(&frame));
        let since_sync = (frame != 22).then_some(0);
        chip.begin_frame(controller.blanking);
        let outcome = controller.on_frame(since_sync, 0x4000, &mut NoDelay)?;
        let seen = match chip.seen() {
            Seen::Lit(shown) => format!("contrast {}, dac1 {}", shown.contrast(), shown.dac1()),
            other => format!("{other:?}"),
        };
        println!("frame {frame:2}: {outcome:?}, {seen}");
    }
    println!("transfers tried again: {}", controller.amp.retry_count());
    Ok(())
}

#[cfg(test)]
mod tests {
    use crt_preamp::{an5394, imac_g3, m61311, s1d2506, tda8376};
    use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

    use super::*;

    #[test]
    fn the_start_darkens_first_and_lights_last() {
        #[rustfmt::skip]
        let dark = [
            [0x00, 0x00], [0x01, 0xaf], [0x02, 0xb7], [0x03, 0xcf], [0x04, 0x08], [0x05, 0x08],
            [0x06, 0x9a], [0x07, 0x91], [0x08, 0xa0], [0x09, 0x80], [0x0b, 0x00],
        ];
        // Each of four dark frames sends every register, and the fifth lights the picture.
        let start = dark.repeat(4).into_iter().chain([[0x00, 60]]);
        let mut bus =
            Mock::new(&Vec::from_iter(start.map(|bytes| Transaction::write(0x44, bytes.to_vec()))));
        let mut controller = Controller::new(&mut bus, LIMITS, &XGA_85, COOL);
        for _ in 0..5 {
            controller.on_frame(Some(0), 0, &mut NoDelay).unwrap();
        }
        bus.done();
    }

    #[test]
    fn every_frame_is_right_through_a_change_of_mode_power_cuts_and_standby() {
        let chip = sim::Chip::<Settings>::new();
        let mut controller = Controller::new(&chip, LIMITS, &XGA_85, COOL);
        for frame in 0..170 {
            match frame {
                70 => controller.show(&VGA_60, WARM),
                90 => chip.power_off(),
                91 => chip.power_on(),
                100 => controller.set_standby(true),
                105 => {
                    // Too short for any write to fail.
                    chip.power_off();
                    chip.power_on();
                    controller.set_standby(false);
                }
                _ => {}
            }
            let since_sync = (!(68..76).contains(&frame)).then_some(frame % 4 * 100);
            chip.begin_frame(controller.blanking.late_by(since_sync.unwrap_or(0)));
            let outcome = controller.on_frame(since_sync, u16::MAX, &mut NoDelay);
            assert_eq!(outcome.is_err(), frame == 90);

            let wanted =
                if frame < 70 { [0xaf, 0xcf, 0x9a, 0xa0] } else { [0xcf, 0x97, 0x8c, 0x93] };
            match chip.seen() {
                Seen::Dark => {}
                Seen::Lit(s) => {
                    assert_eq!(
                        [s.sub_contrast_r(), s.sub_contrast_b(), s.dac1(), s.dac3()],
                        wanted
                    );
                    assert!(since_sync.is_some(), "frame {frame} is lit with no sync");
                }
                _ => assert!(matches!(outcome, Ok(FrameOutcome::Overran { .. })), "frame {frame}"),
            }
        }
        assert_eq!(chip.in_effect().contrast(), 200);
    }

    #[test]
    fn it_brings_any_chip_to_full_contrast() {
        fn run<S: Contrast + RgbGain>() {
            let chip = sim::Chip::<S>::new();
            let settings = Sequencer::new(&chip).read_factory().unwrap().settings();
            let mode = Mode { settings, blanking: VGA_60.blanking };
            let mut controller = Controller::new(&chip, Limits::default(), &mode, WARM);
            for _ in 0..70 {
                chip.begin_frame(mode.blanking);
                controller.on_frame(Some(0), u16::MAX, &mut NoDelay).unwrap();
            }
            assert_eq!(
                (chip.in_effect(), chip.take_violation()),
                (*controller.amp.settings(), None)
            );
            assert_eq!(chip.in_effect().contrast_level(), u16::MAX);
        }
        run::<m61311::Settings>();
        run::<s1d2506::Settings>();
        run::<an5394::Settings>();
        run::<tda8376::Settings>();
        run::<imac_g3::Settings>();
    }
}
