//! Profiles that a release stored open whole, for good. Never edit the files in `released/`.

mod common;

use common::*;

/// Every value in `values` comes out, in that order, with the limit and with no other field.
fn assert_opens_whole(chip: &str, values: &str) {
    let path = format!("tests/released/{chip}.toml");
    let lines: String = values.split_whitespace().map(|pair| pair.to_owned() + "\n").collect();
    let expected = format!("chip=\"{chip}\"\n{lines}");

    let tuned = run(&["tune", &path], "dump\nlimit").warns("tuning").replace(' ', "");
    assert_eq!(tuned, expected.clone() + "limit.contrast=[5,110]\n");
    assert!(run(&["apply", &path], "").clean().replace(' ', "").ends_with(&expected));
}

#[test]
fn m61311() {
    assert_opens_whole(
        "m61311",
        "contrast=99 sub_contrast_r=1 sub_contrast_g=1 sub_contrast_b=1 osd_level=1
        retrace_blanking=1 sharpness=9 sync_separator=false video_detector=true
        dac1=1 dac2=1 dac3=107 dac4=1",
    );
}

#[test]
fn m52743b() {
    assert_opens_whole(
        "m52743b",
        r#"contrast=99 sub_contrast_r=128 sub_contrast_g=128 sub_contrast_b=128 osd_level=8
        retrace_blanking=8 dac1=128 dac2=128 dac3=128 dac4=7 pedestal_clamp="external""#,
    );
}

#[test]
fn s1d2506() {
    assert_opens_whole(
        "s1d2506",
        r#"contrast=99 brightness=64 sub_contrast_r=128 sub_contrast_g=128 sub_contrast_b=128
        osd_contrast=128 cutoff_brightness=128 cutoff_r=128 cutoff_g=128 cutoff_b=128
        half_tone=true raster2="black" raster1="cyan" cutoff_offset=["ua_80","ua_320"]
        cutoff_mode="internal" blanking_polarity="negative" soft_blanking=false"#,
    );
}

#[test]
fn an5394() {
    assert_opens_whole(
        "an5394",
        r#"color=64 tint=64 brightness=128 contrast=99 drive_r=128 drive_g=128 drive_b=128
        cutoff_r=0 cutoff_g=0 cutoff_b=0 cutoff_range_r=2 cutoff_range_g=2 cutoff_range_b=1
        color_temperature_r=255 color_temperature_g=255 color_temperature_b=255
        acl_gain=8 acl_start=8 abl_gain=8 abl_start=8
        black_gradation_gain=8 black_gradation_level=8 white_gradation_gain=8 white_gradation_level=8
        white_character_gain=0 white_character_level=0 g_y_matrix="hd" b_y_gain=32
        output_matrix="standard" input="dvd" r_y_angle=0 rgb_limit=0 r_in_dc=64
        cutoff_pulse="one_line" b_in_dc=64 blanked=["g"] blanking=true
        dc_regeneration_polarity="negative" white_gradation_interlock=true
        black_gradation_interlock=true cutoff_mode="manual" v_latch=false acl=true abl=true
        white_gradation=true black_gradation=true dc_transfer=true auto_cutoff_current="small""#,
    );
}

/// The file has only `key = value` lines, so a whole reading gives back its own text.
fn assert_gives_back_its_text(release: &str, chip: &str, factory_limits: &str) {
    let path = format!("tests/released/{release}/{chip}.toml");
    let stored = std::fs::read_to_string(&path).unwrap();
    let (fields, _) = stored.split_at(stored.find("limit.").unwrap());
    assert!(run(&["apply", &path], "").clean().ends_with(fields));
    let tuned = run(&["tune", &path], "dump\nlimit").warns("tuning");
    assert_eq!(tuned, stored.clone() + factory_limits);

    // Pasted into the console, every line is taken and answered with itself.
    assert_eq!(run(&["tune", "--chip", chip], &stored).warns("tuning"), stored);
}

#[test]
fn the_profiles_of_0_2_0() {
    assert_gives_back_its_text("0.2.0", "imac-g3", "limit.brightness = [0, 10]\n");
    assert_gives_back_its_text("0.2.0", "m52743b", "");
    assert_gives_back_its_text("0.2.0", "tda8376", "");
}

#[test]
fn the_profiles_of_0_3_0() {
    assert_gives_back_its_text("0.3.0", "imac-g3", "");
    assert_gives_back_its_text("0.3.0", "s1d2506", "");
}

#[test]
fn the_profiles_of_0_4_0() {
    assert_gives_back_its_text("0.4.0", "an5394", "");
    assert_gives_back_its_text("0.4.0", "tda8376", "");
}

#[test]
fn the_rules_of_0_2_0() {
    let stored = include_str!("released/0.2.0/rules.toml");
    assert_eq!(stored.parse::<crt_preamp::bridge::Rules>().unwrap().to_string(), stored);

    // One write for each rule: copy, offset, force, limit and drop.
    let writes: [&[u8]; 6] =
        [&[0x00, 0x25], &[0x06, 0x80], &[0x0b, 0x51], &[0x0a, 0xff], &[0x11, 0xff], &[0x15, 0x01]];
    let listing = decode("--rules tests/released/0.2.0/rules.toml", logic2(0x5d, &writes)).clean();
    let sent: Vec<&str> = listing.lines().filter_map(|line| line.split("0x5d: ").nth(1)).collect();
    assert_eq!(sent, ["00 25", "06 a5", "0b 41", "0a fe", "11 c8"]);
}
