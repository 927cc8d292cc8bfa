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
//! Firmware needs few of the items below:
//!
//! | For | Items |
//! |---|---|
//! | **every controller** | the chip's `Settings`, [`Sequencer`], [`Policy`], [`Window`], [`FrameOutcome`], [`SequenceError`], [`limits!`] and [`Limits`] |
//! | its tests | [`sim`] |
//! | firmware that sends bytes itself | [`Driver`] or an alias of it, [`Refresh`], [`Progress`], [`WindowError`], [`StreamError`] |
//! | tools that reach fields by name | [`RegisterMap`], [`Field`], [`Value`], [`Kind`], [`Choice`], [`Unnamed`], [`for_each_chip!`] and the other errors |
//! | a new chip | [`register_map!`], [`picture_controls!`], [`Burst`], [`Latch`] |
//!
//! # Run a picture
//!
//! Stage values at any time, and call `frame` at each V-sync with the blanking interval, a [`Window`].
//! Every change is held to your [`limits!`], and [`Policy::ROBUST`] rides out a noisy bus.
//!
//! ```
//! use crt_preamp::{Limits, Policy, Sequencer, Window, limits, m52743b::Settings};
//!
//! const LIMITS: Limits<Settings> = limits! { for Settings; contrast = 60..=200; };
//! const CALIBRATION: Settings = Settings::DEFAULT.with_dac1(0x9a);
//! const BLANKING: Window = Window::from_video(100_000, 68_677, 39); // 1024×768 at 85 Hz
//!
//! # let (i2c, mut delay) = (crt_preamp::sim::Chip::<Settings>::new(), crt_preamp::sim::NoDelay);
//! # let (mut frames, read_knob) = (0..3, || 255);
//! # let mut wait_for_vsync = || frames.next().is_some();
//! let mut amp = Sequencer::with_settings(i2c, CALIBRATION) // your HAL's I²C bus
//!     .with_limits(LIMITS)
//!     .with_policy(Policy::ROBUST);
//!
//! while wait_for_vsync() {
//!     amp.stage(|s| s.set_contrast(read_knob()));
//!     if let Err(error) = amp.frame(Some(BLANKING), &mut delay) {
//!         println!("{error}"); // and go on: the next calls recover
//!     }
//! }
//! # assert_eq!(amp.bus().in_effect(), CALIBRATION.with_contrast(200));
//! ```
//!
//! Change modes behind a [`blank`](Sequencer::blank), and go to standby with
//! [`set_asleep`](Sequencer::set_asleep). [`frame`](Sequencer::frame) lists what it promises.
//!
//! # Send bytes
//!
//! Take the chip's alias, such as [`M61311`]. The TDA8376 and the iMac have a start-up of their own,
//! so their aliases name a `Sequencer`, and they start with [`power_up`](Sequencer::power_up).
//!
//! ```
//! use crt_preamp::{M61311, m61311::Settings, u4};
//!
//! // Give the DACs your set's own values: their defaults may drive a gun fully on.
//! const CALIBRATION: Settings = Settings::DEFAULT.with_contrast(200).with_dac1(0x9a);
//!
//! # let chip = crt_preamp::sim::Chip::<Settings>::new();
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
//! A [`sim::Chip`] is a bus that says what a viewer saw, and can refuse bytes and lose power:
//!
//! ```
//! use crt_preamp::sim::{Chip, NoDelay, Seen};
//! use crt_preamp::{Policy, Sequencer, Window, m52743b::Settings};
//!
//! const BLANKING: Window = Window::new(100_000, 567);
//! const TUNED: Settings = Settings::DEFAULT.with_dac1(0x9a).with_dac2(0x91);
//!
//! let chip = Chip::<Settings>::new();
//! let mut amp = Sequencer::with_settings(&chip, TUNED).with_policy(Policy::ROBUST);
//! chip.refuse_byte(40); // a glitch, once the picture is lit
//! let seen = [(); 4].map(|()| {
//!     chip.begin_frame(BLANKING);
//!     amp.frame(Some(BLANKING), &mut NoDelay).unwrap(); // your firmware's frame
//!     chip.seen()
//! });
//! assert_eq!(seen, [Seen::Dark, Seen::Lit(TUNED), Seen::Lit(TUNED), Seen::Lit(TUNED)]);
//! # assert_eq!(amp.retry_count(), 1);
//! ```
//!
//! To pin the bytes, use `embedded-hal-mock` with its `eh1` feature. Each transfer is one plain
//! `write` or `read`, and [`without_refresh`](Policy::without_refresh) leaves only your own changes:
//!
//! ```
//! use crt_preamp::{Policy, Sequencer, m61311::Settings, sim::NoDelay};
//! use embedded_hal_mock::eh1::i2c::{Mock, Transaction};
//!
//! let mut bus = Mock::new(&[
//!     Transaction::write(0x44, vec![0x00, 0]), // the start hides the picture,
//!     Transaction::write(0x44, vec![0x11, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]), // sends the rest,
//!     Transaction::write(0x44, vec![0x00, 100]), // and lights it
//!     Transaction::write(0x44, vec![0x00, 120]), // the knob's one move
//! ]);
//! let mut amp = Sequencer::new(&mut bus).with_policy(Policy::ROBUST.without_refresh());
//! for knob in [100, 100, 120, 120] {
//!     amp.stage(|s: &mut Settings| s.set_contrast(knob));
//!     amp.frame(None, &mut NoDelay).unwrap();
//! }
//! bus.done();
//! ```
//!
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
//! | keep a calibration in an EEPROM | [`RegisterMap::from_bytes`] |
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
