//! Signals as real wires carry them: with spikes, ringing and early data, or not I²C at all.

mod common;
mod wave;

use common::*;
use wave::odd::capture;
use wave::*;

const WRITE: &str = "S 10001000a 00010000a 01100100a 10101110a 0 P";
const LISTED: &str = "write 0x44: 10 64 ae\n";

fn unnamed(csv: &str) -> String {
    csv.replace("SCL,SDA", "D0,D1")
}

#[test]
fn every_shared_waveform_gives_its_transfers() {
    let waveforms = odd::shared();
    assert!(waveforms.len() >= 25);
    for waveform in waveforms {
        let log: String = waveform.transfers.iter().map(|it| format!("0.000000 {it}\n")).collect();
        let expected = transfers(decode("", log.replace(" ?", "")).clean());
        for csv in [unnamed(&waveform.csv), waveform.csv] {
            let run = decode("", csv);
            let is_doubt = |line: &&str| !line.contains("ignored") && !line.starts_with("note");
            let doubts = run.err.lines().filter(is_doubt).count();
            assert_eq!(doubts, log.matches('?').count(), "{}: {run:#?}", waveform.name);
            assert_eq!(transfers(run.warns("")), expected, "{}", waveform.name);
        }
    }
}

#[test]
fn ignored_pulses_are_counted_and_those_that_a_chip_may_have_seen_mark_the_profile() {
    let profile = |clock| decode("--chip m61311 --profile", capture(clock, WRITE));
    let bouncing = profile("0-:500 0d:4500 1d:20 0d:50 1d:5000");
    let bouncing = bouncing.warns("ignored short pulses: 37 on SCL and 0 on SDA");
    assert!(bouncing.contains("\ncontrast = 100\n") && !bouncing.contains("in doubt"));
    let ringing =
        profile("0-:500 0d:4500 1d:200 0d:200 1d:5000").warns("ignored short pulses: 37 on SCL");
    assert!(
        ringing.contains("\ncontrast = 100\n") && ringing.contains("doubt: ignored"),
        "{ringing}"
    );

    // SDA is free to spike while SCL is low, as it does when the chip takes over for an ACK.
    let handover = capture("0-:500 01:20 00:20 01:20 0d:4500 1d:5000", WRITE);
    assert_eq!(transfers(decode("", handover).clean()), LISTED);
}

#[test]
fn a_spike_is_ignored_wherever_it_falls() {
    // In steps of 50 ns, at 400 kHz with the specification's shortest high time and set-up time.
    let bit = |sda| [vec![(false, sda); 38], vec![(true, sda); 12]].concat();
    let bits = [0x88_u16, 0xaa].map(|byte| (0..9).rev().map(move |n| byte << 1 >> n & 1 == 1));
    let clocks: Vec<_> = bits.into_iter().flatten().chain([false]).flat_map(bit).collect();
    let write = [vec![(true, true); 30], vec![(true, false); 12], clocks].concat();

    let mut wave = Wave(Vec::new());
    for (at, is_scl) in (5..write.len()).flat_map(|at| [(at, true), (at, false)]) {
        let mut spiked = write.clone();
        *(if is_scl { &mut spiked[at].0 } else { &mut spiked[at].1 }) ^= true;
        wave.0.extend(spiked);
    }
    let samples = wave.then(&[(1, 1)]).pack(1, [0, 1], &[]);
    let metadata = metadata(1, &["SCL", "SDA"]).replace("1 MHz", "20 MHz");
    let run = decode("", zip(&[("metadata", metadata.as_bytes()), ("logic-1-1", &samples)]));
    assert_eq!(run.err.lines().count(), 1, "{}", run.err);
    assert_eq!(transfers(run.warns("ignored")), "write 0x44: aa\n".repeat(2 * (write.len() - 5)));
}

#[test]
fn what_counts_as_short_follows_the_clock() {
    for clock in [
        "0-:5000 0d:75000 1d:40000 0d:4000 1d:40000",
        "0-:300 0d:1000 1d:100 0d:100 1d:1000",
        "0-:100 1-:100 0-:100 1-:100 0d:5000 1d:100 0d:100 1d:100 0d:100 1d:5000",
    ] {
        assert_eq!(
            transfers(decode("", capture(clock, WRITE)).warns("ignored")),
            LISTED,
            "{clock}"
        );
    }
}

