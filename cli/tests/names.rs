//! What a capture of the wires says of itself: its channels' names, and its header.

mod common;
mod wave;

use common::*;
use wave::*;

const LISTED: &str = "write 0x44: 00 64\n";

fn write() -> Wave {
    Wave::idle().send(&[0x88, 0x00, 0x64]).stop()
}

/// Three writes, which begin once `write` has ended.
fn busier() -> Wave {
    let idle = Wave(vec![(true, true); write().0.len()]);
    (0..3).fold(idle, |wave, _| wave.send(&[0xa0, 0x11, 0x22]).stop())
}

/// A VCD that declares `wires`, such as `a scl, b sda`. The identifiers `a` and `b` carry the first
/// bus, and `c` and `d` the second.
fn vcd(wires: &str, [first, second]: [&Wave; 2]) -> String {
    let header: String =
        wires.split(", ").map(|wire| format!("$var wire 1 {wire} $end\n")).collect();
    let changes = (0..first.0.len().max(second.0.len())).map(|n| {
        let [(a, b), (c, d)] = [first, second].map(|bus| *bus.0.get(n).unwrap_or(&(true, true)));
        let [a, b, c, d] = [a, b, c, d].map(u8::from);
        format!("#{n} {a}a {b}b {c}c {d}d\n")
    });
    format!("$timescale 1 us $end\n{header}$enddefinitions $end\n{}", changes.collect::<String>())
}

#[test]
fn channels_named_exactly_scl_and_sda_are_the_bus() {
    for wires in [
        "c scl_o, d sda_o, a scl, b sda",
        "a SCL, b Sda, c SCL2, d SDA2",
        "a scl, b sda, c D2, d D3",
    ] {
        for flags in ["", "--scl scl", "--sda sda"] {
            let listing = decode(flags, vcd(wires, [&write(), &busier()])).clean();
            assert_eq!(transfers(listing), LISTED, "{wires}");
        }
    }

    // More names hold the word than the signals could choose among.
    let many: String = (0..70).map(|n| format!("x{n} sda_{n}, ")).collect();
    let listing = decode("", vcd(&(many + "a scl, b sda"), [&write(); 2])).clean();
    assert_eq!(transfers(listing), LISTED);

    decode("", include_str!("captures/vcd-enable-taken-for-sda.vcd")).clean();
    decode("", include_str!("captures/vcd-named-but-refused.vcd")).clean();
}

#[test]
fn one_flag_is_enough_to_choose_another_bus() {
    let capture = vcd("a SCL2, b SDA2, c SCL, d SDA", [&write(), &busier()]);
    let profile = decode("--scl SCL2 --chip m61311 --profile", capture).warns("SDA is \"SDA2\"");
    assert!(profile.contains("\ncontrast = 100\n") && !profile.contains("in doubt"), "{profile}");
}

#[test]
fn exact_names_that_the_signals_contradict_are_reported() {
    let swapped = vcd("a sda, b scl, c sda_oe", [&write(), &Wave::idle()]);
    assert_eq!(transfers(decode("", swapped).warns("as named, the channels do not")), LISTED);

    let wrong = vcd("a scl, b sda_in, d sda", [&write(), &Wave::idle()]);
    let profile = decode("--chip m61311 --profile", wrong).warns("as named, the channels do not");
    assert!(profile.starts_with("# in doubt: the bus that was read is not on"), "{profile}");
}

#[test]
fn a_bus_that_is_listed_twice_is_one_bus() {
    decode("", include_str!("captures/vcd-one-bus-two-names.vcd")).clean();

    // The signals alone would not show that this is I²C.
    let unanswered = Wave::idle().start().byte(0x8b, false).byte(0x12, true).stop();
    for wires in [
        "a scl, b sda, a SCL, b SDA",
        "a scl, b sda, c scl, d sda",
        "a i2c_scl, b i2c_sda, c chip_scl, d chip_sda",
    ] {
        assert_eq!(transfers(decode("", vcd(wires, [&write(); 2])).clean()), LISTED, "{wires}");
        assert!(decode("", vcd(wires, [&unanswered; 2])).clean().contains("read  0x45: 12"));
    }
    for wires in ["a clock, b data, a D0, b D1", "a clock, b data, c D0, d D1"] {
        let run = decode("", vcd(wires, [&write(); 2]));
        assert_eq!(run.err.lines().count(), 1, "{run:?}");
        assert_eq!(transfers(run.warns("SCL is \"clock\"")), LISTED);
    }
}

#[test]
fn a_second_bus_is_reported_whatever_its_names() {
    for (wires, other) in
        [("a scl, b sda, c scl, d sda", "scl"), ("a D0, b D1, c D2, d D3, c clock, d data", "D0")]
    {
        let run = decode("", vcd(wires, [&write(), &busier()]));
        assert!(run.err.contains(&format!("on another, SCL is \"{other}\"")), "{run:?}");
        assert_eq!(transfers(run.warns("more than one bus")), "write 0x50: 11 22\n".repeat(3));
    }
}

