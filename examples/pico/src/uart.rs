//! The console's link on UART0, at 115200 baud.
//!
//! embassy-rp's driver is used only to send. Its receiver reports an error only once its buffer is
//! empty, which in a paste is many lines after the one that lost a byte.

use core::cell::Cell;
use core::mem;

use embassy_rp::interrupt::typelevel::{Handler, UART0_IRQ};
use embassy_rp::peripherals::{PIN_0, PIN_1, UART0};
use embassy_rp::uart::{BufferedInterruptHandler, BufferedUartTx, Config};
use embassy_rp::{Peri, bind_interrupts, pac};
use embassy_sync::blocking_mutex::Mutex;
use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::channel::Channel;
use embassy_time::{Duration, Instant, Timer};
use embedded_io_async::Write;
use static_cell::ConstStaticCell;

use crate::port::Link;

/// Queued in place of bytes that were lost. It is never part of UTF-8 text.
const LOST: u8 = 0xff;
/// The longest time between two receive interrupts, of 16 bytes each, while input is non-stop.
const RX_INTERVAL: Duration = Duration::from_millis(2);
/// Interrupt when the 32-byte receive FIFO is half full, so that the handler may be 1.3 ms late.
const RX_HALF_FULL: u8 = 0b010;

/// Echo and replies are twice as long as a pasted profile, so input must queue up.
static INPUT: Channel<CriticalSectionRawMutex, u8, 8192> = Channel::new();

/// Input that arrives before this time began before the UART started, so its first bytes are lost.
static CLEAN_FROM: Mutex<CriticalSectionRawMutex, Cell<Instant>> =
    Mutex::new(Cell::new(Instant::MIN));

bind_interrupts!(struct Irqs {
    UART0_IRQ => Receiver, BufferedInterruptHandler<UART0>;
});

struct Receiver;

impl Handler<UART0_IRQ> for Receiver {
    unsafe fn on_interrupt() {
        // The queue's last slot is reserved for `LOST`, to mark an overflow.
        let put = |byte| _ = INPUT.try_send(if INPUT.free_capacity() > 1 { byte } else { LOST });
        let mut missed_start = Instant::now() < CLEAN_FROM.lock(Cell::get);
        while !pac::UART0.uartfr().read().rxfe() {
            let word = pac::UART0.uartdr().read();
            // An overrun is flagged on the first byte after the gap, which itself is good.
            if mem::take(&mut missed_start) || word.oe() {
                put(LOST);
            }
            put(if word.fe() || word.pe() || word.be() { LOST } else { word.data() });
        }
    }
}

pub struct Uart(BufferedUartTx);

impl Uart {
    pub fn new(
        uart: Peri<'static, UART0>,
        tx: Peri<'static, PIN_0>,
        _rx: Peri<'static, PIN_1>,
    ) -> Self {
        static OUTPUT: ConstStaticCell<[u8; 256]> = ConstStaticCell::new([0; _]);
        // Pull RX up, or it would pick up noise with nothing wired to it.
        pac::PADS_BANK0.gpio(1).write(|pad| {
            pad.set_ie(true);
            pad.set_schmitt(true);
            pad.set_pue(true);
        });
        let function = pac::io::vals::Gpio1ctrlFuncsel::UART0_RX;
        pac::IO_BANK0.gpio(1).ctrl().write(|pin| pin.set_funcsel(function as u8));
        CLEAN_FROM.lock(|from| from.set(Instant::now() + RX_INTERVAL));
        let tx = BufferedUartTx::new(uart, Irqs, tx, OUTPUT.take(), Config::default());
        pac::UART0.uartifls().modify(|levels| levels.set_rxiflsel(RX_HALF_FULL));
        Self(tx)
    }
}

impl Link for Uart {
    async fn read(&mut self) -> u8 {
        INPUT.receive().await
    }

    async fn write(&mut self, bytes: &[u8]) {
        _ = self.0.write_all(bytes).await;
    }

    /// Waits for a gap in the input, because embassy-rp's flash erase masks interrupts for far
    /// longer than the 32-byte FIFO takes to fill.
    async fn wait_for_gap(&mut self) {
        // Give up after a second, by when non-stop input has filled the queue anyway.
        for _ in 0..500 {
            let queued = INPUT.len();
            Timer::after(RX_INTERVAL).await;
            if INPUT.len() == queued {
                break;
            }
        }
    }
}
