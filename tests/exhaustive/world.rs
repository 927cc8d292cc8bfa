//! A driver, its chip, and a record of what firmware has asked for and been told.

use std::vec::Vec;

use embedded_hal::i2c::ErrorKind;

use super::bus::{Bus, Write};
use super::chips::{Subject, Toggle};
use super::events::{Call, Event, Sync, Trouble};
use super::promises::{self, Broken};
use super::tube::{Delay, Strain};
use crate::sim::Chip;
use crate::{FrameOutcome, Limits, Policy, Refresh, SequenceError, Sequencer};

#[derive(Clone, Hash)]
pub struct World<S: Subject> {
    pub amp: Sequencer<S, Bus<S>>,
    pub choices: Choices,
    pub record: Record,
}

/// The parts of a `Policy`.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Choices {
    pub is_robust: bool,
    pub calls_after_sync: Option<u8>,
    pub refreshes: bool,
}

impl Choices {
    fn driver<S: Subject>(self, bus: Bus<S>, settings: S) -> Sequencer<S, Bus<S>> {
        let mut policy = if self.is_robust { Policy::ROBUST } else { Policy::BASIC };
        if let Some(calls) = self.calls_after_sync {
            policy = policy.dark_without_sync(calls);
        }
        if !self.refreshes {
            policy = policy.without_refresh();
        }
        let mut amp = Sequencer::with_settings(bus, settings).with_policy(policy);
        if S::SHARE != 8 {
            amp.set_refresh(Refresh::one_window_in(S::SHARE));
        }
        amp
    }
}

/// All that the promises depend on. It is kept from the calls and their results alone.
#[derive(Clone, Copy, Default, Hash)]
pub struct Record {
    pub is_blanked: bool,
    /// How many more dark calls `unblank_after` owes.
    pub dark_calls: u8,
    /// How many more dark calls with a window `dark_without_sync` owes.
    pub sync_calls: u8,
    pub is_asleep: bool,
    /// The driver has been given a status that shows overvoltage, and has not been woken since.
    pub has_overvoltage: bool,
    pub is_limited: bool,
    /// Since the picture was last lit, something has happened for which the set may be restarted.
    pub may_restart: bool,
    /// How many starts in a row, up to 2, have not finished.
    pub failed_starts: u8,
    /// The driver is new, was woken or has reported a fault, and the start that is
    /// due has not been seen.
    pub must_start: bool,
    /// The chip has lost its registers, and nothing has told the driver.
    pub is_reset_unnoticed: bool,
    /// The last call gave `Done` with no glitch, and nothing has happened since.
    pub is_settled: bool,
    /// How many calls in a row, up to 3, have ended dark with no reason to be.
    pub calls_to_light: u8,
}

impl Record {
    fn wake<S: Subject>(&mut self) {
        (self.is_asleep, self.must_start) = (false, true);
        (self.is_reset_unnoticed, self.failed_starts) = (false, 0);
        // Only a TDA8376 can show that it has kept its power.
        self.may_restart |= S::NAME != "tda8376";
    }

    pub fn wants_dark(&self) -> bool {
        self.is_blanked
            || self.dark_calls > 0
            || self.sync_calls > 0
            || self.is_asleep
            || self.has_overvoltage
    }
}

/// What one call did.
pub struct Trace<S> {
    /// It is `None` if the future was dropped.
    pub result: Option<Result<FrameOutcome, SequenceError<ErrorKind>>>,
    /// Whether the call ran to its end on a bus that worked, or under `ROBUST` had two failures at most.
    pub is_healthy: bool,
    pub writes: Vec<Write<S>>,
    pub strain: Strain,
}

impl<S> Trace<S> {
    pub fn has_lit(&self) -> bool {
        self.writes.iter().any(|write| write.was_dark && !write.is_dark)
    }
}

/// Makes a blocking call, or polls an async one once if its future is to be dropped.
macro_rules! call {
    ($trouble:ident, $amp:ident.$method:ident $arguments:tt) => {
        match $trouble {
            #[cfg(feature = "async")]
            Trouble::DropBefore(_) | Trouble::DropAfter(_) => {
                use std::task::{Context, Poll, Waker};
                let future = std::pin::pin!(pastey::paste!($amp.[<$method _async>] $arguments));
                match future.poll(&mut Context::from_waker(Waker::noop())) {
                    Poll::Ready(result) => Some(result),
                    Poll::Pending => None,
                }
            }
            _ => Some($amp.$method $arguments),
        }
    };
}

