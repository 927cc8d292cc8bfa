//! Serves the set's EDID on GP2 (SDA) and GP3 (SCL), as a write-protected 128-byte EEPROM would.
//!
//! It runs in the NMI and shares nothing with the rest of the program. So it answers whatever else
//! is going on, and takes only a few cycles of each bit from the chip's task.

use cortex_m_rt::exception;
use crt_preamp::RegisterMap;
use crt_preamp_pico::Settings;
use crt_preamp_pico::target::{self, Device, Direction, End, Target};
use embassy_rp::peripherals::{PIN_2, PIN_3, PIO0};
use embassy_rp::pio::{InterruptHandler, Pio};
use embassy_rp::{Peri, bind_interrupts};

/// Where a computer looks for an EDID (VESA DDC2B).
const ADDRESS: u8 = 0x50;

bind_interrupts!(struct Irqs {
    PIO0_IRQ_0 => InterruptHandler<PIO0>;
});

/// Starts serving the EDID, which goes on until reset. If the library has no EDID for the set, the
/// pins are left alone.
pub fn start(pio: Peri<'static, PIO0>, sda: Peri<'static, PIN_2>, scl: Peri<'static, PIN_3>) {
    if Settings::__EDID.is_some() {
        let systick = defmt::unwrap!(cortex_m::Peripherals::take()).SYST;
        target::start(Pio::new(pio, Irqs), sda, scl, systick);
    }
}

#[exception]
unsafe fn NonMaskableInt() {
    // SAFETY: this takes no lock, and so relies on no critical section.
    static mut TARGET: Target<Eeprom> = Target::new(Eeprom { offset: 0, state: EepromState::Idle });
    TARGET.poll();
}

#[exception]
fn SysTick() {
    target::tick();
}

struct Eeprom {
    /// Where the next byte is read from. It is kept from one transfer to the next.
    offset: u8,
    state: EepromState,
}

#[derive(PartialEq)]
enum EepromState {
    Idle,
    Reading,
    /// A write has begun, and its first byte is the offset.
    AwaitingOffset,
    /// Any further byte of the write would be data, and gets a NACK.
    RefusingData,
}

impl Device for Eeprom {
    fn address(&self) -> u8 {
        ADDRESS
    }

    fn acks(&self, _direction: Direction) -> bool {
        self.state != EepromState::RefusingData
    }

    fn begin(&mut self, address_byte: u8) {
        self.state =
            if address_byte & 1 == 1 { EepromState::Reading } else { EepromState::AwaitingOffset };
    }

    fn transferred(&mut self, byte: u8) {
        if self.state == EepromState::Reading {
            self.offset = self.offset.wrapping_add(1);
        } else {
            (self.offset, self.state) = (byte, EepromState::RefusingData);
        }
    }

    fn next_byte(&mut self) -> u8 {
        Settings::__EDID.map_or(0xff, |edid| edid[usize::from(self.offset) % edid.len()])
    }

    fn end(&mut self, _direction: Direction, _end: End) {
        self.state = EepromState::Idle;
    }
}