#[test]
fn a_scope_tells_apart_two_buses_with_the_same_names() {
    let capture = vcd("a scl, b sda, c scl, d sda", [&busier(), &write()])
        .replace(
            "$var wire 1 a",
            "$scope module tb $end $scope task t $end $upscope $end $var wire 1 a",
        )
        .replace("$var wire 1 c", "$scope module dut $end $var wire 1 c");
    decode("", &capture).warns("on another, SCL is \"tb.dut.scl\" and SDA is \"tb.dut.sda\"");
    assert_eq!(transfers(decode("--scl tb.dut.scl --sda tb.dut.sda", &capture).clean()), LISTED);
    assert!(decode("--scl scl --sda sda", &capture).clean().contains("write 0x50"));

    let deep = capture.replace("$scope module dut $end", &"$scope module dut $end ".repeat(100));
    decode("", deep).warns("on another, SCL is \"scl\"");
}

#[test]
fn a_name_is_exact_whatever_scope_leads_it() {
    let capture = include_str!("captures/vcd-enable-taken-for-sda.vcd");
    let flat = capture.replace(" scl", " tb.scl").replace(" sda", " tb.sda");
    assert_eq!(decode("", flat).clean(), decode("", capture).clean());
}

#[test]
fn a_vcd_whose_bus_may_be_in_a_vector_is_refused_for_that() {
    let changes = write().text(|n, scl, sda| format!("#{n} b{scl}{sda} p\n"));
    let scalars = "$var wire 1 c clock $end $var wire 1 r reset $end";
    for (flags, scalars) in [("", ""), ("", scalars), ("--scl port", scalars)] {
        let header = format!("$var wire 2 p port [1:0] $end {scalars} $enddefinitions $end\n");
        decode(flags, header + &changes).fails("vectors such as \"port\" are not read");
    }

    // Icarus Verilog gives a real number a width of 1.
    for variable in ["real 64", "real 1", "integer 32", "parameter 32", "time 64"] {
        let header =
            format!("$var {variable} v n $end $var wire 1 c SCL $end $enddefinitions $end");
        decode("", header).fails("the capture has \"SCL\"\n");
    }
}

#[test]
fn a_header_that_numbers_its_channels_is_no_sample() {
    let capture = include_str!("captures/dsview-levels-numbered.csv");
    assert!(decode("", capture).warns("ignored short pulses").starts_with("    0.000050 s"));

    let expected = decode("", vcd("a scl, b sda", [&write(); 2])).clean();
    let rows = |row: fn(usize, u8, u8) -> String| write().text(row);
    for (capture, flags) in [
        (
            "Time(s), 1, 0\n".to_owned() + &rows(|n, scl, sda| format!("{n}e-6,{scl},{sda}\n")),
            "--scl 1 --sda 0",
        ),
        (
            "Time [s] 1 0\n".to_owned() + &rows(|n, scl, sda| format!("{n}e-6 {scl} {sda}\n")),
            "--scl 1 --sda 0",
        ),
        (
            "Seconds,1,0\n".to_owned() + &rows(|n, scl, sda| format!("{n}e-6,{scl},{sda}\n")),
            "--scl 1 --sda 0",
        ),
        (
            "0;1;5;Time [us]\n".to_owned() + &rows(|n, scl, sda| format!("{sda};1;{scl};{n}\n")),
            "--scl 5 --sda 0",
        ),
        (
            "; Samplerate: 1 MHz\n0,1,4,5\n".to_owned()
                + &rows(|_, scl, sda| format!("1,1,{scl},{sda}\n")),
            "--scl 4 --sda 5",
        ),
    ] {
        assert_eq!(decode(flags, &capture).clean(), expected, "{capture}");
    }

    // A damaged first sample does not take the header's place.
    let rest = rows(|n, scl, sda| format!("{n}e-6,1,1,{scl},{sda}\n"));
    let damaged = format!("Time [s],D0,D1,SCL,SDA\n0,1,1,7,1\n{rest}");
    assert_eq!(decode("", damaged).warns("line 2: not understood"), expected);
}

#[test]
fn faults_in_a_file_with_no_times_are_put_down_to_unfiltered_noise() {
    const UNFILTERED: &str = "no noise was filtered";
    let capture = include_str!("captures/dsview-levels-numbered.csv");
    decode("", capture.replace("Time(s), 0, 1", "Zeit,SCL,SDA")).warns(UNFILTERED);
    assert!(!decode("", capture).err.contains(UNFILTERED));
    let sound = write().text(|_, scl, sda| format!("{scl},{sda}\n"));
    assert_eq!(transfers(decode("", format!("SCL,SDA\n{sound}")).clean()), LISTED);
}