#[test]
fn short_pulses_that_are_real_are_kept() {
    let narrow_ack =
        "S 10001000 00:40000 10:1000 00010000 00:40000 10:1000 01100100a 10101110a 0 P";
    let short_hold = format!("10:250 {}", &WRITE[2..]);
    for (clock, wave) in [
        ("0d:40000 1d:600", WRITE),
        ("0d:600 1d:40000", WRITE),
        ("0d:40000 1d:40000", narrow_ack),
        // Fast-mode Plus, whose start is held for less than 300 ns.
        ("0d:500 1d:500", &short_hold),
        // A simulator's ticks, which are no real times.
        ("0-:1 0d:1 1d:2", WRITE),
    ] {
        assert_eq!(transfers(decode("", capture(clock, wave)).clean()), LISTED, "{clock}");
    }

    // One fast transfer among many slow ones.
    let slow = vec![WRITE; 20].join(" ");
    let fast = "1001010000".chars().map(|bit| format!("0{bit}:1300 1{bit}:600"));
    let fast = fast.collect::<Vec<_>>().join(" ");
    let mixed = capture("0d:80000 1d:80000", &format!("{slow} 10:600 {fast} P {slow}"));
    let expected = [LISTED.repeat(20), LISTED.repeat(20)].join("write 0x4a:\n");
    assert_eq!(transfers(decode("", mixed).clean()), expected);

    // Times that a spreadsheet has rounded, so that many edges share one.
    let rounded = traffic(40).text(|n, scl, sda| format!("{}e-5,{scl},{sda}\n", n / 3));
    let listing = decode("", "Time [s],SCL,SDA\n".to_owned() + &rounded).clean();
    assert_eq!(transfers(listing), LISTED.repeat(40));
}

fn traffic(writes: usize) -> Wave {
    (0..writes).fold(Wave::idle(), |wave, _| wave.send(&[0x88, 0x10, 0x64, 0xae]).stop())
}

#[test]
fn long_captures_are_filtered_throughout() {
    let clock = "1d:250 0d:100 1d:100 0d:4500 1d:20 0d:20 1d:5000";
    let long = format!("S 101000010 {}0 P", "010110100 ".repeat(100));
    let run = decode("", capture(clock, &vec![format!("{WRITE} {long}"); 5].join(" ")));
    let expected = format!("{LISTED}read  0x50:{}\n", " 5a".repeat(100)).repeat(5);
    assert_eq!(transfers(run.warns("ignored short pulses: 9470 on SCL")), expected);
}

#[test]
fn one_early_bit_is_read_wherever_the_filters_block_ends() {
    // The clock is stretched just after the early edge, which is where a block would end.
    let odd = "S 10001000a 00010000a 0 11:100 01:90000 1100100a 10101110a 0 P";
    for at in 3..9 {
        let wave = format!("{} {odd} {}", vec![WRITE; at].join(" "), [WRITE; 9].join(" "));
        let listing = decode("", capture("0-:500 0d:4500 1d:5000", &wave)).clean();
        assert_eq!(transfers(listing), LISTED.repeat(at + 10), "{at}");
    }
}

#[test]
fn names_are_checked_against_the_signals() {
    let samples = traffic(2).pack(1, [0, 1], &[2]);
    for (names, taken) in [
        (["SDA", "SCL", "D2"], "SCL is \"SDA\" and SDA is \"SCL\""),
        (["D0", "SCL", "D2"], "SCL is \"D0\" and SDA is \"SCL\""),
        (["D0", "SDA", "SCL"], "SCL is \"D0\" and SDA is \"SDA\""),
    ] {
        let run = decode("", session(1, &names, &samples));
        assert!(run.err.contains("as named, the channels do not look like I2C"), "{run:?}");
        assert_eq!(transfers(run.warns(taken)), LISTED.repeat(2));
    }

    // Swapped, this clock's short high pulses look like spikes on SDA, which leaves few faults.
    let writes = "S 10001000a 11110001a 00000001a 0 P S 10001000a 00000011a 00000011a 0 P";
    let swapped = capture("0d:40000 1d:8000", writes).replace("SCL,SDA", "SDA,SCL");
    let listing = decode("", swapped).warns("as named");
    assert_eq!(transfers(listing), "write 0x44: f1 01\nwrite 0x44: 03 03\n");

    // A bus that is only silent keeps its names.
    let silent = session(1, &["D0", "D1", "D2", "SCL", "SDA"], &traffic(2).pack(1, [0, 1], &[]));
    decode("", silent).warns("holds no transfers");
}

