//! Answers a set's controller in the chip's place, and passes its writes on to the chip under the
//! rules that a console on UART and USB has set.
//!
//! The NMI answers the controller, a task on an interrupt drives the chip, and the console has the
//! time that is left. So neither typing nor a save holds up the set.
#![no_std]
#![no_main]

mod chip;
mod controller;
mod queue;
mod relay;
mod report;
mod shell;
mod transfer;

use crt_preamp::bridge::Rules;
use crt_preamp_pico::Settings;
use crt_preamp_pico::board::Board;
use crt_preamp_pico::bus::Bus;
use crt_preamp_pico::ram::{self, Flash};
use embassy_executor::{InterruptExecutor, Spawner};
use embassy_rp::interrupt;
use embassy_rp::interrupt::{InterruptExt, Priority};
use embassy_sync::mutex::Mutex;
use {defmt_rtt as _, panic_probe as _};

use crate::shell::{BridgeShell, Shared};

/// In force while the flash holds no good record. For a chip that has no map, make it with
/// `crt_preamp::rules!`, so that the set works even then.
const FALLBACK: Rules = Rules::for_chip::<Settings>();

/// The time that the Pico SDK gives the crystal to start: on Adafruit's boards, and on a Pico.
const CRYSTAL_MILLIS: u32 = if cfg!(feature = "slow-crystal") { 64 } else { 6 };

static URGENT: InterruptExecutor = InterruptExecutor::new();

#[interrupt]
unsafe fn SWI_IRQ_0() {
    // SAFETY: this is the interrupt that `URGENT` is started on, and nothing else raises it.
    unsafe { URGENT.on_interrupt() }
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = ram::init(CRYSTAL_MILLIS);
    let board = Board::start(p.UART0, p.PIN_0, p.PIN_1, p.USB, p.WATCHDOG);

    // Load the rules before answering the controller, so that no write is forwarded without them.
    let mut flash = Flash::new(p.FLASH, p.DMA_CH0);
    let rules = shell::peek(&mut flash).unwrap_or(FALLBACK);

    // The UART and USB interrupts get a lower priority than the chip's task.
    interrupt::UART0_IRQ.set_priority(Priority::P2);
    interrupt::USBCTRL_IRQ.set_priority(Priority::P2);
    interrupt::SWI_IRQ_0.set_priority(Priority::P1);
    // SAFETY: its handler only signals, and no critical section relies on its being masked.
    unsafe { interrupt::SWI_IRQ_1.enable() };
    let bus = Bus { i2c: p.I2C0, sda: p.PIN_4, scl: p.PIN_5 };
    URGENT.start(interrupt::SWI_IRQ_0).spawn(defmt::unwrap!(chip::run(bus, rules.clone())));
    controller::start(p.PIO0, p.PIN_2, p.PIN_3, defmt::unwrap!(cortex_m::Peripherals::take()).SYST);

    let shared = Mutex::new(Shared::start(flash, rules).await);
    board.serve("crt-preamp bridge", |_| BridgeShell::new(&shared)).await
}
