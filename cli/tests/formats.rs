//! What is peculiar to each text format.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::*;
use serde_json::Value;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/captures")
}

fn sample(name: &str) -> String {
    // They are in UTF-8 or in Latin-1.
    let bytes = fs::read(folder().join(name)).unwrap();
    String::from_utf8(bytes.clone()).unwrap_or(bytes.into_iter().map(char::from).collect())
}

fn phases(json: &str) -> Vec<[Value; 3]> {
    let phase = |object: Value| ["address", "read", "data"].map(|key| object[key].clone());
    json.lines().map(|line| phase(line.parse().unwrap())).collect()
}

/// The transfers of a listing, without their times, joined by `|`.
fn brief(listing: String) -> String {
    let lines = listing.lines().take_while(|line| !line.is_empty());
    let lines = lines.map(|line| line.split_once(" s  ").map_or(line, |(_, rest)| rest));
    lines.collect::<Vec<_>>().join("|")
}

const TWO: &str = "write 0x44: 00 64|write 0x44: 01 b6";

#[test]
fn every_sample_is_read_with_no_flags() {
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<PathBuf> = files.filter(|path| path.extension().unwrap() != "jsonl").collect();
    assert_eq!(files.len(), 40);
    for path in files {
        let expected = phases(&fs::read_to_string(path.with_extension("expected.jsonl")).unwrap());
        let run = run(&["decode", "--json", path.to_str().unwrap()], "");
        if expected.is_empty() {
            assert_eq!(run.fails("no two channels look like I2C").out, "");
            continue;
        }
        let json = run.warns("");
        assert_eq!(phases(&json), expected, "{path:?}");
        if !matches!(path.extension().unwrap().to_str(), Some("sr" | "vcd")) {
            let name = path.file_name().unwrap().to_str().unwrap();
            // In ASCII, a letter's case is its value.
            for variant in &encodings(&sample(name))[..if name.contains("ascii") { 7 } else { 10 }]
            {
                assert_eq!(decode("--json", variant).warns(""), json, "{name}");
            }
        }
    }
}

#[test]
fn the_list_of_forms_is_the_one_in_the_manual() {
    let message = decode("", "hello\n").fails("no known form").err;
    let manual = include_str!("../../docs/tool.md").replace('`', "").replace('²', "2");
    let table = manual.split("### Formats").nth(1).unwrap().split("\n#").next().unwrap();
    let forms = message.lines().skip(1).flat_map(|line| line.split_once(':').unwrap().1.split(','));
    let forms: Vec<&str> = forms.map(str::trim).collect();
    assert!(forms.iter().all(|form| table.contains(form)) && forms.len() > 12, "{forms:?}");
}

#[test]
fn packets_that_are_all_numbered_0_are_split_by_time() {
    let capture = sample("logic2-export-wrong-profile.csv");
    let profile = decode("--chip m61311 --profile", &capture).warns("split by time");
    assert!(
        profile.contains("split by time") && profile.contains("\ncontrast = 200\n"),
        "{profile}"
    );

    let at = |times: &[f64]| {
        let rows =
            times.iter().zip(1..).map(|(ms, n)| format!("{ms}e-3,0,0x44,0x0{n},Write,ACK\n"));
        decode("", capture.lines().next().unwrap().to_owned() + "\n" + &rows.collect::<String>())
    };
    let tight = at(&[0.0, 0.09, 0.29, 0.38]).warns("split by time");
    assert_eq!(brief(tight), "write 0x44: 01 02|write 0x44: 03 04");
    assert_eq!(brief(at(&[0.0, 10.0]).warns("split by time")), "write 0x44: 01|write 0x44: 02");
    at(&[0.0, 0.1, 0.2, 0.37]).warns("line 5: the times do not say for sure");
    at(&[0.0, 0.0, 1.0, 1.0]).fails("too coarse");

    // The gap that a lost row leaves is no start.
    let untimed = decode("", capture.replace("0.200092000000000", "n/a")).warns("line 3: not");
    assert_eq!(brief(untimed), "write 0x44: 10|write 0x44: 00 c8");
    let damaged = capture.replace("0x64,Write,ACK", "0x64,Wr");
    assert_eq!(brief(decode("", damaged).warns("line 3: not")), "write 0x44: 10|write 0x44: 00 c8");
}

