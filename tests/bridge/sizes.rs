//! Rules and bridges that are smaller, or larger, than the default.

use crt_preamp::bridge::{Bridge, Rules};
use crt_preamp::{Burst, imac_g3, m61311, rules};
use proptest::collection::vec;

use crate::common::for_all;
use crate::drain;
use crate::inputs::write;

#[test]
fn a_register_beyond_the_size_passes_through_unchanged() {
    const RULES: Rules<1, 7> = rules! { chip = m61311::Settings; force("sharpness", 12); };
    let mut bridge: Bridge<16, 1, 7> = Bridge::new(RULES);
    bridge.write(&[0x15, 0x0a, 0x13, 0x70, 0x80]);
    bridge.write(&[0xef, 0x55]);
    assert_eq!(drain(&mut bridge), [&[0x15, 0x0a, 0x1c, 0x70, 0x80][..], &[0xef, 0x55]]);
}

#[test]
fn a_sized_bridge_sends_what_a_default_one_does() {
    macro_rules! four_rules {
        () => {
            rules! {
                address = 0x44, burst = Burst::INCREMENT;
                copy("0x03[6:0]", "0x00[6:0]");
                force("0x03[7]", 0);
                offset("0x00[7:3]", -2);
                drop("0x01");
            }
        };
    }
    for_all(vec(write(), 0..20), |writes| {
        let mut sized = Bridge::<1024, 4, 4>::new(four_rules!());
        let mut default = Bridge::<1024>::new(four_rules!());
        for write in writes {
            sized.write(&write);
            default.write(&write);
            assert_eq!(drain(&mut sized), drain(&mut default));
        }
        assert_eq!(sized.losses(), default.losses());
    });
}

#[test]
fn sized_rules_change_at_run_time_by_bits_and_within_their_sizes() {
    let mut rules: Rules<1, 7> = rules! { chip = m61311::Settings; force("sharpness", 12); };
    let mut bridge = Bridge::<8, 1, 7>::new(rules.clone());
    bridge.write(&[0x06, 0x13]);

    for (outcome, cause) in [
        (rules.force("sharpness", 5), "keep no names at run time"),
        (rules.force("0x00", 5), "too many rules: raise N"),
        (rules.force("0x07", 5), "raise REGISTERS"),
        (rules.copy("0x00", "0x07"), "raise REGISTERS"),
    ] {
        assert!(outcome.unwrap_err().to_string().contains(cause), "{cause}");
    }
    rules.force("0x06[3:0]", 5).unwrap();
    bridge.set_rules(&rules);
    assert_eq!(drain(&mut bridge), [[0x06, 0x1c], [0x06, 0x15]]);
}

#[test]
fn sized_rules_still_keep_off_the_bits_that_the_map_leaves_to_the_set() {
    let mut rules: Rules<1, 32> = rules! { chip = imac_g3::Settings; };
    assert!(rules.force("0x13", 0).unwrap_err().to_string().contains("the map leaves these bits"));
}

#[test]
fn there_can_be_more_rules_than_the_default() {
    let mut rules: Rules<40> = rules! { address = 0x44, burst = Burst::NONE; };
    (0..40).for_each(|register| rules.force(&format!("{register:#x}"), 1).unwrap());
    let mut bridge = Bridge::<8, 40>::new(rules);
    bridge.write(&[39, 0xff]);
    assert_eq!(drain(&mut bridge), [[39, 0x01]]);
}

#[test]
fn with_no_type_written_the_sizes_are_the_defaults() {
    let mut from_the_macro = rules! { chip = m61311::Settings; };
    let for_chip = Rules::for_chip::<m61311::Settings>();
    let for_address = Rules::for_address(0x44, Burst::NONE).unwrap();
    assert_eq!(from_the_macro.force("contrast", 1), Ok(()));
    for size in [size_of_val(&from_the_macro), size_of_val(&for_chip), size_of_val(&for_address)] {
        assert_eq!(size, size_of::<Rules<32, 256>>());
    }
}
