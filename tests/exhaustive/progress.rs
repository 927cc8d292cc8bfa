//! `frame`'s fifth promise, checked by running on from a state on a healthy bus.

use std::vec::Vec;

use super::bus::Write;
use super::chips::Subject;
use super::events::{Event, Sync, Trouble};
use super::promises::{Broken, require};
use super::world::{Trace, World};

/// A broken promise, and the events that led to it from the state that was checked.
pub type Failure = (Broken, Vec<Event>);

pub fn check_progress<S: Subject>(world: &World<S>) -> Result<(), Failure> {
    let mut run = Run { world: world.clone(), events: Vec::new() };
    run.world.amp.bus_mut().is_eeprom_silent = false;
    if run.world.amp.bus().is_overvoltage_unread() {
        run.world.amp.bus_mut().set_overvoltage(false);
    }
    if world.choices.refreshes && world.record.is_settled && !world.chip().is_dark() {
        run.branch(|run| run.the_refresh_keeps_its_share(Sync::Tight))?;
        run.branch(|run| run.the_refresh_keeps_its_share(Sync::Late))?;
    }
    run = run.branch(Run::end_each_reason_for_darkness)?;
    if !run.world.record.is_reset_unnoticed {
        run.branch(|run| run.is_lit_within(5, Some(Event::Knob(0))))?;
        run.branch(|run| run.is_lit_within(5, Some(Event::Calibrate)))?;
        run = run.branch(|run| run.is_lit_within(3, None))?;
    }
    if run.world.record.is_reset_unnoticed && !world.choices.refreshes {
        return Ok(());
    }
    run.branch(Run::the_staged_picture_arrives).map(drop)
}

#[derive(Clone)]
struct Run<S: Subject> {
    world: World<S>,
    events: Vec<Event>,
}

impl<S: Subject> Run<S> {
    /// Runs `check` on a copy, and returns that.
    fn branch(&self, check: impl FnOnce(&mut Self) -> Result<(), Broken>) -> Result<Self, Failure> {
        let mut run = self.clone();
        match check(&mut run) {
            Ok(()) => Ok(run),
            Err(broken) => Err((broken, run.events)),
        }
    }

    fn apply(&mut self, event: Event) -> Result<(), Broken> {
        self.events.push(event);
        self.world.apply(event)
    }

    fn frame(&mut self, sync: Sync) -> Result<Trace<S>, Broken> {
        self.events.push(Event::Frame(sync, Trouble::None));
        self.world.frame(sync, Trouble::None)
    }

    fn end_each_reason_for_darkness(&mut self) -> Result<(), Broken> {
        let record = self.world.record;
        if record.is_blanked {
            self.apply(Event::Unblank)?;
        }
        if record.is_asleep || record.has_overvoltage || record.failed_starts == 2 {
            self.apply(Event::Wake)?;
        }
        // One call more, as one may fail on finding that a TDA8376 has been reset.
        for _ in 0..=record.dark_calls.max(record.sync_calls) {
            if self.world.record.wants_dark() {
                self.frame(Sync::Tight)?;
            }
        }
        require(!self.world.record.wants_dark(), "5: a reason for darkness does not end")
    }

    fn is_lit_within(&mut self, calls: usize, knob: Option<Event>) -> Result<(), Broken> {
        for _ in 0..calls {
            knob.map_or(Ok(()), |knob| self.apply(knob))?;
            self.frame(Sync::Tight)?;
            if !self.world.chip().is_dark() {
                return Ok(());
            }
        }
        Err("5: the picture is not lit in time")
    }

    /// A window holds one register, and after an unnoticed reset the refresh must go round them all.
    fn the_staged_picture_arrives(&mut self) -> Result<(), Broken> {
        for _ in 0..S::IMAGE_LEN + 10 {
            self.frame(Sync::Tight)?;
            let world = &self.world;
            if world.record.is_settled && world.is_staged(&world.chip().in_effect()) {
                return Ok(());
            }
        }
        Err("5: the staged picture does not arrive")
    }

    fn the_refresh_keeps_its_share(&mut self, sync: Sync) -> Result<(), Broken> {
        // The knob moves contrast, so a write that leaves that alone is not the knob's.
        let contrast = S::field("contrast").unwrap().sub_address() as usize;
        let is_refresh =
            |it: &Write<S>| it.before.as_bytes()[contrast] == it.after.as_bytes()[contrast];
        for _ in 0..S::SHARE {
            self.apply(Event::Knob(0))?;
            let call = self.frame(sync)?;
            if call.writes.iter().any(is_refresh) || !matches!(call.result, Some(Ok(_))) {
                return Ok(());
            }
        }
        Err("5: the refresh does not get its share")
    }
}
