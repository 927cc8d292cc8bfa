//! Works out what a chip holds from the writes of the set's own controller.
//!
//! Give an [`Observer`] every [`Transfer`] that your sniffer sees. Each field is then *unseen* (it
//! has no [value](Observer::value)), *[in doubt](Observer::doubt)*, or *measured*. The settings are
//! a calibration only if all are measured and the picture is not [dark](Observer::darkness).
//!
//! ```
//! use crt_preamp::observer::{Darkness, Doubt, Observer, Transfer};
//! use crt_preamp::{RegisterMap, m61311::Settings};
//!
//! let contrast = Settings::field("contrast")?;
//! let mut observer = Observer::<Settings, u32>::new();
//! assert_eq!(observer.value(contrast), None);
//!
//! observer.observe(&Transfer::write(0x44, &[0x00, 200]), 10);
//! assert!(observer.is_measured(contrast) && observer.settings().contrast() == 200);
//!
//! observer.lose_traffic(20);
//! assert_eq!(observer.doubt(contrast), Some((Doubt::Lost, 20)));
//!
//! observer.observe(&Transfer::write(0x44, &[0x00, 0]), 30);
//! assert_eq!(observer.darkness(), Some(Darkness::Contrast));
//! # Ok::<(), crt_preamp::FieldError>(())
//! ```

mod transfer;

use core::fmt::{self, Display, Formatter};

pub use transfer::Transfer;

use crate::map::RegisterMap;
use crate::map::error::WriteError;
use crate::map::field::{Field, Value};
use crate::map::image::Image;
use crate::map::registers::{MAX_REGISTERS, Registers, only};
use crate::map::sequence::Step;
use crate::picture::channel::Channel;
use crate::picture::{Contrast, RgbGain};

/// A level below this counts as dark: it leaves about a tenth of the video's amplitude, or less.
/// The bound is not 0, as not every fade ends there, and some chips power on at code 1.
const DARK_LEVEL: u16 = u16::MAX / 16;

/// What the chip with the register map `S` holds, as far as the bus has shown it.
///
/// `T` says when or where a transfer was seen, such as a time or a line number. It is only handed
/// back with a [doubt](Self::doubt).
#[derive(Clone, Debug)]
pub struct Observer<S, T = ()> {
    settings: S,
    written: Registers,
    /// Each register's doubt, if any. The next ACKed write to a register clears its entry.
    doubts: [Option<(RegisterDoubt, T)>; MAX_REGISTERS],
    is_switched_off: bool,
}

/// Why a field may not be what the chip holds, or what the controller meant it to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Doubt {
    /// The controller last sent this other value, and the chip did not ACK it.
    NotAcknowledged(Value),
    /// A write had several data bytes, and the datasheet does not say which registers get them.
    UndefinedBurst,
    /// A transfer that may have been a write to the chip ended in mid-byte.
    Broken,
    /// The sniffer missed some traffic.
    Lost,
}

#[derive(Clone, Copy, Debug)]
enum RegisterDoubt {
    /// This byte was not ACKed. Only the fields that it would have changed are in doubt.
    NotAcknowledged(u8),
    AllFields(Doubt),
}

/// Why the set shows no picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Darkness {
    /// The chip was sent its off command, and no [`DARK`](RegisterMap::DARK) field has been written
    /// since. This lasts through a start-up, until its last write.
    SwitchedOff,
    /// Contrast is below a sixteenth of its range.
    Contrast,
    /// All three gains are below a sixteenth of their range, on a chip whose
    /// [low gains are dark](RegisterMap::LOW_GAINS_ARE_DARK).
    Gains,
    /// One of the chip's [`DARK`](RegisterMap::DARK) fields has its dark value.
    Blanked(Value),
}

impl<S: RegisterMap, T: Copy> Observer<S, T> {
    /// An observer that has seen nothing.
    pub const fn new() -> Self {
        let doubts = [None; MAX_REGISTERS];
        Self { settings: S::DEFAULT, written: 0, doubts, is_switched_off: false }
    }

    /// An observer that has seen every field written as in `settings`. Firmware that drives the chip
    /// itself can use it to ask what [darkens](Self::darkens) the picture.
    pub const fn with_settings(settings: S) -> Self {
        Self { settings, written: S::PRESENT, ..Self::new() }
    }

    /// Takes the next transfer. Pass those for other addresses too: a broken transfer's address may
    /// have been misread.
    pub fn observe(&mut self, transfer: &Transfer<'_>, at: T) {
        if transfer.is_broken {
            if transfer.may_be_misread_write_to::<S>() {
                self.doubt_registers(0, MAX_REGISTERS, Doubt::Broken, at);
            }
            return;
        }
        if !transfer.is_write_to::<S>() {
            return;
        }
        for (sub_address, byte) in transfer.registers::<S>() {
            self.store(sub_address.into(), byte);
        }
        let mut first = None;
        for routed in transfer::route::<S>(transfer.data) {
            match (routed, first) {
                (Ok((register, byte)), _) => {
                    first.get_or_insert(register);
                    if transfer.acks <= transfer.data.len() {
                        self.doubt_byte(register, byte, at);
                    }
                }
                // The real chip may have stayed on the register, or gone on to the next ones.
                (Err(WriteError::NotABurst), Some(first)) => {
                    self.doubt_registers(first, transfer.data.len() - 1, Doubt::UndefinedBurst, at);
                }
                (Err(_), _) => {}
            }
        }
    }

