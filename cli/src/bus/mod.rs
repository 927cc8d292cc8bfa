//! Where writes go: to a simulated chip, or to a Linux I²C device.

#[cfg(target_os = "linux")]
mod linux;

use std::path::Path;

use anyhow::{Result, anyhow};
use crt_preamp::{RegisterMap, sim};
use embedded_hal::i2c::{self, ErrorKind, ErrorType, I2c, Operation};

type Write = dyn FnMut(u8, &[u8]) -> Result<()>;

/// A bus that can only write, and whose errors are worded for the user.
pub struct Bus(Box<Write>);

impl Bus {
    pub fn new(write: impl FnMut(u8, &[u8]) -> Result<()> + 'static) -> Self {
        Self(Box::new(write))
    }

    /// Opens `device`, or a simulated chip without one, and says which it is.
    pub fn open<S: RegisterMap>(device: Option<&Path>) -> Result<(Self, String)> {
        match device {
            Some(path) => Ok((
                open_device(path)?,
                format!("the {} at {:#04x} on {}", S::NAME, S::ADDRESS, path.display()),
            )),
            None => {
                let chip = sim::Chip::<S>::new();
                let bus = Self::new(move |address, bytes| Ok((&chip).write(address, bytes)?));
                Ok((
                    bus,
                    format!("a simulated {} (for a real one, pass --bus /dev/i2c-N)", S::NAME),
                ))
            }
        }
    }
}

#[cfg(target_os = "linux")]
use linux::open as open_device;

#[cfg(not(target_os = "linux"))]
fn open_device(_: &Path) -> Result<Bus> {
    Err(anyhow!("--bus works only on Linux"))
}

#[derive(Debug)]
pub struct Error(pub anyhow::Error);

impl i2c::Error for Error {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Other
    }
}

impl ErrorType for Bus {
    type Error = Error;
}

impl I2c for Bus {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Error> {
        match operations {
            [Operation::Write(bytes)] => self.0(address, bytes).map_err(Error),
            _ => Err(Error(anyhow!("the driver makes only plain writes"))),
        }
    }
}
