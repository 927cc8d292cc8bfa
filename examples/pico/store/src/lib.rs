//! Keeps a chip's settings and limits, and other small records, in any NOR flash. A power cut
//! during a save leaves the old record or the new one.
//!
//! [`Store`] keeps one copy, and notices damage. [`Mirror`] keeps two, and repairs it.
//!
//! It is a separate crate so that its tests run on the host.
#![no_std]
#![deny(missing_docs)]

mod error;
mod mirror;
mod record;
mod store;

pub use error::Error;
pub use mirror::{Copies, Mirror};
pub use record::{MAX_LEN, Record, Refusal};
pub use sequential_storage::map::MapConfig;
pub use store::Store;
