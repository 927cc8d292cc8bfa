//! What a sequencer promises for every chip.

mod common;

use common::*;
use crt_preamp::sim::NoDelay;
use crt_preamp::{
    Limits, Progress, RegisterMap, SequenceError, Sequencer, Window, WindowError, an5394, m52743b,
    m61311, s1d2506, sim, u7,
};
use proptest::prelude::*;

for_each_chip!(
    nothing_is_sent_to_a_chip_that_is_not_running,
    a_running_chip_holds_the_settings_whatever_went_before,
    limits_hold_every_change,
);

fn nothing_is_sent_to_a_chip_that_is_not_running<S: RegisterMap>() {
    let chip = logged_chip::<S>();
    let mut amp = Sequencer::<S, _>::new(&chip);
    amp.read_factory().unwrap();
    let refuses = |amp: &mut Sequencer<S, _>| {
        let before = chip.periods();
        let outcomes = [
            amp.update(|s| s.set("contrast", 9).unwrap()),
            amp.refresh(&mut NoDelay),
            amp.refresh_within(Window::new(100_000, 2000)).map(drop),
        ];
        assert_eq!((outcomes, chip.periods()), ([Err(SequenceError::NotStarted); 3], before));
        assert!(amp.is_pending());
        amp.power_up(&mut NoDelay).unwrap();
        assert_eq!(
            (chip.registers().get("contrast").unwrap().number(), amp.is_pending()),
            (9, false)
        );
    };
    amp.power_down().unwrap();
    refuses(&mut amp);
    chip.refuse_byte(0);
    assert!(matches!(amp.refresh(&mut NoDelay), Err(SequenceError::Bus(_))));
    refuses(&mut amp);
}

fn a_running_chip_holds_the_settings_whatever_went_before<S: RegisterMap>() {
    let window = Window::new(100_000, 1000);
    for_all(prop::collection::vec((edits::<S>(4), 0..12, 0..400_usize), 1..20), |steps| {
        let chip = sim::Chip::<S>::new();
        let mut amp = Sequencer::<S, _>::new(&chip);
        amp.read_factory().unwrap();
        for (edits, event, when) in steps {
            amp.stage(|s| edit(s, &edits));
            match event {
                0 => chip.refuse_byte(when % 80),
                1 => {
                    chip.power_off();
                    amp.power_down().unwrap_err();
                    chip.power_on();
                }
                2 => _ = amp.power_down(),
                8 => {
                    _ = amp.power_down();
                    chip.power_off();
                    chip.power_on();
                    amp.invalidate();
                }
                3 => _ = amp.refresh_within(window),
                4 => _ = amp.refresh(&mut NoDelay),
                #[cfg(feature = "async")]
                5 => _ = poll_for(when, amp.power_up_async(&mut NoDelay)),
                #[cfg(feature = "async")]
                6 => _ = poll_for(when % 20, amp.power_down_async()),
                #[cfg(feature = "async")]
                7 => _ = poll_for(when % 20, amp.refresh_within_async(window)),
                _ => {}
            }
            // At most one NACK is still to come, so it can spoil only one of two tries.
            let mut recover = || amp.flush().or_else(|_| amp.power_up(&mut NoDelay));
            assert_eq!(recover().or_else(|_| recover()), Ok(()));
            assert_eq!((chip.registers(), amp.is_pending()), (*amp.settings(), false));
        }
        assert_eq!(chip.take_violation(), None);
    });
}

fn limits_hold_every_change<S: RegisterMap>() {
    let mut limits = Limits::default();
    limits.set("contrast", 10..=20).unwrap();
    let mut amp = Sequencer::<S, _>::new(sim::Chip::<S>::new());
    amp.set_limits(limits);
    amp.power_up(&mut NoDelay).unwrap();
    assert_eq!(limits.check(&amp.bus().registers()), Ok(()));
    amp.update(|s| s.set("contrast", 21).unwrap()).unwrap();
    assert_eq!(amp.release().registers().get("contrast").unwrap().number(), 20);
}

#[cfg(feature = "async")]
for_each_chip!(blocking_and_async_make_the_same_transfers);

