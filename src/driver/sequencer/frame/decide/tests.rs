//! `decide` on every input, held against the words of the promises.

use std::vec::Vec;

use super::Fit::*;
use super::Picture::*;
use super::*;

fn every_decision() -> Vec<(Facts, Send, Resend)> {
    let mut decisions = Vec::new();
    for chip in [Chip::Running, Chip::Unstarted, Chip::BackingOff] {
        for picture in [Lit, ToHide, HeldDark, Settling, ToLight] {
            for fit in [OnTime, Late, TooShort, Invalid, NoSync] {
                for flags in 0..1 << 6 {
                    let flag = |n: u8| flags >> n & 1 != 0;
                    let facts = Facts {
                        chip,
                        picture,
                        fit,
                        is_asleep: flag(0),
                        has_changes: flag(1),
                        is_change_overdue: flag(2),
                        is_lighting_overdue: flag(3),
                        is_refresh_overdue: flag(4),
                        has_overvoltage: flag(5),
                    };
                    let (send, resend) = decide(facts);
                    decisions.push((facts, send, resend));
                }
            }
        }
    }
    decisions
}

/// Asserts that `holds` for each decision whose facts are `given`, and that there are some.
fn check(given: impl Fn(Facts) -> bool, holds: impl Fn(Facts, Send, Resend) -> bool) {
    let mut decisions = every_decision();
    decisions.retain(|&(facts, ..)| given(facts));
    assert!(!decisions.is_empty());
    for (facts, send, resend) in decisions {
        assert!(holds(facts, send, resend), "{facts:?} gave {send:?} and {resend:?}");
    }
}

/// Whether nothing stands in the way of a picture but the picture's own state and the window.
fn is_running(facts: Facts) -> bool {
    facts.chip == Chip::Running
        && !facts.is_asleep
        && !facts.has_overvoltage
        && facts.fit != Invalid
}

#[test]
fn a_set_is_stopped_only_for_sleep_or_overvoltage_and_started_only_if_it_may_be() {
    check(
        |_| true,
        |facts, send, _| (send == Send::Stop) == (facts.is_asleep || facts.has_overvoltage),
    );
    check(|facts| facts.chip != Chip::Unstarted, |_, send, _| send != Send::Start);
}

#[test]
fn a_chip_that_is_not_running_gets_no_changes_and_no_refresh() {
    check(
        |facts| facts.chip != Chip::Running,
        |_, send, resend| {
            matches!(send, Send::Hide | Send::Stop | Send::Start) && resend == Resend::Nothing
        },
    );
}

#[test]
fn nothing_puts_off_the_write_that_hides_the_picture() {
    check(|facts| facts.picture == ToHide, |_, send, _| send != Send::Nothing);
}

#[test]
fn an_invalid_window_lets_nothing_show() {
    check(|facts| facts.fit == Invalid, |_, send, _| matches!(send, Send::Hide | Send::Stop));
}

#[test]
fn a_window_that_could_do_is_overrun_only_for_what_is_overdue() {
    check(
        |facts| {
            is_running(facts) && matches!(facts.fit, OnTime | Late) && facts.picture != HeldDark
        },
        |facts, send, _| match send {
            Send::Everything => facts.fit == Late && facts.is_change_overdue,
            Send::AndLight => facts.picture == ToLight && facts.is_lighting_overdue,
            _ => true,
        },
    );
}

#[test]
fn a_change_is_held_back_only_by_a_late_window_or_an_overdue_refresh() {
    check(
        |facts| is_running(facts) && facts.has_changes,
        |facts, send, _| match facts.fit {
            _ if send != Send::Nothing => true,
            Late => facts.picture == Lit && !facts.is_change_overdue,
            OnTime => facts.picture == Lit && facts.is_refresh_overdue,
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
        |_, send, _| matches!(send, Send::Everything | Send::AndLight),
    );
}

#[test]
fn every_call_with_a_steady_picture_refreshes_or_brings_the_refresh_nearer() {
    check(
        |facts| is_running(facts) && matches!(facts.picture, Lit | HeldDark),
        |facts, send, resend| match resend {
            Resend::Nothing => false,
            Resend::One => true,
            Resend::Later => !facts.is_refresh_overdue,
            Resend::InWindow => {
                facts.fit == OnTime && (send == Send::Nothing || !facts.is_refresh_overdue)
            }
        },
    );
}