#[test]
fn a_few_short_gaps_do_not_set_the_pace() {
    let rows = |from: f64, step: f64, count: u32, rest: &str| -> String {
        (0..count).map(|n| format!("{}e-6,0,{rest},ACK\n", from + step * f64::from(n))).collect()
    };
    let writes: String =
        (1..=200).map(|n| rows(1000.0 * f64::from(n), 90.0, 2, "0x44,0x01,Write")).collect();
    let split = |rows: String| {
        let export = format!("Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n{rows}");
        brief(decode("", export).warns("split by time"))
    };
    for odd in [
        rows(0.0, 20.0, 2, "0x20,0x01,Write"),
        rows(0.0, 30.0, 4, "0x20,0x01,Write"),
        rows(0.0, 0.0, 2, "0x20,0x01,Write"),
        rows(0.0, 22.5, 40, "0x50,0x01,Read"),
    ] {
        let listing = split(odd + &writes);
        assert_eq!(listing.split_once('|').unwrap().1, ["write 0x44: 01 01"; 200].join("|"));
    }

    // Here the one short gap is the only sign of a byte's time.
    let singles = rows(0.0, 90.0, 2, "0x20,0x01,Write") + &rows(1e3, 1e3, 200, "0x20,0x02,Write");
    assert_eq!(split(singles), "write 0x20: 01 01".to_owned() + &"|write 0x20: 02".repeat(200));
}

#[test]
fn near_misses_of_the_formats_are_read() {
    // sigrok-cli's `-l 3` quotes the text, and `-l 4` adds its class and its short forms.
    let quoted =
        sample("sigrok-no-acks.txt").replace("i2c-1: ", "4-9 i2c-1: \"").replace('\n', "\"\n");
    assert_eq!(brief(decode("", quoted).warns("")), TWO);
    let cut = sample("sigrok-cli-verbose.txt").replace("4\" \"DW: 64\" \"64\"", "");
    assert_eq!(brief(decode("", cut).warns("line 7: not understood")), "write 0x44: 00");

    let spaced = sample("levels-with-z.csv").replace("time_s", "Time [s]").replace(',', " ");
    let listing = decode("", sample("levels-with-z.csv")).clean();
    assert!(listing.starts_with("    0.000008 s  write 0x44: 00 64\n"), "{listing}");
    assert_eq!(decode("", &spaced).clean(), listing);
    assert_eq!(decode("", spaced.replace(" 1", " \t z").replace('\n', "\n  ")).clean(), listing);
    let numbered = spaced.replace("scl sda", "Channel 0 Channel 1");
    assert_eq!(decode("", numbered).warns("SCL is \"Channel 0\""), listing);

    let refused = sample("kingst.csv").replace("0xB6,Write,ACK", "0xB6,Write,NACK");
    assert_eq!(brief(decode("", refused).clean()), format!("{TWO}  (data not acknowledged)"));
}

#[test]
fn logic_2s_table_has_times_characters_and_other_rows() {
    let json = decode(
        "--json",
        sample("logic2-table-iso-time.csv").replace("01T00:00:00.21", "02T00:00:00.21"),
    );
    let json = json.clean();
    assert!(json.contains("\"time\":0.20001,") && json.contains("\"time\":86400.21201,"), "{json}");

    for (cell, byte) in [("\",\"", "2c"), ("\"\"\"\"", "22"), ("\"\"\"", "22"), (" ", "20")] {
        let listing = decode("", sample("logic2-table-ascii-space.csv").replace("\" \"", cell));
        assert_eq!(brief(listing.clean()), format!("write 0x44: 00 {byte}|write 0x44: 00 64"));
    }

    let extended = sample("logic2-table-with-extension.csv");
    for kind in ["transaction", "data", "start", "address"] {
        assert_eq!(brief(decode("", extended.replace("transaction", kind)).clean()), TWO);
    }
    decode("--analyzer DDC", &extended).fails("called \"DDC\"; the file has \"I2C\", \"summary\"");
    // A damaged row is not another analyser's.
    let damaged = extended.replace("\"I2C\",\"data\",0.200100000", "\"I2");
    assert!(!decode("--analyzer I2C", damaged).warns("line 5: not understood").contains(" 64"));
}

#[test]
fn results_with_no_header_may_lack_a_column_or_a_time() {
    let rows = sample("logic1-no-header.csv");
    let untimed: String = rows.split_inclusive('\n').map(|row| &row[18..]).collect();
    for capture in [untimed, rows.replace("0.300000000000000", "n/a"), rows.replace(",I2C", "")] {
        assert_eq!(brief(decode("", capture).warns("")), TWO);
    }
}

