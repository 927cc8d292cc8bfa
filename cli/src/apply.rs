//! `crt-preamp apply`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use crt_preamp::console::Reply;
use crt_preamp::{Driver, RegisterMap};

use crate::bus::Bus;
use crate::chips::{Chip, with_chip};
use crate::profile::Profile;

#[derive(clap::Args)]
pub struct Args {
    /// A profile from `decode --profile` or from the console, or - for stdin
    profile: PathBuf,
    /// Refuse a profile for any other chip
    #[arg(long, value_name = "NAME")]
    chip: Option<Chip>,
    /// A Linux I2C device, such as /dev/i2c-1 [default: a simulated chip]
    #[arg(long, value_name = "DEVICE")]
    bus: Option<PathBuf>,
    /// Accept the chip's defaults for fields that the profile lacks
    #[arg(long)]
    defaults: bool,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<()> {
    let profile = match args.profile.as_os_str() == "-" {
        true => Profile::read(io::stdin(), "stdin", args.chip)?,
        false => Profile::open(&args.profile, args.chip)?,
    };
    with_chip!(profile.chip, S => send::<S>(args, &profile, out))
}

fn send<S: RegisterMap>(args: &Args, profile: &Profile, out: &mut impl Write) -> Result<()> {
    let (settings, _) = profile.check::<S>(args.defaults)?;
    let (bus, target) = Bus::open::<S>(args.bus.as_deref())?;
    Driver::with_settings(bus, settings).init().map_err(|error| error.0)?;
    Ok(write!(out, "# sent to {target}\n{}", Reply::Profile(settings))?)
}
