//! CPU time and memory.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

/// `decode` must stay under this peak resident size, in MB.
pub const MAX_MEGABYTES: f64 = 20.0;

/// User and system time so far, of `RUSAGE_SELF` or of `RUSAGE_CHILDREN`.
pub fn cpu_seconds(who: libc::c_int) -> f64 {
    // SAFETY: `rusage` is all integers, and `getrusage` writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|t| t.tv_sec as f64 + t.tv_usec as f64 / 1e6).sum()
}

pub struct Cost {
    pub seconds: f64,
    /// The peak resident size.
    pub megabytes: f64,
}

pub fn decode(path: &Path, flags: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_crt-preamp"));
    command.arg("decode").arg(path).args(flags).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub fn cost(command: &mut Command) -> Result<Cost> {
    let before = cpu_seconds(libc::RUSAGE_CHILDREN);
    let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
    // The peak that `getrusage` gives would count this process's memory too.
    let mut kilobytes = 0.0;
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
        kilobytes = peak.and_then(|peak| peak.parse().ok()).unwrap_or(kilobytes);
        std::thread::sleep(Duration::from_millis(5));
    }
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok(Cost { seconds: cpu_seconds(libc::RUSAGE_CHILDREN) - before, megabytes: kilobytes / 1e3 })
}