#[test]
fn sigrok_without_acknowledges_is_applied_with_one_warning() {
    let run = decode("--chip m61311 --address-bits 7", sample("sigrok-no-acks.txt"));
    assert_eq!(run.err.matches("acknowledge").count(), 1, "{run:?}");
    assert!(run.out.contains("contrast = 100") && !run.out.contains('!'), "{run:?}");

    let refused = sample("sigrok-no-acks.txt").replace("64\n", "64\ni2c-1: NACK\n");
    assert!(!decode("--chip m61311", refused).warns("").contains("contrast ="));
    let stacked = sample("sigrok-no-acks.txt").replace("00\n", "00\neeprom24xx-1: Word address\n");
    assert_eq!(brief(decode("", stacked).warns("")), TWO);
}

#[test]
fn pulseview_is_put_in_order() {
    for (name, header) in [("pulseview-annotations.txt", 0), ("pulseview-table.csv", 1)] {
        let text = sample(name);
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        lines[header..].reverse();
        assert_eq!(brief(decode("", lines.concat()).warns("")), TWO);
        assert_eq!(brief(decode("", text.repeat(2)).warns("")), format!("{TWO}|{TWO}"));

        let without: String =
            text.split_inclusive('\n').filter(|line| !line.contains(": 00")).collect();
        let listing = decode("", without).warns("an acknowledge has no byte");
        assert_eq!(brief(listing), "write 0x44:|write 0x44: 01 b6");
    }
    let stacked = "5000-5297 24xx EEPROM: Operations: Byte write\n".to_owned();
    assert_eq!(brief(decode("", stacked + &sample("pulseview-annotations.txt")).warns("")), TWO);
    let table = sample("pulseview-table.csv").replace("9.015 ms", "1:02.500");
    let json = decode("--json", table).warns("");
    assert!(json.contains("\"time\":0.005015") && json.contains("\"time\":62.5,"), "{json}");

    let bits = (1..50_000).map(|n| format!("{n}-{n} I²C: Address/data: Stop\n"));
    let far = bits.collect::<String>() + "0-0 I²C: Address/data: ACK\n";
    decode("", far).fails("line 50000 is out of order by more than the limit");
}

#[test]
fn every_bus_pirates_log_is_read() {
    let expected = "write 0x44: 00 64|write 0x50: 01|read  0x50: b6";
    let v3 = "[0x88+0x00+0x64+][0xA0+0x01+[0xA1+0xB6-]";
    for log in [
        format!("{v3}\nI2C>[0x88 0x00 0x11]\nI2C>(2)\nSniffer\nAny key to exit\n"),
        "[ 0x88+ 0x00+ \x1b[38;2;1;2;3m0x64+\x1b[0m]\n[ 0xA0+ 0x01+[ 0xA1+ 0xB6-]\n".into(),
        "[ [0x88]+ [0x00]+ [0x64]+]\n[ [0xA0]+ [0x01]+[ [0xA1]+ [0xB6]-]\n".into(),
        "[ W[0x44]+ [0x00]+ [0x64]+]\n[ W[0x50]+ [0x01]+[ R[0x50]+ [0xB6]-]\n".into(),
    ] {
        assert_eq!(brief(decode("", &log).clean()), expected, "{log}");
    }
    for wrap in 6..v3.len() {
        assert_eq!(brief(decode("", [&v3[..wrap], &v3[wrap..]].join("\r\n")).clean()), expected);
    }
    assert_eq!(brief(decode("", v3.repeat(9000)).clean()), vec![expected; 9000].join("|"));
}

/// Takes every run of up to three characters out of a burst, and puts noise in its place.
#[test]
fn no_garbled_stretch_puts_a_byte_in_the_wrong_register() {
    let each = |line: &str| ["0x10", "0x11", "0x22", "0x33"].map(|byte| line.replace("{}", byte));
    for (start, burst) in [
        ("[0x88+", each("{}+").concat() + "]\n"),
        ("[ [0x88]+", each(" [{}]+").concat() + "]\n"),
        ("<START 0x44 WRITE ACK>\n", each("<WRITE {} ACK>\n").concat()),
        ("START,WRITE,68,ACK\n", each("BYTE,WRITE,{},ACK\n").concat()),
        ("write to 0x44 ack data:", each(" {}").concat() + "\n"),
        ("1.000000 44w+", " 10+ 11+ 22+ 33+ P\n".into()),
    ] {
        for at in (0..burst.len() * 3 / 4).step_by(2) {
            let log = format!("{start}{}~{}", &burst[..at], &burst[at + 1 + at % 3..]);
            let run = decode("", &log);
            let is_named = run.err.contains("garbled") || run.err.contains("not understood");
            let listing = brief(run.out);
            assert!(is_named || !run.ok, "{log}");
            assert!("write 0x44: 10 11 22 33".starts_with(&listing), "{log}: {listing}");
        }
    }
}

