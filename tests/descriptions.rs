#![cfg(feature = "console")]

mod common;

use common::*;
use crt_preamp::console::Descriptions;
use crt_preamp::{RegisterMap, an5394, m52743b, m61311, register_map, s1d2506, tda8376};

fn described<S: RegisterMap>() -> String {
    Descriptions::<S>::default().to_string()
}

/// The lines that are no doc comment, each without its quoted reason.
fn notes<S: RegisterMap>() -> Vec<String> {
    let text = described::<S>();
    let notes = text.lines().filter(|line| !line.contains(".text = "));
    notes.map(|line| line.split(" = \"").next().unwrap().to_owned()).collect()
}

register_map! {
    struct Settings {
        /// **Two** lines, with `code`, a [link](Self::mode)
        /// and [`Mode`] (2 * 3 µA).
        #[doc(alias = "gain")]
        #[doc = concat!("A \"quote\"", " and a \\.")]
        0x00 [7:0] level: u8 = 0,
        /// No field.
        0x01 [7]   _ = 1,
        0x01 [2]   mode: Mode = 0,
        /// The lamps.
        #[allow(dead_code)]
        0x01 [1:0] lamps: Lamps = 0,
    }

    impl RegisterMap {
        const NAME: &str = "described";
        const ADDRESS: u8 = 0x21;
        const MAX_SCL_HZ: u32 = 100_000;
    }

    enum Mode {
        Plain = 0,
        /// The other one.
        VeryOdd = 1,
    }

    flags Lamps {
        /// Green.
        POWER = 0b01,
        /// Red.
        STAND_BY = 0b10,
    }
}

#[test]
fn doc_comments_become_plain_quoted_lines() {
    let expected = r#"level.text = "Two lines, with code, a link and Mode (2 * 3 µA). A \"quote\" and a \\."
mode.text = ""
mode.choice.plain.text = ""
mode.choice.very_odd.text = "The other one."
lamps.text = "The lamps."
lamps.choice.power.text = "Green."
lamps.choice.stand_by.text = "Red."
"#;
    assert_eq!(described::<Settings>(), expected);
}

for_each_chip!(every_field_and_choice_is_described);

fn every_field_and_choice_is_described<S: RegisterMap>() {
    let text = described::<S>();
    let items = S::FIELDS.iter().map(|field| 1 + field.choices().len()).sum();
    assert_eq!(text.matches(".text = ").count(), items);
    assert!(!text.contains("\"\"") && !text.contains("::"), "{text}");
    // `monitor` has 8 KB for an answer.
    assert!(text.len() < 8000, "{} bytes", text.len());
}

#[test]
fn the_fields_that_need_care_are_noted() {
    let dacs = [
        ["dac1.max_step = 4", "dac1.before_jump"],
        ["dac2.max_step = 4", "dac2.before_jump"],
        ["dac3.max_step = 4", "dac3.before_jump"],
        ["dac4.max_step = 4", "dac4.before_jump"],
    ];
    assert_eq!(notes::<m61311::Settings>(), dacs.concat());
    assert_eq!(notes::<m52743b::Settings>(), dacs.concat());
    assert_eq!(
        notes::<tda8376::Settings>(),
        [
            "crystals.before_change",
            "vertical_guard.before_off",
            "overvoltage_protection.before_off"
        ]
    );
    assert_eq!(
        notes::<s1d2506::Settings>(),
        [
            r#"cutoff_mode.choice.external.level = ["cutoff_brightness", "cutoff_offset"]"#,
            r#"cutoff_mode.choice.external.tint = []"#,
        ]
    );
    assert_eq!(
        notes::<an5394::Settings>(),
        [
            r#"cutoff_mode.choice.auto.level = ["auto_cutoff_current"]"#,
            r#"cutoff_mode.choice.auto.tint = ["color_temperature_r", "color_temperature_g", "color_temperature_b"]"#,
            "acl.before_off",
            "abl.before_off",
        ]
    );
}
