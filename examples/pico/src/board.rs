//! The parts of the Pico that every program with a console runs.

use embassy_futures::join::join3;
use embassy_rp::Peri;
use embassy_rp::peripherals::{PIN_0, PIN_1, UART0, USB, WATCHDOG};
use embassy_rp::watchdog::{ResetReason, Watchdog};
use embassy_time::{Duration, Timer};

use crate::port::Link;
use crate::shell::{Port, Shell};
use crate::uart::Uart;
use crate::{port, usb};

/// Longer than the second between feeds plus the slowest save, which erases three records' twelve
/// sectors at 400 ms each. The RP2040 allows up to 8.3 s.
const WATCHDOG_TIMEOUT: Duration = Duration::from_secs(8);

/// Kept in a scratch register to tell our watchdog's resets from the boot ROM's, which also uses
/// the watchdog after a UF2 file is copied.
const WATCHDOG_MARK: u32 = u32::from_be_bytes(*b"crt!");

/// The UART, USB and the watchdog.
pub struct Board {
    uart: Uart,
    usb: Peri<'static, USB>,
    watchdog: Watchdog,
    /// Whether the watchdog caused the last reset.
    pub was_restarted: bool,
}

impl Board {
    /// Starts the watchdog and the UART. [`serve`](Self::serve) must follow within seconds.
    pub fn start(
        uart: Peri<'static, UART0>,
        tx: Peri<'static, PIN_0>,
        rx: Peri<'static, PIN_1>,
        usb: Peri<'static, USB>,
        watchdog: Peri<'static, WATCHDOG>,
    ) -> Self {
        let mut watchdog = Watchdog::new(watchdog);
        let was_restarted = watchdog.reset_reason() == Some(ResetReason::TimedOut)
            && watchdog.get_scratch(0) == WATCHDOG_MARK;
        watchdog.set_scratch(0, WATCHDOG_MARK);
        watchdog.start(WATCHDOG_TIMEOUT);
        Self { uart: Uart::new(uart, tx, rx), usb, watchdog, was_restarted }
    }

    /// Serves a `shell` on the UART, and a new one to each terminal that opens the USB port, where
    /// the Pico is named `product`. It also feeds the watchdog, so it must be polled.
    pub async fn serve<S: Shell>(mut self, product: &str, shell: impl Fn(Port) -> S) -> ! {
        let feed = async {
            loop {
                self.watchdog.feed(WATCHDOG_TIMEOUT);
                Timer::after_secs(1).await;
            }
        };
        let uart = async {
            // The UART marks input in its first milliseconds as damaged. Delay the greeting, so that
            // a host's echo of it is not marked too.
            self.uart.wait_for_gap().await;
            port::serve(&mut self.uart, shell(Port::Uart)).await;
        };
        join3(feed, uart, usb::serve(self.usb, product, || shell(Port::Usb))).await.0
    }
}
