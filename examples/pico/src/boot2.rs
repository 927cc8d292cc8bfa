//! The second-stage boot loader, which sets up the flash before the program runs.
//!
//! embassy-rp's loader runs the flash at half the system clock. That is too fast for some
//! RP2040-Zeros, which then start only once after flashing. This is the same loader at a quarter.

/// The system clock divided by the flash's clock.
pub const FLASH_DIVIDER: u8 = 4;

#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = with_divider(rp2040_boot2::BOOT_LOADER_W25Q080, FLASH_DIVIDER);

/// rp2040-boot2 ships its loaders assembled, so this changes the one instruction.
const fn with_divider(mut loader: [u8; 256], divider: u8) -> [u8; 256] {
    // `movs r1, #2`, then `str r1, [r3, #SSI_BAUDR]`.
    let [old @ 2, 0x21, 0x59, 0x61, ..] = loader.split_at_mut(0x1c).1 else {
        panic!("rp2040-boot2 has changed: find the instruction that sets its divider");
    };
    *old = divider;

    // The boot ROM runs a loader only if its last word is the CRC of the rest.
    let (code, checksum) = loader.split_at_mut(252);
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2).checksum(code);
    checksum.copy_from_slice(&crc.to_le_bytes());
    loader
}
