//! The iMac's video modes, and the EDID 1.4 block that lists them (VESA E-EDID, release A2).

/// The EDID that tells a computer what the tube can show. Serve it at address 0x50 on VGA pins 12
/// (SDA) and 15 (SCL).
///
/// It lists only the iMac's three modes, with Apple's timings: 1024×768 at 75 Hz (preferred),
/// 800×600 at 95 Hz and 640×480 at 117 Hz. All have 60 kHz lines and positive syncs.
pub const EDID: [u8; 128] = with_checksum(&[
    &[0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00], // header
    &manufacturer(*b"APP"),
    &[0; 6],                      // no product code or serial number
    &[0xFF, (1999 - 1990) as u8], // model year
    &[1, 4],                      // EDID version
    &[ANALOGUE_700_MV | SEPARATE_SYNCS],
    &[(WIDTH_MM / 10) as u8, (HEIGHT_MM / 10) as u8],
    &[250 - 100], // gamma 2.5
    // The continuous-frequency bit is clear, so a computer may not derive modes of its own.
    &[RGB_COLOUR | FIRST_MODE_IS_NATIVE],
    &chromaticity([RED, GREEN, BLUE, WHITE]),
    &[0x00, 0x02, 0x00], // of the established timings, only 1024×768 at 75 Hz
    &[0x01; 16],         // no standard timings
    &XGA.descriptor(),
    &SVGA.descriptor(),
    &VGA.descriptor(),
    &product_name(b"iMac G3\n     "),
    &[0], // no extension blocks
]);

const XGA: Mode = Mode { khz: 78_750, h: [1024, 1040, 1136, 1312], v: [768, 769, 772, 800] };
const SVGA: Mode = Mode { khz: 62_400, h: [800, 816, 896, 1040], v: [600, 601, 604, 632] };
const VGA: Mode = Mode { khz: 50_000, h: [640, 656, 720, 832], v: [480, 481, 484, 514] };

const WIDTH_MM: u16 = 270;
const HEIGHT_MM: u16 = 200;

// CIE x and y, in thousandths.
const RED: [u32; 2] = [610, 342];
const GREEN: [u32; 2] = [298, 588];
const BLUE: [u32; 2] = [151, 64];
const WHITE: [u32; 2] = [283, 298];

const ANALOGUE_700_MV: u8 = 0b11 << 5;
const SEPARATE_SYNCS: u8 = 1 << 3;
const RGB_COLOUR: u8 = 0b01 << 3;
const FIRST_MODE_IS_NATIVE: u8 = 1 << 1;
const SEPARATE_POSITIVE_SYNCS: u8 = 0b1111 << 1;

/// A modeline: the pixel clock, then for each axis the active size, sync start, sync end and total.
struct Mode {
    khz: u32,
    h: [u16; 4],
    v: [u16; 4],
}

impl Mode {
    /// The detailed timing descriptor.
    const fn descriptor(&self) -> [u8; 18] {
        let [h_active, h_blank, h_porch, h_sync] = lengths(self.h);
        let [v_active, v_blank, v_porch, v_sync] = lengths(self.v);
        // Longer ones would need the byte of high bits, which is left at 0.
        assert!(h_porch < 256 && h_sync < 256 && v_porch < 16 && v_sync < 16);
        concat(&[
            &((self.khz / 10) as u16).to_le_bytes(),
            &twelve_bit_pair(h_active, h_blank),
            &twelve_bit_pair(v_active, v_blank),
            &[h_porch as u8, h_sync as u8, (v_porch << 4 | v_sync) as u8, 0],
            &twelve_bit_pair(WIDTH_MM, HEIGHT_MM),
            &[0, 0], // no borders
            &[SEPARATE_POSITIVE_SYNCS],
        ])
    }
}

/// The lengths of one axis's picture, blanking, front porch and sync pulse.
const fn lengths([active, sync_start, sync_end, total]: [u16; 4]) -> [u16; 4] {
    [active, total - active, sync_start - active, sync_end - sync_start]
}

/// Both low bytes, then both high nibbles.
const fn twelve_bit_pair(a: u16, b: u16) -> [u8; 3] {
    [a as u8, b as u8, (a >> 8 << 4 | b >> 8) as u8]
}

/// The product name descriptor. The name ends in a line feed, and is padded with spaces.
const fn product_name(name: &[u8; 13]) -> [u8; 18] {
    concat(&[&[0, 0, 0, 0xFC, 0], name])
}

/// Three capital letters of five bits each.
const fn manufacturer([a, b, c]: [u8; 3]) -> [u8; 2] {
    ((a as u16 & 31) << 10 | (b as u16 & 31) << 5 | c as u16 & 31).to_be_bytes()
}

/// Eight 10-bit fractions: the low two bits of each, then the high eight of each.
const fn chromaticity(points: [[u32; 2]; 4]) -> [u8; 10] {
    let mut bytes = [0; 10];
    let mut n = 0;
    while n < 8 {
        let fraction = (points[n / 2][n % 2] * 1024 + 500) / 1000;
        bytes[n / 4] = bytes[n / 4] << 2 | fraction as u8 & 0b11;
        bytes[2 + n] = (fraction >> 2) as u8;
        n += 1;
    }
    bytes
}

/// Joins 127 bytes, and adds the one that makes their sum 0.
const fn with_checksum(parts: &[&[u8]]) -> [u8; 128] {
    let body: [u8; 127] = concat(parts);
    let (mut checksum, mut n) = (0u8, 0);
    while n < body.len() {
        checksum = checksum.wrapping_sub(body[n]);
        n += 1;
    }
    concat(&[&body, &[checksum]])
}

/// Joins `parts`. The build fails unless they make exactly `N` bytes.
const fn concat<const N: usize>(mut parts: &[&[u8]]) -> [u8; N] {
    let mut bytes = [0; N];
    let mut free: &mut [u8] = &mut bytes;
    while let [part, rest @ ..] = parts {
        let (place, after) = free.split_at_mut(part.len());
        place.copy_from_slice(part);
        (parts, free) = (rest, after);
    }
    assert!(free.is_empty());
    bytes
}
