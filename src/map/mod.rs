//! What a chip is: its fields, and the rules by which it takes bytes.

pub(crate) mod burst;
pub(crate) mod check;
pub(crate) mod codec;
pub(crate) mod control;
pub(crate) mod dark;
pub(crate) mod error;
pub(crate) mod field;
pub(crate) mod image;
pub(crate) mod latch;
mod macros;
pub(crate) mod notes;
pub(crate) mod registers;
pub(crate) mod sequence;
pub(crate) mod status;
pub(crate) mod table;
mod types;

use core::fmt::Debug;

use burst::{Burst, Pointer};
use control::Control;
use dark::DarkField;
use error::{FieldError, ImageError, WriteError};
use field::{Field, Place, Value};
use image::Image;
use latch::Latch;
use notes::Note;
use sequence::Sequence;
use table::{Layout, Row, Unnamed};

/// A chip's register image, and the facts that the driver, the simulator and the console need.
///
/// Every chip's `Settings` implements this. To add a chip, in this crate or your own, use
/// [`register_map!`](crate::register_map). That is the only supported way to implement the trait.
///
/// The methods reach any field by name:
///
/// ```
/// use crt_preamp::{RegisterMap, s1d2506::Settings};
///
/// let mut settings = Settings::DEFAULT;
/// let cyan = Settings::field("raster1")?.parse("cyan")?;
/// settings.set("raster1", cyan)?;
/// assert_eq!(settings.get("raster1")?.to_string(), r#""cyan""#);
/// # Ok::<(), crt_preamp::FieldError>(())
/// ```
pub trait RegisterMap: Copy + Eq + Default + Debug + Send + Sync + 'static {
    /// The name in profiles and stored records, in lower case.
    const NAME: &'static str;
    /// Other parts with the same map.
    const ALIASES: &'static [&'static str] = &[];
    /// The part numbers printed on the packages, where they are longer than the name.
    const MARKINGS: &'static [&'static str] = &[];
    /// The 7-bit bus address. Datasheets print twice this, with the write bit.
    const ADDRESS: u8;
    /// The fastest clock that the chip takes.
    const MAX_SCL_HZ: u32;
    /// What the chip does with several data bytes in one write.
    const BURST: Burst = Burst::NONE;
    /// The registers that wait for the vertical pulse.
    const LATCH: Option<Latch> = None;
    /// Sets of sub-addresses that make up one value, and so must reach the chip in one frame.
    const TOGETHER: &'static [&'static [u16]] = &[];
    /// The sub-address and mask of bits that the datasheet says must be 0.
    const TEST_MODE: &'static [(u16, u8)] = &[];
    /// Whether the chip holds [`DEFAULT`](Self::DEFAULT) at power-on, rather than junk.
    const POWERS_ON_AT_DEFAULT: bool = true;
    /// The fields that darken the picture, each with its number as [`set`](Self::set) takes it.
    ///
    /// [`power_down`](crate::Sequencer::power_down) sends them in this order.
    /// [`blank`](crate::Driver::blank) sends the switches first, as they hide the most, and `unblank`
    /// restores them last. If the chip has a latch, `blank` needs a switch that is not latched. With
    /// several fields and no switch, windows that hold only some of them show a partly dark frame.
    const DARK: &'static [(&'static str, u16)] = &[];
    /// Whether the picture is dark with all three [gains](crate::picture::RgbGain) at or near 0.
    /// Set it to `false` if the gains only trim the colour of white. Only the
    /// [`observer`](crate::observer) reads it.
    const LOW_GAINS_ARE_DARK: bool = true;
    /// Fields whose default may be wrong for the board, so that someone must choose.
    const REQUIRED: &'static [&'static str] = &[];
    /// Every field, in the order of the chip's table. Firmware that does not use it does not link it.
    const FIELDS: &'static [Field];
    /// The table's other rows: bits that are always 1, registers with no fields, and the like.
    const UNNAMED: &'static [Unnamed];
    /// The fields of the bytes that a read gives, with each byte's place as its sub-address.
    /// A write-only chip has none.
    const STATUS: &'static [Field];
    /// The length of [`as_bytes`](Self::as_bytes): one more than the highest sub-address.
    const IMAGE_LEN: usize;
    /// Every field at its default.
    const DEFAULT: Self;

    #[doc(hidden)]
    const __SEQUENCE: Option<Sequence<Self>> = None;
    /// The EDID of the one set that uses this chip, for firmware to serve to a computer.
    #[doc(hidden)]
    const __EDID: Option<&'static [u8; 128]> = None;
    #[doc(hidden)]
    const __ROWS: &'static [Row];
    #[doc(hidden)]
    const __STATUS_ROWS: &'static [Row];
    /// The fields behind each numeric picture control that the chip has.
    #[doc(hidden)]
    const __CONTROLS: &'static [&'static [Control]] = &[];
    /// Each row's name and doc comment.
    #[doc(hidden)]
    const __FIELD_DOCS: &'static [(&'static str, &'static str)];
    /// The name of each type that follows the table, and the doc comments of its choices.
    #[doc(hidden)]
    const __CHOICE_DOCS: &'static [(&'static str, &'static [&'static str])];
    /// Fields that need care in tuning, by name.
    #[doc(hidden)]
    const __NOTES: &'static [(&'static str, Note)] = &[];
    /// The places of the numeric fields.
    #[doc(hidden)]
    const __NUMBERS: &'static [Place];
    /// `DARK`, with its names resolved.
    #[doc(hidden)]
    const __DARK: &'static [DarkField];
    /// The part of `DARK` that `blank` uses.
    #[doc(hidden)]
    const __BLANK_BY: &'static [(&'static str, u16)] = Self::DARK;
    /// `__BLANK_BY`, with its names resolved, in the order in which `blank` sends them.
    #[doc(hidden)]
    const __BLANK: &'static [DarkField];
    /// Each `TOGETHER` group as a set of registers.
    #[doc(hidden)]
    const __TOGETHER: &'static [u32];
    /// Two images: one with every bit that can change clear, and one with every such bit set.
    #[doc(hidden)]
    const __BOUNDS: [Self; 2];
    #[doc(hidden)]
    const __LAYOUT: &'static Layout = &Layout::of(Self::__ROWS);

    /// The register image, indexed by sub-address. A register that the chip lacks reads 0.
    fn as_bytes(&self) -> &[u8];

    /// The reverse of [`as_bytes`](Self::as_bytes).
    ///
    /// **It is no check of stored data.** On most chips it accepts all zeros and most single flipped
    /// bits, and it takes an M52743B's image for an S1D2506's. So keep a calibration with a CRC that
    /// covers the chip's name too. Here the EEPROM is any `embedded-storage` device:
    ///
    /// ```
    /// use crc::{CRC_32_ISO_HDLC, Crc};
    /// use crt_preamp::RegisterMap;
    /// use embedded_storage::{ReadStorage, Storage};
    ///
    /// fn checksum<S: RegisterMap>(image: &[u8]) -> [u8; 4] {
    ///     static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
    ///     let mut digest = CRC.digest();
    ///     digest.update(S::NAME.as_bytes());
    ///     digest.update(image);
    ///     digest.finalize().to_le_bytes()
    /// }
    ///
    /// fn save<S: RegisterMap, E: Storage>(eeprom: &mut E, settings: &S) -> Result<(), E::Error> {
    ///     eeprom.write(4, settings.as_bytes())?;
    ///     eeprom.write(0, &checksum::<S>(settings.as_bytes()))
    /// }
    ///
    /// /// Gives `None` if the record is blank, damaged, half written or another chip's.
    /// fn load<S: RegisterMap, E: ReadStorage>(eeprom: &mut E) -> Result<Option<S>, E::Error> {
    ///     let mut record = [0; 4 + 32]; // no chip has more than 32 registers
    ///     eeprom.read(0, &mut record)?;
    ///     let (stored, image) = record[..4 + S::IMAGE_LEN].split_at(4);
    ///     Ok(S::from_bytes(image).ok().filter(|_| stored == checksum::<S>(image)))
    /// }
    /// # use crt_preamp::{m52743b, s1d2506};
    /// # struct Eeprom([u8; 64]);
    /// # impl ReadStorage for Eeprom {
    /// #     type Error = ();
    /// #     fn read(&mut self, at: u32, bytes: &mut [u8]) -> Result<(), ()> {
    /// #         Ok(bytes.copy_from_slice(&self.0[at as usize..][..bytes.len()]))
    /// #     }
    /// #     fn capacity(&self) -> usize { 64 }
    /// # }
    /// # impl Storage for Eeprom {
    /// #     fn write(&mut self, at: u32, bytes: &[u8]) -> Result<(), ()> {
    /// #         Ok(self.0[at as usize..][..bytes.len()].copy_from_slice(bytes))
    /// #     }
    /// # }
    /// # let (mut eeprom, tuned) = (Eeprom([0; 64]), m52743b::Settings::DEFAULT.with_dac1(0x9a));
    /// # assert_eq!(load::<m52743b::Settings, _>(&mut eeprom), Ok(None));
    /// # save(&mut eeprom, &tuned).unwrap();
    /// # assert_eq!(load(&mut eeprom), Ok(Some(tuned)));
    /// # assert!(s1d2506::Settings::from_bytes(tuned.as_bytes()).is_ok());
    /// # assert_eq!(load::<s1d2506::Settings, _>(&mut eeprom), Ok(None));
    /// # for bit in 0..16 * 8 {
    /// #     let mut damaged = Eeprom(eeprom.0);
    /// #     damaged.0[bit / 8] ^= 1 << (bit % 8);
    /// #     assert_eq!(load::<m52743b::Settings, _>(&mut damaged), Ok(None));
    /// # }
    /// ```
    ///
    /// # Errors
    ///
    /// The length is wrong, or a bit outside the fields is not as the table has it.
    fn from_bytes(bytes: &[u8]) -> Result<Self, ImageError>;

    /// The register image. The caller must leave the bits that cannot change as they are.
    #[doc(hidden)]
    fn __as_bytes_mut(&mut self) -> &mut [u8];

    /// Writes the bits of `byte` that can change to one register, if the chip has it.
    #[doc(hidden)]
    fn __store(&mut self, register: usize, byte: u8) {
        let [least, most] = &Self::__BOUNDS;
        if let Some(slot) = self.__as_bytes_mut().get_mut(register) {
            *slot = byte & most.byte(register) | least.byte(register);
        }
    }

    /// The registers in which two images differ, a bit for each. The macro spells this out with no
    /// loop, so that the compiler can drop the comparisons of registers that a change never touches.
    #[doc(hidden)]
    fn __differences(&self, other: &Self) -> u32;

    /// Takes one bus write (sub-address byte, then data) as the chip would.
    ///
    /// Bits that have no field are dropped, test-mode bits among them.
    ///
    /// # Errors
    ///
    /// The datasheet does not say what the write does. Nothing changes.
    fn apply(&mut self, write: &[u8]) -> Result<(), WriteError> {
        let (&sub_address, data) = write.split_first().ok_or(WriteError::Empty)?;
        let mut pointer = Pointer::new(Self::BURST, Self::__LAYOUT.present, sub_address)?;
        let mut next = *self;
        for &byte in data {
            if let Some(register) = pointer.advance()? {
                next.__store(register, byte);
            }
        }
        *self = next;
        Ok(())
    }

    /// Whether `name` is this chip's name, an alias or a marking, in any letter case.
    fn is_named(name: &str) -> bool {
        let mut names = Self::ALIASES.iter().chain(Self::MARKINGS).chain([&Self::NAME]);
        names.any(|known| known.eq_ignore_ascii_case(name))
    }

    /// Looks a field up by name, in any letter case.
    ///
    /// # Errors
    ///
    /// The chip has no such field.
    fn field(name: &str) -> Result<&'static Field, FieldError> {
        // The exact spelling is the usual one, and is much quicker to compare.
        let exact = Self::FIELDS.iter().find(|field| field.name() == name);
        exact.or_else(|| Field::find(Self::FIELDS, name)).ok_or(FieldError::Unknown)
    }

    /// Reads a field by name.
    ///
    /// # Errors
    ///
    /// The chip has no such field.
    fn get(&self, name: &str) -> Result<Value, FieldError> {
        Ok(Self::field(name)?.read(self.as_bytes()))
    }

    /// Sets a field by name, to a number as [`Value::number`] gives it.
    ///
    /// # Errors
    ///
    /// The chip has no such field, or the number does not fit. Nothing changes.
    fn set(&mut self, name: &str, number: u16) -> Result<(), FieldError> {
        let field = Self::field(name)?;
        self.__store(field.register(), field.encode(self.as_bytes(), number)?);
        Ok(())
    }

    /// Reads every field, in the order of [`FIELDS`](Self::FIELDS).
    fn values(&self) -> impl Iterator<Item = Value> {
        Self::FIELDS.iter().map(|field| field.read(self.as_bytes()))
    }

    /// Reads the [`STATUS`](Self::STATUS) fields that lie in `bytes`, which a read gave.
    fn status_values(bytes: &[u8]) -> impl Iterator<Item = Value> {
        let fields = Self::STATUS.iter().filter(|field| field.register() < bytes.len());
        fields.map(|field| field.read(bytes))
    }
}
