mod common;

use common::{check_fields, expect};
use crt_preamp::an5394::*;
use crt_preamp::{An5394, RegisterMap, u2, u4, u6, u7};

#[test]
fn start_up_is_one_burst_of_the_standard_status() {
    let burst: &[u8] = &[
        0x00, 0x40, 0x40, 0x80, 0x40, 0x80, 0x80, 0x80, 0x00, 0x00, 0x00, 0xA8, 0xFF, 0xFF, 0xFF,
        0x88, 0x88, 0x88, 0x88, 0x00, 0x20, 0x00, 0x00, 0x40, 0x40, 0x01, 0x00,
    ];
    expect(0x42, &[burst], |bus| An5394::new(bus).init().unwrap());
}

#[test]
fn every_field() {
    check_fields! { 0x42, Settings::DEFAULT;
        color = u7::new(0x7F) => [0x00, 0x7F],
        tint = u7::new(0x00) => [0x01, 0x00],
        brightness = 0xFF => [0x02, 0xFF],
        contrast = u7::new(0x01) => [0x03, 0x01],
        drive_r = 0x12 => [0x04, 0x12],
        drive_g = 0x34 => [0x05, 0x34],
        drive_b = 0xF6 => [0x06, 0xF6],
        cutoff_r = 0x80 => [0x07, 0x80],
        cutoff_g = 0xFF => [0x08, 0xFF],
        cutoff_b = 0x01 => [0x09, 0x01],
        cutoff_range_r = u2::new(1) => [0x0A, 0x68],
        cutoff_range_g = u2::new(3) => [0x0A, 0xB8],
        cutoff_range_b = u2::new(0) => [0x0A, 0xA0],
        color_temperature_r = 0x80 => [0x0B, 0x80],
        color_temperature_g = 0x81 => [0x0C, 0x81],
        color_temperature_b = 0x00 => [0x0D, 0x00],
        acl_gain = u4::new(0xF) => [0x0E, 0xF8],
        acl_start = u4::new(0x1) => [0x0E, 0x81],
        abl_gain = u4::new(0x2) => [0x0F, 0x28],
        abl_start = u4::new(0xF) => [0x0F, 0x8F],
        black_gradation_gain = u4::new(0x3) => [0x10, 0x38],
        black_gradation_level = u4::new(0x4) => [0x10, 0x84],
        white_gradation_gain = u4::new(0x5) => [0x11, 0x58],
        white_gradation_level = u4::new(0x6) => [0x11, 0x86],
        white_character_gain = u4::new(0x8) => [0x12, 0x80],
        white_character_level = u4::new(0x8) => [0x12, 0x08],
        g_y_matrix = GyMatrix::Standard => [0x13, 0xE0],
        g_y_matrix = GyMatrix::Matrix1 => [0x13, 0xA0],
        g_y_matrix = GyMatrix::Matrix2 => [0x13, 0x60],
        b_y_gain = u6::new(0x3F) => [0x13, 0x3F],
        output_matrix = OutputMatrix::Matrix1 => [0x14, 0x80],
        output_matrix = OutputMatrix::Matrix2 => [0x14, 0x40],
        input = Input::Ntsc => [0x14, 0x20],
        input = Input::Dvd => [0x14, 0x10],
        r_y_angle = u4::new(0xF) => [0x14, 0x0F],
        rgb_limit = u4::new(0xF) => [0x15, 0x0F],
        r_in_dc = u7::new(0x7F) => [0x16, 0x7F],
        cutoff_pulse = CutoffPulse::TwoLines => [0x17, 0xC0],
        b_in_dc = u7::new(0x3F) => [0x17, 0x3F],
        blanked = Outputs::R => [0x18, 0x81],
        blanked = Outputs::G => [0x18, 0x41],
        blanked = Outputs::B => [0x18, 0x21],
        blanking = false => [0x18, 0x11],
        dc_regeneration_polarity = Polarity::Positive => [0x18, 0x09],
        white_gradation_interlock = false => [0x18, 0x05],
        black_gradation_interlock = false => [0x18, 0x03],
        cutoff_mode = CutoffMode::Auto => [0x18, 0x00],
        v_latch = false => [0x19, 0x40],
        acl = false => [0x19, 0x20],
        abl = false => [0x19, 0x10],
        white_gradation = false => [0x19, 0x08],
        black_gradation = false => [0x19, 0x04],
        dc_transfer = false => [0x19, 0x02],
        auto_cutoff_current = CutoffCurrent::Large => [0x19, 0x01],
    }
}

#[test]
fn test_conditions_of_b_y_axis_gain_ntsc2() {
    // B-Y gain and brightness at their most, with the NTSC input and the standard matrix.
    expect(0x42, &[&[0x02, 0xFF], &[0x13, 0xFF, 0x20]], |bus| {
        let row = Settings::DEFAULT.with_brightness(255).with_b_y_gain(u6::new(63));
        let row = row.with_input(Input::Ntsc).with_g_y_matrix(GyMatrix::Standard);
        An5394::resume(bus, Settings::DEFAULT).update(|s| *s = row).unwrap();
    });
}

#[test]
fn both_codes_of_a_choice_are_read_and_the_first_is_written() {
    let mut settings = Settings::DEFAULT;
    settings.apply(&[0x14, 0xF0]).unwrap();
    assert_eq!((settings.output_matrix(), settings.input()), (OutputMatrix::Matrix2, Input::Dvd));
    assert_eq!(settings.get("input").unwrap().to_string(), r#""dvd""#);

    settings.set("input", 0b11).unwrap();
    assert_eq!(settings.as_bytes()[0x14], 0xD0);
}
