//! What a rule acts on: a chip, and in it a field's name, `0x0a`, `0x0a[0]` or `0x06[6:0]`.

use crate::bridge::error::{Detail, RuleError, refuse, refuse_with};
use crate::bridge::status::MAX_POLL;
use crate::map::RegisterMap;
use crate::map::burst::Burst;
use crate::map::field::{Bits, Choice, Field, Kind, eq_ignore_case};
use crate::map::image::Image;

/// What rules need to know of their chip, whether or not it has a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChipSpec {
    pub(crate) name: Option<&'static str>,
    pub(crate) address: u8,
    /// `None` between an `address` line and its `burst` line.
    pub(crate) burst: Option<Burst>,
    pub(crate) fields: &'static [Field],
    /// For each register, the mask of its unnamed bits that can change. No rule may touch them.
    pub(crate) unnamed: &'static [u8],
    /// See [`RegisterMap::TEST_MODE`].
    pub(crate) test_mode: &'static [(u16, u8)],
    pub(crate) status_len: usize,
    pub(crate) max_scl_hz: u32,
}

impl ChipSpec {
    pub(crate) const fn of<S: RegisterMap>() -> Self {
        Self {
            name: Some(S::NAME),
            address: S::ADDRESS,
            burst: Some(S::BURST),
            fields: S::FIELDS,
            // To save flash, link only the layout's `unnamed` array, and not even that if it is
            // unused.
            unnamed: if S::UNNAMED.is_empty() { &[] } else { &const { S::__LAYOUT.unnamed } },
            test_mode: S::TEST_MODE,
            status_len: if S::STATUS_LEN < MAX_POLL { S::STATUS_LEN } else { MAX_POLL },
            max_scl_hz: S::MAX_SCL_HZ,
        }
    }

    pub(crate) const fn at(address: i32, burst: Option<Burst>) -> Result<Self, RuleError> {
        match address {
            0x08..=0x77 => {}
            0x80..=0xff => return refuse("not a 7-bit address: halve what the datasheet prints"),
            _ => return refuse("not a chip's address: it may be 0x08 to 0x77"),
        }
        if !matches!(burst, None | Some(Burst::NONE | Burst::INCREMENT)) {
            return refuse("a chip with no map must have the burst rule increment or none");
        }
        Ok(Self {
            name: None,
            address: address as u8,
            burst,
            fields: &[],
            unnamed: &[],
            test_mode: &[],
            status_len: MAX_POLL,
            max_scl_hz: 100_000,
        })
    }
}

/// Some bits of one register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) register: u8,
    pub(crate) bits: Bits,
}

impl Span {
    pub(crate) const fn whole(register: u8) -> Self {
        Self { register, bits: Bits::new([7, 0]) }
    }

    pub(crate) const fn max(self) -> u8 {
        self.bits.get(u8::MAX)
    }

    pub(super) const fn is(self, other: Self) -> bool {
        self.register == other.register && self.bits.mask() == other.bits.mask()
    }

    pub(super) const fn overlaps(self, other: Self) -> bool {
        self.register == other.register && self.bits.mask() & other.bits.mask() != 0
    }
}

pub(crate) const DOES_NOT_FIT: &str = "the value does not fit";

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) span: Span,
    pub(crate) field: Option<&'static Field>,
}

impl Target {
    pub(crate) const fn find(chip: &ChipSpec, text: &str) -> Result<Self, RuleError> {
        let Some(burst) = chip.burst else {
            return refuse("the burst rule is missing: give burst = \"increment\" or \"none\"");
        };
        if let Some(field) = Field::find(chip.fields, text) {
            let span = Span { register: field.register() as u8, bits: field.bits };
            return Ok(Self { span, field: Some(field) });
        }
        match (parse_span(text.as_bytes()), text.as_bytes()) {
            (Some(span), _) if span.register & !burst.select != 0 => {
                refuse("not a register of this chip: leave out the sub-address's flag bits")
            }
            (Some(span), _) => Ok(Self { span, field: None }),
            (None, [] | [b'0'..=b'9', ..]) => refuse(
                "bad target: expected 0x00 to 0xff, then any bits as in 0x0a[0] or 0x06[7:3]",
            ),
            (None, _) if chip.name.is_none() => {
                refuse("a field's name needs a chip's map: without one, give bits as in 0x06[7:3]")
            }
            (None, _) if chip.fields.is_empty() => {
                refuse("sized rules keep no names at run time: give bits as in 0x06[7:3]")
            }
            (None, _) => refuse("the chip has no such field"),
        }
    }

