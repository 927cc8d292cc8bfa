//! A flash record that is accepted reads the same once written out.
#![no_main]

use calibration_store::Record;
use crt_preamp::{RegisterMap, an5394, m61311};

fn check<S: RegisterMap>(bytes: &[u8]) {
    if let Ok(record) = Record::<S>::decode(bytes) {
        assert_eq!(Record::decode(&record.encode().unwrap()), Ok(record));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check::<m61311::Settings>(bytes);
    check::<an5394::Settings>(bytes);
});