impl<S: Subject> World<S> {
    /// A new driver, with settings that give a picture, and a chip that has just been powered on.
    pub fn new(choices: Choices) -> Self {
        let mut settings = Sequencer::new(Chip::<S>::new()).read_factory().unwrap().settings();
        let switches =
            S::DARK.iter().filter(|(_, dark)| *dark != 0).map(|&(name, _)| (name, [0; 2]));
        for (name, [first, _]) in S::KNOBS.iter().chain(S::CALIBRATION).copied().chain(switches) {
            S::set(&mut settings, name, first).unwrap();
        }
        let amp = choices.driver(Bus::new(), settings);
        Self {
            amp,
            choices,
            record: Record { must_start: true, may_restart: true, ..Record::default() },
        }
    }

    pub fn lit(choices: Choices) -> Self {
        let mut world = Self::new(choices);
        for _ in 0..3 {
            world.apply(Event::Frame(Sync::Wide, Trouble::None)).unwrap();
        }
        assert!(!world.chip().is_dark());
        world
    }

    pub fn chip(&self) -> &Chip<S> {
        &self.amp.bus().chip
    }

    /// Whether `image` has every field as it is staged. An iMac's power register, 13h, is no field.
    pub fn is_staged(&self, image: &S) -> bool {
        let length = if S::NAME == "imac-g3" { 0x13 } else { S::IMAGE_LEN };
        image.as_bytes()[..length] == self.amp.settings().as_bytes()[..length]
    }

    pub fn apply(&mut self, event: Event) -> Result<(), Broken> {
        let (amp, record) = (&mut self.amp, &mut self.record);
        match event {
            Event::Frame(sync, trouble) => return self.frame(sync, trouble).map(drop),
            Event::Manual(call, trouble) => self.manual(call, trouble)?,
            Event::Knob(index) => amp.stage(|s| toggle(s, S::KNOBS[index])),
            Event::Calibrate => amp.stage(|s| S::CALIBRATION.iter().for_each(|&it| toggle(s, it))),
            Event::Limit => {
                record.is_limited ^= true;
                let (mut limits, (name, [_, most])) = (Limits::default(), S::CALIBRATION[0]);
                if record.is_limited {
                    limits.set(name, 0..=most).unwrap();
                }
                amp.set_limits(limits);
            }
            Event::Blank => {
                amp.blank();
                (record.is_blanked, record.dark_calls) = (true, 0);
            }
            Event::Unblank => {
                amp.unblank();
                (record.is_blanked, record.dark_calls) = (false, 0);
            }
            Event::UnblankAfter(calls) => {
                amp.unblank_after(calls);
                (record.is_blanked, record.dark_calls) = (false, record.dark_calls.max(calls));
            }
            Event::Sleep => {
                amp.sleep();
                record.is_asleep = true;
            }
            Event::Wake => {
                amp.wake();
                record.has_overvoltage = false;
                record.wake::<S>();
            }
            Event::SetAwake => {
                amp.set_asleep(false);
                if !record.is_asleep {
                    return Ok(());
                }
                record.wake::<S>();
            }
            Event::PowerDip => {
                amp.bus_mut().power_off();
                amp.bus().chip.power_on();
                record.is_reset_unnoticed = true;
            }
            Event::EepromFails => amp.bus_mut().is_eeprom_silent ^= true,
            Event::Overvoltage => amp.bus_mut().set_overvoltage(true),
            Event::NewDriver => {
                *amp = self.choices.driver(amp.bus().clone(), *amp.settings());
                let Record { is_reset_unnoticed, may_restart, .. } = *record;
                *record = Record {
                    must_start: true,
                    is_reset_unnoticed,
                    may_restart,
                    ..Record::default()
                };
            }
        }
        self.record.is_settled = false;
        Ok(())
    }

