//! Captures of the signals themselves: `.sr`, VCD and CSV.

mod common;
mod wave;

use common::*;
use wave::*;

const LISTING: &str = "write 0x45:  (address not acknowledged)
write 0x44: 00 c8
write 0x53: 10
read  0x53: 22 80
";

fn traffic() -> Wave {
    let wave = Wave::idle().start().byte(0x8a, false).stop().send(&[0x88, 0x00, 0xc8]).stop();
    wave.send(&[0xa6, 0x10]).send(&[0xa7, 0x22]).byte(0x80, false).stop()
}

fn sr(wave: &Wave) -> Vec<u8> {
    session(1, &["SCL", "SDA"], &wave.pack(1, [0, 1], &[]))
}

fn csv(wave: &Wave) -> String {
    "Time [s],SCL,SDA\n".to_owned() + &wave.text(|n, scl, sda| format!("{n}e-6,{scl},{sda}\n"))
}

fn vcd(wave: &Wave) -> String {
    "$timescale 1 us $end\n$var wire 1 ! SCL $end\n$var wire 1 \" SDA $end\n$enddefinitions $end\n"
        .to_owned()
        + &wave.text(|n, scl, sda| format!("#{n} {sda}\" {scl}!\n"))
}

fn numbered(count: usize) -> Vec<String> {
    (0..count).map(|n| format!("D{n}")).collect()
}

#[test]
fn the_three_forms_give_the_same_transfers_and_times() {
    let listing = decode("", sr(&traffic())).clean();
    assert!(listing.starts_with("    0.000003 s  write 0x45"), "{listing}");
    for capture in [csv(&traffic()), vcd(&traffic())] {
        assert_eq!(decode("", &capture).clean(), listing);
        // A VCD's keywords have a case.
        for variant in encodings(&capture).iter().filter(|text| !text.starts_with(b"$T")) {
            assert_eq!(decode("", variant).clean(), listing);
        }
    }
    assert_eq!(transfers(listing), LISTING);
}

#[test]
fn a_start_has_its_exact_time_after_a_pause_of_any_length() {
    let paused = |wave: Wave, pause| wave.then(&vec![(1, 1); pause]).send(&[0x88]).stop();
    let wave = (0..130).chain(450..600).chain(1000..1050).fold(Wave::idle(), paused);
    let expected = decode("", vcd(&wave)).clean();
    for unit in [1, 3, 9] {
        let capture = session(unit, &["SCL", "SDA"], &wave.pack(unit, [0, 1], &[]));
        assert_eq!(decode("", capture).clean(), expected, "{unit}");
    }
}

#[test]
fn any_unit_size_is_read_beside_busy_channels() {
    for unit in [1, 2, 3, 4, 5, 8, 9, 16] {
        let (scl, sda) = (8 * unit - 1, 8 * unit / 2);
        let mut names = numbered(8 * unit);
        (names[scl], names[sda]) = ("i2c_scl".into(), "SDA1".into());
        let slow = Wave(traffic().0.iter().flat_map(|&levels| [levels; 11]).collect());
        let capture = session(unit, &names, &slow.pack(unit, [scl, sda], &[0, 1]));
        assert_eq!(transfers(decode("", capture).clean()), LISTING, "{unit}");
    }
}

#[test]
fn old_sessions_and_those_in_many_parts_are_read() {
    let samples = traffic().pack(2, [9, 2], &[]);
    let old = b"[global]\r\nsigrok version = 0.2.0\r\n[device 1]\r\ncapturefile = logic-1\r\nunitsize = 2\r\ntotal probes = 16\r\nprobe3 = SDA\r\nprobe10 = SCL\r\n";
    let capture = zip(&[("version", b"1"), ("metadata", old), ("logic-1", &samples)]);
    assert!(decode("", capture).clean().starts_with(LISTING));

    // The parts are out of order, split in mid-sample, and among analog ones.
    let new = [&old[..], b"samplerate=1.5 MHz\ntotal analog=1\nanalog17=SCL\n"].concat();
    let names: Vec<String> = (1..100).map(|n| format!("logic-1-{n}")).collect();
    let mut members: Vec<_> = names.iter().map(|name| &name[..]).zip(samples.chunks(45)).collect();
    members.sort();
    members.extend([("analog-1-17-1", &[0x55; 400][..]), ("metadata", &new), ("version", b"2")]);
    let listing = decode("", zip(&members)).clean();
    assert!(listing.starts_with("    0.000002 s") && members.len() > 13);
    assert_eq!(transfers(listing), LISTING);
}

