//! Drivers for the I²C video chips in CRT monitors and TVs.
#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod channel;
mod code;
mod driver;
mod map;
mod plan;
mod window;

pub mod an5394;
#[cfg(feature = "console")]
pub mod console;
pub mod m52743b;
pub mod m61311;
pub mod picture;
pub mod s1d2506;
pub mod sim;
pub mod typical;

#[doc(no_inline)]
pub use arbitrary_int::{u1, u2, u3, u4, u5, u6, u7};
pub use channel::Channel;
pub use driver::Driver;
pub use driver::stream::StreamError;
pub use map::RegisterMap;
pub use map::burst::Burst;
pub use map::error::{FieldError, ImageError, WriteError};
pub use map::field::{Choice, Field, Kind};
pub use map::latch::Latch;
pub use map::value::Value;
pub use window::{Progress, Window, WindowError};

/// The driver for a Mitsubishi [M61311](m61311).
pub type M61311<I2C> = Driver<m61311::Settings, I2C>;
/// The driver for a Mitsubishi M61316, which has the [M61311's map](m61311).
pub type M61316<I2C> = Driver<m61311::Settings, I2C>;
/// The driver for a Mitsubishi [M52743B](m52743b).
pub type M52743B<I2C> = Driver<m52743b::Settings, I2C>;
/// The driver for a Samsung [S1D2506](s1d2506).
pub type S1D2506<I2C> = Driver<s1d2506::Settings, I2C>;
/// The driver for a Panasonic [AN5394](an5394).
pub type An5394<I2C> = Driver<an5394::Settings, I2C>;

/// For the expansion of [`register_map!`] alone. Any release may change it.
#[doc(hidden)]
pub mod __private {
    pub use bitflags;
    #[cfg(feature = "defmt")]
    pub use defmt;
    pub use pastey::paste;

    pub use crate::map::check::check;
    pub use crate::map::codec::{Bits, Byte, Narrow, Switch, Type};
    pub use crate::map::image::{checked_image, default_image, image_len, store};
}