    pub fn frame(&mut self, sync: Sync, trouble: Trouble) -> Result<Trace<S>, Broken> {
        let crystals = |s: &S| s.as_bytes()[0] & 0x03;
        let has_new_crystals = S::NAME == "tda8376"
            && crystals(self.amp.settings()) != crystals(&self.chip().registers());
        self.record.may_restart |= has_new_crystals || self.record.is_asleep;
        if let (Sync::None, Some(calls)) = (sync, self.choices.calls_after_sync) {
            (self.record.sync_calls, self.record.is_settled) = (calls, false);
        }
        let (window, amp, delay) = (sync.window::<S>(), &mut self.amp, &mut Delay);
        // With no sync, there is no VP edge either.
        if let Some(window) = window {
            amp.bus().chip.begin_frame(window);
        }
        amp.bus_mut().begin_call(trouble);
        let result = call!(trouble, amp.frame(window, delay));
        let trace = self.trace(result, if self.choices.is_robust { 2 } else { 0 });
        promises::check_frame(self, sync, &trace)?;

        let (is_dark, record) = (self.chip().is_dark(), &mut self.record);
        let is_waiting = is_dark && !record.wants_dark();
        record.calls_to_light = if is_waiting { 3.min(record.calls_to_light + 1) } else { 0 };
        let is_done = result == Some(Ok(FrameOutcome::Done));
        record.is_settled = is_done && record.sync_calls == 0 && self.amp.bus().failures == 0;
        if trace.strain.has_stopped || trace.result.is_none() || !trace.is_healthy {
            record.failed_starts = 2.min(record.failed_starts + u8::from(S::NAME == "imac-g3"));
        }
        if let Some(Ok(_)) = result {
            record.failed_starts *= u8::from(record.is_asleep);
            record.may_restart &= is_dark;
            record.must_start = false;
            let counts = is_dark || record.is_reset_unnoticed;
            record.dark_calls = record.dark_calls.saturating_sub(counts.into());
            record.sync_calls =
                record.sync_calls.saturating_sub((counts && window.is_some()).into());
        }
        self.end_call(&trace);
        Ok(trace)
    }

    fn manual(&mut self, call: Call, trouble: Trouble) -> Result<(), Broken> {
        let (window, amp) = (Sync::Tight.window::<S>().unwrap(), &mut self.amp);
        let delay = &mut Delay;
        amp.bus_mut().begin_call(trouble);
        let result = match call {
            Call::Flush => call!(trouble, amp.flush()),
            Call::FlushWithin => call!(trouble, amp.flush_within(window)).map(|it| it.map(drop)),
            Call::FlushLatched => call!(trouble, amp.flush_latched()),
            Call::Refresh => call!(trouble, amp.refresh(delay)),
            Call::RefreshWithin => {
                call!(trouble, amp.refresh_within(window)).map(|it| it.map(drop))
            }
            Call::PowerUp => call!(trouble, amp.power_up(delay)),
            Call::PowerDown => call!(trouble, amp.power_down()),
            Call::ReadStatus => Some(amp.read_status_values().map(drop)),
        };
        let trace = self.trace(result.map(|result| result.map(|()| FrameOutcome::Done)), 0);
        promises::check_manual_call(self, &trace)?;
        self.record.may_restart |= matches!(call, Call::PowerUp | Call::PowerDown);
        if matches!(call, Call::PowerUp | Call::Refresh) && result == Some(Ok(())) {
            self.record.must_start = false;
        }
        self.end_call(&trace);
        Ok(())
    }

    fn trace(
        &mut self,
        result: Option<Result<FrameOutcome, SequenceError<ErrorKind>>>,
        glitches: usize,
    ) -> Trace<S> {
        let bus = self.amp.bus_mut();
        bus.tube.catch_up();
        self.record.has_overvoltage |= bus.has_read_overvoltage;
        self.record.may_restart |= self.record.has_overvoltage;
        let is_healthy = result.is_some() && bus.failures <= glitches;
        Trace { result, is_healthy, writes: std::mem::take(&mut bus.writes), strain: bus.strain }
    }

    fn end_call(&mut self, trace: &Trace<S>) {
        use SequenceError::{Bus, ReadBack, Reset};
        if self.amp.bus().has_lost_power() {
            self.chip().power_on();
            self.record.is_reset_unnoticed = true;
        }
        // A preamplifier's start is under way once it is dark.
        if trace.has_lit() || self.chip().is_dark() && S::STATUS.is_empty() {
            self.record.must_start = false;
        }
        if let Some(Err(Bus(_) | Reset | ReadBack { .. })) = trace.result {
            (self.record.must_start, self.record.is_reset_unnoticed) = (true, false);
            // An iMac cannot show whether it has lost its power.
            self.record.may_restart |= S::NAME == "imac-g3";
        }
        let is_running_lit = self.amp.is_running() && !self.amp.is_blanked();
        if is_running_lit && self.chip().registers() == *self.amp.settings() {
            self.record.is_reset_unnoticed = false;
        }
    }
}

fn toggle<S: Subject>(settings: &mut S, (name, [first, second]): Toggle) {
    let is_first = settings.get(name).unwrap().number() == first;
    settings.set(name, if is_first { second } else { first }).unwrap();
}
