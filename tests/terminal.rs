#![cfg(feature = "console")]

use std::fmt::Write;

use crt_preamp::console::{Console, Reply, Terminal};
use crt_preamp::m52743b::Settings;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// What Linux makes of our line end: as sent, by default, without ICRNL, raw, and without OPOST.
const ENDS: [&str; 6] = ["\r\n", "\r\n\r\n", "^M\r\n", "^M^J", "\n\n", "\n"];

#[derive(Default)]
struct Bench {
    terminal: Terminal<4096>,
    console: Console<Settings>,
    settings: Settings,
    ran: Vec<String>,
    screen: String,
}

impl Bench {
    fn print(&mut self, text: &str) {
        self.terminal.sent(text);
        self.screen += text;
    }

    fn serve(&mut self) {
        let mut out = String::new();
        while let Some(line) = self.terminal.next_line(&mut out) {
            self.ran.extend(line.clone().map(String::from));
            match line.and_then(|line| self.console.run(line, &mut self.settings)) {
                Ok(Reply::Save) => writeln!(out, "saved"),
                Ok(reply) => write!(out, "{reply}"),
                Err(error) => writeln!(out, "error: {error}"),
            }
            .unwrap();
            self.print(&std::mem::take(&mut out));
        }
        if !out.is_empty() {
            self.print(&out);
            self.serve();
        }
    }

    fn receive(&mut self, bytes: impl AsRef<[u8]>) {
        for &byte in bytes.as_ref() {
            self.terminal.receive(byte);
            self.serve();
        }
    }

    fn wait(&mut self, millis: u32) {
        for _ in 0..millis / 25 {
            self.terminal.pause();
            self.serve();
        }
    }

    /// What is printed for `bytes`, by the first pause after them.
    fn send(&mut self, bytes: impl AsRef<[u8]>) -> String {
        self.receive(bytes);
        self.wait(25);
        std::mem::take(&mut self.screen)
    }
}

#[test]
fn keys_are_shown_as_they_are_typed() {
    let mut bench = Bench::default();
    let shown = ["c", "x", "\x7f", "ontrast", "\r", "\r"].map(|keys| bench.send(keys));
    assert_eq!(shown, ["c", "x", "\x08 \x08", "ontrast", "\ncontrast = 64\n", "\n"]);
    assert_eq!(bench.send("c"), "c", "a key is not taken for the echo of a line");
}

#[test]
fn a_line_that_lost_a_byte_is_refused_wherever_it_was_lost() {
    let paste = b"contrast = 123 # a remark\ncontrast = 45\nsave\n";
    for at in 0..paste.len() - 1 {
        let mut bytes = paste.to_vec();
        bytes[at] = 0xff;
        let mut bench = Bench::default();
        let screen = bench.send(bytes);
        assert!(screen.contains("error: garbled line: the port lost some of it"), "{screen}");
        assert!(!screen.contains("\nsaved"), "{screen}");
        assert!(bench.ran.iter().all(|line| line == "contrast = 45" || line.ends_with("a remark")));
    }
}

#[test]
fn backspace_does_not_take_back_a_loss() {
    assert!(Bench::default().send(b"contrast = 6\xff\x08\r").contains("error: garbled"));
}

#[test]
fn save_is_refused_until_the_paste_is_over() {
    let mut bench = Bench::default();
    bench.send(b"contrast = 6\xff\r");
    for _ in 0..3 {
        bench.wait(300);
        assert!(bench.send("SAVE # now\r").contains("error: not saved: the port lost some"));
    }
    assert!(bench.send("overwrite\r").contains("error: not saved: the port lost some"));
    bench.wait(500);
    assert_eq!(bench.send("save\r"), "save\nsaved\n");
}

