//! Starts the chip on GP4 (SDA) and GP5 (SCL): an iMac from its EEPROM, and any other with contrast
//! and the three gains at half. It reads nothing that `listen` or `monitor` saved.
#![no_std]
#![no_main]

use core::convert::Infallible;

use crt_preamp::picture::{Contrast, RgbGain};
use crt_preamp::{Channel, RegisterMap, SequenceError, Sequencer};
use crt_preamp_pico::Settings; // In your own firmware: crt_preamp::m61311::Settings, say.
use crt_preamp_pico::bus::{Bus, Fault, Timed}; // Copy src/bus.rs too: it survives a bus held low.
use embassy_time::{Delay, Timer};
use {defmt_rtt as _, panic_probe as _};

#[embassy_executor::main]
async fn main(_spawner: embassy_executor::Spawner) {
    let p = embassy_rp::init(Default::default());
    let mut bus = Bus { i2c: p.I2C0, sda: p.PIN_4, scl: p.PIN_5 };
    // The set may be switched on after the Pico, or off and on again. 50 kHz suits an iMac too.
    loop {
        let Err(error) = drive(bus.open(50_000).await).await;
        defmt::warn!("{} is not running: {}", Settings::NAME, error);
        Timer::after_millis(100).await;
    }
}

async fn drive(i2c: Timed<'_>) -> Result<Infallible, SequenceError<Fault>> {
    let mut chip = Sequencer::<Settings, _>::new(i2c);
    let factory = chip.read_factory_async().await?;
    chip.stage(|settings| {
        *settings = factory.settings();
        if !factory.is_calibrated() {
            settings.set_contrast_level(0x8000);
            for channel in Channel::ALL {
                settings.set_gain_level(channel, 0x8000);
            }
        }
    });

    chip.power_up_async(&mut Delay).await?;
    defmt::info!("{} is set up", Settings::NAME);
    loop {
        Timer::after_secs(1).await;
        chip.refresh_async(&mut Delay).await?;
    }
}
