//! Turns the chip's feature into its module's name, and tells the linker which scripts to use.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

/// See src/ram/mod.rs.
const RUN_FROM_RAM: &[&str] = &["bridge", "monitor"];
/// The features that pick no chip of their own. `m61316` only turns on `m61311`.
const NOT_CHIPS: &[&str] = &["", "m61316", "slow-crystal"];

fn main() -> Result<(), Box<dyn Error>> {
    let features = env::var("CARGO_CFG_FEATURE").unwrap_or_default();
    let chips: Vec<_> = features.split(',').filter(|name| !NOT_CHIPS.contains(name)).collect();
    let module = match chips[..] {
        [] => "m61311".into(),
        [chip] => chip.replace('-', "_"),
        _ => return Err(format!("pick one chip feature, not {}", chips.join(" and ")).into()),
    };
    let chip = format!("pub use crt_preamp::{module}::Settings;");
    fs::write(Path::new(&env::var("OUT_DIR")?).join("chip.rs"), chip)?;

    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=memory.x");
    println!("cargo::rerun-if-changed=ram.x");
    for program in RUN_FROM_RAM {
        // ram.x must come before link.x.
        println!("cargo::rustc-link-arg-bin={program}=-Tram.x");
        println!("cargo::rustc-link-arg-bin={program}=--wrap=__pre_init");
    }
    for argument in ["--nmagic", "-Tlink.x", "-Tlink-rp.x", "-Tdefmt.x"] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
    Ok(())
}