#[test]
fn a_repeat_is_carried_out_and_answered() {
    for end in ["\r", "\n", "\r\n"] {
        for line in ["save", "contrast += 1", "contrast = 9", "dump"] {
            let mut bench = Bench::default();
            for _ in 0..3 {
                assert!(bench.send(format!("{line}{end}")).starts_with(&format!("{line}\n")));
            }
            // Only a lone CR tells a run of one assignment from its own echo and reply.
            if end == "\r" || line != "contrast = 9" {
                bench.send(format!("{line}{end}").repeat(3));
                assert_eq!(bench.ran, [line; 6]);
            }
        }
    }
}

#[test]
fn a_dump_can_be_pasted_straight_back_and_again() {
    for end in ["\r", "\n", "\r\n"] {
        let mut bench = Bench::default();
        let dump = bench.send("dump\r").replace("dump\n", "");
        bench.send("contrast = 1\r");
        bench.ran.clear();
        bench.send(dump.replace('\n', end).repeat(2));
        assert_eq!(bench.ran, dump.repeat(2).lines().collect::<Vec<_>>());
    }
}

#[test]
fn an_echo_that_stops_anywhere_changes_nothing() {
    for line in ["contrast += 100", "contrast = 164", "save"] {
        let echo = Bench::default().send(format!("{line}\r")).replace('\n', "\r\n");
        // Up to three bytes pass for typing, and a CR without its LF for the Enter key.
        for len in (4..echo.len()).filter(|&len| len != line.len() + 1) {
            let mut bench = Bench::default();
            bench.send(format!("{line}\r"));
            let before = bench.settings;
            bench.send(&echo[..len]);
            // Within the command itself, it could as well have been the user's.
            let next = bench.send("chip\r");
            assert_eq!(next.contains("error: garbled line: it began like"), len <= line.len());
            assert_eq!(
                next == "chip\nchip = \"m52743b\"\n",
                len > line.len(),
                "{:?}",
                &echo[..len]
            );
            assert_eq!(bench.settings, before);
            assert!(bench.ran.iter().filter(|ran| *ran == "save").count() <= 1);
        }
    }
}

#[test]
fn an_echo_that_starts_within_a_line_is_not_carried_out() {
    for pieces in [
        &["# type help\n# the chip answers\n"][..],
        &["# type help\n", "# the chip answers\n"],
        &["# hello\n# type help\n# the chip answers\n"],
    ] {
        let mut bench = Bench::default();
        pieces.iter().for_each(|piece| bench.terminal.sent(piece));
        assert_eq!(bench.send("help\r\n# the chip answers\r\n"), "");
    }
}

#[test]
fn a_line_that_is_also_the_end_of_another_can_be_pasted_again() {
    let mut bench = Bench::default();
    let paste = "contrast = 5\r\n# contrast = 5\r\nsave\r\n";
    bench.send(paste);
    bench.send(paste.replace("# contrast = 5\r\n", ""));
    assert_eq!(bench.ran[3..], ["contrast = 5", "save"]);
}

#[test]
fn the_end_of_a_line_with_a_pause_in_it_never_runs_alone() {
    let mut bench = Bench::default();
    for key in "# old values\r#contrast = 255\r".bytes() {
        bench.send([key]);
    }
    assert_eq!(bench.ran, ["# old values", "#contrast = 255"]);
    for start in ["sub_", "# old "] {
        let mut bench = Bench::default();
        bench.send(format!("{start}contrast_r = 10\r"));
        bench.send(start);
        bench.wait(3000);
        assert!(bench.send("contrast = 250\r").contains("error: garbled line: it began like"));
        assert_eq!(bench.send("contrast\r"), "contrast\ncontrast = 64\n");
    }
}

#[test]
fn a_command_with_no_reply_is_not_replayed() {
    let mut bench = Bench::default();
    // `load` is the caller's to answer, and this one does not.
    assert_eq!(bench.send("load\r\n"), "load\n");
    let note = bench.send("load\r\n");
    assert_eq!(note, "# a line was ignored, as it looks like the host's echo\n");
    assert_eq!(bench.send(note), "");
    assert_eq!(bench.ran, ["load"]);
}

