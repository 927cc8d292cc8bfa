//! From settings to bus writes.
//!
//! The [`core::Core`] decides what to send, and does no I/O. A [`plain::Driver`] loops over its
//! writes. A [`sequencer::Sequencer`] wraps a `Driver`, and decides when to start and stop the chip.

mod budget;
mod core;
pub(crate) mod delay;
pub(crate) mod factory;
pub(crate) mod limits;
mod pass;
pub(crate) mod plain;
pub(crate) mod plan;
pub(crate) mod refresh;
pub(crate) mod sequencer;
pub(crate) mod stream;
mod together;
mod twins;
pub(crate) mod window;
