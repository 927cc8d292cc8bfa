//! `crt-preamp rust`.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::*;

/// Comments in every place, one of them with characters that rustc or a terminal would act on.
const COMMENTED: &str = "Bench set
# in doubt: the capture ends early
chip = \"m52743b\" # the \u{202e}big\x1b one
contrast = 200 # in doubt
osd_level = 3
#
PEDESTAL_CLAMP = external # in doubt
limit contrast 0 200 # trips above this
limit.dac4 = [0, 255] # no limit yet
";

#[test]
fn it_prints_the_settings_and_the_limits_with_their_comments() {
    let others = ["sub_contrast_r", "sub_contrast_g", "sub_contrast_b", "retrace_blanking"];
    let lacking: String = (others.into_iter().chain(["dac1", "dac2", "dac3", "dac4"]))
        .map(|name| format!("// {name} is not in the profile, and keeps its default\n"))
        .collect();
    assert_eq!(
        run(&["rust", "-", "--defaults"], COMMENTED).warns("is marked in doubt"),
        format!(
            "use crt_preamp::{{Limits, limits, m52743b, u4}};

// in doubt: the capture ends early
// the  big  one
//
// no limit yet
{lacking}pub const CALIBRATION: m52743b::Settings = m52743b::Settings::DEFAULT
    .with_contrast(200) // in doubt
    .with_osd_level(u4::new(3))
    .with_pedestal_clamp(m52743b::PedestalClamp::External); // in doubt

pub const LIMITS: Limits<m52743b::Settings> = limits! {{
    for m52743b::Settings;
    contrast = 0..=200; // trips above this
}};
"
        )
    );
}

#[test]
fn a_faulty_profile_gives_no_rust() {
    for (flags, profile, message) in [
        (&[][..], COMMENTED, "lacks sub_contrast_r"),
        (&["--defaults"], "chip = tda8376", "lacks crystals, which must match the board"),
        (&["--defaults"], "chip = m61311\nforce.sharpness = 12", "line 2: unknown field"),
        (&["--defaults"], "chip = m61311\ndac1 = 9\nlimit dac1 0 5", "line 3: past the limit"),
        // The simulator's factory calibration is made up, so it must not fill the gaps.
        (&[], "chip = imac-g3\ncontrast = 9", "lacks drive_r"),
    ] {
        assert_eq!(run(&[&["rust", "-"], flags].concat(), profile).fails(message).out, "");
    }
}

/// One program holds every chip's constants, and prints them as the profiles that they came from.
#[test]
fn the_rust_compiles_to_the_profile_for_every_chip() {
    macro_rules! modules {
        ($($module:ident: $driver:ident,)+) => { [$(stringify!($module)),+] };
    }
    let commented = run(&["rust", "-", "--defaults"], COMMENTED).warns("");
    let no_limits = run(&["rust", "-", "--defaults"], "chip = m61311").warns("");
    let mut source = format!("pub mod commented {{ {commented} }} pub mod bare {{ {no_limits} }}");
    let (mut prints, mut expected) = (String::new(), String::new());
    for module in crt_preamp::for_each_chip!(modules) {
        let chip = module.replace('_', "-");
        let stored = ["", "0.2.0/"].into_iter().find_map(|release| {
            fs::read_to_string(format!("tests/released/{release}{chip}.toml")).ok()
        });
        // A chip that no release has stored yet gets its defaults.
        let profile = stored
            .unwrap_or_else(|| run(&["tune", "--chip", &chip], "dump").warns("") + "# no limits\n");
        source += &format!("mod {module} {{ {} }}\n", run(&["rust", "-"], &profile).clean());
        prints += &format!(
            "print!(\"{{}}{{}}\", Reply::Profile({module}::CALIBRATION), Reply::Limits({module}::LIMITS));"
        );
        expected += &profile;
    }

    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("from-profiles");
    let manifest = format!(
        "package = {{ name = 'from-profiles', edition = '2024' }}\nworkspace = {{}}
        dependencies.crt-preamp = {{ path = {library:?}, features = ['console'] }}"
    );
    let program = format!(
        "#![deny(warnings)]\nuse crt_preamp::console::Reply;\n{source}fn main() {{ {prints} }}"
    );
    fs::create_dir_all(project.join("src")).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::write(project.join("src/main.rs"), program).unwrap();
    fs::copy(library.join("Cargo.lock"), project.join("Cargo.lock")).unwrap();
    // It shares its dependencies' builds with the like test of `decode --rust`.
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--offline", "--target-dir=../generated/target"]).current_dir(project);
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
}
