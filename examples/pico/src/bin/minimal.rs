//! Starts the chip on GP4 (SDA) and GP5 (SCL), with contrast and the three gains at half.
#![no_std]
#![no_main]

use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::{Channel, Driver, RegisterMap};
use crt_preamp_pico::Settings; // In your own firmware: crt_preamp::m61311::Settings, say.
use embassy_rp::i2c::{Config, I2c};
use embassy_time::{Duration, block_for};
use {defmt_rtt as _, panic_probe as _};

#[cortex_m_rt::entry]
fn main() -> ! {
    let p = embassy_rp::init(Default::default());
    let i2c = I2c::new_blocking(p.I2C0, p.PIN_5, p.PIN_4, Config::default()); // 100 kHz

    let mut settings = Settings::DEFAULT;
    settings.set_contrast_level(0x8000);
    for channel in Channel::ALL {
        settings.set_gain_level(channel, 0x8000);
    }

    let mut amp = Driver::with_settings(i2c, settings);
    loop {
        // Sent each second, as the set may be switched on after the Pico, or off and on again.
        match amp.init() {
            Ok(()) => defmt::info!("{} is set up", Settings::NAME),
            Err(error) => defmt::warn!("{} does not answer: {}", Settings::NAME, error),
        }
        block_for(Duration::from_secs(1));
    }
}
