//! What the programs share: the chip that the Cargo features pick, a console on the UART and USB,
//! records in flash, the watchdog, both ends of an I²C bus, and the boot code.
#![no_std]

pub mod board;
mod boot2;
pub mod bus;
pub mod flash;
mod port;
pub mod ram;
pub mod shell;
pub mod target;
mod uart;
mod usb;

include!(concat!(env!("OUT_DIR"), "/chip.rs"));