    /// Like `find`, but it refuses switches and choices, which have no offset or limit.
    pub(super) const fn find_amount(chip: &ChipSpec, text: &str) -> Result<Self, RuleError> {
        let target = attempt!(Self::find(chip, text));
        match target.field {
            Some(field) if !matches!(field.kind(), Kind::Number) => {
                refuse_with("offset and limit need a number", Detail::Field(field))
            }
            _ => Ok(target),
        }
    }

    /// The register bits for the value `number`.
    pub(super) const fn code(&self, number: i32) -> Result<u8, RuleError> {
        let max = self.span.max() as i32;
        let fits = 0 <= number && number <= max;
        match self.field {
            None if fits => Ok(number as u8),
            None => refuse_with(DOES_NOT_FIT, Detail::Range(0, max)),
            Some(field) if fits && takes(field, number as u16) => {
                Ok(number as u8 ^ self.is_active_low() as u8)
            }
            Some(field) => refuse_with(DOES_NOT_FIT, Detail::Field(field)),
        }
    }

    pub(super) const fn is_active_low(&self) -> bool {
        matches!(self.field, Some(field) if field.ty.active_low)
    }

    /// Refuses a copy from `source` unless each of its values means the same in this target.
    pub(super) const fn can_follow(&self, source: &Self) -> Result<(), RuleError> {
        let widths = (self.span.max().count_ones(), source.span.max().count_ones());
        if widths.0 != widths.1 {
            return refuse_with("a copy needs equal widths", Detail::Widths(widths.0, widths.1));
        }
        if let (Some(a), Some(b)) = (self.field, source.field)
            && (a.kind() as u8 != b.kind() as u8 || !are_alike(a.choices(), b.choices()))
        {
            return refuse(
                "the two fields take different values: to copy raw bits, write as in 0x06[7:3]",
            );
        }
        Ok(())
    }
}

/// Whether `field` accepts `number`. A choice accepts only its listed numbers, not their aliases.
const fn takes(field: &Field, number: u16) -> bool {
    let mut choices = field.choices();
    while let [choice, rest @ ..] = choices {
        if choice.number() == number {
            return true;
        }
        choices = rest;
    }
    !matches!(field.kind(), Kind::Choice)
}

/// Whether two fields have the same choices, by number and by name.
const fn are_alike(mut ours: &[Choice], mut theirs: &[Choice]) -> bool {
    while let ([a, our_rest @ ..], [b, their_rest @ ..]) = (ours, theirs)
        && a.number() == b.number()
        && eq_ignore_case(a.name(), b.name())
    {
        (ours, theirs) = (our_rest, their_rest);
    }
    ours.is_empty() && theirs.is_empty()
}

/// Parses `0x0a`, `0x0a[0]` or `0x06[6:0]`. `rules!` needs it `const`, which the lexer is not.
const fn parse_span(text: &[u8]) -> Option<Span> {
    let (register, high, low) = match text {
        [register @ .., b'[', high, b':', low, b']'] => (register, *high, *low),
        [register @ .., b'[', bit, b']'] => (register, *bit, *bit),
        register => (register, b'7', b'0'),
    };
    let (sixteens, ones) = match register {
        [b'0', b'x' | b'X', sixteens, ones] => (*sixteens, *ones),
        [b'0', b'x' | b'X', ones] => (b'0', *ones),
        _ => return None,
    };
    match ((sixteens as char).to_digit(16), (ones as char).to_digit(16)) {
        (Some(sixteens), Some(ones)) if b'0' <= low && low <= high && high <= b'7' => Some(Span {
            register: (sixteens * 16 + ones) as u8,
            bits: Bits::new([high - b'0', low - b'0']),
        }),
        _ => None,
    }
}
