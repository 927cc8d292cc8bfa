//! The fields that darken a chip's picture, looked up by name at compile time.

use super::check::named;
use super::field::{Field, Kind, Place};

/// A field, and the code that makes it dark.
#[derive(Clone, Copy, Debug)]
pub struct DarkField {
    pub(crate) place: Place,
    pub(crate) code: u8,
}

impl DarkField {
    /// Looks up the `N` entries of a [`DARK`](super::RegisterMap::DARK) list in `fields`.
    pub const fn resolve<const N: usize>(
        fields: &'static [Field],
        dark: &[(&str, u16)],
    ) -> [Self; N] {
        let (mut resolved, mut n) = ([Self { place: Place::FIRST_BIT, code: 0 }; N], 0);
        while n < N {
            let field = named(fields, dark[n].0);
            resolved[n] = Self { place: field.place(), code: field.translate(dark[n].1 as u8) };
            n += 1;
        }
        resolved
    }

    /// Like [`resolve`](Self::resolve), with the switches moved ahead of the numeric fields. A
    /// switch hides the whole picture, where a gain of 0 leaves the black level on show.
    pub const fn switches_first<const N: usize>(
        fields: &'static [Field],
        dark: &[(&str, u16)],
    ) -> [Self; N] {
        let (mut resolved, mut switches, mut n) = (Self::resolve::<N>(fields, dark), 0, 0);
        while n < N {
            if !matches!(named(fields, dark[n].0).kind(), Kind::Number) {
                resolved.swap(switches, n);
                switches += 1;
            }
            n += 1;
        }
        resolved
    }

    /// Whether this field has its dark code in the register image `bytes`.
    pub(crate) fn is_dark_in(&self, bytes: &[u8]) -> bool {
        self.place.code(bytes) == self.code
    }

    /// How many fields of a `DARK` list must be dark to hide the picture: its switches, such as an
    /// S1D2506's soft blanking, or all its fields if it has no switch.
    pub(crate) const fn count_to_hide(fields: &'static [Field], dark: &[(&str, u16)]) -> u8 {
        let (mut switches, mut n) = (0, 0);
        while n < dark.len() {
            switches += !matches!(named(fields, dark[n].0).kind(), Kind::Number) as u8;
            n += 1;
        }
        if switches == 0 { dark.len() as u8 } else { switches }
    }
}
