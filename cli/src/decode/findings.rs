//! Puts what the observer knows at the end of a capture into words, for `--profile` and `--rust`.

use crt_preamp::observer::{Doubt, Observer};
use crt_preamp::picture::{Contrast, RgbGain};

use super::export::{Finding, Findings};
use super::tracker::Problem;
use crate::capture::{BROKEN, Place};
use crate::report;

/// How many different problems to list, as a capture of the wrong chip has hundreds. The rest are
/// only counted.
const MAX_LISTED: usize = 8;

/// The forbidden and undefined writes of a capture. Nobody knows what they did to the real chip.
#[derive(Default)]
pub struct BadWrites {
    /// Each problem, where it first occurred, and how many more times it did.
    listed: Vec<(Problem, Place, u64)>,
    /// How many writes had a problem that is not listed.
    unlisted: u64,
}

impl BadWrites {
    /// Records a forbidden or undefined write.
    pub fn add(&mut self, place: Place, problems: &[Problem]) {
        let mut is_unlisted = false;
        for &problem in problems.iter().filter(|it| matches!(it, Problem::Violation { .. })) {
            if let Some((.., more)) = self.listed.iter_mut().find(|(known, ..)| *known == problem) {
                *more += 1;
            } else if self.listed.len() < MAX_LISTED {
                self.listed.push((problem, place, 0));
            } else {
                is_unlisted = true;
            }
        }
        self.unlisted += u64::from(is_unlisted);
    }

    pub fn sentences(&self) -> impl Iterator<Item = String> {
        let listed = self.listed.iter().map(|(problem, place, more)| match more {
            0 => format!("{place}: {problem}"),
            _ => format!("{place} and {more} more: {problem}"),
        });
        let rest = (self.unlisted > 0)
            .then(|| format!("{} more writes are forbidden or undefined", self.unlisted));
        listed.chain(rest)
    }
}

/// Each field's value, and whether it is in doubt. The observer's doubts are added to those about
/// the whole capture.
pub fn of<S: Contrast + RgbGain>(
    observer: &Observer<S, Place>,
    mut doubts: Vec<String>,
) -> Findings {
    if let Some(cause) = observer.darkness() {
        let doubt = format!(
            "the capture ends with the picture dark ({cause}), so its values may not be the calibration: use a capture that ends on a steady picture"
        );
        report::warn(&doubt);
        doubts.insert(0, doubt);
    }
    let fields = S::FIELDS.iter().map(|field| {
        let (name, value) = (field.name(), observer.value(field));
        let sentence = observer.doubt(field).and_then(|(doubt, place)| match doubt {
            Doubt::NotAcknowledged(meant) => value
                .map(|_| format!("{name} was last sent {meant}, at {place}, with no acknowledge")),
            Doubt::UndefinedBurst => value
                .map(|_| format!("{name} may have been changed by the undefined burst at {place}")),
            // The tool reports lost traffic for the whole capture, so only `Broken` is left.
            _ => Some(format!("{place}: {BROKEN}")),
        });
        let is_in_doubt = sentence.is_some() || observer.darkens(field);
        doubts.extend(sentence.filter(|sentence| !doubts.contains(sentence)));
        Finding { field, value, is_in_doubt }
    });
    Findings { fields: fields.collect(), doubts, is_changed_by_rules: false }
}