#[test]
fn unnamed_wires_are_found_by_their_signals() {
    for [scl, sda] in [[0, 1], [1, 0], [6, 3]] {
        let capture = session(1, &numbered(8), &traffic().pack(1, [scl, sda], &[2, 4, 5, 7]));
        let said = format!("SCL is \"D{scl}\" and SDA is \"D{sda}\"");
        assert_eq!(transfers(decode("", &capture).warns(&said)), LISTING);
        assert_eq!(transfers(decode(&format!("--sda D{sda}"), &capture).warns(&said)), LISTING);
        assert_eq!(
            transfers(decode(&format!("--scl d{scl} --sda {sda}"), capture).clean()),
            LISTING
        );
    }
    let swapped = csv(&traffic()).replace("SCL,SDA", "SDA,SCL");
    decode("", &swapped).warns("do not look like I2C");
    assert_eq!(transfers(decode("--scl SDA --sda SCL", &swapped).clean()), LISTING);
    decode("--scl CLK", &swapped).fails("called \"CLK\"; there are \"SDA\", \"SCL\"");
    decode("--scl SCL --sda scl", &swapped).fails("the same channel");

    let counter = Wave(vec![(true, true); 5000]).pack(1, [0, 1], &[2, 3, 4, 5, 6, 7]);
    decode("", session(1, &numbered(8), &counter)).fails("no two channels look like I2C");
}

#[test]
fn of_two_buses_the_busier_is_read_and_the_other_named() {
    let mut samples = traffic().pack(1, [3, 2], &[]);
    let other = Wave::idle().send(&[0x88, 0x01, 0x02]).stop().pack(1, [0, 1], &[]);
    samples.iter_mut().zip(other).for_each(|(sample, other)| *sample &= other);
    let capture = session(1, &numbered(4), &samples);
    let listing = decode("", &capture).warns("on another, SCL is \"D0\" and SDA is \"D1\"");
    assert_eq!(transfers(listing), LISTING);
    assert!(decode("--chip m61311 --profile", capture).warns("").contains("more than one bus"));
}

#[test]
fn a_capture_of_the_wires_may_begin_and_end_anywhere() {
    let wave = Wave::idle().send(&[0x88, 0x88, 0x00, 0x11]).stop();
    let (len, wave) = (wave.0.len(), wave.send(&[0x88, 0x00, 0xc8]).stop());
    // Sample 3 is inside the start. Sample 39 is inside an ACK, which looks the same.
    for from in (6..len - 12).step_by(3).filter(|&from| from != 39) {
        let listing = decode("", csv(&Wave(wave.0[from..].to_vec()))).warns("its start is missing");
        assert_eq!(transfers(listing), "write 0x44: 00 c8\n", "{from}");
    }
    for to in (len..wave.0.len()).step_by(3) {
        let run = decode("--chip m61311", csv(&Wave(wave.0[len - 1..to].to_vec())));
        assert!(!run.out.contains("contrast") || run.out.contains("contrast = 200"), "{run:?}");
    }
    let cut = Wave::idle().send(&[0x88, 0x00]).bits(&[1, 1, 0]);
    assert_eq!(transfers(decode("", sr(&cut)).warns("ends in mid-transfer")), "write 0x44: 00\n");
}

#[test]
fn both_lines_may_change_at_once_and_the_clock_may_be_stretched() {
    let wave = traffic().0;
    let without = |drop: fn(&[(bool, bool)]) -> bool| {
        Wave(wave.windows(3).filter(|three| !drop(three)).map(|three| three[1]).collect())
    };
    // SDA changes as SCL falls, or as it rises.
    let no_hold = without(|three| three[0].0 && !three[1].0);
    let no_setup = without(|three| !three[1].0 && three[2].0);
    let mut stretched = Wave(Vec::new());
    for (n, &levels) in wave.iter().enumerate() {
        stretched.0.extend(vec![levels; if !levels.0 && n % 7 == 0 { 500 } else { 1 }]);
    }
    for wave in [no_hold, no_setup, stretched] {
        assert_eq!(transfers(decode("", sr(&wave)).clean()), LISTING);
        assert_eq!(transfers(decode("", vcd(&wave)).clean()), LISTING);
    }
    let sudden_start = traffic().then(&[(0, 0)]).byte(0x88, true).stop();
    assert_eq!(transfers(decode("", sr(&sudden_start)).clean()), format!("{LISTING}write 0x44:\n"));
}

#[test]
fn a_glitch_on_the_clock_sets_no_register() {
    // Read as it comes, this would be an acknowledged write of 64h to register 0.
    let wave = Wave::idle().send(&[0x88, 0x01, 0x05]).stop().send(&[0x88]).bits(&[0]);
    let wave = wave.byte(0x00, true).byte(0xc8, true).stop();
    let profile = decode("--chip m61311 --profile", sr(&wave)).warns("sample 233: a transfer ends");
    assert!(profile.contains("mid-byte") && !profile.contains("\ncontrast"), "{profile}");
}

