//! Prints the fields that the follower knows, and why it does not know the others.

use core::fmt::{self, Write};

use crt_preamp::console::Reply;
use crt_preamp::observer::Doubt;
use crt_preamp::{RegisterMap, Value};
use crt_preamp_pico::Settings;

use crate::follower::{Follower, Source};

/// Prints a profile. A field that was typed or is not known carries a comment.
pub fn profile(out: &mut impl Write, follower: &Follower) -> fmt::Result {
    write!(out, "{}", Reply::<Settings>::Chip)?;
    if let Some(cause) = follower.darkness() {
        writeln!(out, "# the picture is dark ({cause}), so this is no calibration")?;
    }
    fields(out, follower, |_| true)
}

pub fn field(out: &mut impl Write, value: Value, source: Source) -> fmt::Result {
    let (name, register) = (value.field().name(), value.field().sub_address());
    match source {
        Source::Measured => writeln!(out, "{name} = {value}"),
        Source::Typed => writeln!(out, "{name} = {value} # typed, not measured"),
        Source::Unknown(None) => writeln!(out, "# {name} ({register:#04x}): not seen"),
        Source::Unknown(Some((doubt, time))) => {
            write!(out, "# {name} ({register:#04x}): not seen since ")?;
            match doubt {
                Doubt::NotAcknowledged(sent) => write!(out, "the chip did not acknowledge {sent}"),
                Doubt::UndefinedBurst => write!(out, "a write that the datasheet leaves undefined"),
                Doubt::Broken => write!(out, "a write broke off"),
                _ => write!(out, "traffic was lost"),
            }?;
            writeln!(out, ", at {}.{:03} s", time.as_secs(), time.as_millis() % 1000)
        }
    }
}

/// Lists the fields whose source is `wanted`.
pub fn fields(
    out: &mut impl Write,
    follower: &Follower,
    wanted: fn(Source) -> bool,
) -> fmt::Result {
    for value in follower.settings().values() {
        let source = follower.source(value.field());
        if wanted(source) {
            field(out, value, source)?;
        }
    }
    Ok(())
}
