//! A chip's table: its rows as they are written, and the register layout worked out from them.

use core::ops::RangeInclusive;

use super::field::{Bits, Field, Kind, Place, Type};
use super::registers::{MAX_REGISTERS, Registers, only};

/// Marks an invalid default. No field can hold it, so the table's check reports it.
const DOES_NOT_FIT: u32 = u32::MAX;

const BLANK: Row = Row::new(0, Bits::new([0]), "_", None, ("0", Some(0)));

/// A row, before the table is checked.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// The row's contents. The name is `_` for a row that is not a field.
    pub(super) field: Field,
    pub(super) is_fixed: bool,
}

impl Row {
    /// A row with no type is fixed. `default` is its text and, if that is a literal, its value.
    pub const fn new(
        sub_address: u16,
        bits: Bits,
        name: &'static str,
        ty: Option<(&'static str, Type)>,
        default: (&str, Option<i64>),
    ) -> Self {
        let is_fixed = ty.is_none();
        let (type_name, ty) = match ty {
            Some(ty) => ty,
            None => ("", Type::plain(Kind::Number, bits.get(u8::MAX), false)),
        };
        let default = code(ty, default.0, default.1);
        Self { field: Field { name, type_name, sub_address, bits, ty, default }, is_fixed }
    }

    pub(super) const fn is_field(&self) -> bool {
        !matches!(self.field.name.as_bytes(), b"_")
    }

    /// How many of `rows` are fields.
    pub const fn count_fields(mut rows: &[Self]) -> usize {
        let mut count = 0;
        while let [row, rest @ ..] = rows {
            count += row.is_field() as usize;
            rows = rest;
        }
        count
    }

    /// The rows that are fields. `N` is their number.
    pub const fn fields<const N: usize>(mut rows: &[Self]) -> [Field; N] {
        let (mut fields, mut n) = ([BLANK.field; N], 0);
        while let [row, rest @ ..] = rows {
            if row.is_field() {
                fields[n] = row.field;
                n += 1;
            }
            rows = rest;
        }
        fields
    }

    /// How many of `fields` are numeric.
    pub const fn count_numbers(mut fields: &[Field]) -> usize {
        let mut count = 0;
        while let [field, rest @ ..] = fields {
            count += matches!(field.kind(), Kind::Number) as usize;
            fields = rest;
        }
        count
    }

    /// The places of the numeric fields. `N` is their number.
    pub const fn numbers<const N: usize>(mut fields: &[Field]) -> [Place; N] {
        let (mut places, mut n) = ([Place::FIRST_BIT; N], 0);
        while let [field, rest @ ..] = fields {
            if matches!(field.kind(), Kind::Number) {
                places[n] = field.place();
                n += 1;
            }
            fields = rest;
        }
        places
    }

    /// The rows that are not fields. `N` is their number.
    pub const fn unnamed<const N: usize>(mut rows: &[Self]) -> [Unnamed; N] {
        let (mut unnamed, mut n) = ([Unnamed(BLANK); N], 0);
        while let [row, rest @ ..] = rows {
            if !row.is_field() {
                unnamed[n] = Unnamed(*row);
                n += 1;
            }
            rows = rest;
        }
        unnamed
    }
}

/// The bits that a default stands for.
const fn code(ty: Type, text: &str, literal: Option<i64>) -> u32 {
    match (text.as_bytes(), literal) {
        (b"true" | b"false", Some(on)) => match ty.kind {
            Kind::Switch => on as u32 ^ ty.active_low as u32,
            _ => DOES_NOT_FIT,
        },
        (_, Some(bits @ 0..=0xff)) => bits as u32,
        (_, Some(_)) => DOES_NOT_FIT,
        (path, None) => {
            let mut choices = ty.choices;
            while let [choice, rest @ ..] = choices {
                if ends_in(path, choice.name().as_bytes()) {
                    return choice.code as u32;
                }
                choices = rest;
            }
            DOES_NOT_FIT
        }
    }
}

/// Whether the last part of a Rust `path` is `name`, but for letter case and underscores.
const fn ends_in(path: &[u8], name: &[u8]) -> bool {
    match (path, name) {
        ([path @ .., b'_'], name) | (path, [name @ .., b'_']) => ends_in(path, name),
        ([] | [.., b':' | b' '], []) => true,
        ([path @ .., a], [name @ .., b]) => a.eq_ignore_ascii_case(b) && ends_in(path, name),
        _ => false,
    }
}

/// Bits that a chip's table lists in a row named `_`, so that they belong to no field.
#[derive(Clone, Copy, Debug)]
pub struct Unnamed(Row);

impl Unnamed {
    /// Their register.
    pub const fn sub_address(&self) -> u16 {
        self.0.field.sub_address()
    }

    /// The bits of that register, lowest first.
    pub const fn bits(&self) -> RangeInclusive<u8> {
        self.0.field.bits()
    }

    /// What they hold by default.
    pub const fn value(&self) -> u16 {
        self.0.field.default as u16
    }

    /// Whether the bits always hold their default.
    pub const fn is_fixed(&self) -> bool {
        self.0.is_fixed
    }
}

/// Which registers and bits a chip has. The arrays hold a mask for each register.
#[derive(Debug)]
pub struct Layout {
    pub(crate) present: Registers,
    /// The bits that can change.
    pub(crate) free: [u8; MAX_REGISTERS],
    /// The bits that can change but belong to no field.
    pub(crate) unnamed: [u8; MAX_REGISTERS],
    /// The bits that are always 1.
    pub(crate) ones: [u8; MAX_REGISTERS],
}

impl Layout {
    pub(super) const fn of(mut rows: &[Row]) -> Self {
        let none = [0; MAX_REGISTERS];
        let mut layout = Self { present: 0, free: none, unnamed: none, ones: none };
        while let [row @ Row { field, is_fixed }, rest @ ..] = rows {
            // Wrap an out-of-range register, so that the table's check reports it and this does not
            // panic.
            let register = field.register() % MAX_REGISTERS;
            layout.present |= only(field.register());
            if *is_fixed {
                layout.ones[register] |= field.bits.put(0, field.default as u8);
            } else {
                layout.free[register] |= field.mask();
                layout.unnamed[register] |= if row.is_field() { 0 } else { field.mask() };
            }
            rows = rest;
        }
        layout
    }

    /// What a register holds once it is sent `byte`.
    #[inline]
    pub const fn keep(&self, register: usize, byte: u8) -> u8 {
        byte & self.free[register % MAX_REGISTERS] | self.ones[register % MAX_REGISTERS]
    }

    /// The image of a chip that was sent `byte` for every register.
    pub const fn filled<const N: usize>(&self, byte: u8) -> [u8; N] {
        let (mut image, mut register) = ([0; N], 0);
        while register < N {
            image[register] = self.keep(register, byte);
            register += 1;
        }
        image
    }
}

/// The length of an image that holds all of `registers`.
pub const fn image_len(mut registers: &[usize]) -> usize {
    let mut len = 0;
    while let [register, rest @ ..] = registers {
        if *register >= len {
            len = *register + 1;
        }
        registers = rest;
    }
    len
}

/// The image with every row at its default.
pub const fn default_image<const N: usize>(mut rows: &[Row]) -> [u8; N] {
    let mut image = [0; N];
    while let [Row { field, .. }, rest @ ..] = rows {
        let byte = &mut image[field.register()];
        *byte = field.bits.put(*byte, field.default as u8);
        rows = rest;
    }
    image
}
