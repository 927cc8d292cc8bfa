mod common;

use common::*;
use crt_preamp::an5394::{Cutoff, Settings};
use crt_preamp::{An5394, Channel, M61311, StreamError, m61311, sim, u4, u7};
use proptest::prelude::*;

#[test]
fn a_stream_is_one_write_and_its_last_value_stays() {
    expect(0x42, &[&[0x83, 0x30, 0x20, 0x10]], |bus| {
        let mut amp = An5394::resume(bus, Settings::DEFAULT);
        amp.stream(Settings::set_contrast, &[0x30, 0x20, 0x10].map(u7::new)).unwrap();
        assert_eq!((amp.settings().contrast(), amp.is_pending()), (u7::new(0x10), false));
    });
}

#[test]
fn it_keeps_the_rest_of_a_shared_byte_and_leaves_other_registers_pending() {
    expect(0x42, &[&[0x8E, 0x13, 0xF3], &[0x04, 0x01]], |bus| {
        let mut amp = An5394::resume(bus, Settings::DEFAULT);
        amp.stage(|s| *s = s.with_acl_start(u4::new(3)).with_drive_r(1));
        amp.stream(Settings::set_acl_gain, &[u4::new(1), u4::new(15)]).unwrap();
        amp.flush().unwrap();
    });
}

#[test]
fn values_that_change_nothing_are_still_sent() {
    expect(0x42, &[&[0x84, 0x80, 0x80]], |bus| {
        An5394::resume(bus, Settings::DEFAULT)
            .stream(Settings::set_drive_r, &[0x80, 0x80])
            .unwrap();
    });
}

#[test]
fn a_stream_can_sweep_a_whole_byte() {
    let sweep: Vec<u8> = (0..=255).collect();
    expect(0x42, &[&[&[0x86], &sweep[..]].concat()], |bus| {
        An5394::resume(bus, Settings::DEFAULT).stream(Settings::set_drive_b, &sweep).unwrap();
    });
}

#[test]
fn what_cannot_be_streamed_sends_and_changes_nothing() {
    expect(0x42, &[], |bus| {
        let mut amp = An5394::resume(&mut *bus, Settings::DEFAULT);
        amp.stream(Settings::set_drive_r, &[]).unwrap();
        let too_long = amp.stream(Settings::set_drive_r, &[0; 257]).unwrap_err();
        assert_eq!(too_long.to_string(), "a stream holds at most 256 values");
        let two =
            amp.stream(|s, level| s.set_cutoff(Channel::Red, level), &[Cutoff::MAX]).unwrap_err();
        assert_eq!(two.to_string(), "a stream's setter must write to exactly one register");
        assert_eq!((*amp.settings(), amp.is_pending()), (Settings::DEFAULT, false));

        assert_eq!(
            M61311::new(bus).stream(m61311::Settings::set_dac1, &[1]),
            Err(StreamError::Unsupported)
        );
    });
}

#[test]
fn a_stream_that_is_cut_short_is_made_good() {
    let values = prop::collection::vec(any::<u8>(), 1..=256);
    for_all(
        (settings::<Settings>(), values, 0..300_usize, any::<bool>()),
        |(start, mut values, when, drop)| {
            let chip = sim::Chip::<Settings>::new();
            let mut amp = An5394::with_settings(&chip, start);
            amp.init().unwrap();
            // It ends where it began, so only the stream itself can have made the register pending.
            *values.last_mut().unwrap() = start.drive_g();
            match drop {
                #[cfg(feature = "async")]
                true => _ = poll_for(when, amp.stream_async(Settings::set_drive_g, &values)),
                _ => {
                    chip.refuse_byte(when);
                    let refused = amp.stream(Settings::set_drive_g, &values).is_err();
                    assert_eq!((refused, amp.is_pending()), (when < values.len() + 2, refused));
                }
            }
            amp.flush().unwrap();
            assert_eq!((chip.registers(), chip.take_violation()), (start, None));
        },
    );
}
