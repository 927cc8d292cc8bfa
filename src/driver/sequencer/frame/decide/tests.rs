//! `decide` on every input, held against the words of the promises.

use std::vec::Vec;

use super::Fit::*;
use super::Picture::*;
use super::Refreshing::*;
use super::*;

fn every_decision() -> Vec<(Facts, Writes, Resend)> {
    let decision = |mut number: usize| {
        // Each fact takes one digit of the number, in the base that it needs.
        let mut digit = |base: usize| (number % base, number /= base).0;
        let facts = Facts {
            chip: [Chip::Running, Chip::Unstarted, Chip::BackingOff, Chip::Stopped][digit(4)],
            picture: [Lit, ToHide, HeldDark, Settling, ToLight][digit(5)],
            fit: [OnTime, Late, TooShort, Invalid, NoSync][digit(5)],
            refresh: [Off, InSpareTime, Overdue][digit(3)],
            has_overvoltage: digit(2) == 1,
            is_asleep: digit(2) == 1,
            is_held_dark: digit(2) == 1,
            has_changes: digit(2) == 1,
            is_change_overdue: digit(2) == 1,
            is_lighting_overdue: digit(2) == 1,
            is_robust_preamplifier: digit(2) == 1,
        };
        let (send, resend) = decide(facts);
        (number == 0).then_some((facts, send, resend))
    };
    (0..).map_while(decision).collect()
}

/// Asserts that `holds` for each decision whose facts are `given`, and that there are some.
fn check(given: impl Fn(Facts) -> bool, holds: impl Fn(Facts, Writes, Resend) -> bool) {
    let mut decisions = every_decision();
    decisions.retain(|&(facts, ..)| given(facts));
    assert!(!decisions.is_empty());
    for (facts, send, resend) in decisions {
        assert!(holds(facts, send, resend), "{facts:?} gave {send:?} and {resend:?}");
    }
}

/// Whether `ROBUST` has a preamplifier to keep dark.
fn is_rewritten_in_the_dark(facts: Facts) -> bool {
    let is_dark = facts.is_asleep || facts.is_held_dark && facts.refresh != Off;
    facts.is_robust_preamplifier && is_dark && !facts.has_overvoltage
}

/// Whether only the picture's own state and the window decide what is sent.
fn is_running(facts: Facts) -> bool {
    let is_stopping = facts.is_asleep || facts.has_overvoltage;
    facts.chip == Chip::Running
        && facts.fit != Invalid
        && !is_stopping
        && !is_rewritten_in_the_dark(facts)
}

#[test]
fn every_input_is_tried() {
    assert_eq!(every_decision().len(), 38_400);
}

#[test]
fn overvoltage_stops_the_set_and_nothing_else_does_but_sleep() {
    check(|facts| facts.has_overvoltage, |_, send, _| send == Writes::Stop);
    check(|facts| !facts.has_overvoltage && !facts.is_asleep, |_, send, _| send != Writes::Stop);
}

#[test]
fn a_chip_that_is_running_or_backing_off_is_not_started() {
    check(
        |facts| matches!(facts.chip, Chip::Running | Chip::BackingOff),
        |_, send, _| send != Writes::Start,
    );
}

#[test]
fn sleep_stops_the_set_in_every_call_unless_that_is_only_a_refresh() {
    check(
        |facts| facts.is_asleep && !is_rewritten_in_the_dark(facts) && !facts.has_overvoltage,
        |facts, send, _| match (facts.chip, facts.refresh) {
            (Chip::Stopped, Off) => send == Writes::Nothing,
            _ => send == Writes::Stop,
        },
    );
}

#[test]
fn robust_keeps_a_dark_preamplifier_hidden_and_up_to_date_whatever_the_window() {
    check(is_rewritten_in_the_dark, |facts, send, _| match facts.refresh {
        Off => send == Writes::BehindBlank,
        _ => send == Writes::AllBehindBlank,
    });
}

#[test]
fn without_refresh_nothing_is_sent_again() {
    check(
        |facts| facts.refresh == Off,
        |_, send, resend| send != Writes::AllBehindBlank && resend == Resend::Nothing,
    );
}

#[test]
fn a_chip_that_is_not_running_gets_no_changes_and_no_refresh() {
    check(
        |facts| facts.chip != Chip::Running && !is_rewritten_in_the_dark(facts),
        |_, send, resend| {
            matches!(send, Writes::Nothing | Writes::Hide | Writes::Stop | Writes::Start)
                && resend == Resend::Nothing
        },
    );
}

#[test]
fn nothing_puts_off_the_write_that_hides_the_picture() {
    check(
        |facts| facts.picture == ToHide && facts.chip != Chip::Stopped,
        |_, send, _| send != Writes::Nothing,
    );
}

#[test]
fn an_invalid_window_lets_nothing_show() {
    check(
        |facts| facts.fit == Invalid,
        |_, send, _| !matches!(send, Writes::InWindow | Writes::Everything | Writes::AndLight),
    );
}

#[test]
fn a_window_that_could_do_is_overrun_only_for_what_is_overdue() {
    check(
        |facts| {
            is_running(facts) && matches!(facts.fit, OnTime | Late) && facts.picture != HeldDark
        },
        |facts, send, _| match send {
            Writes::Everything => facts.fit == Late && facts.is_change_overdue,
            Writes::AndLight => facts.picture == ToLight && facts.is_lighting_overdue,
            _ => true,
        },
    );
}

#[test]
fn a_change_is_held_back_only_by_a_late_window_or_an_overdue_refresh() {
    check(
        |facts| is_running(facts) && facts.has_changes,
        |facts, send, _| match facts.fit {
            _ if send != Writes::Nothing => true,
            Late => facts.picture == Lit && !facts.is_change_overdue,
            OnTime => facts.picture == Lit && facts.refresh == Overdue,
            _ => false,
        },
    );
}

#[test]
fn an_overdue_picture_is_lit_whatever_the_window_holds() {
    check(
        |facts| {
            let is_overdue = match facts.fit {
                OnTime => facts.is_lighting_overdue,
                Late => facts.is_change_overdue,
                _ => true,
            };
            is_running(facts) && facts.picture == ToLight && is_overdue
        },
        |_, send, _| matches!(send, Writes::Everything | Writes::AndLight),
    );
}

#[test]
fn every_call_with_a_steady_picture_refreshes_or_brings_the_refresh_nearer() {
    check(
        |facts| {
            is_running(facts) && facts.refresh != Off && matches!(facts.picture, Lit | HeldDark)
        },
        |facts, send, resend| match resend {
            Resend::Nothing => false,
            Resend::One => true,
            Resend::Later => facts.refresh != Overdue,
            Resend::InWindow => {
                facts.fit == OnTime && (send == Writes::Nothing || facts.refresh != Overdue)
            }
        },
    );
}
