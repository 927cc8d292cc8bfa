//! The chip that the Cargo features pick.
#![no_std]

const _: () = assert!(
    cfg!(feature = "m61311") as u8
        + cfg!(feature = "m52743b") as u8
        + cfg!(feature = "s1d2506") as u8
        + cfg!(feature = "an5394") as u8
        <= 1,
    "pick one chip feature"
);

cfg_select! {
    feature = "m52743b" => { pub use crt_preamp::m52743b::Settings; }
    feature = "s1d2506" => { pub use crt_preamp::s1d2506::Settings; }
    feature = "an5394" => { pub use crt_preamp::an5394::Settings; }
    _ => { pub use crt_preamp::m61311::Settings; }
}
