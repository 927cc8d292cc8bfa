//! What `decode` makes of the transfers, and `fields`.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::*;

#[test]
fn the_summary_names_every_chip_that_an_address_could_be() {
    let capture =
        logic2(0x44, &[&[0, 1], &[1, 2]]) + &logic2(0x6E, &[&[0]]) + &logic2(0x50, &[&[]]);
    let listing = decode("", capture).clean();
    for row in [
        "0x44     (0x88)         2        0        4        0  m61311/m61316 or m52743b\n",
        "0x50     (0xa0)         1        0        0        0  none of our chips\n",
        "0x6e     (0xdc)         1        0        1        0  s1d2506\n",
    ] {
        assert!(listing.contains(row), "{listing}");
    }
}

#[test]
fn writes_show_as_changes_and_what_is_forbidden_is_pointed_out() {
    let capture = logic2(0x44, &[&[0x06, 0x01], &[0x06, 0x91], &[0x00, 1, 2], &[0x01, 0x77]]);
    let capture = capture.replace("true,,,0x77", "false,,,0x77");
    let listing =
        decode("--chip M61316", &capture).warns("never wrote register 0x01: sub_contrast_r");
    assert_eq!(
        listing.replace("    1.500000 s  ", ""),
        "write 0x44: 06 01
    sharpness = 1
    sync_separator = true
    video_detector = true
write 0x44: 06 91
    sync_separator = false (was true)
    ! forbidden by the datasheet: test-mode bits 0x80 of register 0x06 must be 0
write 0x44: 00 01 02
    contrast = 1
    ! applied only in part, as the datasheet leaves the rest undefined: the chip takes only one data byte after this sub-address
write 0x44: 01 77
    ! not applied: data not acknowledged
"
    );
    let json = decode("--chip m61311 --json", &capture).warns("");
    assert!(json.contains(r#""changes":{"sync_separator":false},"problem":"forbidden"#), "{json}");
}

#[test]
fn an_undefined_byte_does_not_hide_a_test_mode_bit_before_it() {
    for write in [&[0x06, 0x48, 0x70][..], &[0x16, 0x48, 1, 2, 3, 4, 5]] {
        for flags in ["", "--json", "--profile", "--rust"] {
            let out = decode(&format!("--chip m61311 {flags}"), logic2(0x44, &[write])).warns("");
            assert!(out.contains("test-mode bits 0x40") && out.contains("in part"), "{out}");
        }
    }
}

#[test]
fn what_the_capture_never_wrote_is_not_passed_off_as_measured() {
    let capture =
        logic2(0x44, &[&[0x00, 0x40], &[0x01, 0x77]]).replace("true,,,0x77", "false,,,0x77");
    let run = decode("--chip m52743b --profile", &capture);
    assert!(run.err.contains("line 8: not applied") && !run.err.contains("0x0a"), "{run:?}");
    let profile = run.warns("never wrote register 0x01: sub_contrast_r");
    assert!(profile.starts_with(
        "chip = \"m52743b\"\ncontrast = 64\n# sub_contrast_r is not in the capture\n"
    ));
    assert_eq!(profile.matches('=').count(), 2);
    assert_eq!(
        decode("--chip m52743b --rust", &capture).warns("never wrote").matches(".with_").count(),
        1
    );

    assert_eq!(
        decode("--chip an5394 --profile", &capture)
            .fails("no write that an an5394 at 0x42 took")
            .out,
        ""
    );
    decode("--profile", &capture).fails("--chip");
    decode("--chip tda4780", &capture)
        .fails("the chips are m61311/m61316, m52743b, s1d2506, an5394");
}

#[test]
fn a_burst_that_the_capture_cuts_off_counts_up_to_its_last_acknowledge() {
    let capture = logic2(0x44, &[&[0x10, 0x11, 0x22]]).replace("true,,,0x22", ",,,0x22");
    let profile = decode("--chip m61311 --profile", capture).warns("applied only in part");
    assert!(profile.contains("contrast = 17\n# sub_contrast_r"), "{profile}");
}

#[test]
fn the_rust_compiles_to_the_captured_bytes() {
    let mut source = String::from("#![deny(warnings)]\n");
    let mut checks = String::new();
    // Between them, these use every choice and flag.
    for n in 0..8_u8 {
        let (two, one) = ([0, 1, 2, 0][usize::from(n % 4)], n % 2);
        let mut an5394 = [n; 26];
        an5394[0x0A] = n << 5;
        an5394[0x13..].copy_from_slice(&[
            (n % 4) << 6,
            two << 6 | two << 4,
            n,
            n,
            one << 7,
            n << 5 | one << 3 | one,
            n,
        ]);
        let mut imac = [0x80 | n; 19];
        (imac[0x09], imac[0x0D], imac[0x10], imac[0x11], imac[0x12]) = (n, n, 0x40, n, n);
        let mut tda8376 = [n; 20];
        (tda8376[0x00], tda8376[0x01]) = ((n % 4 * 0x51) | (two << 2), (n % 4) << 6 | 0x10 | n);
        (tda8376[0x0C], tda8376[0x13]) = ((n % 4) << 6, 0);
        for (chip, address, image) in [
            ("m61311", 0x44, &[n; 11][..]),
            ("m52743b", 0x44, &[n, n, n, n, n, n, n, n, n, n, 0, one]),
            ("s1d2506", 0x6E, &[n, n, n, n, n, n, n, n, n, n, n << 3 | n, n << 3 | n]),
            ("an5394", 0x42, &an5394),
            ("imac-g3", 0x46, &imac),
            ("tda8376", 0x45, &tda8376),
        ] {
            let writes: Vec<[u8; 2]> =
                (0..).zip(image).map(|(sub_address, &byte)| [sub_address, byte]).collect();
            let capture =
                logic2(address, &writes.iter().map(|write| &write[..]).collect::<Vec<_>>());
            let module = format!("{}_{n}", chip.replace('-', "_"));
            source += &format!(
                "mod {module} {{ {} }}\n",
                decode(&format!("--chip {chip} --rust"), &capture).warns("")
            );
            checks +=
                &format!("assert!({module}::CALIBRATION.as_bytes().starts_with(&{image:?}));\n");

            let profile = decode(&format!("--chip {chip} --profile"), &capture).warns("");
            // Values this small make a dark picture, which is marked.
            let fields = profile[profile.find("chip = ").unwrap()..].replace(" # in doubt", "");
            assert_eq!(
                toml::de::DeTable::parse(&profile).unwrap().get_ref().len(),
                fields.lines().count()
            );
            assert!(run(&["apply", "-"], &profile).warns("").ends_with(&fields));
        }
    }

    macro_rules! modules {
        ($($module:ident: $driver:ident,)+) => { [$(stringify!($module)),+] };
    }
    for module in crt_preamp::for_each_chip!(modules) {
        // A chip with no image above gets at least this, with its comments and its marks.
        let chip = module.replace('_', "-");
        let map = run(&["fields", "--chip", &chip], "").clean();
        let address =
            u8::from_str_radix(&map.split_once("address 0x").unwrap().1[..2], 16).unwrap();
        let capture =
            logic2(address, &[&[0, 0], &[0, 0xff]]).replace("true,,,0xff", "false,,,0xff");
        let rust = decode(&format!("--chip {chip} --rust"), capture).warns("");
        assert!(rust.contains("; // in doubt"), "{rust}");
        source += &format!("pub mod {module} {{ {rust} }}\n");
        checks += &format!("assert_eq!({module}::CALIBRATION.as_bytes()[0], 0);\n");
    }

    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    let manifest = format!(
        "package = {{ name = 'generated', edition = '2024' }}\nworkspace = {{}}\ndependencies.crt-preamp.path = {library:?}"
    );
    fs::create_dir_all(project.join("src")).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::write(project.join("src/main.rs"), format!("{source}fn main() {{ {checks} }}")).unwrap();
    fs::copy(library.join("Cargo.lock"), project.join("Cargo.lock")).unwrap();
    let output = Command::new(env!("CARGO"))
        .args(["run", "--offline", "--target-dir=target"])
        .current_dir(project)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn fields_draws_the_bits_and_lists_ranges_and_defaults() {
    let map = run(&["fields", "--chip", "m61311"], "").clean();
    assert!(
        map.contains(
            "0x06  ! ! a b c c c c   0x01     a video_detector, b sync_separator, c sharpness\n"
        ),
        "{map}"
    );
    assert!(map.contains("0x04  . a a a a a a a   0x01     a osd_level\n"), "{map}");
    assert!(map.contains("sharpness         0x06  3:0   1           0 to 15\n"), "{map}");
    assert!(run(&["fields", "--chip", "m52743b"], "").clean().contains("0x0a  no such register\n"));
}

/// Each `$ crt-preamp …` in the docs prints what stands below it. `…` there stands for more lines.
#[test]
fn the_calibration_page_is_true() {
    let page = include_str!("../../docs/calibration.md");
    let sessions: Vec<_> = page
        .split("$ crt-preamp ")
        .skip(1)
        .filter_map(|rest| rest.split("```").next()?.split_once('\n'))
        .collect();
    assert!(sessions.len() >= 2);
    let profile =
        decode("--chip m61311 --profile", include_str!("../../docs/simulated-m61311.csv"));
    let limited = profile.warns("not applied") + "limit.contrast = [0, 220]";
    assert!(page.contains(&run(&["rust", "-"], limited).clean()));
    for (command, shown) in sessions {
        let command = command.replace("docs/", "../docs/");
        let printed = run(&command.split(' ').collect::<Vec<_>>(), "").clean();
        assert!(shown.split("…\n").all(|part| printed.contains(part)), "{command}:\n{printed}");
    }
}