#[test]
fn of_two_long_buses_the_busier_is_read() {
    // Both run on well past the point at which they are known to be I²C.
    for (writes, taken) in [([200, 260], "D2"), ([260, 200], "D0")] {
        let mut samples = vec![0xff; traffic(260).0.len()];
        for (writes, pair) in writes.into_iter().zip([[0, 1], [2, 3]]) {
            let bus = traffic(writes).pack(1, pair, &[]);
            samples.iter_mut().zip(bus).for_each(|(sample, bus)| *sample &= bus);
        }
        let run = decode("", session(1, &["D0", "D1", "D2", "D3"], &samples));
        assert!(run.err.contains("more than one bus"), "{}", run.err);
        let listing = run.warns(&format!("by the signals, SCL is \"{taken}\""));
        assert_eq!(transfers(listing), LISTED.repeat(260));
    }
}

#[test]
fn a_bus_that_is_only_scanned_or_partly_broken_is_read() {
    let scan = (8..20).fold(Wave::idle(), |wave, at| wave.start().byte(2 * at, false).stop());
    let broken = (0..5).fold(traffic(4), |wave, _| wave.send(&[0x88, 0x01]).bits(&[1, 0]).stop());
    for (wave, count) in [(scan, 12), (broken, 9)] {
        for names in [["SCL", "SDA"], ["D0", "D1"]] {
            let listing = decode("", session(1, &names, &wave.pack(1, [0, 1], &[]))).warns("");
            assert_eq!(transfers(listing).lines().count(), count);
        }
    }
}

/// A seeded xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) % limit
    }

    /// Real traffic has many bytes of all zeros or all ones.
    fn byte(&mut self) -> u8 {
        [0, 0xff, self.below(256) as u8, self.below(256) as u8][self.below(4) as usize]
    }
}

/// Samples of SCK, MOSI, MISO and CS, from the lowest bit up.
fn spi(random: &mut Random) -> Vec<u8> {
    let (idle, phase, skew) = (random.below(2) as u8, random.below(2) as u8, random.below(2));
    let (frames, longest) = (1 + random.below(40), 1 + random.below(20));
    let (rest, mut samples) = (random.below(4) as u8 * 2, Vec::new());
    for _ in 0..frames {
        samples.extend([8, 8, 0].map(|cs| cs | rest | idle));
        for _ in 0..=random.below(longest) {
            let (mosi, miso) = (random.byte(), random.byte());
            for n in (0..8).rev() {
                let data = (mosi >> n & 1) << 1 | (miso >> n & 1) << 2;
                let old = samples[samples.len() - 1] & 6;
                samples.push(if skew == 1 { old } else { data } | (idle ^ phase));
                samples.extend([idle ^ phase, idle ^ phase ^ 1].map(|clock| data | clock));
            }
            samples.push(samples[samples.len() - 1] & 6 | idle);
        }
    }
    samples
}

/// Samples of two UARTs that send at the same time.
fn uart(random: &mut Random) -> Vec<u8> {
    let count = 2 + random.below(100);
    let mut line = || {
        let mut samples = Vec::new();
        for _ in 0..count {
            samples.extend(vec![1; 1 + random.below(30) as usize]);
            let frame = 0x200 | random.below(256) << 1;
            samples.extend((0..40).map(|n| (frame >> (n / 4) & 1) as u8));
        }
        samples
    };
    line().iter().zip(line()).map(|(tx, rx)| tx | rx << 1).collect()
}

/// Samples of TCK, TDI, TDO and TMS, from the lowest bit up.
fn jtag(random: &mut Random) -> Vec<u8> {
    let (rest, mut samples) = (random.below(2) as u8, Vec::new());
    for _ in 0..=random.below(40) {
        let length = [4, 8, 32, 35][random.below(4) as usize];
        let modes = [vec![1, 0, 0], vec![0; length - 1], vec![1, 1, 0]].concat();
        for tms in modes {
            let data = tms << 3 | (random.below(4) as u8) << 1;
            samples.extend([data, data | 1]);
        }
        samples.extend([rest, rest | 6]);
    }
    samples
}

