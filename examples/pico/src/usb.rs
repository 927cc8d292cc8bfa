//! The console's link on USB serial.

use core::cell::Cell;
use core::future;
use core::ops::Range;

use embassy_futures::join::join3;
use embassy_futures::select::{Either, select};
use embassy_rp::peripherals::USB;
use embassy_rp::usb::{Driver, InterruptHandler};
use embassy_rp::{Peri, bind_interrupts};
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::signal::Signal;
use embassy_time::Timer;
use embassy_usb::class::cdc_acm::{CdcAcmClass, Receiver, Sender, State};
use embassy_usb::{Builder, Config};

use crate::port::{self, Link};
use crate::shell::Shell;

const PACKET_SIZE: usize = 64;
/// The most that we send in a packet. Longer ones can hang the USB controller when the host is a
/// Raspberry Pi 4 or 400 (erratum RP2040-E15). It also keeps every packet short of full, so a host
/// never holds one back to wait for the rest.
const MAX_SENT_SIZE: usize = 50;

bind_interrupts!(struct Irqs {
    USBCTRL_IRQ => InterruptHandler<USB>;
});

/// Serves each terminal that opens the port.
pub async fn serve<S: Shell>(usb: Peri<'_, USB>, product: &str, shell: impl Fn() -> S) {
    // pid.codes' vendor and product IDs for testing. A product needs its own.
    let mut config = Config::new(0x1209, 0x0001);
    config.product = Some(product);

    let (mut descriptors, mut bos, mut control) = ([0; 128], [0; 32], [0; PACKET_SIZE]);
    let mut state = State::new();
    let mut builder = Builder::new(
        Driver::new(usb, Irqs),
        config,
        &mut descriptors,
        &mut bos,
        &mut [],
        &mut control,
    );
    let (tx, rx, lines) =
        CdcAcmClass::new(&mut builder, &mut state, PACKET_SIZE as u16).split_with_control();
    let host = Host::default();
    let mut serial = Serial { tx, rx, host: &host, packet: [0; _], unread: 0..0 };

    let watch = async {
        loop {
            lines.control_changed().await;
            if host.dtr.replace(lines.dtr()) && !lines.dtr() {
                host.closed.set(true);
            }
            host.changed.signal(());
        }
    };
    let console = async {
        loop {
            serial.wait_for_terminal().await;
            port::serve(&mut serial, shell()).await;
            host.closed.set(false);
        }
    };
    join3(builder.build().run(), watch, console).await;
}

/// The port's state on the host. A terminal raises DTR as it opens the port, and drops it on closing.
#[derive(Default)]
struct Host {
    dtr: Cell<bool>,
    /// The current session's terminal has closed the port. Another may have opened it since.
    closed: Cell<bool>,
    changed: Signal<NoopRawMutex, ()>,
}

impl Host {
    async fn until(&self, condition: impl Fn(&Self) -> bool) {
        while !condition(self) {
            self.changed.wait().await;
        }
    }
}

struct Serial<'d, 'h> {
    tx: Sender<'d, Driver<'d, USB>>,
    rx: Receiver<'d, Driver<'d, USB>>,
    host: &'h Host,
    packet: [u8; PACKET_SIZE],
    unread: Range<usize>,
}

impl Serial<'_, '_> {
    /// Waits for DTR, or for input, as some programs never raise DTR.
    async fn wait_for_terminal(&mut self) {
        let host = self.host;
        loop {
            self.rx.wait_connection().await;
            match select(self.fill(), host.until(|host| host.dtr.get())).await {
                Either::First(false) => {}
                // A terminal flushes its input just after opening the port, so delay the greeting.
                _ => return Timer::after_millis(50).await,
            }
        }
    }

    /// Waits for input, and returns false if the host has gone instead.
    async fn fill(&mut self) -> bool {
        while self.unread.is_empty() {
            let Ok(len) = self.rx.read_packet(&mut self.packet).await else { return false };
            self.unread = 0..len;
        }
        true
    }
}

impl Link for Serial<'_, '_> {
    async fn read(&mut self) -> u8 {
        self.fill().await;
        let Some(next) = self.unread.next() else {
            self.host.closed.set(true);
            return future::pending().await;
        };
        self.packet[next]
    }

    /// Once the terminal has closed the port, output is dropped. Otherwise this would block, and
    /// the commands sent before closing would never run.
    async fn write(&mut self, bytes: &[u8]) {
        let no_reader = self.host.until(|host| host.closed.get() && !host.dtr.get());
        let send = async {
            for packet in bytes.chunks(MAX_SENT_SIZE) {
                if self.tx.write_packet(packet).await.is_err() {
                    return self.host.closed.set(true);
                }
            }
        };
        select(no_reader, send).await;
    }

    fn is_closed(&self) -> bool {
        self.host.closed.get()
    }
}
