//! The traffic in the generated captures.

/// The data of the `n`th write. Every one is to an M61311 and changes it, with a burst of eleven
/// after each seven single ones.
pub fn write(n: u64) -> Vec<u8> {
    let value = (n % 13) as u8;
    if n.is_multiple_of(8) {
        [&[0x10][..], &[value; 11]].concat()
    } else {
        vec![(n % 11) as u8, value]
    }
}

/// SCL and SDA for that write, a quarter of a clock each.
pub fn levels(n: u64) -> Vec<[u8; 2]> {
    let bytes = [0x88].into_iter().chain(write(n));
    let bits =
        bytes.flat_map(|byte| (0..9).rev().map(move |bit| (u16::from(byte) << 1 >> bit & 1) as u8));
    let clocks = bits.flat_map(|sda| [[0, sda], [1, sda], [1, sda], [0, sda]]);
    [[1, 1], [1, 0], [0, 0]].into_iter().chain(clocks).chain([[0, 0], [1, 0], [1, 1]]).collect()
}