    /// Records that traffic was missed. Every field is in doubt until it is written again.
    pub fn lose_traffic(&mut self, at: T) {
        self.doubt_registers(0, MAX_REGISTERS, Doubt::Lost, at);
    }

    /// Each register's last ACKed contents, or its default if there was none.
    pub const fn settings(&self) -> S {
        self.settings
    }

    /// The last ACKed value of one of the chip's fields, or `None` if there was none.
    pub fn value(&self, field: &'static Field) -> Option<Value> {
        (self.written & only(field.register()) != 0).then(|| self.settings.read(field))
    }

    /// Why a field is in doubt, if it is, and since when.
    pub fn doubt(&self, field: &'static Field) -> Option<(Doubt, T)> {
        match (*self.doubts.get(field.register())?)? {
            (RegisterDoubt::AllFields(doubt), at) => Some((doubt, at)),
            (RegisterDoubt::NotAcknowledged(byte), at) => {
                let mut meant = self.settings;
                meant.__store(field.register(), byte);
                let meant = meant.read(field);
                (self.value(field) != Some(meant)).then_some((Doubt::NotAcknowledged(meant), at))
            }
        }
    }

    /// Whether a field has a value and is not in doubt.
    pub fn is_measured(&self, field: &'static Field) -> bool {
        self.value(field).is_some() && self.doubt(field).is_none()
    }

    /// The field's value, if it is measured and is the one that `DARK` lists.
    fn dark_value(&self, field: &'static Field) -> Option<Value> {
        let is_dark = |value: &Value| S::DARK.contains(&(field.name(), value.number()));
        self.value(field).filter(|value| is_dark(value) && self.is_measured(field))
    }

    fn store(&mut self, register: usize, byte: u8) {
        self.settings.__store(register, byte);
        self.written |= only(register);
        if let Some(doubt) = self.doubts.get_mut(register) {
            *doubt = None;
        }
        if is_off_command::<S>(register, byte) {
            self.is_switched_off = true;
        } else if self.is_switched_off {
            // A start-up ends by writing a `DARK` field. From then on, that field's value decides.
            self.is_switched_off = !S::__DARK.iter().any(|dark| dark.place.register() == register);
        }
    }

    fn doubt_byte(&mut self, register: usize, byte: u8, at: T) {
        // An `AllFields` doubt covers more than this one, so it must not be replaced.
        if let Some(doubt @ (None | Some((RegisterDoubt::NotAcknowledged(_), _)))) =
            self.doubts.get_mut(register)
        {
            *doubt = Some((RegisterDoubt::NotAcknowledged(byte), at));
        }
    }

    fn doubt_registers(&mut self, first: usize, count: usize, doubt: Doubt, at: T) {
        for entry in self.doubts.iter_mut().skip(first).take(count) {
            *entry = Some((RegisterDoubt::AllFields(doubt), at));
        }
    }
}

impl<S: Contrast + RgbGain, T: Copy> Observer<S, T> {
    /// Why the picture is dark, if it is: the set is asleep, blanked, faded out or still starting.
    /// Only measured fields count.
    pub fn darkness(&self) -> Option<Darkness> {
        let brightest = self.brightest(|_| false);
        if self.is_switched_off {
            Some(Darkness::SwitchedOff)
        } else if has_dark_contrast(&brightest) {
            Some(Darkness::Contrast)
        } else if has_dark_gains(&brightest) {
            Some(Darkness::Gains)
        } else {
            S::FIELDS.iter().find_map(|field| self.dark_value(field)).map(Darkness::Blanked)
        }
    }

    /// Whether this field's value is one of the causes of [`darkness`](Self::darkness).
    pub fn darkens(&self, field: &'static Field) -> bool {
        let (now, raised) = (self.brightest(|_| false), self.brightest(|other| other == field));
        self.dark_value(field).is_some()
            || has_dark_contrast(&now) && !has_dark_contrast(&raised)
            || has_dark_gains(&now) && !has_dark_gains(&raised)
    }

    /// The settings, with each field at its maximum if it is not measured or is to be `raised`.
    fn brightest(&self, raised: impl Fn(&Field) -> bool) -> S {
        let mut settings = self.settings;
        for field in S::FIELDS.iter().filter(|field| raised(field) || !self.is_measured(field)) {
            _ = settings.write(field, *field.range().end());
        }
        settings
    }
}

fn has_dark_contrast(settings: &impl Contrast) -> bool {
    settings.contrast_level() < DARK_LEVEL
}

fn has_dark_gains<S: RgbGain>(settings: &S) -> bool {
    S::LOW_GAINS_ARE_DARK
        && Channel::ALL.into_iter().all(|channel| settings.gain_level(channel) < DARK_LEVEL)
}

/// Whether this is the chip's off command: a byte that its power-down sends to a register with no
/// fields, so that no field's value reveals it.
fn is_off_command<S: RegisterMap>(register: usize, byte: u8) -> bool {
    let sends_it = |step: &Step| match *step {
        Step::Write(sub_address, sent) => usize::from(sub_address) == register && sent == byte,
        _ => false,
    };
    S::SEQUENCE.down.iter().any(sends_it) && S::NAMED & only(register) == 0
}

impl<S: RegisterMap, T: Copy> Default for Observer<S, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl Display for Darkness {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwitchedOff => f.write_str("the chip is switched off, or is starting"),
            Self::Contrast => f.write_str("contrast is at or near 0"),
            Self::Gains => f.write_str("all three gains are at or near 0"),
            Self::Blanked(value) => write!(f, "{} is {value}", value.field().name()),
        }
    }
}
