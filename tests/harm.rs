//! `Sequencer::frame`'s first promise: it does no harm to a set.

mod common;

use common::frames::*;
use common::*;
use crt_preamp::FrameOutcome::{Done, Pending};
use crt_preamp::SequenceError::{self, Overvoltage, StartPostponed};
use crt_preamp::sim::{Chip, NoDelay, Seen};
use crt_preamp::tda8376::Crystals;
use crt_preamp::{Sequencer, Window, imac_g3, tda8376};
use embedded_hal::i2c::{Error, ErrorKind, ErrorType, I2c, Operation};
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

type Tv = Amp<tda8376::Settings>;

const BLANK_AND_STANDBY: [&[u8]; 2] = [&[0x10, 0xA0], &[0x01, 0x00]];

/// A lit TDA8376 whose status shows overvoltage.
fn tripped() -> Tv {
    let tv = lit::<tda8376::Settings>();
    tv.bus().set_status("overvoltage", 1).unwrap();
    tv
}

#[test]
fn overvoltage_stops_a_tda8376_in_the_call_that_reads_it_whatever_the_window() {
    let windows = [SDTV, XGA, SDTV.late_by(1000), Window::from_video(100_000, 0, 17)];
    for window in windows.map(Some).into_iter().chain([None]) {
        let (mut tv, mut waits) = (tripped(), Waits::default());
        tv.stage(|s| s.set_overvoltage_protection(false));
        assert_eq!(tv.frame(window, &mut waits), Err(Overvoltage));
        assert_eq!((take_writes(), waits.0), (writes(&BLANK_AND_STANDBY), vec![150]));
        assert!(tv.has_overvoltage() && !tv.is_running());
    }
}

#[test]
fn one_sighting_of_overvoltage_holds_through_faults_and_resets_until_wake() {
    let mut tv = tripped();
    assert!(tv.read_status().unwrap().overvoltage());
    tv.bus().set_status("overvoltage", 0).unwrap();
    for call in 0..60 {
        match call {
            0 | 20 => tv.bus().refuse_byte(0),
            30 => tv.bus().power_off(),
            33 => tv.bus().power_on(),
            40 => tv.invalidate(),
            50 => tv.unblank_after(1),
            _ => {}
        }
        assert_eq!(tv.frame(Some(SDTV), &mut NoDelay), Err(Overvoltage));
        assert!(take_writes().iter().all(|write| BLANK_AND_STANDBY.contains(&&write[..])));
    }
    assert!(tv.bus().registers().standby() && tv.bus().registers().blanking());
    tv.wake();
    assert_eq!([(); 2].map(|()| frame(&mut tv, Some(SDTV)).0), [Pending, Done]);
    assert_eq!(tv.bus().seen(), Seen::Lit(*tv.settings()));
}

#[test]
fn a_start_does_not_leave_standby_while_overvoltage_shows() {
    let mut tv = tripped();
    tv.frame(None, &mut NoDelay).unwrap_err();
    take_writes();
    tv.wake();
    assert_eq!(tv.frame(None, &mut NoDelay), Err(Overvoltage));
    assert_eq!(take_writes(), writes(&BLANK_AND_STANDBY));

    // It first shows in the read that checks the crystals.
    let mut all = vec![0x00];
    all.extend(tda8376::Settings::DEFAULT.as_bytes());
    let write = |bytes: &[u8]| Transaction::write(0x45, bytes.to_vec());
    let status = |first| Transaction::read(0x45, vec![first, 0x00]);
    #[rustfmt::skip]
    let mut bus = Mock::new(&[
        status(0x80), status(0x00), write(&[0x10, 0xA0]), write(&all), status(0x08),
        write(&[0x10, 0xA0]), write(&[0x01, 0x00]),
    ]);
    let outcome = Sequencer::with_settings(&mut bus, *tv.settings()).frame(None, &mut NoDelay);
    assert!(outcome.unwrap_err().to_string().contains("overvoltage"));
    bus.done();
}

