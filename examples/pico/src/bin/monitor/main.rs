//! Holds a chip to its saved calibration, and serves a console to change it on UART and USB.
//!
//! The program runs from RAM and the chip's task from an interrupt, so no cache miss, console work
//! or save can delay a write past the blanking interval. The console never waits for the chip, so
//! no bus fault can hang it.
#![no_std]
#![no_main]

mod calibration;
mod chip;
mod edid;
mod pins;
mod power;
mod session;
mod shared;
mod status;
mod sync;
mod timing;
mod tuning;

use core::cell::RefCell;

use crt_preamp_pico::board::Board;
use crt_preamp_pico::bus::Bus;
use crt_preamp_pico::ram::{self, Flash};
use embassy_executor::{InterruptExecutor, Spawner};
use embassy_futures::join::join;
use embassy_rp::gpio::Pull;
use embassy_rp::interrupt;
use embassy_rp::interrupt::{InterruptExt, Priority};
use embassy_time::Timer;
use {defmt_rtt as _, panic_probe as _};

use crate::power::Power;
use crate::session::MonitorShell;
use crate::shared::FACTORY;
use crate::sync::VSync;
use crate::tuning::Tuning;

/// The crystal's start-up time, long enough for the boards with the slowest crystals.
const CRYSTAL_MILLIS: u32 = 64;

static URGENT: InterruptExecutor = InterruptExecutor::new();

#[interrupt]
unsafe fn SWI_IRQ_0() {
    // SAFETY: this is the interrupt that `URGENT` is started on, and nothing else raises it.
    unsafe { URGENT.on_interrupt() }
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = ram::init(CRYSTAL_MILLIS);
    edid::start(p.PIO0, p.PIN_2, p.PIN_3);
    let power = Power::new(p.PIN_7, p.PIN_8);
    let board = Board::start(p.UART0, p.PIN_0, p.PIN_1, p.USB, p.WATCHDOG);
    let tuning = RefCell::new(Tuning::new(Flash::new(p.FLASH, p.DMA_CH0)));

    // The console's interrupts give way to the chip's task.
    interrupt::UART0_IRQ.set_priority(Priority::P2);
    interrupt::USBCTRL_IRQ.set_priority(Priority::P2);
    interrupt::SWI_IRQ_0.set_priority(Priority::P1);
    let bus = Bus { i2c: p.I2C0, sda: p.PIN_4, scl: p.PIN_5 };
    let sync = VSync::new(pins::input(p.PIN_6, Pull::Down));
    let urgent = URGENT.start(interrupt::SWI_IRQ_0);
    urgent.spawn(defmt::unwrap!(chip::run(bus, sync, power)));
    // The button runs here too, because a save blocks the console's thread for long enough to miss
    // a press.
    urgent.spawn(defmt::unwrap!(power::button(p.PIN_9)));

    let start = async {
        let factory = FACTORY.wait().await;
        tuning.borrow_mut().start(factory);
    };
    let serve = async {
        // Time to read an EEPROM, so that the UART's greeting can say what was loaded.
        Timer::after_millis(35).await;
        let was_restarted = board.was_restarted;
        board.serve("crt-preamp monitor", |_| MonitorShell::new(&tuning, was_restarted)).await
    };
    join(start, serve).await;
}
