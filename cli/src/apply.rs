//! `crt-preamp apply`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use crt_preamp::RegisterMap;
use crt_preamp::console::Reply;

use crate::chips::{Chip, with_chip};
use crate::link::Link;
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
    let profile = Profile::from_argument(&args.profile, args.chip)?;
    with_chip!(profile.chip, S => send::<S>(args, &profile, out))
}

fn send<S: RegisterMap>(args: &Args, profile: &Profile, out: &mut impl Write) -> Result<()> {
    let mut link = Link::<S>::open(args.bus.as_deref())?;
    let (settings, _) = profile.check(Some(link.factory()), args.defaults)?;
    link.stage(|staged| *staged = settings);
    link.wake()?;
    Ok(write!(out, "# sent to {}\n{}", link.target(), Reply::Profile(link.settings()))?)
}
