//! Rules as text. Firmware that uses none of this links none of it.

pub(super) mod console;
mod file;
mod line;
