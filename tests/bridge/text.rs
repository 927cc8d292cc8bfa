//! Rules as text, and every cause for which one is refused.

use crt_preamp::bridge::{Console, Rules};
use crt_preamp::{Burst, Kind, RegisterMap, an5394, m61311, register_map};

use crate::common::for_each_chip;

const LISTING: &str = r#"chip = "m61311"
copy."0x06[6:0]" = "0x00[6:0]"
offset."0x0b[7:3]" = -2
force.sharpness = 12
force.sync_separator = false
limit.contrast = [0, 200]
drop."0x05" = true
"#;

fn refusal(file: &str) -> String {
    let error = file.replace(';', "\n").parse::<Rules>().unwrap_err();
    format!("{}: {error}", error.line().unwrap_or(0))
}

#[test]
fn both_spellings_give_the_same_rules() {
    let typed = "\u{feff}# mod\r\nFORCE  Sharpness 0x0c\rforce sync_separator off # why\n\n\
        offset 0x0B[7:3] -2\ncopy 0x06[6:0] 0x00[6:0]\n\tlimit contrast 0 200\ndrop 0x5\n\
        drop.'0x07' = false\nchip=M61316";
    assert_eq!(typed.parse::<Rules>().unwrap().to_string(), LISTING);
    assert_eq!(LISTING.parse::<Rules>(), typed.parse());
}

