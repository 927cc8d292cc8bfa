//! Prints the fields that the follower knows, and why it does not know the others.

use core::fmt::{self, Display, Write};

use crt_preamp::console::Reply;
use crt_preamp::observer::Doubt;
use crt_preamp::{RegisterMap, Value};
use crt_preamp_pico::Settings;
use embassy_time::Instant;

use crate::follower::{Follower, Source};

/// Prints a profile. A field that was typed or is not known carries a comment. The tool and the
/// tuner page warn of a comment that starts with `in doubt`.
pub fn profile(out: &mut impl Write, follower: &Follower) -> fmt::Result {
    write!(out, "{}", Reply::<Settings>::Chip)?;
    if let Some(cause) = follower.darkness() {
        writeln!(out, "# in doubt: the picture is dark ({cause}), so this is not a calibration")?;
    }
    bad_write(out, follower)?;
    fields(out, follower, |_| true)
}

/// Prints a warning if the set has sent its chip a write that is against the datasheet.
pub fn bad_write(out: &mut impl Write, follower: &Follower) -> fmt::Result {
    let Some((violation, time)) = follower.bad_write() else { return Ok(()) };
    writeln!(out, "# in doubt: bad write at {}: {violation}", seconds(time))?;
    writeln!(out, "#   check that the set's chip is the {}", Settings::NAME)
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
                Doubt::Broken => write!(out, "a write ended in mid-byte"),
                _ => write!(out, "traffic was lost"),
            }?;
            writeln!(out, ", at {}", seconds(time))
        }
    }
}

fn seconds(time: Instant) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{}.{:03} s", time.as_secs(), time.as_millis() % 1000))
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
