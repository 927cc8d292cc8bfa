//! The iMac's EDID. `examples/pico/emulator/edid.test.js` also gives it to `edid-decode --check`.

use crt_preamp::imac_g3::EDID;

/// Reads a detailed timing descriptor back into a modeline, with the clock in kHz.
fn modeline(descriptor: &[u8]) -> [u32; 9] {
    let byte = |n: usize| u32::from(descriptor[n]);
    let (width, h_blank) = (byte(4) >> 4 << 8 | byte(2), (byte(4) & 15) << 8 | byte(3));
    let (height, v_blank) = (byte(7) >> 4 << 8 | byte(5), (byte(7) & 15) << 8 | byte(6));
    let (h_sync, v_sync) = (width + byte(8), height + (byte(10) >> 4));
    let (h_end, v_end) = (h_sync + byte(9), v_sync + (byte(10) & 15));
    let khz = 10 * (byte(1) << 8 | byte(0));
    [khz, width, h_sync, h_end, width + h_blank, height, v_sync, v_end, height + v_blank]
}

#[test]
fn it_is_one_block_with_a_header_and_a_checksum() {
    assert_eq!(EDID[..10], [0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00, 0x06, 0x10]);
    assert_eq!(EDID[126], 0);
    assert_eq!(EDID.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256, 0);
}

#[test]
fn it_lists_apples_three_modes_with_the_preferred_one_first() {
    let descriptors: Vec<_> = EDID[54..126].chunks(18).collect();
    assert_eq!(modeline(descriptors[0]), [78_750, 1024, 1040, 1136, 1312, 768, 769, 772, 800]);
    assert_eq!(modeline(descriptors[1]), [62_400, 800, 816, 896, 1040, 600, 601, 604, 632]);
    assert_eq!(modeline(descriptors[2]), [50_000, 640, 656, 720, 832, 480, 481, 484, 514]);
    for descriptor in &descriptors[..3] {
        // No high bits, 270 × 200 mm, no borders, and separate positive syncs.
        assert_eq!(descriptor[11..], [0x00, 0x0E, 0xC8, 0x10, 0x00, 0x00, 0x1E]);
    }
    assert_eq!(descriptors[3], b"\0\0\0\xFC\0iMac G3\n     ");
}

#[test]
fn it_offers_no_other_mode() {
    assert_eq!(EDID[24], 0x0A, "bit 0 would let a computer derive modes");
    assert_eq!(EDID[35..38], [0x00, 0x02, 0x00], "of the established timings, 1024×768 at 75 Hz");
    assert_eq!(EDID[38..54], [0x01; 16], "no standard timings");
}

#[test]
fn it_describes_the_tube() {
    // 1999, EDID 1.4, analogue 0.7 V with separate syncs, 27 × 20 cm, gamma 2.5.
    assert_eq!(EDID[16..24], [0xFF, 9, 1, 4, 0x68, 27, 20, 150]);
    let thousandths = |n: usize| {
        let low = EDID[25 + n / 4] >> (6 - n % 4 * 2) & 3;
        ((4.0 * f64::from(EDID[27 + n]) + f64::from(low)) / 1.024).round() as u32
    };
    assert_eq!(std::array::from_fn(thousandths), [610, 342, 298, 588, 151, 64, 283, 298]);
}