#[test]
fn a_log_may_be_garbled_any_number_of_times_and_the_profile_says_so() {
    let log = "[0x88+0x00+0x64+]\n".to_owned() + &"[0x88+0x0\x07+0xC8+]\n".repeat(500);
    let profile = decode("--chip m61311 --profile", log).warns("line 2: garbled");
    assert!(profile.contains("line 2: garbled") && profile.contains("490 more stretches"));
    assert!(profile.contains("\ncontrast = 100") && !profile.contains("0xC8"), "{profile}");

    // A number that is shorter than those before it has lost a digit.
    for short in ["0xb", "6"] {
        let listing = decode("", sample("sniffer-start-byte.txt").replace("0xb6", short));
        assert_eq!(brief(listing.warns("line 7: garbled")), "write 0x44: 00 64|write 0x44: 01");
    }
    let decimal = "START,READ,80,ACK\nBYTE,READ,182,NACK\nSTOP,,,\n";
    assert_eq!(brief(decode("", decimal).clean()), "read  0x50: b6");
    let terminal = "write to 0x3A nak\nread to 0x50 ack data: 0x02\n";
    assert_eq!(
        brief(decode("", terminal).warns("no acknowledges for data")),
        "write 0x3a:  (address not acknowledged)|read  0x50: 02"
    );
}

#[test]
fn listens_log_is_read_between_its_consoles_lines() {
    let log = "# crt-preamp listen for the m61311; type help
0.947304 44w+ 00+ 64+ P
dump
contrast = 100
1.017995 53w+ 33+ Sr
1.020715 53r+ 0b+ ...
error: no such field
... 20+ 21- P
1.100000 45w- P
";
    let expected = "write 0x44: 00 64|write 0x53: 33|read  0x53: 0b 20 21|write 0x45:  (address not acknowledged)";
    let listing = decode("", log).clean();
    assert!(listing.starts_with("    0.947304 s"));
    assert_eq!(brief(listing), expected);

    for (more, doubt) in [
        ("2.000000 lost\n", "line 10: listen missed some traffic"),
        ("2.000000 44w+ 00+ ...\n2.100000 lost\n... 11+ P\n", "line 11: listen missed"),
        ("2.000000 44w+ 00+ ...\n2.100000 45w- P\n", "line 11: the end of a transfer is missing"),
        ("2.000000 44w+ 00+ 11+ ? P\n", "line 10: a transfer ends in mid-byte"),
        ("2.000000 44w+ 00+ 1\n", "line 10: garbled"),
        ("000 44w+ 00+ 11+ P\n", "line 10: garbled"),
        ("... 00+ 11+ P\n", "line 10: skipped data"),
    ] {
        let profile = decode("--chip m61311 --profile", log.to_owned() + more).warns(doubt);
        assert!(profile.contains(doubt) && profile.contains("\ncontrast = 100"), "{profile}");
    }
}

#[test]
fn an_annotation_that_lost_a_digit_gives_no_value() {
    for name in ["sigrok-no-acks.txt", "pulseview-annotations.txt"] {
        let damaged = sample(name).replace(": 64", ": 6");
        let profile = decode("--chip m61311 --profile", damaged).warns("not understood");
        assert!(profile.contains("# contrast is not in the capture"), "{profile}");
    }
}

#[test]
fn a_last_number_that_may_have_lost_digits_is_in_doubt() {
    let table = logic2(0x44, &[&[0x00, 0x64]]).replace("0x44", "68").replace("0x00", "0");
    let table = table.split("0x64").next().unwrap();
    for start in [table, "write to 68 ack data: 0 "] {
        let profile = |end| decode("--chip m61311 --profile --radix dec", format!("{start}{end}"));
        assert!(profile("10").warns("may have lost digits").contains("no line end"));
        assert!(!profile("10\n").warns("").contains("no line end"));
        assert!(!profile("0x10").warns("").contains("no line end"));
    }
}

#[test]
fn a_packet_id_that_goes_back_is_in_doubt() {
    let export = |ids: [u8; 4]| {
        let rows = ids.map(|id| format!("0.1,{id},0x44,0x01,Write,ACK\n")).concat();
        let capture = format!("Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n{rows}");
        decode("--chip m61311 --profile", capture).warns("")
    };
    assert!(export([1, 11, 1, 1]).contains("# in doubt: line 4: the Packet ID goes back"));
    assert!(!export([1, 9, 10, 10]).contains("in doubt"));
}