#[cfg(feature = "async")]
fn blocking_and_async_make_the_same_transfers<S: RegisterMap>() {
    for_all(prop::collection::vec((edits::<S>(4), 0..10, 0..300_usize), 1..12), |steps| {
        let chips = [logged_chip::<S>(), logged_chip::<S>()];
        let [mut blocking, mut asynch] = chips.each_ref().map(Sequencer::<S, _>::new);
        for (edits, call, refused) in steps {
            macro_rules! both {
                ($blocking:ident, $async:ident $(, $argument:expr)*) => {
                    assert_eq!(
                        (blocking.$blocking($($argument),*), take_writes()),
                        (block_on(asynch.$async($($argument),*)), take_writes()),
                    )
                };
            }
            chips.iter().for_each(|chip| chip.refuse_byte(refused));
            match call {
                0..3 => {
                    let (mut waits, mut async_waits) = (Waits::default(), Waits::default());
                    assert_eq!(
                        (blocking.power_up(&mut waits), take_writes()),
                        (block_on(asynch.power_up_async(&mut async_waits)), take_writes()),
                    );
                    assert_eq!(waits.0, async_waits.0);
                }
                3 => both!(power_down, power_down_async),
                4 => both!(read_factory, read_factory_async),
                5 => both!(refresh, refresh_async, &mut NoDelay),
                6 => both!(refresh_within, refresh_within_async, Window::new(100_000, 900)),
                7 => assert_eq!(
                    blocking.read_status_values().map(Vec::from_iter),
                    block_on(asynch.read_status_values_async()).map(Vec::from_iter)
                ),
                8 => chips.iter().for_each(|chip| {
                    chip.power_off();
                    chip.power_on();
                }),
                _ => both!(update, update_async, |s| edit(s, &edits)),
            }
            assert_eq!(
                (blocking.is_running(), chips[0].periods()),
                (asynch.is_running(), chips[1].periods())
            );
        }
    });
}

#[test]
fn power_down_sends_only_what_darkens() {
    fn check<S: RegisterMap>(address: u8, writes: &[&[u8]]) {
        expect(address, writes, |bus| Sequencer::<S, _>::new(bus).power_down().unwrap());
    }
    check::<m61311::Settings>(0x44, &[&[0x00, 0x00]]);
    check::<m52743b::Settings>(0x44, &[&[0x00, 0x00]]);
    check::<s1d2506::Settings>(0x6E, &[&[0x00, 0x00], &[0x0B, 0x01]]);
    check::<an5394::Settings>(0x42, &[&[0x03, 0x00], &[0x18, 0xE1]]);
}

#[test]
fn a_plain_chip_can_start_in_windows() {
    expect(0x44, &[&[0x00, 0x40], &[0x01, 0x80]], |bus| {
        let mut amp = Sequencer::<m52743b::Settings, _>::new(bus);
        assert_eq!(
            amp.refresh_within(Window::new(100_000, 580)),
            Ok(crt_preamp::Progress::Pending)
        );
    });
}

#[test]
fn a_plain_chip_starts_with_every_register_and_nothing_else() {
    expect(0x44, &[&[0x10, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]], |bus| {
        let mut amp = Sequencer::<m61311::Settings, _>::new(bus);
        let factory = amp.read_factory().unwrap();
        assert_eq!((factory.is_calibrated(), factory.limits().iter().count()), (false, 0));
        amp.power_up(&mut NoDelay).unwrap();
        assert_eq!(amp.read_status_values().unwrap().count(), 0);

        let short = WindowError::TooShort { needed_micros: 290, available_micros: 100 };
        assert_eq!(
            amp.refresh_within(Window::new(100_000, 100)),
            Err(SequenceError::Window(short))
        );
        assert!(amp.is_running());
    });
}

#[test]
fn windows_and_latched_flushes_send_what_a_drivers_do() {
    let writes: [&[u8]; 3] = [&[0x03, 9], &[0x04, 1], &[0x08, 2]];
    let mut amp = Sequencer::<an5394::Settings, _>::new(logged_chip::<an5394::Settings>());
    amp.power_up(&mut NoDelay).unwrap();
    take_writes();
    amp.stage(|s| *s = s.with_contrast(u7::new(9)).with_drive_r(1).with_cutoff_g(2));
    amp.flush_latched().unwrap();
    assert_eq!(take_writes(), writes[..1]);
    let window = Window::new(100_000, 290);
    assert_eq!(
        [amp.flush_within(window), amp.flush_within(window)],
        [Ok(Progress::Pending), Ok(Progress::Done)]
    );
    assert_eq!(take_writes(), writes[1..]);
}

#[test]
fn a_bus_error_in_a_window_or_a_latched_flush_stops_the_chip() {
    type Amp<'a> = Sequencer<an5394::Settings, &'a sim::Chip<an5394::Settings>>;
    type Call = fn(&mut Amp) -> Result<(), SequenceError<sim::Nack>>;
    let calls: [Call; 2] =
        [|amp| amp.flush_latched(), |amp| amp.flush_within(Window::new(100_000, 600)).map(drop)];
    for call in calls {
        let chip = sim::Chip::new();
        let mut amp = Amp::new(&chip);
        amp.power_up(&mut NoDelay).unwrap();
        amp.stage(|s| s.set_brightness(5));
        chip.refuse_byte(1);
        assert!(matches!(call(&mut amp), Err(SequenceError::Bus(_))));
        assert_eq!(call(&mut amp), Err(SequenceError::NotStarted));
    }
}
