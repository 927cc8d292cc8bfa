//! A profile that is accepted is within its limits, and reads the same once written out.
#![no_main]
#![allow(dead_code, unused_imports, unused_macros, reason = "only part of the tool is used")]

#[path = "../../cli/src/chips.rs"]
mod chips;
#[path = "../../cli/src/document/mod.rs"]
mod document;
#[path = "../../cli/src/profile/mod.rs"]
mod profile;
#[path = "../../cli/src/report.rs"]
mod report;
#[path = "../../cli/src/text.rs"]
mod text;

use crt_preamp::console::{Console, Reply};
use crt_preamp::{RegisterMap, Sequencer, sim};
use profile::Profile;

fn check<S: RegisterMap>(profile: &Profile) {
    let factory = Sequencer::<S, _>::new(&sim::Chip::<S>::new()).read_factory().unwrap();
    let Ok((settings, limits)) = profile.check(Some(&factory), true) else { return };
    Console::with_factory(&factory).load(&mut S::default(), settings, &limits).unwrap();
    let text =
        format!("{}{}{}", profile.heading(), Reply::Profile(settings), Reply::Limits(limits));
    let again = Profile::read(text.as_bytes(), "again", None).unwrap();
    assert_eq!(again.check(Some(&factory), false).unwrap(), (settings, limits));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(profile) = Profile::read(bytes, "fuzz", None) {
        chips::with_chip!(profile.chip, S => check::<S>(&profile));
    }
});
