//! What the simulator says that a viewer saw.

mod common;

use common::*;
use crt_preamp::sim::{Chip, NoDelay, Seen};
use crt_preamp::{RegisterMap, Sequencer, Window, an5394, m52743b, m61311, s1d2506, tda8376};
use embedded_hal::i2c::{I2c, Operation};

/// A write of one register takes 290 µs of it.
fn window(micros: u32) -> Window {
    Window::new(100_000, micros)
}

fn running<S: RegisterMap>() -> Chip<S> {
    let mut amp = Sequencer::<S, _>::new(Chip::<S>::new());
    amp.read_factory().unwrap();
    amp.stage(light);
    amp.power_up(&mut NoDelay).unwrap();
    amp.bus().vp_edge();
    amp.release()
}

for_each_chip!(the_datasheets_write_darkens_it, it_is_dark_with_no_power);

fn the_datasheets_write_darkens_it<S: RegisterMap>() {
    let hide = match S::NAME {
        "s1d2506" => [0x0B, 0x01],
        "an5394" => [0x18, 0xE1],
        "tda8376" => [0x10, 0xA0],
        _ => [0x00, 0x00],
    };
    for (micros, seen) in [(290, Seen::Dark), (289, Seen::Torn)] {
        let mut chip = running::<S>();
        chip.begin_frame(window(micros));
        assert_eq!((chip.is_dark(), chip.seen()), (false, Seen::Lit(chip.registers())));
        chip.write(S::ADDRESS, &hide).unwrap();
        assert_eq!((chip.is_dark(), chip.seen()), (true, seen));
        // A write behind the blank tears nothing.
        chip.begin_frame(window(0));
        chip.write(S::ADDRESS, &[0x05, 0x03]).unwrap();
        assert_eq!(chip.seen(), Seen::Dark);
    }
}

fn it_is_dark_with_no_power<S: RegisterMap>() {
    for switch_off in [Chip::<S>::power_off, |chip: &Chip<S>| chip.set_standby(true)] {
        let chip = running::<S>();
        chip.begin_frame(window(567));
        switch_off(&chip);
        assert_eq!((chip.is_dark(), chip.seen()), (true, Seen::Dark));
    }
}

#[test]
fn only_the_whole_switch_darkens_a_chip_that_has_one() {
    let mut chip = running::<s1d2506::Settings>();
    chip.write(0x6E, &[0x00, 0x00]).unwrap();
    assert!(!chip.is_dark());
    let mut chip = running::<an5394::Settings>();
    chip.write(0x42, &[0x18, 0xC1]).unwrap();
    assert!(!chip.is_dark());
}

#[test]
fn a_tda8376_is_dark_in_standby_and_after_a_reset() {
    let mut chip = running::<tda8376::Settings>();
    chip.write(0x45, &[0x01, 0x00]).unwrap();
    assert!(chip.is_dark() && Chip::<tda8376::Settings>::new().is_dark());
}

#[test]
fn the_clock_and_the_overhead_of_each_write_count() {
    for (micros, is_torn) in [(165, false), (164, true)] {
        let mut chip = running::<m61311::Settings>();
        chip.begin_frame(Window::new(400_000, micros + 1).with_write_overhead(10).late_by(1));
        // Each takes 72.5 µs on the bus.
        chip.write(0x44, &[0x01, 9]).and(chip.write(0x44, &[0x02, 9])).unwrap();
        assert_eq!(chip.seen() == Seen::Torn, is_torn);
    }
}

#[test]
fn a_repeat_or_a_latched_value_tears_nothing() {
    let mut chip = running::<an5394::Settings>();
    chip.begin_frame(window(0));
    chip.write(0x42, &[0x04, 0x80]).and(chip.write(0x42, &[0x02, 0x05])).unwrap();
    assert_eq!(chip.seen(), Seen::Lit(an5394::Settings::DEFAULT));
    chip.begin_frame(window(0));
    assert_eq!(chip.seen(), Seen::Lit(an5394::Settings::DEFAULT.with_brightness(5)));
}

#[test]
fn a_frame_stays_torn_though_the_value_is_put_back() {
    let mut chip = running::<m52743b::Settings>();
    chip.begin_frame(window(0));
    chip.write(0x44, &[0x06, 0x01]).and(chip.write(0x44, &[0x06, 0x80])).unwrap();
    assert_eq!(chip.seen(), Seen::Torn);
}

#[test]
fn traffic_to_another_device_takes_time() {
    type Bus<'a> = crt_preamp::sim::Shared<&'a Chip<m52743b::Settings>, Chip<tda8376::Settings>>;
    type Send = fn(&mut Bus);
    let traffic: [(Send, u32); 4] = [
        (|bus| bus.write(0x45, &[0x02, 0x00]).unwrap(), 290),
        (|bus| bus.read(0x45, &mut [0]).unwrap(), 200),
        (|bus| bus.write_read(0x45, &[0x02], &mut [0]).unwrap(), 400),
        (|bus| bus.transaction(0x45, &mut [&[2], &[0]].map(|b| Operation::Write(b))).unwrap(), 290),
    ];
    for (send, micros) in traffic {
        for (left, is_torn) in [(290, false), (289, true)] {
            let chip = running::<m52743b::Settings>();
            let mut bus = chip.beside(Chip::new());
            chip.begin_frame(window(micros + left));
            send(&mut bus);
            bus.write(0x44, &[0x06, 0x01]).unwrap();
            assert_eq!(chip.seen() == Seen::Torn, is_torn, "{micros}");
        }
    }
}

#[test]
#[cfg(feature = "async")]
fn an_async_bus_takes_the_same_time() {
    use embedded_hal_async::i2c::I2c;
    for (micros, is_torn) in [(580, false), (579, true)] {
        let chip = running::<m52743b::Settings>();
        let mut bus = chip.beside(Chip::<s1d2506::Settings>::new());
        chip.begin_frame(window(micros));
        block_on(I2c::write(&mut bus, 0x6E, &[0x01, 0x00])).unwrap();
        block_on(I2c::write(&mut bus, 0x44, &[0x06, 0x01])).unwrap();
        assert_eq!(chip.seen() == Seen::Torn, is_torn);
    }
}