#[test]
fn a_status_of_all_ones_is_a_silent_chip_and_not_overvoltage() {
    let mut bus = Mock::new(&[Transaction::read(0x45, vec![0xFF, 0xFF])]);
    let mut floating = Sequencer::<tda8376::Settings, _>::new(&mut bus);
    floating.read_status().unwrap();
    assert!(!floating.has_overvoltage() && !floating.has_vertical_failure());
    bus.done();
}

#[test]
fn a_failed_vertical_stage_is_reported_and_stops_nothing() {
    let mut tv = lit::<tda8376::Settings>();
    for has_failed in [true, false] {
        tv.bus().set_status("vertical_failure", has_failed.into()).unwrap();
        assert_eq!(frame(&mut tv, Some(SDTV)).0, Done);
        assert_eq!((tv.has_vertical_failure(), tv.bus().is_dark()), (has_failed, false));
    }
}

#[test]
fn a_glitch_leaves_a_tda8376s_line_drive_alone() {
    let glitches: &[fn(Tv) -> Tv] = &[
        |mut tv| {
            tv.bus().refuse_byte(3);
            tv.frame(Some(SDTV), &mut NoDelay).unwrap_err();
            tv
        },
        #[cfg(feature = "async")]
        |mut tv| {
            assert_eq!(poll_for(2, tv.frame_async(Some(SDTV), &mut NoDelay)), None);
            tv
        },
        |tv| {
            let settings = *tv.settings();
            Sequencer::with_settings(tv.release(), settings)
        },
    ];
    #[rustfmt::skip]
    let all = [
        0x00, 0x00, 0x10, 0x20, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F,
        0x5F, 0x5F, 0x20, 0x20, 0x20, 0x88, 0xA0, 0x20, 0x20, 0x00,
    ];
    for glitch in glitches {
        let mut tv = glitch(lit());
        take_writes();
        assert_eq!(frame(&mut tv, Some(SDTV)), (Pending, writes(&[&[0x10, 0xA0], &all])));
        assert_eq!(frame(&mut tv, Some(SDTV)), (Done, writes(&[&[0x10, 0x20]])));
    }
}

#[test]
fn a_reset_that_an_earlier_read_cleared_still_gets_the_whole_start() {
    let mut tv = lit::<tda8376::Settings>();
    tv.bus().power_off();
    tv.bus().power_on();
    assert!(tv.read_status().unwrap().power_on_reset());
    tv.bus().set_status("crystals", 0).unwrap();
    let (_, sent) = frame(&mut tv, Some(SDTV));
    assert_eq!((&sent[1][..3], &sent[2][..]), (&[0x00, 0x00, 0x00][..], &[0x01, 0x10][..]));
}

/// A delay that notes the writes that came before each wait.
struct WritesBeforeWaits(Vec<(Vec<Vec<u8>>, u32)>);

impl embedded_hal::delay::DelayNs for WritesBeforeWaits {
    fn delay_ns(&mut self, ns: u32) {
        self.0.push((take_writes(), ns / 1_000_000));
    }
}

#[test]
fn the_line_drive_gets_150_ms_to_stop() {
    let (mut tv, mut waits) = (lit::<tda8376::Settings>(), WritesBeforeWaits(vec![]));
    tv.stage(|s| s.set_crystals(Crystals::Both));
    tv.frame(Some(SDTV), &mut waits).unwrap();
    assert_eq!(take_writes()[0][..3], [0x00, 0x03, 0x00]);
    tv.stage(|s| s.set_crystals(Crystals::One44));
    tv.power_up(&mut waits).unwrap();
    assert_eq!(take_writes()[0][..3], [0x00, 0x02, 0x00]);
    // Only the first call of a sleep waits, and the start after it need not.
    tv.sleep();
    (0..3).for_each(|_| assert_eq!(tv.frame(Some(SDTV), &mut waits), Ok(Done)));
    tv.wake();
    tv.frame(Some(SDTV), &mut waits).unwrap();
    let last_writes =
        waits.0.iter().map(|(before, millis)| (&before[before.len() - 1][..], *millis));
    assert_eq!(Vec::from_iter(last_writes), [(&[0x01, 0x00][..], 150); 3]);
}

