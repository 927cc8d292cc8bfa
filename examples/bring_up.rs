//! Starts each part, adjusts its picture and rides out a power loss.
//!
//! The chips here are simulated. On a board, pass your HAL's I²C bus in place of `&chip`.

use crt_preamp::{An5394, Driver, M52743B, M61311, M61316, RegisterMap, S1D2506};
use crt_preamp::{m61311, sim, u4, u7};

/// Whatever is not named keeps the chip's default.
const CALIBRATION: m61311::Settings =
    m61311::Settings::DEFAULT.with_sharpness(u4::new(8)).with_dac1(0x9a);

fn main() -> Result<(), sim::Nack> {
    let chip = power_up("M61311");
    let mut amp = M61311::with_settings(&chip, CALIBRATION);
    amp.init()?;
    amp.update(|s| s.set_contrast(200))?;
    amp.update(|s| {
        s.set_sub_contrast_r(190);
        s.set_sub_contrast_g(180);
        s.set_sub_contrast_b(170);
    })?;
    survive_power_loss(&mut amp, &chip, |s| s.set_contrast(180))?;

    let chip = power_up("M61316");
    let mut amp = M61316::with_settings(&chip, CALIBRATION);
    amp.init()?;
    // One update, so one burst.
    amp.update(|s| {
        s.set_contrast(200);
        s.set_sub_contrast_r(175);
        s.set_sub_contrast_g(180);
        s.set_sub_contrast_b(195);
    })?;
    survive_power_loss(&mut amp, &chip, |s| s.set_contrast(180))?;

    let chip = power_up("M52743B");
    let mut amp = M52743B::new(&chip);
    amp.init()?;
    amp.update(|s| s.set_contrast(200))?;
    amp.update(|s| s.set_sub_contrast_b(110))?;
    survive_power_loss(&mut amp, &chip, |s| s.set_contrast(180))?;

    let chip = power_up("S1D2506");
    let mut amp = S1D2506::new(&chip);
    amp.init()?;
    amp.update(|s| s.set_contrast(200))?;
    amp.update(|s| s.set_sub_contrast_r(140))?;
    survive_power_loss(&mut amp, &chip, |s| s.set_contrast(180))?;

    let chip = power_up("AN5394");
    let mut amp = An5394::new(&chip);
    amp.init()?;
    amp.update(|s| s.set_contrast(u7::new(100)))?;
    amp.update(|s| {
        s.set_drive_r(140);
        s.set_drive_b(120);
    })?;
    survive_power_loss(&mut amp, &chip, |s| s.set_contrast(u7::new(90)))
}

fn power_up<S: RegisterMap>(part: &str) -> sim::Chip<S> {
    println!("\n{part}, simulated, at address {:#04x}", S::ADDRESS);
    sim::Chip::new().on_write(|bytes| println!("  write {bytes:02x?}"))
}

/// Makes `change` while the chip has no power. Flushing again is all the recovery there is.
fn survive_power_loss<S: RegisterMap>(
    amp: &mut Driver<S, &sim::Chip<S>>,
    chip: &sim::Chip<S>,
    change: impl FnOnce(&mut S),
) -> Result<(), sim::Nack> {
    chip.power_off();
    if let Err(error) = amp.update(change) {
        println!("  power lost: {error}");
    }
    chip.power_on();
    amp.flush()?;

    chip.vp_edge();
    println!("  the chip holds:");
    for value in chip.in_effect().values() {
        println!("    {} = {value}", value.field().name());
    }
    Ok(())
}