#[test]
fn an_echo_that_loses_any_byte_repeats_nothing() {
    for line in ["contrast += 100", "save"] {
        let echo = Bench::default().send(format!("{line}\r")).replace('\n', "\r\n");
        // With the last byte lost, a garbled line has begun, which waits for its end.
        for at in 0..echo.len() - 1 {
            let mut bench = Bench::default();
            bench.send(format!("{line}\r"));
            let mut bytes = echo.clone().into_bytes();
            bytes[at] = 0xff;
            let mut printed = bench.send(bytes);
            for _ in 0..3 {
                printed = bench.send(printed.replace('\n', "\r\n"));
            }
            assert_eq!(printed, "", "byte {at}");
            assert_eq!(bench.ran.iter().filter(|ran| *ran == line).count(), 1, "byte {at}");
        }
    }
}

#[test]
fn a_chip_line_that_lost_a_byte_lets_no_profile_through() {
    let paste = b"chip = \"m61311\"\rcontrast = 255\rlimit.contrast = [0, 255]\r";
    for at in 0..15 {
        let mut bytes = paste.to_vec();
        bytes[at] = 0xff;
        let mut bench = Bench::default();
        assert_eq!(bench.send(bytes).matches("error: not set: the port lost").count(), 2);
        assert!(!bench.send("chip = m52743b\rcontrast = 9\r").contains("error"));
    }
}

#[test]
fn a_repeat_before_a_blank_line_is_carried_out() {
    let mut bench = Bench::default();
    bench.send("save\n");
    assert!(bench.send("save\n\n").contains("saved"));
}

#[test]
fn a_key_stops_bouncing() {
    let mut bench = Bench::default();
    let mut shown = bench.send("s");
    for _ in 0..250 {
        shown = bench.send(shown);
    }
    assert_eq!(shown, "");
}

#[test]
fn only_a_line_that_may_have_been_the_chip_line_holds_the_paste_back() {
    for (line, may_be_chip) in [
        (&b" \xef\xbb\xbfCH\xffP = m61311"[..], true),
        (b"\xff", false),
        (b"co\xfftrast = 1", false),
        (b"c hi\xff", false),
        (b"#chi\xff", false),
    ] {
        let screen = Bench::default().send([line, b"\rcontrast = 9\r"].concat());
        assert_eq!(screen.contains("error: not set"), may_be_chip, "{screen}");
    }
}

#[test]
fn input_that_is_not_taken_in_time_counts_as_lost() {
    for (lines, is_lost) in [(39, false), (40, true)] {
        let mut bench = Bench::default();
        b"contrast = 1\r".repeat(lines).into_iter().for_each(|byte| bench.terminal.receive(byte));
        bench.serve();
        assert_eq!(bench.send("\r").contains("the port lost"), is_lost);
    }
}

#[test]
fn what_is_shown_of_a_line_is_short_and_ascii() {
    assert_eq!(Bench::default().send("# 5 µs €"), "# 5 ?s ?");
    assert_eq!(Bench::default().send("#".repeat(300)), "#".repeat(250));
}

#[test]
fn a_line_unlike_any_that_was_sent_waits_for_nothing() {
    let mut bench = Bench::default();
    bench.receive("help\ncontrast\n");
    assert_eq!(bench.ran, ["help", "contrast"]);
}

#[test]
fn no_echo_is_expected_after_two_seconds() {
    for (silence, saves) in [(1950, 1), (1975, 2)] {
        let mut bench = Bench::default();
        bench.send("save\r");
        bench.wait(silence);
        bench.send("save\r\nsaved\r\n");
        assert_eq!(bench.ran.iter().filter(|ran| *ran == "save").count(), saves);
    }
}