#[test]
fn every_programs_csv_is_read() {
    let sigrok =
        "; CSV generated by libsigrok 0.5.2\n; Channels (2/8): SDA, SCL\n; Samplerate: 1 MHz\n";
    let rows = |row: fn(usize, u8, u8) -> String| traffic().text(row);
    for capture in [
        format!("{sigrok}logic,logic\n{}", rows(|_, scl, sda| format!("{sda},{scl}\n"))),
        format!("{sigrok}microseconds,logic,logic\n")
            + &rows(|n, scl, sda| format!("{n},{sda},{scl}\n")),
        "Time[s]; VCC; SCL; SDA\n".to_owned()
            + &rows(|n, scl, sda| format!("0,{n:06}; 3,3; {scl}; {sda}\n")),
        "time,SCL,SDA,note\ns,-,-,-\n".to_owned()
            + &rows(|n, scl, sda| format!("{n}e-6,{scl}.0,{sda}.0,fine\n")),
        "Time [s],Channel 0,Channel 1\n".to_owned()
            + &rows(|n, scl, sda| format!("2024-05-06T00:00:00.{n:06}+02:00,{sda},{scl}\n")),
    ] {
        assert_eq!(decode("", &capture).warns(""), decode("", sr(&traffic())).clean(), "{capture}");
    }
    let bare = rows(|_, scl, sda| format!("{sda},{scl}\n"));
    assert!(decode("", bare).warns("SCL is \"1\"").starts_with(LISTING));

    let damaged = csv(&traffic()).replace("\n100e-6,", "\n100e-6,?");
    let listing = decode("", damaged).warns("line 102: not understood");
    assert_eq!(transfers(listing), LISTING.replace(": 00 c8", ":"));
}

#[test]
fn a_simulators_vcd_is_read() {
    let header = "META samplerate: 1000000\n$date\n today\n$end\n$timescale 100ns $end\n$scope module top $end
$var reg 8 # data [7:0] $end\n$var logic 1 aa I2C scl $end\n$var tri1 1 $ sda $end\n$scope module chip $end
$var wire 1 $ sda $end\n$upscope $end\n$upscope $end\n$enddefinitions $end\n$dumpvars\nxaa\nx$\n$end\n";
    let body = traffic()
        .text(|n, scl, sda| format!("#{n}0\nb{n:b} #\nb{scl} aa\n{}$\n", ["0", "z"][sda as usize]));
    assert_eq!(decode("", header.to_owned() + &body).clean(), decode("", sr(&traffic())).clean());

    decode("", vcd(&traffic()).replace("#7 ", "?7 ")).fails("line 12: the VCD is damaged");
    decode("", &vcd(&traffic())[..40]).fails("cut short");
    decode("", vcd(&traffic()) + "$comment " + &"x".repeat(2 << 20)).fails("limit of 1 MiB");
    assert_eq!(transfers(decode("", vcd(&traffic()) + "#999 1").warns("skipped")), LISTING);
}

#[test]
fn vhdls_levels_are_read() {
    // The identifiers are the levels' own letters, which must stay as they are.
    let header = "$timescale 1 us $end $var reg 1 H scl $end $var reg 1 L sda $end
$var reg 1 1 busy $end $var reg 9 0 all $end $enddefinitions $end\n";
    let expected = decode("", sr(&traffic())).clean();
    for levels in [["0", "H"], ["L", "1"], ["l", "h"], ["L", "U"], ["0", "W"], ["0", "-"]] {
        let body = traffic().text(|n, scl, sda| {
            let [scl, sda] = [scl, sda].map(|level| levels[usize::from(level)]);
            format!("#{n} U1 bUX01ZWLH- 0 r-1.5 1 sHIGH 1 $comment bad $end\n{scl}H b{sda}\tL\n")
        });
        assert_eq!(decode("", header.to_owned() + &body).clean(), expected, "{levels:?}");
    }
}

#[test]
fn a_damaged_or_endless_archive_is_refused() {
    let good = sr(&traffic());
    decode("", &good[..good.len() - 30]).fails("damaged or cut short");
    let directory = good.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    let patched = |at: usize, value: u32| {
        [&good[..directory + at], &value.to_le_bytes(), &good[directory + at + 4..]].concat()
    };
    assert_eq!(decode("--chip m61311 --profile", patched(16, 0)).fails("damaged").out, "");
    decode("", patched(24, 10)).fails("damaged");
    decode("", patched(24, 0xf000_0000)).fails("unpacks to more than the limit");

    let with = |metadata: &str, part: &str| {
        decode(
            "",
            zip(&[("metadata", metadata.as_bytes()), ("logic-1-1", b"\x03"), (part, b"\x03")]),
        )
    };
    let plain = metadata(1, &["SCL", "SDA"]);
    with(&plain, "logic-1-3").fails("part 2 of its samples is missing");
    with(&plain, "version").fails("only versions 1 and 2");
    with(&metadata(0, &["SCL", "SDA"]), "x").fails("its unitsize is 0");
    with(&(plain + &" ".repeat(1 << 20)), "x").fails("over the limit of 1 MiB");
    with("[device 1]\ntotal analog=2\nanalog1=SCL\n", "x").fails("no logic channels");

    decode("", zip(&[("meta.json", b"{}")])).fails("Export Table");
    decode("", zip(&[("[Content_Types].xml", b"")])).fails("save it as CSV");
    decode("", zip(&[("photo.jpg", b"")])).fails("no sigrok session; decode reads");
}
