//! The bytes of a record, as `docs/formats.md` lays them out.

use core::fmt::{self, Display, Formatter};

use crt_preamp::RegisterMap;
use crt_preamp::console::Limits;

const VERSION: u8 = 1;

/// The longest calibration record in any format version, so that any firmware can identify one.
pub const MAX_LEN: usize = 1000;

/// The longest record of any other kind, such as a bridge's rules.
pub(crate) const MAX_OTHER_LEN: usize = 2605;

pub(crate) type Bytes = heapless::Vec<u8, MAX_OTHER_LEN>;

/// Puts the header (a format version and a serial number) before `body`.
pub(crate) fn join(serial: u32, body: &[u8]) -> Option<Bytes> {
    let mut bytes = Bytes::new();
    for part in [&[VERSION][..], &serial.to_le_bytes(), body] {
        bytes.extend_from_slice(part).ok()?;
    }
    Some(bytes)
}

/// The reverse of [`join`].
pub(crate) fn split(mut bytes: &[u8]) -> Result<(u32, &[u8]), Refusal> {
    match take(&mut bytes)? {
        [VERSION] => Ok((u32::from_le_bytes(take(&mut bytes)?), bytes)),
        [0] => Err(Refusal::Damaged),
        [version] => Err(Refusal::Newer { version }),
    }
}

/// A calibration, as it is saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<S> {
    /// Counts the saves.
    pub serial: u32,
    /// The register image.
    pub settings: S,
    /// The console's limits.
    pub limits: Limits<S>,
}

impl<S: RegisterMap> Record<S> {
    /// The record's bytes, or `None` if there would be more than [`MAX_LEN`].
    pub fn encode(&self) -> Option<heapless::Vec<u8, MAX_LEN>> {
        heapless::Vec::from_slice(&join(self.serial, &self.body()?)?).ok()
    }

    /// The record without its header.
    pub(crate) fn body(&self) -> Option<heapless::Vec<u8, { MAX_LEN - 5 }>> {
        let mut bytes = heapless::Vec::new();
        let mut put = |part: &[u8]| bytes.extend_from_slice(part).ok();
        for part in [S::NAME.as_bytes(), self.settings.as_bytes()] {
            put(&u16::try_from(part.len()).ok()?.to_le_bytes())?;
            put(part)?;
        }
        for (field, range) in self.limits.iter() {
            put(&field.sub_address().to_le_bytes())?;
            put(&[*field.bits().start()])?;
            put(&range.start().to_le_bytes())?;
            put(&range.end().to_le_bytes())?;
        }
        Some(bytes)
    }

    /// The reverse of [`encode`](Self::encode).
    pub fn decode(bytes: &[u8]) -> Result<Self, Refusal> {
        let (serial, mut body) = split(bytes)?;
        let bytes = &mut body;
        if take_part(bytes)? != S::NAME.as_bytes() {
            return Err(Refusal::OtherChip);
        }
        let settings = S::from_bytes(take_part(bytes)?).map_err(|_| Refusal::Damaged)?;

        let mut limits = Limits::default();
        while !bytes.is_empty() {
            let (sub_address, [low_bit]) = (take_u16(bytes)?, take(bytes)?);
            let range = take_u16(bytes)?..=take_u16(bytes)?;
            let mut fields = S::FIELDS.iter();
            let field =
                fields.find(|f| f.sub_address() == sub_address && *f.bits().start() == low_bit);
            field.and_then(|field| limits.set(field.name(), range).ok()).ok_or(Refusal::Damaged)?;
        }
        Ok(Self { serial, settings, limits })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Refusal> {
    bytes.split_off(..N).and_then(<[u8]>::as_array).copied().ok_or(Refusal::Damaged)
}

fn take_u16(bytes: &mut &[u8]) -> Result<u16, Refusal> {
    take(bytes).map(u16::from_le_bytes)
}

/// Takes a 16-bit length, and then that many bytes.
fn take_part<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], Refusal> {
    let len = take_u16(bytes)?.into();
    bytes.split_off(..len).ok_or(Refusal::Damaged)
}

/// Why a saved record cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It is not a whole, valid record.
    Damaged,
    /// Later firmware saved it.
    Newer {
        /// Its format version.
        version: u8,
    },
    /// It was saved for another chip.
    OtherChip,
}

impl Refusal {
    /// Whether the record is intact and other firmware can use it, so that it must not be replaced
    /// unless the user says so.
    pub const fn is_foreign(self) -> bool {
        matches!(self, Self::Newer { .. } | Self::OtherChip)
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged => f.write_str("the saved record is damaged"),
            Self::Newer { version } => write!(
                f,
                "the saved record has format {version}, and this firmware reads {VERSION}"
            ),
            Self::OtherChip => f.write_str("the saved record is for another chip"),
        }
    }
}
