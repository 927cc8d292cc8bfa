//! `no_std` `embedded-hal` drivers for the I²C video chips in CRT monitors and TVs.
//!
//! There are two ways in:
//!
//! | To | Take | It is |
//! |---|---|---|
//! | run a picture | a [`Sequencer`], and call [`frame`](Sequencer::frame) | safe by default: it starts, hides, refreshes and recovers by itself |
//! | send bytes when you say so | a [`Driver`]: `init`, `update`, `flush` | a few hundred bytes of flash, and no policy |
//!
//! The chips cannot be read, so a driver keeps a copy of their registers, the chip's `Settings`.
//! You change the copy, and the driver sends what differs. Each chip's module lists its fields, and
//! what is uncertain about it: [`m61311`], [`m52743b`], [`s1d2506`], [`an5394`], [`tda8376`], [`imac_g3`].
//!
//! # Run a picture
//!
//! Stage values at any time, and call `frame` at each V-sync with the blanking interval, a [`Window`].
//! Every change is held to your [`limits!`].
//!
//! ```
//! use crt_preamp::{Limits, Sequencer, Window, limits, m52743b::Settings, sim};
//!
//! const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 60..=200; };
//! const CALIBRATION: Settings = Settings::DEFAULT.with_dac1(0x9a);
//! const BLANKING: Window = Window::from_video(100_000, 68_677, 39); // 1024×768 at 85 Hz
//!
//! # let mut delay = crt_preamp::sim::NoDelay;
//! let chip = sim::Chip::<Settings>::new(); // on a board, your HAL's I²C bus
//! let mut amp = Sequencer::with_settings(&chip, CALIBRATION).with_limits(LIMITS);
//!
//! for _frame in 0..3 {
//!     amp.stage(|s| s.set_contrast(255)); // from a knob
//!     if let Err(error) = amp.frame(Some(BLANKING), &mut delay) {
//!         println!("{error}"); // and go on: the next calls recover
//!     }
//!
//!     let shown = chip.in_effect();
//!     assert!(shown.contrast() == 0 || shown == CALIBRATION.with_contrast(200));
//! }
//! # assert_eq!(chip.in_effect().contrast(), 200);
//! ```
//!
//! Change modes behind a [`blank`](Sequencer::blank), and go to standby with [`sleep`](Sequencer::sleep).
//!
//! # Send bytes
//!
//! Take the chip's alias, such as [`M61311`]. The TDA8376 and the iMac have a start-up of their own,
//! so their aliases name a `Sequencer`, and they start with [`power_up`](Sequencer::power_up).
//!
//! ```
//! use crt_preamp::{M61311, m61311, u4};
//!
//! const CALIBRATION: m61311::Settings = m61311::Settings::DEFAULT.with_contrast(200).with_dac1(0x9a);
//!
//! # let chip = crt_preamp::sim::Chip::<m61311::Settings>::new();
//! # let i2c = &chip;
//! let mut amp = M61311::with_settings(i2c, CALIBRATION);
//! amp.init()?;
//! amp.update(|s| {
//!     s.set_contrast(180);
//!     s.set_sharpness(u4::new(8));
//! })?;
//! # Ok::<(), crt_preamp::sim::Nack>(())
//! ```
//!
//! A narrow field has a narrow type, such as [`u4`]. `u4::new(16)` fails the build in a `const` and
//! panics elsewhere, so use `u4::try_new` for a value that is not known to fit. `u4::MAX` and the
//! conversions come with [`Integer`].
//!
//! On an async bus, `init` does not compile: enable the `async` feature, and call `init_async`.
//!
//! # Test it
//!
//! [`sim`] shows what the tube would get, and can inject NACKs and power cuts. To pin the
//! bytes, use `embedded-hal-mock`: each transfer is one plain `write` or `read`.
//! `examples/controller.rs` is a whole controller for any chip, with a test of each kind.
//!
//! # Go further
//!
//! | To | See |
//! |---|---|
//! | write one firmware for any chip | [`picture`] |
//! | think in volts | [`typical`] |
//! | learn a calibration from a sniffed bus | [`observer`] |
//! | sit between a set's controller and its chip | [`bridge`] |
//! | reach fields by name, or add a chip | [`RegisterMap`], [`register_map!`] |
//!
//! # Features
//!
//! - `async`: an `_async` twin of each method that uses the bus.
//! - `console`: the `console` module, a line interpreter for tuning over a serial port.
//! - `defmt`: `defmt::Format` for settings, errors and other plain data.
//! - `serde`: settings and [`Limits`] by field name, as in a profile, for any format from TOML to
//!   postcard. Another chip's data is refused, and so are settings that lack a field. Each of the
//!   two reads its own part of a profile: **read the limits too,** or they are not in force.
//!   Like a profile, it holds no bits outside the fields.
#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[macro_use]
mod chips;

mod driver;
mod map;
#[cfg(feature = "serde")]
mod serde;
mod text;

pub mod bridge;
#[cfg(feature = "console")]
pub mod console;
pub mod observer;
pub mod picture;
pub mod sim;

#[doc(no_inline)]
pub use arbitrary_int::{TryNewError, traits::Integer, u1, u2, u3, u4, u5, u6, u7};
pub use chips::*;
pub use driver::factory::Factory;
pub use driver::limits::{Limits, MaybeLimits};
pub use driver::plain::Driver;
pub use driver::refresh::Refresh;
pub use driver::sequencer::Sequencer;
pub use driver::sequencer::error::SequenceError;
pub use driver::sequencer::frame::FrameOutcome;
pub use driver::sequencer::policy::Policy;
pub use driver::stream::StreamError;
pub use driver::window::{Progress, Window, WindowError};
pub use map::RegisterMap;
pub use map::burst::Burst;
pub use map::error::{FieldError, ImageError, WriteError};
pub use map::field::{Choice, Field, Kind, Value};
pub use map::latch::Latch;
pub use map::status::Readable;
pub use map::table::Unnamed;
pub use picture::channel::Channel;
#[doc(hidden)]
pub use text::lexer;
pub use text::refusal::Refusal;

/// For the expansion of [`register_map!`] alone. Any release may change it.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "serde")]
    pub use ::serde;
    pub use bitflags;
    #[cfg(feature = "defmt")]
    pub use defmt;
    pub use pastey::paste;

    pub use crate::driver::limits::bounds;
    pub use crate::map::check::check;
    pub use crate::map::codec::{Byte, Fallback, Narrow, Switch};
    pub use crate::map::control::{Control, NoControls};
    pub use crate::map::dark::DarkField;
    pub use crate::map::field::{Bits, Place, Type};
    pub use crate::map::image::checked_image;
    pub use crate::map::registers::sets_of;
    pub use crate::map::table::{Row, default_image, image_len};
    #[cfg(feature = "serde")]
    pub use crate::serde::{read::deserialize, write::serialize};
}

/// Compiles and runs the Rust in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/adding-a-chip.md")]
#[doc = include_str!("../docs/bridge.md")]
#[doc = include_str!("../docs/calibration.md")]
#[cfg_attr(feature = "async", doc = include_str!("../docs/timing.md"))]
mod manual {}

#[cfg(test)]
extern crate std;

#[cfg(test)]
#[path = "../tests/exhaustive/mod.rs"]
mod exhaustive;
