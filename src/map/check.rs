//! Finds mistakes in a chip's table. It runs only at compile time, where a panic is a build error.

use super::RegisterMap;
use super::field::{Field, Kind, Type};
use super::image::Image;
use super::registers::{MAX_REGISTERS, set_of};
use super::status::MAX_STATUS;
use super::table::Row;

/// Fails the build if `S` has a mistake in its table.
pub const fn check<S: RegisterMap>() {
    check_rows(S::__STATUS_ROWS);
    check_rows(S::__ROWS);
    let mut rows = S::__STATUS_ROWS;
    while let [Row { field, .. }, rest @ ..] = rows {
        if field.register() >= MAX_STATUS {
            fail(&["field `", field.name(), "` is beyond the 8 status bytes that a chip can have"]);
        }
        rows = rest;
    }
    let mut rows = S::__ROWS;
    while let [Row { field, .. }, rest @ ..] = rows {
        check_place::<S>(field);
        rows = rest;
    }
    check_rules::<S>();
}

const fn check_rows(mut rows: &[Row]) {
    while let [row, later @ ..] = rows {
        check_row(row);
        check_overlap(&row.field, later);
        rows = later;
    }
}

const fn check_row(row @ Row { field, is_fixed }: &Row) {
    let max = field.bits.get(u8::MAX);
    let fault = if *is_fixed && row.is_field() {
        "` needs a type; only a row named _ can do without"
    } else if !*is_fixed && field.ty.max == Type::UNSUPPORTED.max && field.choices().is_empty() {
        "` has a type that a table cannot hold: a field lies within one byte, and is u1 to u8, \
         bool, bool active_low, or an enum or flags of this table"
    } else if field.bits.high > 7 || field.bits.high < field.bits.low {
        "` needs its bits as [high:low], from 7 down to 0"
    } else if field.ty.max != max {
        "` has a type that is not as wide as its bits"
    } else if field.default > max as u32 {
        "` has a default that does not fit: give its bits, true or false, or one of its variants"
    } else if matches!(field.kind(), Kind::Choice) && count_codes(field) != max as usize + 1 {
        "` needs exactly one choice for each code"
    } else if matches!(field.kind(), Kind::Flags)
        && field.choices().len() != max.count_ones() as usize
    {
        "` needs exactly one flag for each bit"
    } else {
        return;
    };
    fail(&["field `", field.name(), fault]);
}

/// The macro's `match` refuses a code that comes twice, so counting them is enough.
const fn count_codes(field: &Field) -> usize {
    let (mut count, mut choices) = (0, field.choices());
    while let [choice, rest @ ..] = choices {
        count += 1 + choice.aliases.len();
        choices = rest;
    }
    count
}

const fn check_overlap(field: &Field, mut others: &[Row]) {
    while let [Row { field: other, .. }, rest @ ..] = others {
        if field.register() == other.register() && field.mask() & other.mask() != 0 {
            fail(&["field `", field.name(), "` overlaps field `", other.name(), "`"]);
        }
        others = rest;
    }
}

const fn check_place<S: RegisterMap>(field: &Field) {
    if field.register() >= MAX_REGISTERS {
        let fault = "` is beyond the 32 registers that a chip can have: sub-addresses end at 1Fh";
        fail(&["field `", field.name(), fault]);
    }
    if field.register() & !(S::BURST.select as usize) != 0 {
        fail(&["field `", field.name(), "` has a sub-address that clashes with BURST"]);
    }
    let mut test_mode = S::TEST_MODE;
    while let [(sub_address, mask), rest @ ..] = test_mode {
        if field.sub_address() == *sub_address && field.mask() & *mask != 0 {
            fail(&["field `", field.name(), "` overlaps TEST_MODE"]);
        }
        test_mode = rest;
    }
}

const fn check_rules<S: RegisterMap>() {
    assert!(
        S::ADDRESS < 0x80,
        "ADDRESS must be the 7-bit address: half of what the datasheet prints"
    );
    if let Some(latch) = S::LATCH {
        assert!(latch.registers & !S::PRESENT == 0, "LATCH names a register that has no field");
        if let Some(name) = latch.switch
            && !matches!(Field::find(S::FIELDS, name), Some(field) if matches!(field.kind(), Kind::Switch))
        {
            fail(&["LATCH names `", name, "`, which is not a bool field"]);
        }
    }
    let mut dark = S::DARK;
    while let [(name, number), rest @ ..] = dark {
        if *number > *named(S::FIELDS, name).range().end() {
            fail(&["DARK gives field `", name, "` a number that does not fit"]);
        }
        dark = rest;
    }
    let mut required = S::REQUIRED;
    while let [name, rest @ ..] = required {
        named(S::FIELDS, name);
        required = rest;
    }
    let mut groups = S::TOGETHER;
    while let [group, rest @ ..] = groups {
        let members = set_of(group);
        assert!(
            (members & S::PRESENT).count_ones() as usize == group.len(),
            "TOGETHER names a register that has no field, or one register twice"
        );
        if let Some(latch) = S::LATCH {
            let held = members & latch.registers;
            assert!(
                held == 0 || held == members,
                "TOGETHER joins a latched register to one that is not"
            );
        }
        groups = rest;
    }
}

/// The field of this name, or a build error.
pub(crate) const fn named(fields: &'static [Field], name: &str) -> &'static Field {
    let field = Field::find(fields, name);
    if field.is_none() {
        fail(&["the table has no field `", name, "`"]);
    }
    field.unwrap()
}

/// `panic!` in a `const` cannot format, so the message is joined by hand.
pub(crate) const fn fail(mut parts: &[&str]) {
    let (mut buffer, mut len) = ([0; 512], 0);
    while let [part, rest @ ..] = parts {
        let free = buffer.split_at_mut(len).1;
        free.split_at_mut(part.len()).0.copy_from_slice(part.as_bytes());
        len += part.len();
        parts = rest;
    }
    if let Ok(message) = str::from_utf8(buffer.split_at(len).0) {
        panic!("{}", message);
    }
}
