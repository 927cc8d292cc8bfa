//! The lexer, and that the console and the rules spell numbers alike.
#![cfg(feature = "console")]

use crt_preamp::bridge::Rules;
use crt_preamp::console::Console;
use crt_preamp::{lexer, m61311};

/// The amount that the console steps by, and the one that a rule offsets by.
fn read_by_both(amount: &str) -> [Option<i32>; 2] {
    let mut settings = m61311::Settings::DEFAULT.with_contrast(100);
    let stepped = Console::new().run(&format!("contrast += {amount}"), &mut settings);
    let rules = format!("chip = m61311\noffset contrast {amount}").parse::<Rules>();
    let offset = |rules: Rules| rules.to_string().rsplit_once(" = ")?.1.trim().parse().ok();
    [stepped.ok().map(|_| i32::from(settings.contrast()) - 100), rules.ok().and_then(offset)]
}

#[test]
fn the_console_and_the_rules_take_the_same_numbers() {
    for text in ["12", "+12", "012", "0xc", "0X0C", "+0xc", "0x+c", "0b1100", "'12'", "“0xc”"] {
        assert_eq!(read_by_both(text), [Some(12); 2], "{text}");
    }
    for text in ["1_2", "0o14", "0b11_00"] {
        assert_eq!(read_by_both(text), [Some(12); 2], "{text}");
    }
    for text in ["_1", "1_", "1__2", "0x_c", "0o8"] {
        assert_eq!(read_by_both(text), [None; 2], "{text}");
    }
    for text in ["-5", "-0x5", "0x-5", "-0B101", "0b-101", "\"-5\" # down"] {
        assert_eq!(read_by_both(text), [Some(-5); 2], "{text}");
    }
    for text in ["", "-", "0x", "0x-", "--5", "+-5", "-0x-5", "0x--5", "- 5", "5-", "0b2", "'5"] {
        assert_eq!(read_by_both(text), [None; 2], "{text}");
    }
}

#[test]
fn any_white_space_separates_the_words_of_a_limit() {
    for line in ["limit\u{a0}dac1\u{a0}0\u{a0}9", "limit\tdac1 0 9", "limit . dac1 = [0, 9]"] {
        let reply = Console::new().run(line, &mut { m61311::Settings::DEFAULT });
        assert_eq!(reply.unwrap().to_string(), "limit.dac1 = [0, 9]\n", "{line}");
    }
}

#[test]
fn a_huge_number_saturates_only_if_it_is_well_formed() {
    assert_eq!(lexer::integer("0x100000000"), Some(i32::MAX));
    assert_eq!(lexer::integer("-99999999999"), Some(-i32::MAX));
    assert_eq!(lexer::integer("99999999999 volts"), None);
}

#[test]
fn a_comment_starts_at_the_first_hash() {
    assert_eq!(lexer::split_comment("\u{feff} a = 1 # b # c "), ("a = 1", Some("b # c")));
    assert_eq!(lexer::split_comment("a\t"), ("a", None));
    assert!(lexer::is_command(" SAVE#now", "save") && !lexer::is_command("save it", "save"));
}

#[test]
fn a_file_name_may_hold_a_hash() {
    for (text, name) in [
        ("set#2.toml", "set#2.toml"),
        ("my set.toml\t# warm", "my set.toml"),
        ("'set #2.toml' # warm", "set #2.toml"),
        ("“set #2.toml”", "set #2.toml"),
        ("'set.toml", "set.toml"),
        ("“set.toml", "set.toml"),
        ("# warm", ""),
    ] {
        assert_eq!(lexer::file_name(text), Some(name));
    }
    assert_eq!(lexer::file_name("'set'.bak"), None);
}