#[test]
fn a_senseless_rule_is_refused_with_its_cause_and_changes_nothing() {
    let start = "chip = an5394\ncopy drive_g drive_r\ncopy drive_b drive_g\ndrop 0x1f\n\
        force tint 1\ncopy 0x10[1:0] 0x10[7:6]";
    for (line, cause) in [
        ("copy 0x00[6:0] 0x02", "equal widths: 7 and 8 bits"),
        ("copy drive_r drive_b", "loop of copies"),
        ("copy 0x04[0] 0x05[7]", "loop of copies"),
        ("copy color color", "loop of copies"),
        ("copy 0x10[7] 0x10[0]", "loop of copies"),
        ("offset 0x10 1", "loop of copies"),
        ("copy input output_matrix", "take different values"),
        ("copy acl cutoff_mode", "take different values"),
        ("copy 0x02 0x1f", "never sent"),
        ("drop drive_r", "never sent"),
        ("drop 0x01", "no other rule"),
        ("force 0x1f[0] 1", "no other rule"),
        ("drop color", "whole register"),
        ("drop 0x02 maybe", "expected drop REGISTER"),
        ("force color 128", "does not fit: color takes 0 to 127"),
        ("force input pal", r#"input takes one of "hd", "ntsc", "dvd""#),
        ("force 0x02[1:0] 4", "does not fit: it may be 0 to 3"),
        ("force 0x02 -1", "does not fit"),
        ("force 0x02 99999999999999999999", "does not fit"),
        ("force 0x02 --1", "not a number"),
        ("force 0x02 1 2", "not a number"),
        ("force 0x02", "expected force TARGET VALUE"),
        ("force 0x01[0] 1", "remove it first"),
        ("force colour 1", "no such field"),
        ("force 0x82 1", "flag bits"),
        ("force 0x100 1", "bad target"),
        ("force 10 1", "bad target"),
        ("force 0x02[8] 1", "bad target"),
        ("force 0x02[0:6] 1", "bad target"),
        ("offset 0x02[1:0] -4", "it may be -3 to 3"),
        ("offset 0x02[1:0] 4", "it may be -3 to 3"),
        ("offset acl 1", "need a number: acl takes true or false"),
        ("limit input 0 1", "need a number"),
        ("limit color 9 8", "limit is empty"),
        ("limit color 0 128", "does not fit"),
        ("limit.color = [0, 1, 2]", "expected limit TARGET LO HI"),
        ("remove color", "no such rule"),
        ("remove limit tint", "no such rule"),
        ("remove", "expected remove TARGET"),
        ("clear tint", "not understood"),
        ("chip = m61311", "clear them first"),
        ("address = 0x42", "clear them first"),
        ("burst = none", "has its own"),
    ] {
        let mut rules: Rules = start.parse().unwrap();
        let error = Console::new().run(line, &mut rules).err().expect(line).to_string();
        assert!(error.contains(cause), "{line}: {error}");
        assert_eq!(Ok(rules), start.parse());
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    for (file, start) in [
        ("", "0: no chip is named"),
        ("force 0x00 1", "0: no chip is named"),
        ("chip = m9", "1: unknown chip: give address and burst, or one of m61311 m52743b"),
        ("chip = m61311; address = 0x44", "2: give chip or address, not both"),
        ("chip = m61311; chip = an5394", "2: an earlier line"),
        ("chip = m61311; force contrast 1;; force 0x00 2", "4: an earlier line"),
        ("chip = m61311; [force]", "2: a rules file has no tables"),
        ("chip = m61311; contrast = 200", "2: not understood"),
        ("chip = m61311; clear", "2: not understood"),
        ("address = 0x88", "1: not a 7-bit address"),
        ("address = 0", "1: not a chip's address"),
        ("address = 0x44; burst = yes", "2: unknown burst rule"),
        ("address = 0x44; force 0x00 1", "2: the burst rule is missing"),
        ("address = 0x44; burst = none; force contrast 1", "3: a field's name needs a chip's map"),
    ] {
        assert!(refusal(file).starts_with(start), "{file}: {}", refusal(file));
    }
    assert!(Rules::for_address(0x44, Burst::increment_with(0x10)).is_err());
    // The chip reads 11 as "dvd" too, but that is not the choice's number.
    assert!(Rules::for_chip::<an5394::Settings>().force("input", 0b11).is_err());
}

#[test]
fn the_ends_of_each_range_are_taken() {
    let listing = "chip = \"m61311\"\noffset.\"0x00[1:0]\" = -3\noffset.\"0x01[1:0]\" = 3\n\
        limit.\"0x02[3]\" = [1, 1]\n";
    let typed = "chip = m61311\noffset 0x00[1:0] -3\noffset 0x01[1:0] +0b11\nlimit 0x02[3] 1 1";
    assert_eq!(typed.parse::<Rules>().unwrap().to_string(), listing);
}

#[test]
fn the_chips_side_runs_at_the_maps_speed() {
    assert_eq!(Rules::for_chip::<m61311::Settings>().max_scl_hz(), 400_000);
    assert_eq!(Rules::for_address(0x44, Burst::NONE).unwrap().max_scl_hz(), 100_000);
}

#[test]
fn a_choice_follows_only_one_with_the_same_choices() {
    register_map! {
        struct Settings {
            0x00 [0] a: Side = 0,
            0x01 [0] b: Side = 0,
            0x02 [0] swapped: Swapped = 0,
            0x03 [1:0] long: Long = 0,
            0x04 [1:0] short: Short = 0,
        }
        impl RegisterMap {
            const NAME: &str = "choices";
            const ADDRESS: u8 = 0x21;
            const MAX_SCL_HZ: u32 = 100_000;
        }
        enum Side { Left = 0, Right = 1 }
        enum Swapped { Left = 1, Right = 0 }
        enum Long { Left = 0, Right = 1, Both = 2 | 3 }
        enum Short { Left = 0 | 2, Right = 1 | 3 }
    }
    let copies = |target, source| Rules::for_chip::<Settings>().copy(target, source).is_ok();
    assert!(copies("a", "b"));
    assert!(!copies("a", "swapped") && !copies("long", "short") && !copies("short", "long"));
}

#[test]
fn every_rule_can_be_a_copy() {
    let mut rules = Rules::for_address(0x44, Burst::NONE).unwrap();
    for register in 0..Rules::MAX {
        rules.copy(&format!("{register:#x}"), &format!("{:#x}", register + 1)).unwrap();
    }
    assert_eq!(rules.to_string().matches("copy.").count(), 32);
}

#[test]
fn a_full_list_takes_a_replacement_and_no_more() {
    let mut rules = Rules::for_address(0x44, Burst::NONE).unwrap();
    (0..Rules::MAX).for_each(|register| rules.force(&format!("{register:#x}"), 1).unwrap());
    rules.force("0x00", 2).unwrap();
    let error = rules.force("0xff", 1).unwrap_err();
    assert_eq!(error.to_string(), format!("too many rules: there may be {}", Rules::MAX));
}

#[test]
fn the_console_lists_replaces_removes_and_clears() {
    let (mut console, mut rules) = (Console::new(), Rules::for_chip::<an5394::Settings>());
    let mut run = |line| console.run(line, &mut rules).unwrap().to_string();
    LISTING.lines().chain(LISTING.lines()).for_each(|line| _ = run(line));
    assert_eq!(run("rules"), LISTING);
    for line in ["force contrast 9", "force contrast 8", "remove limit contrast", "remove 0x05"] {
        run(line);
    }
    let listing = run("rules");
    assert!(listing.contains("force.contrast = 8\n") && !listing.contains("= 9"));
    assert!(!listing.contains("limit") && !listing.contains("drop"));
    run("clear");
    assert_eq!(run("rules"), "chip = \"m61311\"\n");
    assert!(run("help").contains("force TARGET VALUE"));
}

#[test]
fn every_change_is_answered() {
    let (mut console, mut rules) = (Console::new(), Rules::for_chip::<m61311::Settings>());
    for (line, reply) in [
        ("address = 0x44", "# 0 rules\n"),
        ("burst = none", "# 0 rules\n"),
        ("force 0x01 9", "# 1 rule\n"),
        ("drop 0x02", "# 2 rules\n"),
        ("remove 0x01", "# 1 rule\n"),
        ("clear", "# 0 rules\n"),
        ("# a comment", ""),
    ] {
        assert_eq!(console.run(line, &mut rules).unwrap().to_string(), reply, "{line}");
    }
}

#[test]
fn the_console_warns_while_the_rules_can_set_a_test_mode_bit() {
    // An M61311's are bits 7 and 6 of 0x06.
    for (lines, bits) in [
        ("force 0x06[6] 1", Some(0x40)),
        ("force 0x06 0xc1; force contrast 9", Some(0xc0)),
        ("offset 0x06 1", Some(0x40)),
        ("limit 0x06[7:6] 2 3", Some(0x80)),
        ("copy 0x06 0x00", Some(0xc0)),
        ("copy 0x06[7] 0x06[0]", Some(0x80)),
        ("force 0x06 0x3f; force 0x05 0xff", None),
        ("offset 0x06 -1; offset 0x05 1", None),
        ("offset sharpness 15", None),
        ("copy 0x06 0x00; force 0x06[7:6] 0", None),
        ("force 0x06[6] 1; remove 0x06[6]", None),
        ("address = 0x44; burst = none; force 0x06 0xff", None),
    ] {
        let (mut console, mut rules) = (Console::new(), Rules::for_chip::<m61311::Settings>());
        let mut run = |line| console.run(line, &mut rules).unwrap().to_string();
        let expected = bits.map(|bits: u8| {
            format!("test-mode bits {bits:#04x} of register 0x06 must be 0, and these rules can set them\n")
        });
        let reply = lines.split(';').fold(String::new(), |_, line| run(line));
        let warning = reply.split_once("\n# warning: ").map(|(_, warning)| warning);
        assert_eq!(warning, expected.as_deref(), "{lines}");
    }
}

#[test]
fn another_chips_pasted_rules_do_not_land_on_ours() {
    let (mut console, mut rules) = (Console::new(), Rules::for_chip::<m61311::Settings>());
    rules.force("contrast", 1).unwrap();
    let before = rules.clone();
    for line in ["address = 0x44", "burst = \"none\"", "force.\"0x06\" = 255", "oops", "drop 0x01"]
    {
        assert!(console.run(line, &mut rules).is_err() && console.run("", &mut rules).is_ok());
    }
    assert_eq!(rules, before);
    assert!(console.run("rules", &mut rules).is_ok());
    assert!(console.run("force 0x06 1", &mut rules).is_ok());
}

#[test]
fn a_mistyped_burst_rule_can_be_typed_again() {
    let (mut console, mut rules) = (Console::new(), Rules::for_chip::<m61311::Settings>());
    let lines = ["address = 0x44", "burst = incrment", "burst = increment", "drop 0x15"];
    assert_eq!(lines.map(|line| console.run(line, &mut rules).is_ok()), [true, false, true, true]);
}

#[test]
fn a_mistyped_address_holds_its_burst_rule_back_until_it_is_typed_again() {
    let (mut console, mut rules) = (Console::new(), Rules::for_address(0x45, Burst::NONE).unwrap());
    let lines = ["address = 0x88", "burst = none", "address = 0x44", "burst = none"];
    assert_eq!(lines.map(|line| console.run(line, &mut rules).is_ok()), [false, false, true, true]);
}

fn every_value_of_every_field_is_listed_as_it_parses<S: RegisterMap>() {
    for field in S::FIELDS {
        let is_choice = |number: &u16| field.choices().iter().any(|it| it.number() == *number);
        for number in field.range().filter(|it| field.kind() != Kind::Choice || is_choice(it)) {
            let mut rules = Rules::for_chip::<S>();
            rules.force(field.name(), number.into()).unwrap();
            let listing = rules.to_string();
            // Firmware keeps 2560 bytes for a listing.
            assert!(listing.lines().all(|line| (line.len() + 1) * (Rules::MAX + 1) < 2560));
            assert_eq!(listing.parse(), Ok(rules));
        }
    }
}

for_each_chip!(every_value_of_every_field_is_listed_as_it_parses);
