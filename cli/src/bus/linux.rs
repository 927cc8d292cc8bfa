//! Linux's i2c-dev, and what its error numbers mean to a user.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use embedded_hal::i2c::{I2c, Operation};
use linux_embedded_hal::I2cdev;
use linux_embedded_hal::i2cdev::linux::LinuxI2CError;

pub struct Device {
    path: PathBuf,
    open: Option<I2cdev>,
}

impl Device {
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), open: None }
    }

    pub fn transact(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<()> {
        let Self { path, open } = self;
        let device = match open {
            Some(device) => device,
            None => open.insert(I2cdev::new(&path).map_err(|error| explain_open(path, &error))?),
        };
        device
            .transaction(address, operations)
            .map_err(|error| explain_transfer(address, error.inner()))
    }
}

fn errno(error: &LinuxI2CError) -> i32 {
    match error {
        LinuxI2CError::Errno(errno) => *errno,
        LinuxI2CError::Io(error) => error.raw_os_error().unwrap_or(libc::EINVAL),
    }
}

fn explain_open(path: &Path, error: &LinuxI2CError) -> Error {
    let path = path.display();
    match errno(error) {
        libc::ENOENT | libc::ENODEV => {
            anyhow!("{path} does not exist: enable the I2C bus, and run `sudo modprobe i2c-dev`")
        }
        libc::EACCES | libc::EPERM => {
            anyhow!("no permission to use {path}: join its group, usually i2c, and log in again")
        }
        libc::ENOTTY | libc::EISDIR => anyhow!("{path} is not an I2C device"),
        other => anyhow!("cannot open {path}: {}", io::Error::from_raw_os_error(other)),
    }
}

/// Explains a failed transfer from its errno, because `ErrorKind` reports a Raspberry Pi's NACK as `Other`.
fn explain_transfer(address: u8, error: &LinuxI2CError) -> Error {
    let cause = io::Error::from_raw_os_error(errno(error));
    let silent = format!(
        "the chip at {address:#04x} does not answer: check the set's power, the wiring and the level shifter"
    );
    match errno(error) {
        libc::ENXIO | libc::EREMOTEIO | libc::ENODEV => anyhow!("{silent} ({cause})"),
        libc::EIO => anyhow!(
            "the transfer is too long for the adapter, as one over 26 bytes is for a CH341, or {silent} ({cause})"
        ),
        // A CP2112 reports an address that is not acknowledged as a timeout.
        libc::ETIMEDOUT => {
            anyhow!("the bus is stuck, with SDA or SCL held low, or {silent} ({cause})")
        }
        libc::EOPNOTSUPP => anyhow!(
            "the adapter cannot make plain I2C transfers, so it is probably for SMBus only: use one for which `i2cdetect -F` shows I2C yes"
        ),
        libc::EBUSY | libc::EAGAIN => anyhow!(
            "another driver or controller is using the bus or address {address:#04x} ({cause})"
        ),
        _ => anyhow!("cannot reach {address:#04x}: {cause}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_failure_has_its_own_message() {
        let denied = LinuxI2CError::Io(io::Error::from_raw_os_error(libc::EACCES));
        assert!(
            explain_open(Path::new("bus"), &denied)
                .to_string()
                .starts_with("no permission to use bus")
        );

        let write = |errno| explain_transfer(0x44, &LinuxI2CError::Errno(errno)).to_string();
        assert!(write(libc::ENXIO).starts_with("the chip at 0x44 does not answer"));
        assert!(write(libc::EREMOTEIO).starts_with("the chip at 0x44 does not answer"));
        assert!(write(libc::ETIMEDOUT).starts_with("the bus is stuck"));
        assert!(write(libc::EOPNOTSUPP).contains("for SMBus only"));
        assert!(write(libc::EBUSY).starts_with("another driver"));
    }

    #[test]
    fn an_error_number_with_two_causes_names_both() {
        for (errno, other) in
            [(libc::ETIMEDOUT, "held low"), (libc::EIO, "too long for the adapter")]
        {
            let message = explain_transfer(0x42, &LinuxI2CError::Errno(errno)).to_string();
            assert!(
                message.contains("0x42 does not answer") && message.contains(other),
                "{message}"
            );
        }
    }
}
