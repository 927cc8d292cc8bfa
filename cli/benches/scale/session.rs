//! A `.sr`, against sigrok-cli.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::measure::{MAX_MEGABYTES, cost, decode};
use crate::traffic;

const SAMPLES: usize = 50_000_000;
/// `decode` must be this many times as fast as sigrok-cli.
const MIN_SPEED_UP: f64 = 30.0;
/// The size of an archive member, as sigrok writes them.
const CHUNK: usize = 4 << 20;

/// A 100 kHz bus on two of eight channels, sampled at 4 MHz, with a write every 2.5 ms. Returns how
/// many writes there are.
fn generate(path: &Path, samples: usize, names: [&str; 2]) -> Result<u64> {
    let mut archive = ZipWriter::new(BufWriter::new(File::create(path)?));
    let mut add = |name: &str, bytes: &[u8]| {
        archive.start_file(name, SimpleFileOptions::default())?;
        anyhow::Ok(archive.write_all(bytes)?)
    };
    let names = names.into_iter().map(String::from).chain((2..8).map(|n| format!("D{n}")));
    let probes: String = (1..).zip(names).map(|(n, name)| format!("probe{n}={name}\n")).collect();
    let metadata = format!(
        "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=4 MHz\n{probes}unitsize=1\n"
    );
    add("version", b"2")?;
    add("metadata", metadata.as_bytes())?;

    let (writes, mut chunk, mut chunks) = (samples as u64 / 10_000, Vec::new(), 0);
    for n in 0..writes {
        let end = chunk.len() + 10_000;
        chunk.extend(traffic::levels(n).iter().flat_map(|[scl, sda]| [0xfc | sda << 1 | scl; 10]));
        chunk.resize(end, 0xff);
        if chunk.len() + 10_000 > CHUNK || n + 1 == writes {
            chunks += 1;
            add(&format!("logic-1-{chunks}"), &std::mem::take(&mut chunk))?;
        }
    }
    archive.finish()?.flush()?;
    Ok(writes)
}

/// Each transfer's address and data, from sigrok-cli's text, without the help of `decode`.
fn sigroks_transfers(text: &str) -> Result<Vec<Vec<u64>>> {
    let mut transfers: Vec<Vec<u64>> = Vec::new();
    for (kind, byte) in text.lines().filter_map(|line| line.split_once(" write: ")) {
        if kind.ends_with("Address") {
            transfers.push(Vec::new());
        }
        let byte = u64::from_str_radix(byte, 16)?;
        transfers.last_mut().into_iter().for_each(|transfer| transfer.push(byte));
    }
    Ok(transfers)
}

fn our_transfers(json: &str) -> Result<Vec<Vec<u64>>> {
    let transfer = |line: &str| {
        let mut object: serde_json::Value = line.parse()?;
        let data: Vec<u64> = serde_json::from_value(object["data"].take())?;
        Ok(object["address"].as_u64().into_iter().chain(data).collect())
    };
    json.lines().map(transfer).collect()
}

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (path, output) = (folder.path().join("bus.sr"), folder.path().join("output"));

    let writes = generate(&path, SAMPLES, ["SCL", "SDA"])?;
    let mut sigrok = Command::new("sigrok-cli");
    sigrok.arg("-i").arg(&path).args(["-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data"]);
    let theirs = cost(sigrok.stdout(File::create(&output)?))?;
    let expected = sigroks_transfers(&fs::read_to_string(&output)?)?;
    ensure!(expected.len() as u64 == writes, "sigrok-cli found {} transfers", expected.len());
    println!("| Program | Samples | Channels | CPU time | Memory | sigrok-cli ÷ ours |");
    println!(
        "| sigrok-cli | 50 M | given | {:.2} s | {:.1} MB | |",
        theirs.seconds, theirs.megabytes
    );

    let mut previous = 0.0;
    for (scale, names) in [(1, ["SCL", "SDA"]), (1, ["D0", "D1"]), (10, ["D0", "D1"])] {
        generate(&path, scale * SAMPLES, names)?;
        let run = || cost(decode(&path, &["--json"]).stdout(File::create(&output)?));
        let ours =
            [run()?, run()?, run()?].into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let ours = ours.context("there was no run")?;
        let channels = if names[0] == "SCL" { "named" } else { "found" };
        print!("| `decode` | {} M | {channels} |", scale * 50);
        print!(" {:.3} s | {:.1} MB |", ours.seconds, ours.megabytes);
        if scale == 1 {
            let actual = our_transfers(&fs::read_to_string(&output)?)?;
            ensure!(actual == expected, "the transfers differ from sigrok-cli's");
            print!(" {:.0}", theirs.seconds / ours.seconds);
            ensure!(
                theirs.seconds >= MIN_SPEED_UP * ours.seconds,
                "the aim is {MIN_SPEED_UP} times"
            );
        }
        println!(" |");
        ensure!(ours.megabytes < MAX_MEGABYTES, "the aim is under {MAX_MEGABYTES} MB");
        // The run before had the same channels and a tenth of the samples.
        ensure!(scale == 1 || ours.seconds < 15.0 * previous, "the time is not linear");
        previous = ours.seconds;
    }
    Ok(())
}
