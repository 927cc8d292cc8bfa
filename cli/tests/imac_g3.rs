//! The four commands on an iMac G3.

mod common;

use std::fs;

use common::*;

const DARK: &str = "in doubt: the capture ends with the picture dark";

/// A start-up in the Mac's order, with values of our own.
fn start_up() -> Vec<[u8; 2]> {
    let picture =
        [91, 92, 93, 4, 5, 6, 0x87, 0x88, 9, 0x8a, 0x8b, 0x8c, 13, 0x8e, 0x8f, 0x40, 7, 18];
    let first = [[0x13, 0x00], [0x09, 0x00], [0x13, 0x0b], [0x00, 0x00], [0x12, 0xc9]];
    let picture = (1..).zip(picture).map(|(sub_address, byte)| [sub_address, byte]);
    first.into_iter().chain(picture).chain([[0x00, 0xf0]]).collect()
}

fn decode_writes(flags: &str, writes: &[[u8; 2]]) -> Run {
    let writes: Vec<&[u8]> = writes.iter().map(|write| &write[..]).collect();
    decode(&format!("--chip imac-g3 {flags}"), logic2(0x46, &writes))
}

#[test]
#[ignore = "needs the real captures: set CRT_PREAMP_CAPTURES"]
fn real_capture_decode_understands_every_write_of_two_start_ups() {
    for (file, writes, values) in [
        (
            "results.csv",
            24,
            [255, 137, 125, 126, 131, 130, 100, 51, 102, 75, 30, 30, 82, 52, 61, 76, 5, 84],
        ),
        (
            "packets.txt",
            25,
            [255, 152, 136, 136, 151, 120, 128, 48, 111, 73, 30, 19, 74, 9, 64, 65, 9, 125],
        ),
    ] {
        let capture = fs::read(real_capture(&format!("imac-boot-logic1-{file}"))).unwrap();
        let listing = decode("--chip imac-g3", &capture).clean();
        assert!(listing.contains("12 c9\n    rotation = 73\n    0x12[7] = 1\n"), "{listing}");
        assert_eq!(listing.matches("write 0x46").count(), writes);
        assert!(!listing.contains('!') && listing.contains("status.unknown = 223"), "{listing}");

        let profile = decode("--chip imac-g3 --profile", &capture).clean();
        let numbers = profile.lines().skip(1).map(|line| line.split_once(" = ").unwrap().1.parse());
        assert_eq!(numbers.collect::<Result<Vec<u8>, _>>().unwrap(), values);
        assert!(run(&["apply", "-"], &profile).clean().ends_with(&profile));
    }
}

#[test]
fn a_capture_that_ends_in_the_dark_is_marked() {
    let sleep = [[0x00, 0x00], [0x08, 0x80], [0x00, 0x00], [0x13, 0x00]];
    let wake = [[0x13, 0x0b], [0x00, 0x00], [0x08, 0x88], [0x00, 0xf0]];
    let day = [&start_up()[..], &sleep, &wake, &start_up()].concat();
    let steady = decode_writes("--profile", &start_up()).clean();
    for end in 2..=day.len() {
        let run = decode_writes("--profile", &day[..end]);
        match end {
            24 | 32 | 56 => assert_eq!(run.clean(), steady),
            _ => assert!(run.warns("picture dark").starts_with(&format!("# {DARK}")), "{end}"),
        }
    }
    let rust = decode_writes("--rust", &day[..28]).warns("picture dark");
    assert!(rust.contains(DARK) && rust.contains(".with_contrast(0) // in doubt"), "{rust}");
}

#[test]
fn decode_and_fields_show_the_bits_that_are_no_field() {
    let writes = [[0x13, 0x00], [0x13, 0x0b], [0x08, 0xe4], [0x08, 0x65]];
    assert_eq!(
        decode_writes("", &writes).warns("").replace("    1.500000 s  ", ""),
        "write 0x46: 13 00
    0x13 = 0x00
write 0x46: 13 0b
    0x13 = 0x0b (was 0x00)
write 0x46: 08 e4
    height = 100
    0x08[7] = 1
write 0x46: 08 65
    height = 101 (was 100)
    0x08[7] = 0 (was 1)
    ! against the map: bits 0x80 of register 0x08 must be 1
"
    );
    assert!(decode_writes("--json", &writes).warns("").contains(r#""changes":{"0x13":11}}"#));

    let map = run(&["fields", "--chip", "imac-g3"], "").clean();
    assert!(map.contains("0x08  1 a a a a a a a   0xe6     a height\n"), "{map}");
    assert!(map.contains("0x10  ? ? ? ? ? ? ? ?   0x40     no fields, but it is sent\n"), "{map}");
}

#[test]
fn what_a_profile_lacks_comes_from_the_factory() {
    let sent =
        run(&["apply", "-"], "chip = \"imac-g3\"\ndrive_g = 7").warns("the factory's values");
    assert!(sent.contains("contrast = 255\ndrive_r = 144\ndrive_g = 7\n"), "{sent}");

    let tuned = run(&["tune", "--chip", "imac-g3"], "drive_r\ndrive_r = 1\ndefaults").warns("");
    assert!(
        tuned.starts_with("drive_r = 144\ndrive_r = 1\n") && tuned.contains("\ndrive_r = 144\n")
    );
    // It gets as far as the device, where any other chip needs a profile or --defaults.
    run(&["tune", "--chip", "imac-g3", "--bus", "no/such/bus"], "").fails("from the set's EEPROM");
}

#[test]
fn the_factory_limits_hold_and_stay_out_of_a_saved_profile() {
    let past = "chip = \"imac-g3\"\nlimit.brightness = [0, 255]\nbrightness = 11";
    let refused =
        run(&["apply", "-"], past).fails("line 3: past the limit: brightness takes 0 to 10");
    assert_eq!(refused.out, "");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("imac.toml");
    let script = "limit brightness 0 255\nbrightness = 11\ncontrast = 0\nlimit width 0 99\nsave";
    run(&["tune", file.to_str().unwrap(), "--chip", "imac-g3"], script).fails("1 of the lines");
    let saved = fs::read_to_string(file).unwrap();
    assert!(saved.starts_with("# in doubt: this began as a simulated set's"), "{saved}");
    assert!(saved.ends_with("brightness = 5\nrotation = 72\nlimit.width = [0, 99]\n"), "{saved}");
}