/// An iMac on a bus that refuses each write that `refuses` picks.
struct Marginal {
    board: Chip<imac_g3::Settings>,
    refuses: fn(&[u8]) -> bool,
}

impl ErrorType for Marginal {
    type Error = ErrorKind;
}

impl I2c for Marginal {
    fn transaction(&mut self, address: u8, parts: &mut [Operation]) -> Result<(), ErrorKind> {
        match parts {
            [Operation::Write(bytes)] if address == 0x46 && (self.refuses)(bytes) => {
                Err(ErrorKind::Other)
            }
            _ => self.board.transaction(address, parts).map_err(|error| error.kind()),
        }
    }
}

fn marginal(refuses: fn(&[u8]) -> bool) -> Sequencer<imac_g3::Settings, Marginal> {
    Sequencer::new(Marginal { board: logged_chip(), refuses })
}

#[test]
fn an_imacs_failed_start_ends_its_pulse_at_once() {
    let mut imac = marginal(|write| write[0] == 0x03);
    assert_eq!(imac.frame(None, &mut NoDelay), Err(SequenceError::Bus(ErrorKind::Other)));
    let end: [&[u8]; 4] = [&[0x12, 0xC9], &[0x01, 0x90], &[0x02, 0x84], &[0x12, 0x48]];
    assert_eq!(take_writes()[5..], writes(&end));
}

#[test]
fn an_imacs_power_is_not_switched_until_its_pulse_has_ended() {
    let mut imac = marginal(|write| write == [0x12, 0x48]);
    imac.frame(None, &mut NoDelay).unwrap_err();
    take_writes();
    for _ in 0..200 {
        imac.frame(None, &mut NoDelay).unwrap_err();
        assert_eq!(take_writes(), [[0x00, 0x00]]);
    }
    imac.bus_mut().refuses = |_| false;
    imac.frame(None, &mut NoDelay).unwrap();
    assert_eq!(take_writes()[..3], [[0x00, 0x00], [0x12, 0x48], [0x13, 0x00]]);
}

#[test]
fn an_imac_whose_start_keeps_failing_is_tried_ever_more_slowly_until_wake() {
    let mut imac = marginal(|write| write[0] == 0x03);
    let tries = (0..7200).filter(|_| {
        let error = imac.frame(None, &mut NoDelay).unwrap_err();
        let has_tried = take_writes().contains(&vec![0x13, 0x00]);
        assert_eq!(error == StartPostponed, !has_tried);
        has_tried
    });
    assert_eq!(Vec::from_iter(tries), [0, 1, 130, 387, 900, 1925, 3974]);

    imac.bus_mut().refuses = |_| false;
    assert_eq!(imac.frame(None, &mut NoDelay), Err(StartPostponed));
    imac.wake();
    assert_eq!([(); 2].map(|()| imac.frame(None, &mut NoDelay)), [Ok(Pending), Ok(Done)]);
}

#[test]
fn an_imac_that_did_not_answer_at_all_starts_as_soon_as_it_does() {
    let mut imac = lit::<imac_g3::Settings>();
    imac.bus().power_off();
    (0..100).for_each(|_| assert!(imac.frame(None, &mut NoDelay).is_err()));
    imac.bus().power_on();
    assert_eq!([(); 2].map(|()| frame(&mut imac, None).0), [Pending, Done]);
}

#[test]
fn an_imacs_pulse_lasts_as_long_as_its_module_says() {
    let (mut imac, mut waits) = (unstarted::<imac_g3::Settings>(), WritesBeforeWaits(vec![]));
    imac.frame(None, &mut waits).unwrap();
    let from_pulse = waits.0.iter().skip_while(|(before, _)| *before != [[0x12, 0xC9]]);
    let pulse = from_pulse.take_while(|(before, _)| *before != [[0x12, 0x48]]);
    assert_eq!(pulse.map(|(_, millis)| millis).sum::<u32>(), 1765);
}
