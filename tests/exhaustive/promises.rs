//! `frame`'s first four promises, each written from its words.

use super::chips::Subject;
use super::events::Sync;
use super::tube::Line;
use super::world::{Trace, World};
use crate::sim::Seen;
use crate::{FrameOutcome, SequenceError};

/// Which promise was broken, and how.
pub type Broken = &'static str;

pub fn require(holds: bool, broken: Broken) -> Result<(), Broken> {
    if holds { Ok(()) } else { Err(broken) }
}

/// Checks a call of `frame`. The world's record is still as it was before the call.
pub fn check_frame<S: Subject>(
    world: &World<S>,
    sync: Sync,
    call: &Trace<S>,
) -> Result<(), Broken> {
    no_bad_value(world, call)?;
    no_strain(world, call)?;
    the_policy(world, call)?;
    if world.record.is_reset_unnoticed {
        return Ok(());
    }
    darkness(world, call)?;
    a_whole_picture(world, call)?;
    the_window(world, sync, call)
}

/// The manual calls keep to the limits and to the user's blank.
pub fn check_manual_call<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    no_bad_value(world, call)?;
    require(call.is_healthy || !matches!(call.result, Some(Ok(_))), "a manual call tried again")?;
    let is_held = world.record.is_blanked && !world.record.is_reset_unnoticed;
    require(!is_held || !call.has_lit(), "2: a manual call lit a blanked picture")
}

fn no_bad_value<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    let ((register, mask), (_, [_, most])) = (S::LIMITED, S::CALIBRATION[0]);
    for write in call.writes.iter().filter(|_| world.record.is_limited) {
        let [before, after] = [write.before, write.after].map(|s| s.as_bytes()[register] & mask);
        require(after == before || u16::from(after) <= most, "1: it sent a value past a limit")?;
    }
    let is_allowed = world.chip().take_violation().is_none() || world.record.is_reset_unnoticed;
    require(is_allowed, "1: it sent what the datasheet forbids")
}

fn no_strain<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    let (record, bus, strain) = (&world.record, world.amp.bus(), call.strain);
    require(record.may_restart || !strain.has_stopped, "1: it stopped the set without cause")?;
    require(!strain.has_changed_crystals_early, "1: it changed the crystals of a running line")?;
    require(!strain.has_switched_in_a_pulse, "1: it switched an iMac with its pulse set")?;
    if call.result == Some(Err(SequenceError::StartPostponed)) {
        require(record.failed_starts == 2, "1: it put off a start that had not failed twice")?;
    }
    if record.has_overvoltage {
        require(!strain.has_started, "1: it started a set that has overvoltage")?;
        let is_named = call.result.is_none_or(|result| result == Err(SequenceError::Overvoltage));
        require(is_named, "1: it did not report overvoltage")?;
    }
    if !call.is_healthy {
        return Ok(());
    }
    require(!bus.tube.is_pulsing, "1: it left an iMac's pulse set")?;
    if record.has_overvoltage || record.is_asleep {
        require(bus.tube.line == Line::Off, "1: it returned before the line drive had stopped")
    } else {
        require(!bus.is_overvoltage_unread(), "1: it did not look for overvoltage")
    }
}

/// What the docs of `Policy` and of `is_dark` add to the promises.
fn the_policy<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    let (record, choices, chip) = (&world.record, world.choices, world.chip());
    let is_bus_error = matches!(call.result, Some(Err(SequenceError::Bus(_))));
    require(!(call.is_healthy && is_bus_error), "ROBUST: it gave up before the third failure")?;
    let is_preamplifier = S::STATUS.is_empty();
    if call.is_healthy && choices.refreshes && is_preamplifier {
        let is_kept_dark = record.is_asleep || choices.is_robust && record.wants_dark();
        require(!is_kept_dark || chip.is_dark(), "2: a dip in the dark left the picture lit")?;
        let (name, _) = S::CALIBRATION[0];
        let is_sent = || chip.registers().get(name) == world.amp.settings().get(name);
        require(!(is_kept_dark && choices.is_robust) || is_sent(), "ROBUST: a dark chip is stale")?;
    }
    let is_idle = record.is_settled && world.amp.bus().failures == 0 && !record.has_overvoltage;
    if is_idle && !choices.refreshes {
        require(call.writes.is_empty(), "without_refresh: it refreshed")?;
    }
    let is_true = !world.amp.is_dark() || chip.is_dark() || record.is_reset_unnoticed;
    require(is_true || world.amp.bus().has_lost_power(), "is_dark: the picture is lit")?;
    let is_late = record.wants_dark()
        && matches!(call.result, Some(Ok(_) | Err(SequenceError::EepromSilent(_))))
        && !world.amp.is_dark();
    require(!is_late, "is_dark: it is false though the picture has been hidden")
}

fn darkness<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    let (record, is_dark) = (&world.record, world.chip().is_dark());
    if record.wants_dark() {
        require(!call.has_lit(), "2: it lit a picture that should be dark")?;
        return require(is_dark || !call.is_healthy, "2: it left the picture lit");
    }
    if record.must_start && call.is_healthy {
        // Until it has the factory's calibration and limits, a new driver leaves an iMac alone.
        let is_untouched = S::NAME == "imac-g3"
            && matches!(
                call.result,
                Some(Err(SequenceError::EepromSilent(_) | SequenceError::Window(_)))
            )
            && world.amp.limits().iter().all(|(field, _)| field.name() != "brightness");
        let is_right = is_dark || is_untouched || world.is_staged(&world.chip().registers());
        require(is_right, "2: it did not hide a start")?;
    }
    let has_gone_dark = call.writes.iter().any(|write| !write.was_dark && write.is_dark);
    require(!(record.is_settled && has_gone_dark), "2: it darkened the picture for no reason")
}

fn a_whole_picture<S: Subject>(world: &World<S>, call: &Trace<S>) -> Result<(), Broken> {
    for write in call.writes.iter().filter(|write| write.was_dark && !write.is_dark) {
        require(world.is_staged(&write.after), "3: it lit the picture with values unsent")?;
        // Only a latched value that keeps moving may show a frame after it was sent.
        let is_in_effect = world.is_staged(&world.chip().in_effect());
        let may_lag = world.record.calls_to_light == 3 || !call.is_healthy;
        require(is_in_effect || may_lag, "3: it lit the picture ahead of the latch")?;
    }
    Ok(())
}

fn the_window<S: Subject>(world: &World<S>, sync: Sync, call: &Trace<S>) -> Result<(), Broken> {
    let Some(Ok(outcome)) = call.result else { return Ok(()) };
    if let FrameOutcome::Overran { needed_micros, available_micros } = outcome {
        require(needed_micros > available_micros, "4: Overran's times show no overrun")?;
        return require(!world.record.is_settled, "4: it gave Overran with nothing to change");
    }
    // Unless it has been blanked, a new driver reads an iMac's EEPROM before it hides the picture.
    let is_excused = world.amp.bus().has_read_eeprom && !world.record.wants_dark();
    let has_window = !matches!(sync, Sync::None | Sync::Invalid) && !is_excused;
    require(!has_window || world.chip().seen() != Seen::Torn, "4: it tore a frame in silence")
}