#[test]
fn other_buses_are_refused() {
    let mut random = Random(0x1234_5678_9abc_def1);
    for bus in [spi, uart, jtag] {
        for _ in 0..20 {
            let samples = bus(&mut random);
            for names in [["D0", "D1", "D2", "D3"], ["SCL", "SDA", "D2", "D3"]] {
                let run = decode("", session(1, &names, &samples));
                assert_eq!(run.fails("no two channels look like I2C").out, "");
            }
        }
    }

    // Only the flags can force it.
    let spi = include_str!("captures/spi-not-i2c.csv");
    decode("", spi.replace("D0,D1", "SCL,SDA")).fails("no two channels look like I2C");
    decode("--scl D0 --sda D1", spi).warns("do not look like I2C");
}

/// With MOSI as SCL and MISO as SDA, each packet reads as an acknowledged write to 0x18, and the polls
/// between them as chatter.
#[test]
fn an_spi_bus_whose_data_lines_spell_writes_is_refused() {
    let (packet, poll) =
        (&[0xa5, 0x55, 0x55, 0x55, 0x54, 0x40, 0x55, 0x55, 0x55, 0x55][..], &[0xff][..]);
    let mut samples = Vec::new();
    for command in [poll, poll, packet, poll, poll].repeat(8) {
        // The chip answers with its status, and then zeros.
        for (mosi, miso) in command.iter().zip([0x0f].into_iter().chain([0; 9])) {
            let bits = (0..8).rev().map(|n| (mosi >> n & 1) << 1 | (miso >> n & 1) << 2);
            samples.extend(bits.flat_map(|data| [data, data | 1]));
        }
        samples.extend([0; 8]);
    }
    let capture = session(1, &["D0", "D1", "D2"], &samples);
    assert!(decode("--scl D1 --sda D2", &capture).warns("").contains("write 0x18: 00 00 00\n"));
    assert_eq!(decode("", capture).fails("no two channels look like I2C").out, "");
}

#[test]
#[ignore = "needs the real captures: set CRT_PREAMP_CAPTURES"]
fn real_capture_of_an_spi_radio_is_refused() {
    let run = run(&["decode", &real_capture("spi-radio-not-i2c.sr")], "");
    assert_eq!(run.fails("no two channels look like I2C").out, "");
}

#[test]
fn a_bus_is_found_among_64_busy_channels() {
    let mut random = Random(0x0fed_cba9_8765_4321);
    let names: Vec<String> = (0..64).map(|n| format!("D{n}")).collect();
    // At 10 MHz: a clean clock, one that rings, and one whose data comes early.
    for clock in ["0d:500 1d:500", "0-:200 0d:1000 1d:100 0d:100 1d:1000", "1d:100 0d:1000 1d:1000"]
    {
        let (scl, sda) = (random.below(32), 32 + random.below(32));
        let bus = capture(clock, &[WRITE; 2].join(" "));
        let rows = bus.lines().skip(1).map(|row| row.split_once("e-9,").unwrap());
        let (mut samples, mut noise, mut levels) = (Vec::new(), 0_u64, 0);
        for (nanos, next) in rows.chain([("", "")]) {
            let until = nanos.parse().map_or(samples.len() + 80, |nanos: usize| nanos / 100 * 8);
            while samples.len() < until {
                // Some channels change in every other sample, and some hardly ever.
                (0..64).for_each(|at| noise ^= u64::from(random.below(2 << (at % 10)) == 0) << at);
                samples.extend((noise & !(1 << scl | 1 << sda) | levels).to_le_bytes());
            }
            levels =
                u64::from(next.starts_with('1')) << scl | u64::from(next.ends_with('1')) << sda;
        }
        let metadata = metadata(8, &names).replace("1 MHz", "10 MHz");
        let run = decode("", zip(&[("metadata", metadata.as_bytes()), ("logic-1-1", &samples)]));
        let listing = run.warns(&format!("signals, SCL is \"D{scl}\" and SDA is \"D{sda}\""));
        assert_eq!(transfers(listing), LISTED.repeat(2), "{clock}");
    }
}
