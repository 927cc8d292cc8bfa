mod common;

use common::{check_fields, expect};
use crt_preamp::m61311::Settings;
use crt_preamp::{M61311, M61316, u4, u7};

#[test]
fn start_up_is_one_burst_of_the_power_on_values() {
    let burst: &[u8] = &[0x10, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];
    expect(0x44, &[burst], |bus| M61311::new(bus).init().unwrap());
    expect(0x44, &[burst], |bus| M61316::new(bus).init().unwrap());
}

#[test]
fn every_field() {
    check_fields! { 0x44, Settings::DEFAULT;
        contrast = 0xC8 => [0x00, 0xC8],
        sub_contrast_r = 0xFF => [0x01, 0xFF],
        sub_contrast_g = 0x80 => [0x02, 0x80],
        sub_contrast_b = 0x10 => [0x03, 0x10],
        osd_level = u7::new(0x7F) => [0x04, 0x7F],
        retrace_blanking = u4::new(0xF) => [0x05, 0x0F],
        sharpness = u4::new(8) => [0x06, 0x08],
        sync_separator = false => [0x06, 0x11],
        video_detector = false => [0x06, 0x21],
        dac1 = 0xFF => [0x07, 0xFF],
        dac2 = 0x00 => [0x08, 0x00],
        dac3 = 0x9A => [0x09, 0x9A],
        dac4 = 0xA5 => [0x0A, 0xA5],
    }
}

#[test]
fn test_condition_rows_6_8_14_and_42() {
    const MAXIMUM_GAIN: Settings = Settings::DEFAULT
        .with_contrast(255)
        .with_sub_contrast_r(255)
        .with_sub_contrast_g(255)
        .with_sub_contrast_b(255)
        .with_osd_level(u7::new(0))
        .with_retrace_blanking(u4::new(0))
        .with_sharpness(u4::new(8))
        .with_dac1(255)
        .with_dac2(255)
        .with_dac3(255)
        .with_dac4(255);
    let writes: &[&[u8]] = &[
        &[0x10, 0xFF, 0xFF, 0xFF, 0xFF, 0x00, 0x00, 0x08, 0xFF, 0xFF, 0xFF, 0xFF],
        &[0x00, 0xC8],
        &[0x10, 0xFF, 0xC8, 0xC8, 0xC8],
        &[0x11, 0xFF, 0xFF, 0xFF, 0x40],
    ];
    expect(0x44, writes, |bus| {
        let mut amp = M61311::with_settings(bus, MAXIMUM_GAIN);
        amp.init().unwrap();
        for row in [
            MAXIMUM_GAIN.with_contrast(200),
            MAXIMUM_GAIN.with_sub_contrast_r(200).with_sub_contrast_g(200).with_sub_contrast_b(200),
            MAXIMUM_GAIN.with_osd_level(u7::new(64)),
        ] {
            amp.update(|s| *s = row).unwrap();
        }
    });
}

#[test]
fn a_burst_carries_two_unchanged_registers_but_not_three() {
    expect(0x44, &[&[0x10, 9, 1, 1, 9], &[0x00, 7], &[0x04, 7]], |bus| {
        let mut amp = M61311::resume(bus, Settings::DEFAULT);
        amp.update(|s| *s = s.with_contrast(9).with_sub_contrast_b(9)).unwrap();
        amp.update(|s| *s = s.with_contrast(7).with_osd_level(u7::new(7))).unwrap();
    });
}