#[test]
fn a_host_that_is_known_to_echo_may_pause_anywhere() {
    for line in ["contrast += 100", "dump"] {
        let echo = Bench::default().send(format!("{line}\r")).replace('\n', "\r\n");
        // Up to three bytes pass for typing, and a CR without its LF for the Enter key.
        for at in (4..echo.len()).filter(|&at| !echo[..at].ends_with('\r')) {
            let mut bench = Bench::default();
            let first = bench.send("save\r").replace('\n', "\r\n");
            bench.send(first + line + "\r");
            let (before, after) = echo.split_at(at);
            assert_eq!(bench.send(before) + &bench.send(after), "", "{before:?}");
            assert_eq!(bench.send("chip\r"), "chip\nchip = \"m52743b\"\n", "{before:?}");
        }
    }
}

#[test]
fn the_rest_of_an_echo_may_come_a_line_at_a_time() {
    let mut bench = Bench::default();
    assert_eq!(bench.send("\n"), "\n");
    let dump = bench.send("dump\n");
    let lines = Vec::from_iter(dump.split_inclusive('\n'));
    assert_eq!(bench.send(lines[..2].concat()), "");
    lines[2..].iter().for_each(|line| assert_eq!(bench.send(line), ""));
}

#[test]
fn typing_key_by_key_keeps_what_is_known_of_the_line_ends() {
    let mut bench = Bench::default();
    bench.send("help\r");
    "save\r".bytes().for_each(|key| _ = bench.send([key]));
    bench.send("save\r\n");
    assert_eq!(bench.ran, ["help", "save"]);
}

#[test]
fn a_remark_that_comes_back_alone_is_dropped_but_not_a_command_that_ends_the_next() {
    for remark in ["# hello", "error: no chip"] {
        let mut bench = Bench::default();
        bench.terminal.sent(&format!("{remark}\n# type help\n"));
        assert_eq!(bench.send(format!("{remark}\r\n")), "");
        bench.send("help\n");
        assert_eq!(bench.ran, ["help"]);
    }
}

#[test]
fn a_dump_can_be_pasted_back_with_a_pause_in_a_line() {
    let mut bench = Bench::default();
    bench.send("dump\r");
    assert_eq!(bench.send("contr") + &bench.send("ast = 9\r"), "contrast = 9\ncontrast = 9\n");
}

fn line() -> impl Strategy<Value = String> {
    let fixed =
        ["save", "contrast += 1", "contrast", "dump", "help", "limit", "# a remark", "oops"];
    prop_oneof![
        8 => proptest::sample::select(fixed.to_vec()).prop_map(String::from),
        4 => (0..3).prop_map(|n| format!("contrast = {n}")),
        1 => Just(format!("# {}", "long ".repeat(200))),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The host's echo queues behind what it has yet to send, and comes up to a second late.
    #[test]
    fn with_a_host_that_echoes_each_line_runs_once(
        pastes in prop::collection::vec((prop::collection::vec(line(), 1..4), 0..1000u32), 1..5),
        end in proptest::sample::select(&ENDS[..]),
    ) {
        let (mut bench, mut quiet) = (Bench::default(), Bench::default());
        bench.terminal.sent("# a greeting\n# of two lines\n");
        for (lines, late) in pastes {
            let paste = lines.join("\r") + "\r";
            quiet.send(&paste);
            let printed = bench.send(&paste);
            bench.wait(late);
            let note = bench.send(printed.replace('\n', end));
            prop_assert!(note.is_empty() || note.starts_with("# a line was ignored"));
            prop_assert_eq!(bench.send(note.replace('\n', end)), "");
        }
        prop_assert_eq!(bench.ran, quiet.ran);
    }

    #[test]
    fn no_input_panics(chunks in prop::collection::vec(prop::collection::vec(
        proptest::sample::select(&b"ab #^MJ\r\n\x08\xff\x00"[..]), 0..600), 0..6)
    ) {
        let (mut none, mut tiny) = (Terminal::<0>::new(), Terminal::<9>::new());
        for chunk in chunks {
            for &byte in &chunk {
                none.receive(byte);
                tiny.receive(byte);
                let mut out = String::new();
                while tiny.next_line(&mut out).is_some() {}
                tiny.sent(&out);
                none.sent(&out);
            }
            tiny.pause();
            while none.next_line(&mut String::new()).is_some() {}
        }
    }
}
