//! Any file gives well-formed transfers or an error, and the tracker takes them all.
#![no_main]
#![allow(dead_code, unused_imports, unused_macros, reason = "only part of the tool is used")]

#[path = "../../cli/src/capture/mod.rs"]
mod capture;
#[path = "../../cli/src/report.rs"]
mod report;
#[path = "../../cli/src/text.rs"]
mod text;
#[path = "../../cli/src/decode/tracker.rs"]
mod tracker;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut tracker = tracker::Tracker::<crt_preamp::m61311::Settings>::new(true);
    _ = capture::read(bytes, &capture::Options::default(), |transfer| {
        assert!(transfer.address < 0x80 && transfer.time.is_none_or(f64::is_finite));
        tracker.take(transfer);
        Ok(())
    });
});
