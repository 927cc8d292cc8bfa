//! The console on USB serial.

use embassy_futures::join::join;
use embassy_rp::peripherals::USB;
use embassy_rp::usb::{Driver, InterruptHandler};
use embassy_rp::{Peri, bind_interrupts};
use embassy_usb::class::cdc_acm::{BufferedReceiver, CdcAcmClass, CdcAcmError, Sender, State};
use embassy_usb::{Builder, Config};
use embedded_io_async::{ErrorType, Read, Write};

use crate::port;
use crate::shell::SharedShell;

const PACKET: usize = 64;

bind_interrupts!(struct Irqs {
    USBCTRL_IRQ => InterruptHandler<USB>;
});

/// Serves each host that connects.
pub async fn serve(usb: Peri<'_, USB>, shell: &SharedShell) {
    // The test identity of pid.codes, which is not for products.
    let mut config = Config::new(0x1209, 0x0001);
    config.product = Some("crt-preamp monitor");

    let (mut descriptors, mut bos, mut control, mut packet) =
        ([0; 128], [0; 32], [0; PACKET], [0; PACKET]);
    let mut state = State::new();
    let mut builder = Builder::new(
        Driver::new(usb, Irqs),
        config,
        &mut descriptors,
        &mut bos,
        &mut [],
        &mut control,
    );
    let (tx, rx) = CdcAcmClass::new(&mut builder, &mut state, PACKET as u16).split();
    let mut serial = Serial { tx, rx: rx.into_buffered(&mut packet) };

    let console = async {
        loop {
            serial.tx.wait_connection().await;
            port::serve(&mut serial, shell).await;
        }
    };
    join(builder.build().run(), console).await;
}

struct Serial<'d> {
    tx: Sender<'d, Driver<'d, USB>>,
    rx: BufferedReceiver<'d, Driver<'d, USB>>,
}

impl ErrorType for Serial<'_> {
    type Error = CdcAcmError;
}

impl Read for Serial<'_> {
    async fn read(&mut self, bytes: &mut [u8]) -> Result<usize, CdcAcmError> {
        self.rx.read(bytes).await
    }
}

impl Write for Serial<'_> {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, CdcAcmError> {
        // A host holds a full packet back until a short one follows.
        self.tx.write(&bytes[..bytes.len().min(PACKET - 1)]).await
    }

    async fn flush(&mut self) -> Result<(), CdcAcmError> {
        self.tx.flush().await
    }
}
