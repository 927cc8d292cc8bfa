//! One function fades any chip to black and back, without a step in the picture.

use std::error::Error;

use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::{Channel, Driver, Progress, Window, WindowError};
use crt_preamp::{an5394, m52743b, m61311, s1d2506, sim};
use embedded_hal::i2c::I2c;

const STEPS: u32 = 30;

/// Fades out and in again, and returns how many frames that took.
fn fade<S: Contrast + RgbGain, I: I2c>(
    amp: &mut Driver<S, I>,
    blanking: Window,
    mut wait_for_sync: impl FnMut(),
) -> Result<u32, WindowError<I::Error>> {
    let full = *amp.settings();
    let mut frames = 0;
    for step in (0..STEPS).rev().chain(1..=STEPS) {
        let dim = |level: u16| (u32::from(level) * step / STEPS) as u16;
        amp.stage(|s| {
            s.set_contrast_level(dim(full.contrast_level()));
            for channel in Channel::ALL {
                s.set_gain_level(channel, dim(full.gain_level(channel)));
            }
        });
        loop {
            wait_for_sync();
            frames += 1;
            if amp.flush_within(blanking)? == Progress::Done {
                break;
            }
        }
    }
    Ok(frames)
}

fn simulate<S: Contrast + RgbGain>(settings: S) -> Result<(), Box<dyn Error>> {
    let chip = sim::Chip::<S>::new();
    let mut amp = Driver::with_settings(&chip, settings);
    amp.init()?;
    let start = chip.periods();

    // 1024×768 at 85 Hz, with the bus as fast as the chip allows.
    let blanking = Window::from_video(S::MAX_SCL_HZ, 68_677, 39);
    let frames = fade(&mut amp, blanking, || chip.vp_edge())?;

    let micros = (chip.periods() - start) * 1_000_000 / u64::from(S::MAX_SCL_HZ);
    println!("{:8} {frames:3} frames, {micros:5} µs on the bus", S::NAME);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    // The M61311's default gains leave nothing to fade. A real set needs its own DAC values too.
    let lit = m61311::Settings::DEFAULT.with_contrast(200);
    simulate(lit.with_sub_contrast_r(180).with_sub_contrast_g(180).with_sub_contrast_b(180))?;
    simulate(m52743b::Settings::DEFAULT)?;
    simulate(s1d2506::Settings::DEFAULT)?;
    simulate(an5394::Settings::DEFAULT)
}
