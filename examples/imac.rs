//! Starts an iMac G3's tube from its own factory calibration, adjusts it, and puts it to sleep.
//!
//! The board here is simulated. On a real one, pass your HAL's I²C bus and delay.

use crt_preamp::{ImacG3, SequenceError, imac_g3, sim, u7};

fn main() -> Result<(), SequenceError<sim::Nack>> {
    let board =
        sim::Chip::<imac_g3::Settings>::new().on_write(|bytes| println!("  write {bytes:02x?}"));
    let mut imac = ImacG3::new(&board);

    let factory = imac.read_factory()?;
    println!("from the EEPROM: {:#?}", factory.settings());
    for (field, range) in factory.limits().iter() {
        println!("{} is held to {range:?}", field.name());
    }

    println!("start");
    imac.stage(|s| *s = factory.settings());
    imac.power_up(&mut sim::NoDelay)?;

    println!("a little taller, and as bright as the factory allows");
    imac.update(|s| {
        s.set_height(s.height().saturating_add(u7::new(2)));
        s.set_brightness(255);
    })?;

    println!("sleep");
    imac.power_down()?;
    println!("wake");
    imac.power_up(&mut sim::NoDelay)
}
