//! Reading captures, in every format and condition.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use common::*;

// One stretch of traffic in each format: an unanswered write, a write, and a read.
const RESULTS: &str = "Time [s], Analyzer Name, Decoded Protocol Result
0.25,I2C,Setup Write to [0x44] + NAK
0.5,I2C,Setup Write to [0x44] + ACK
0.6,I2C,0x00 + ACK
0.7,I2C,0xC8 + ACK
1.5,I2C,Setup Read to [0x53] + ACK
1.6,I2C,0x22 + NAK
";
const PACKETS: &str = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK
0.25,,0x44,,Write,NAK
0.5,1,0x44,0x00,Write,ACK
0.7,1,0x44,0xC8,Write,ACK
1.5,,0x53,0x22,Read,NAK
";
const FRAMES: &str = r#"name,type,start_time,duration,"ack","address","read","data"
"I2C","start",0.24,4e-08,,,,
"I2C","address",2.5e-01,9e-05,false,0x44,false,
"I2C","stop",0.26,4e-08,,,,
"I2C","start",0.49,4e-08,,,,
"I2C","address",0.5,9e-05,true,0x44,false,
"I2C","data",0.6,9e-05,true,,,0x00
"I2C","data",0.7,9e-05,true,,,0xC8
"I2C","start",1.49,4e-08,,,,
"I2C","address",1.5,9e-05,true,0x53,true,
"I2C","data",1.6,9e-05,false,,,0x22
"#;
const SIGROK: &str = "i2c-1: Start\ni2c-1: 0\ni2c-1: Write\ni2c-1: Address write: 44\ni2c-1: NACK\ni2c-1: Stop
10-20 i2c-1: Start\ni2c-1: Address write: 44\ni2c-1: ACK\ni2c-1: Data write: 00\ni2c-1: ACK\ni2c-1: Data write: C8\ni2c-1: ACK
i2c-1: Start repeat\ni2c-1: Read\ni2c-1: Address read: 53\ni2c-1: ACK\ni2c-1: Data read: 22\ni2c-1: NACK\ni2c-1: Stop
";
const JSON: &str = r#"{"time":0.25,"address":68,"read":false,"data":[],"acknowledged":false}
{"time":0.5,"address":68,"read":false,"data":[0,200],"acknowledged":true}
{"time":1.5,"address":83,"read":true,"data":[34],"acknowledged":true}
"#;

fn untimed(json: &str) -> String {
    ["0.25", "0.5", "1.5"].iter().fold(json.to_owned(), |json, time| json.replace(time, "null"))
}

#[test]
fn every_format_reads_the_same_in_every_encoding() {
    for (capture, json) in
        [(RESULTS, JSON), (PACKETS, JSON), (FRAMES, JSON), (SIGROK, &untimed(JSON))]
    {
        assert_eq!(decode("--json --address-bits 7", capture).clean(), json);
        for variant in encodings(capture) {
            assert_eq!(decode("--json", variant).warns(""), json, "{capture}");
        }
    }
}

#[test]
fn a_spreadsheets_version_reads_the_same() {
    for capture in [RESULTS, PACKETS, FRAMES] {
        let rows = || capture.lines().map(|row| row.split(',').map(|cell| cell.trim_matches('"')));
        let german: String = rows()
            .map(|row| row.rev().collect::<Vec<_>>().join(";").replace('.', ",") + ";\n;;;\n")
            .collect();
        let quoted: String = rows()
            .map(|row| format!("\"{}\"\n", row.collect::<Vec<_>>().join("\",\"").replace('.', ",")))
            .collect();
        assert_eq!(
            decode("--json", format!("sep=;\n{german}")).warns("line 1: skipped as a title"),
            JSON
        );
        assert_eq!(decode("--json", quoted).warns(""), JSON);
        assert_eq!(decode("--json", capture.replace(',', " \t")).warns(""), JSON);
        assert_eq!(decode("--json --address-bits 7", capture.repeat(2)).clean(), JSON.repeat(2));
    }
}

fn respell(capture: &str, spellings: [&str; 5]) -> String {
    let bytes = ["0x44", "0x53", "0x00", "0xC8", "0x22"];
    bytes
        .iter()
        .zip(spellings)
        .fold(capture.to_owned(), |text, (hex, spelling)| text.replace(hex, spelling))
}

