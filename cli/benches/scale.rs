//! Times `decode` against a bare pass of the csv crate, and measures its memory. Linux only.
//!
//! `cargo bench -p crt-preamp-cli` uses 100 MB. Add `-- 1000` for 1 GB.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

const FORMATS: [&str; 4] = ["Logic 1 results", "Logic 1 export", "Logic 2", "sigrok"];
const MODES: [&[&str]; 4] =
    [&[], &["--json"], &["--chip", "m61311"], &["--chip", "m61311", "--profile"]];

/// Every write is to the chip and changes it, with a burst of eleven after each seven single ones.
fn generate(path: &Path, format: usize, size: u64) -> Result<()> {
    let headers = [
        "Time [s], Analyzer Name, Decoded Protocol Result\n",
        "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n",
        "name,type,start_time,duration,\"ack\",\"address\",\"read\",\"data\"\n",
        "",
    ];
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(headers[format].as_bytes())?;
    let (mut written, mut n) = (0, 0_u64);
    while written < size {
        let (t, value) = (n as f64 * 0.001_37, (n % 13) as u8);
        let data = if n % 8 == 0 {
            [&[0x10][..], &[value; 11]].concat()
        } else {
            vec![(n % 11) as u8, value]
        };
        let mut text = match format {
            0 => format!("{t:.15},I2C,Setup Write to [0x44] + ACK\n"),
            1 => String::new(),
            2 => format!(
                "\"I2C\",\"start\",{t:.9},4e-08,,,,\n\"I2C\",\"address\",{t:.9},8.68e-05,true,0x44,false,\n"
            ),
            _ => "i2c-1: Start\ni2c-1: Write\ni2c-1: Address write: 44\ni2c-1: ACK\n".into(),
        };
        text.extend(data.iter().map(|byte| match format {
            0 => format!("{t:.15},I2C,0x{byte:02X} + ACK\n"),
            1 => format!("{t:.15},{n},0x44,0x{byte:02X},Write,ACK\n"),
            2 => format!("\"I2C\",\"data\",{t:.9},8.68e-05,true,,,0x{byte:02X}\n"),
            _ => format!("i2c-1: Data write: {byte:02X}\ni2c-1: ACK\n"),
        }));
        text += ["", "", "\"I2C\",\"stop\",0.1,4e-08,,,,\n", "i2c-1: Stop\n"][format];
        file.write_all(text.as_bytes())?;
        (written, n) = (written + text.len() as u64, n + 1);
    }
    Ok(file.flush()?)
}

fn bare_pass(path: &Path) -> Result<()> {
    let (mut reader, mut record) = (csv::Reader::from_path(path)?, csv::ByteRecord::new());
    while reader.read_byte_record(&mut record)? {}
    Ok(())
}

/// Returns the peak resident memory in kB.
fn decode(path: &Path, mode: &[&str]) -> Result<u64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_crt-preamp"));
    let mut child = command
        .args(["decode", "--address-bits=7"])
        .arg(path)
        .args(mode)
        .stdout(Stdio::null())
        .spawn()?;
    let mut peak = 0;
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kb = status
            .split("VmHWM:")
            .nth(1)
            .and_then(|rest| rest.split_whitespace().next()?.parse().ok());
        peak = kb.unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    ensure!(child.wait()?.success(), "decode failed");
    Ok(peak)
}

/// Lowers `best` to the seconds that `run` takes, if that is fewer.
fn time<T>(best: &mut f64, run: impl FnOnce() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    run().inspect(|_| *best = best.min(start.elapsed().as_secs_f64()))
}

fn main() -> Result<()> {
    let megabytes: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(100);
    let path = tempfile::NamedTempFile::new()?.into_temp_path();
    println!("| {megabytes} MB | csv | listing | `--json` | `--chip` | `--profile` | Memory |");
    for (format, name) in FORMATS.iter().enumerate() {
        generate(&path, format, megabytes * 1_000_000)?;
        let (mut bare, mut modes, mut peak) = (f64::MAX, [f64::MAX; MODES.len()], 0);
        // In turns, so that a busy spell on the machine slows all alike.
        for _ in 0..if megabytes > 100 { 3 } else { 9 } {
            time(&mut bare, || bare_pass(&path))?;
            for (best, mode) in modes.iter_mut().zip(MODES) {
                peak = peak.max(time(best, || decode(&path, mode))?);
            }
        }
        print!("| {name} | {bare:.2} s |");
        modes.iter().for_each(|seconds| print!(" {seconds:.2} s, {:.1}× |", seconds / bare));
        println!(" {:.1} MB |", peak as f64 / 1000.0);
    }
    Ok(())
}
