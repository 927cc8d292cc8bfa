mod common;

use common::{check_fields, expect};
use crt_preamp::S1D2506;
use crt_preamp::s1d2506::{Color, CutoffMode, CutoffOffset, Polarity, Settings};

#[test]
fn start_up_sends_the_initial_values() {
    let writes: &[&[u8]] = &[
        &[0x00, 0x80],
        &[0x01, 0x40],
        &[0x02, 0x80],
        &[0x03, 0x80],
        &[0x04, 0x80],
        &[0x05, 0x80],
        &[0x06, 0x80],
        &[0x07, 0x80],
        &[0x08, 0x80],
        &[0x09, 0x80],
        &[0x0A, 0x00],
        &[0x0B, 0x00],
    ];
    expect(0x6E, writes, |bus| S1D2506::new(bus).init().unwrap());
}

#[test]
fn every_field() {
    check_fields! { 0x6E, Settings::DEFAULT;
        contrast = 0xFF => [0x00, 0xFF],
        brightness = 0x81 => [0x01, 0x81],
        sub_contrast_r = 0x12 => [0x02, 0x12],
        sub_contrast_g = 0x34 => [0x03, 0x34],
        sub_contrast_b = 0x56 => [0x04, 0x56],
        osd_contrast = 0x78 => [0x05, 0x78],
        cutoff_brightness = 0x9A => [0x06, 0x9A],
        cutoff_r = 0xBC => [0x07, 0xBC],
        cutoff_g = 0xDE => [0x08, 0xDE],
        cutoff_b = 0xF0 => [0x09, 0xF0],
        half_tone = true => [0x0A, 0x40],
        raster2 = Color::Red => [0x0A, 0x20],
        raster2 = Color::Cyan => [0x0A, 0x18],
        raster1 = Color::Blue => [0x0A, 0x01],
        raster1 = Color::Green => [0x0A, 0x02],
        raster1 = Color::Magenta => [0x0A, 0x05],
        raster1 = Color::Yellow => [0x0A, 0x06],
        raster1 = Color::White => [0x0A, 0x07],
        cutoff_offset = CutoffOffset::UA_80 => [0x0B, 0x08],
        cutoff_offset = CutoffOffset::UA_160 => [0x0B, 0x10],
        cutoff_offset = CutoffOffset::UA_320 | CutoffOffset::UA_80 => [0x0B, 0x28],
        cutoff_mode = CutoffMode::External => [0x0B, 0x04],
        blanking_polarity = Polarity::Positive => [0x0B, 0x02],
        soft_blanking = true => [0x0B, 0x01],
    }
}

#[test]
fn test_conditions_of_the_contrast_table() {
    // Contrast FFh, measured at brightness 40h with the sub-contrasts at FFh.
    expect(0x6E, &[&[0x00, 0xFF], &[0x02, 0xFF], &[0x03, 0xFF], &[0x04, 0xFF]], |bus| {
        let row = Settings::DEFAULT.with_contrast(255).with_brightness(64);
        let row = row.with_sub_contrast_r(255).with_sub_contrast_g(255).with_sub_contrast_b(255);
        S1D2506::resume(bus, Settings::DEFAULT).update(|s| *s = row).unwrap();
    });
}

#[test]
fn flags_that_do_not_exist_reach_no_other_bit() {
    let settings = Settings::DEFAULT.with_cutoff_offset(CutoffOffset::from_bits_retain(0xFF));
    assert_eq!(settings.as_bytes()[0x0B], 0x38);
}