#[test]
fn every_radix_is_recognised() {
    for spellings in [
        ["68", "83", "0", "200", "34"],
        ["44", "53", "00", "C8", "22"],
        ["D", "S", "'0'", "'200'", "\""],
        ["D (0x44)", "S (0x53)", "'0' (0x00)", "'200' (0xC8)", "\" (0x22)"],
        ["0b  100  0100", "0b  101  0011", "0b  0000  0000", "0b  1100  1000", "0b00100010"],
    ] {
        for capture in [RESULTS, PACKETS] {
            assert_eq!(
                decode("--json", respell(capture, spellings)).warns(""),
                JSON,
                "{spellings:?}"
            );
        }
    }
}

#[test]
fn an_ambiguous_radix_is_not_guessed() {
    let capture = respell(FRAMES, ["68", "53", "0", "20", "34"]);
    assert_eq!(decode("", &capture).fails("pass --radix").out, "");
    assert!(decode("--radix decimal", &capture).clean().contains("write 0x44: 00 14\n"));
    assert!(decode("--radix hex", &capture).clean().contains("write 0x68: 00 20\n"));
}

#[test]
fn address_width_is_recognised_or_its_flag_is_named() {
    let wide = |read| respell(RESULTS, ["0x88", read, "0x00", "0xC8", "0x22"]);
    assert_eq!(decode("--json", wide("0xA7")).clean(), JSON);
    assert_eq!(decode("--json", wide("0xA6")).clean(), JSON);
    assert_eq!(decode("--json", RESULTS).warns("--address-bits"), JSON);
    let paired = decode("", RESULTS.replace("0x53", "0x45")).clean();
    assert!(paired.contains("write 0x22: 00 c8") && paired.contains("read  0x22: 22"));
    assert!(decode("", FRAMES.replace("0x53", "0x45")).clean().contains("read  0x45: 22"));
    assert!(decode("--address-bits 8", RESULTS).clean().contains("write 0x22: 00 c8"));
    decode("", wide("0xA7") + "2,I2C,Setup Write to [0x53] + ACK\n").fails("pass --address-bits");

    let late = RESULTS.to_owned()
        + &"2,I2C,Setup Write to [0x44] + NAK\n".repeat(40_000)
        + "3,I2C,Setup Write to [0x88] + NAK\n";
    decode("--chip an5394", late).fails("line 40008: address 0x88 has 8 bits");
}

#[test]
fn a_capture_may_begin_and_end_anywhere() {
    let skipping = |capture: &str, header: usize, rows: usize| -> String {
        let lines = || capture.split_inclusive('\n');
        lines().take(header).chain(lines().skip(header + rows)).collect()
    };
    let read = JSON.split_inclusive('\n').next_back().unwrap();
    assert_eq!(decode("--json", skipping(RESULTS, 1, 2)).warns("line 2: skipped data"), read);
    assert_eq!(
        decode("--json", skipping(SIGROK, 0, 8)).warns("line 2: skipped data"),
        untimed(read)
    );
    decode("", PACKETS.replace("0.25,,0x44,,Write,NAK\n", "").replace(",1,", ",7,"))
        .warns("starts at a later packet");

    // Wherever it is cut, contrast is either right or not given.
    for capture in [RESULTS, PACKETS, FRAMES, SIGROK] {
        let at = capture.find("C8").unwrap();
        for end in at - 8..at + 16 {
            let run = decode("--chip m61311", &capture[..end]);
            assert!(
                run.ok && (!run.out.contains("contrast") || run.out.contains("contrast = 200")),
                "{run:?}"
            );
        }
    }
}

#[test]
fn an_unreadable_row_is_named_and_shifts_no_byte_into_the_wrong_register() {
    let burst = logic2(0x44, &[&[0x10, 0x11, 0x22, 0x33]]).replace("0x22", "0xZZ\x1b[2J");
    let run = decode("--chip m61311", burst);
    assert!(!run.err.contains('\x1b'));
    assert_eq!(
        run.warns("line 6: not understood"),
        "    1.500000 s  write 0x44: 10 11\n    contrast = 17\n"
    );

    // Without its first row, this packet would set sub-contrast R.
    let packet = PACKETS
        .replace("0x00,Write,ACK", "oops")
        .replace("0xC8,Write,ACK", "0x01,Write,ACK\n0.8,1,0x44,0x09,Write,ACK");
    assert!(!decode("--chip m61311", packet).warns("line 3: not understood").contains('='));

    decode("", RESULTS.to_owned() + &"?\n".repeat(100)).fails("100 rows were not understood");
    decode("", RESULTS.replace("0.5", "soon")).warns("line 3: \"soon\" is not a time");
}

