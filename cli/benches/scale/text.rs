//! The text formats, against a bare pass of the csv crate.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::measure::{MAX_MEGABYTES, cost, cpu_seconds, decode};
use crate::traffic;

/// The listing and `--json` may take this many times as long as the csv crate.
const MAX_RATIO: f64 = 8.0;
const MODES: [&[&str]; 4] =
    [&[], &["--json"], &["--chip", "m61311"], &["--chip", "m61311", "--profile"]];

/// A name, a header, and the text of the `n`th write.
type Format = (&'static str, &'static str, fn(u64) -> String);

const FORMATS: [Format; 13] = [
    ("Logic 1 results", "Time [s], Analyzer Name, Decoded Protocol Result\n", |n| {
        format!("{:.15},I2C,Setup Write to [0x44] + ACK\n", time(n, 0))
            + &bytes(n, |t, byte| format!("{t:.15},I2C,0x{byte:02X} + ACK\n"))
    }),
    ("Logic 1 export", EXPORT, |n| {
        bytes(n, |t, byte| format!("{t:.15},{n},0x44,0x{byte:02X},Write,ACK\n"))
    }),
    ("Logic 2 export", EXPORT, |n| {
        bytes(n, |t, byte| format!("{t:.15},0,0x44,0x{byte:02X},Write,ACK\n"))
    }),
    (
        "Logic 2 table",
        "name,type,start_time,duration,\"ack\",\"address\",\"read\",\"data\"\n",
        |n| {
            let t = time(n, 0);
            format!("\"I2C\",\"start\",{t:.9},4e-08,,,,\n")
                + &format!("\"I2C\",\"address\",{t:.9},8.68e-05,true,0x44,false,\n")
                + &bytes(n, |t, byte| {
                    format!("\"I2C\",\"data\",{t:.9},8.68e-05,true,,,0x{byte:02X}\n")
                })
                + &format!("\"I2C\",\"stop\",{t:.9},4e-08,,,,\n")
        },
    ),
    ("Logic 2 terminal", "", |n| {
        format!("write to 0x44 ack data: {}\n", bytes(n, |_, byte| format!("0x{byte:02X} ")))
    }),
    ("sigrok-cli", "", |n| annotations(n, |_, text| format!("i2c-1: {text}\n"))),
    ("PulseView annotations", "", |n| {
        annotations(n, |at, text| format!("{at}-{at} I²C: Address/data: {text}\n"))
    }),
    ("PulseView table", "Sample,Time,Decoder,Ann Row,Ann Class,Value,\n", |n| {
        annotations(n, |at, text| {
            let (t, class) = (at as f64 / 1e6, text.split(':').next().unwrap_or_default());
            format!("\"{at}\",\"{t:.3} s\",\"I²C\",\"Address/data\",\"{class}\",\"{text}\",\n")
        })
    }),
    ("Bus Pirate", "", |n| format!("[0x88+{}]\n", bytes(n, |_, byte| format!("0x{byte:02X}+")))),
    ("I2CDriver", "", |n| {
        let data = bytes(n, |_, byte| format!("BYTE,WRITE,{byte:#04x},ACK\n"));
        format!("START,WRITE,68,ACK\n{data}STOP,,,\n")
    }),
    ("`listen`", "", |n| {
        format!("{:.6} 44w+{} P\r\n", time(n, 0), bytes(n, |_, byte| format!(" {byte:02x}+")))
    }),
    ("CSV of levels", "Time [s],SCL,SDA\n", |n| {
        changes(n, |at, _, [scl, sda]| format!("{:.9},{scl},{sda}\n", at as f64 / 1e7))
    }),
    (
        "VCD",
        "$timescale 100 ns $end\n$var wire 1 c SCL $end\n$var wire 1 d SDA $end\n$enddefinitions $end\n#0 1c 1d\n",
        |n| {
            changes(n, |at, old, [scl, sda]| match old[0] == scl {
                true => format!("#{at} {sda}d\n"),
                false => format!("#{at} {scl}c\n"),
            })
        },
    ),
];
const EXPORT: &str = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n";

fn time(n: u64, byte: usize) -> f64 {
    n as f64 * 0.001_37 + byte as f64 * 0.000_09
}

fn bytes(n: u64, text: impl Fn(f64, u8) -> String) -> String {
    traffic::write(n).iter().zip(1..).map(|(&byte, at)| text(time(n, at), byte)).collect()
}

fn annotations(n: u64, line: fn(u64, &str) -> String) -> String {
    let data = bytes(n, |_, byte| format!("Data write: {byte:02X}|ACK|"));
    let all = format!("Start|Write|Address write: 44|ACK|{data}Stop");
    all.split('|').zip((n * 1370..).step_by(40)).map(|(text, at)| line(at, text)).collect()
}

/// `line` is given the time in tenths of a microsecond, and the levels before and after.
fn changes(n: u64, line: fn(u64, [u8; 2], [u8; 2]) -> String) -> String {
    let levels = traffic::levels(n);
    let steps = levels.windows(2).zip((n * 13_700 + 25..).step_by(25));
    steps.filter(|(two, _)| two[0] != two[1]).map(|(two, at)| line(at, two[0], two[1])).collect()
}

fn generate(path: &Path, (_, header, write): Format, size: usize) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(header.as_bytes())?;
    let mut written = 0;
    for text in (0..).map(write) {
        file.write_all(text.as_bytes())?;
        written += text.len();
        if written >= size {
            break;
        }
    }
    Ok(file.flush()?)
}

/// The CPU time that the csv crate takes to read the file.
fn bare_pass(path: &Path) -> Result<f64> {
    let before = cpu_seconds(libc::RUSAGE_SELF);
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_path(path)?;
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record)? {}
    Ok(cpu_seconds(libc::RUSAGE_SELF) - before)
}

pub fn run(megabytes: usize) -> Result<()> {
    let path = tempfile::NamedTempFile::new()?.into_temp_path();
    println!("| {megabytes} MB | csv | listing | `--json` | `--chip` | `--profile` | Memory |");
    let mut missed = Vec::new();
    for format in FORMATS {
        generate(&path, format, megabytes * 1_000_000)?;
        let (mut bare, mut modes, mut peak) = (f64::MAX, [f64::MAX; MODES.len()], 0.0);
        // In turns, so that a busy spell on the machine slows all alike.
        for _ in 0..3 {
            bare = bare.min(bare_pass(&path)?);
            for (best, mode) in modes.iter_mut().zip(MODES) {
                let cost = cost(&mut decode(&path, mode))?;
                (*best, peak) = (cost.seconds.min(*best), cost.megabytes.max(peak));
            }
        }
        print!("| {} | {bare:.2} s |", format.0);
        modes.iter().for_each(|seconds| print!(" {:.1}× |", seconds / bare));
        println!(" {peak:.1} MB |");
        if modes[0].max(modes[1]) > MAX_RATIO * bare || peak >= MAX_MEGABYTES {
            missed.push(format.0);
        }
    }
    ensure!(
        missed.is_empty(),
        "over {MAX_RATIO} times a csv pass, or {MAX_MEGABYTES} MB: {missed:?}"
    );
    Ok(())
}
