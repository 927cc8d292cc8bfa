//! A contrast knob for an M52743B, written only while the beam is blanked. README.md has the wiring.
#![no_std]
#![no_main]
#![feature(abi_avr_interrupt)]

mod calibration;
mod twi;

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use avr_device::atmega328p::{ADC, Peripherals, TC1};
use calibration::{CALIBRATION, LIMITS};
use crt_preamp::m52743b::Settings;
use crt_preamp::{FrameOutcome, Policy, Sequencer, Window};
use embedded_hal::delay::DelayNs;
use twi::Twi;

const SCL_HZ: u32 = 100_000;
/// 640×480 at 60 Hz. The overhead covers planning, the CPU's work between bytes, and slow edges.
const BLANKING: Window = Window::from_video(SCL_HZ, 31_469, 35).with_write_overhead(450);
/// When the sync comes back, the deflection gets four dark frames to settle.
const POLICY: Policy = Policy::ROBUST.dark_without_sync(4);
/// 20 ms, which is longer than a frame, in timer 1's ticks of 4 µs.
const SYNC_TIMEOUT_TICKS: u16 = 5000;

static SYNC_SEEN: AtomicBool = AtomicBool::new(false);

#[avr_device::interrupt(atmega328p)]
fn INT0() {
    SYNC_SEEN.store(true, Relaxed);
}

#[avr_device::entry]
fn main() -> ! {
    // SAFETY: nothing else takes the peripherals.
    let board = unsafe { Peripherals::steal() };
    board.PORTB.ddrb.write(|w| w.pb5().set_bit());
    board.ADC.admux.write(|w| w.refs().avcc().adlar().set_bit().mux().adc0());
    // A pull-up, so that a loose V-sync wire picks up no false edges.
    board.PORTD.portd.write(|w| w.pd2().set_bit());
    // V-sync is negative in this mode, so its pulse starts with a falling edge. Rising is 0x03.
    board.EXINT.eicra.write(|w| w.isc0().val_0x02());
    board.EXINT.eimsk.write(|w| w.int0().set_bit());
    board.TC1.tccr1b.write(|w| w.cs1().prescale_64());
    // SAFETY: this is not inside a critical section.
    unsafe { avr_device::interrupt::enable() };

    let i2c = Twi::new::<SCL_HZ>(board.TWI);
    let mut amp =
        Sequencer::with_settings(i2c, CALIBRATION).with_limits(LIMITS).with_policy(POLICY);

    loop {
        let contrast = LIMITS.span(read_knob(&board.ADC), Settings::contrast);
        amp.stage(|s| s.set_contrast(contrast));
        let window = wait_for_sync(&board.TC1).then_some(BLANKING);
        let outcome = amp.frame(window, &mut BusyWait);
        let is_well = matches!(outcome, Ok(FrameOutcome::Done | FrameOutcome::Pending));
        board.PORTB.portb.write(|w| w.pb5().bit(!is_well));
    }
}

/// A delay by counting cycles. Only a chip with a start-up sequence waits on it.
struct BusyWait;

impl DelayNs for BusyWait {
    fn delay_ns(&mut self, nanos: u32) {
        avr_device::asm::delay_cycles(nanos / 62 + 1); // a cycle is 62.5 ns
    }
}

/// Waits for a new edge, and says whether one came. The window of an earlier one has already begun.
fn wait_for_sync(timer: &TC1) -> bool {
    SYNC_SEEN.store(false, Relaxed);
    timer.tcnt1.reset();
    while !SYNC_SEEN.load(Relaxed) {
        if timer.tcnt1.read().bits() >= SYNC_TIMEOUT_TICKS {
            return false;
        }
    }
    true
}

/// The voltage on A0, in the top ten bits.
fn read_knob(adc: &ADC) -> u16 {
    adc.adcsra.write(|w| w.aden().set_bit().adsc().set_bit().adps().prescaler_128());
    while adc.adcsra.read().adsc().bit_is_set() {}
    adc.adc.read().bits()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        avr_device::asm::sleep();
    }
}