#[test]
fn packets_that_do_not_map_to_transfers_are_handled() {
    let ignored_nak = PACKETS.replace("Write,ACK\n", "Write,NAK\n");
    assert!(
        decode("", ignored_nak)
            .warns("")
            .starts_with("    0.250000 s  write 0x44: 00 c8  (address not acknowledged)\n    1.5")
    );
    assert_eq!(
        decode("--json", PACKETS.replace("1.5,,", "1.5,1,"))
            .warns("one Packet ID has two transfers"),
        JSON
    );
}

#[test]
fn two_buses_are_not_mixed() {
    let both = FRAMES.replace("0x00\n", "0x00\n\"DDC\",\"data\",0.65,9e-05,true,,,0x77\n");
    decode("", &both).fails("line 8: the file has two buses");
    assert_eq!(decode("--json --analyzer i2c", &both).clean(), JSON);
}

#[test]
fn what_is_no_export_is_told_how_to_become_one() {
    decode("", b"<SALEAE>\0\0").fails("Export Table");
    decode("", "Name,Price\nTube,100\n").fails("no known form; decode reads:");
    decode("", vec![0xfd; 200_000]).fails("no known form");
    decode("", "").fails("empty");
    run(&["decode", "no/such/file"], "").fails("cannot open no/such/file");
    for (ending, advice) in [(".SAL", "Export Table"), (".logicdata", "Export as text/csv")] {
        let session = tempfile::Builder::new().suffix(ending).tempfile().unwrap();
        run(&["decode", session.path().to_str().unwrap()], "").fails(advice);
    }
}

#[test]
fn limits_are_named() {
    assert_eq!(decode("--json", "title\n".repeat(50) + FRAMES).warns("line 50: skipped"), JSON);
    decode("", "title\n".repeat(51) + FRAMES).fails("the limit of 50 title lines");
    decode("", RESULTS.to_owned() + &"x".repeat(65_537))
        .fails("line 8 is longer than the limit of 65536 bytes");
    let endless = "i2c: Address read: 50\n".to_owned() + &"i2c:Data read:0\n".repeat((1 << 20) + 1);
    decode("", endless).fails("line 1: the transfer is longer than the limit of 1048576 bytes");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(FRAMES.repeat(5000).as_bytes()).unwrap();
    for mode in [&[][..], &["--json"]] {
        let mut command = Command::new(TOOL);
        command.arg("decode").arg(file.path()).args(mode);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}

/// The counts are from `grep`.
#[test]
#[ignore = "needs the real captures: set CRT_PREAMP_CAPTURES"]
fn real_capture_files_give_every_transfer_and_byte() {
    for (name, phases, bytes, first) in [
        ("imac-boot-logic1-results.csv", 47, 153, r#""address":70,"read":false,"data":[19,0]"#),
        ("imac-boot-logic1-packets.txt", 48, 155, r#""address":70,"read":false,"data":[19,0]"#),
        (
            "emac-boot-logic1-8bit-addresses.csv",
            96,
            346,
            r#""address":70,"read":false,"data":[0,0]"#,
        ),
        ("monitor-edid-sigrok.txt", 4, 130, r#""address":80,"read":false,"data":[0]"#),
        ("expander-sigrok-samplenum.txt", 254, 525, r#""address":32,"read":false,"data":[0,0,0]"#),
    ] {
        let json = run(&["decode", "--json", &real_capture(name)], "").clean();
        let objects: Vec<serde_json::Value> =
            json.lines().map(|line| line.parse().unwrap()).collect();
        let total: usize =
            objects.iter().map(|object| object["data"].as_array().unwrap().len()).sum();
        assert_eq!((objects.len(), total), (phases, bytes), "{name}");
        assert!(json.lines().next().unwrap().contains(first), "{name}");
    }
}

/// Software clocks this bus, so its bytes are unevenly spaced.
#[test]
#[ignore = "needs the real captures: set CRT_PREAMP_CAPTURES"]
fn real_capture_is_split_by_time_as_by_its_packet_ids() {
    let numbered = std::fs::read_to_string(real_capture("imac-boot-logic1-packets.txt")).unwrap();
    let zeroed = (1..48).fold(numbered.clone(), |text, n| text.replace(&format!(",{n},"), ",0,"));
    let zeroed = zeroed.replace(",,0x", ",0,0x");
    assert_eq!(decode("", zeroed).warns("split by time"), decode("", numbered).clean());
}
