mod common;

use common::{check_fields, expect};
use crt_preamp::m52743b::{PedestalClamp, Settings};
use crt_preamp::{M52743B, u4};

#[test]
fn start_up_sends_the_presets_and_skips_0a() {
    let writes: &[&[u8]] = &[
        &[0x00, 0x40],
        &[0x01, 0x80],
        &[0x02, 0x80],
        &[0x03, 0x80],
        &[0x04, 0x08],
        &[0x05, 0x08],
        &[0x06, 0x80],
        &[0x07, 0x80],
        &[0x08, 0x80],
        &[0x09, 0x80],
        &[0x0B, 0x00],
    ];
    expect(0x44, writes, |bus| M52743B::new(bus).init().unwrap());
}

#[test]
fn every_field() {
    check_fields! { 0x44, Settings::DEFAULT;
        contrast = 0x64 => [0x00, 0x64],
        sub_contrast_r = 0xC8 => [0x01, 0xC8],
        sub_contrast_g = 0x14 => [0x02, 0x14],
        sub_contrast_b = 0xFF => [0x03, 0xFF],
        osd_level = u4::new(15) => [0x04, 0x0F],
        retrace_blanking = u4::new(6) => [0x05, 0x06],
        dac1 = 0xFF => [0x06, 0xFF],
        dac2 = 0x00 => [0x07, 0x00],
        dac3 = 0x5A => [0x08, 0x5A],
        dac4 = 0xA5 => [0x09, 0xA5],
        pedestal_clamp = PedestalClamp::External => [0x0B, 0x01],
    }
}

#[test]
fn test_condition_row_vmsc() {
    let row = Settings::DEFAULT
        .with_contrast(200)
        .with_sub_contrast_r(200)
        .with_sub_contrast_g(200)
        .with_sub_contrast_b(200)
        .with_osd_level(u4::new(0))
        .with_retrace_blanking(u4::new(0))
        .with_dac1(255)
        .with_dac2(255)
        .with_dac3(255)
        .with_dac4(255);
    let writes: &[&[u8]] = &[
        &[0x00, 0xC8],
        &[0x01, 0xC8],
        &[0x02, 0xC8],
        &[0x03, 0xC8],
        &[0x04, 0x00],
        &[0x05, 0x00],
        &[0x06, 0xFF],
        &[0x07, 0xFF],
        &[0x08, 0xFF],
        &[0x09, 0xFF],
        &[0x0B, 0x00],
    ];
    expect(0x44, writes, |bus| M52743B::with_settings(bus, row).init().unwrap());
}
