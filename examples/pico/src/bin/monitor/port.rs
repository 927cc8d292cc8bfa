//! The console on any serial port.

use core::fmt::Write as _;

use crt_preamp::console::LineBuffer;
use embassy_futures::select::{Either, select};
use embedded_io_async::{Error, ErrorKind, Read, Write};

use crate::shared::STATUS;
use crate::shell::SharedShell;

/// Room for the longest answer, an AN5394's dump or its limits.
type Text = heapless::String<2048>;

/// Serves `port` until it is disconnected.
pub async fn serve(mut port: impl Read + Write, shell: &SharedShell) {
    let mut status = defmt::unwrap!(STATUS.receiver());
    let mut line = LineBuffer::new();
    let mut text = Text::new();
    _ = text.push_str(&shell.lock().await.greeting);

    // The shell is never locked while printing, so a stalled port cannot hold up the other.
    while print(&mut port, &text).await.is_ok() {
        text.clear();
        let mut byte = [0];
        let byte = match select(port.read(&mut byte), status.changed()).await {
            // An empty USB packet.
            Either::First(Ok(0)) => continue,
            Either::First(Ok(_)) => byte[0],
            Either::First(Err(error)) if error.kind() == ErrorKind::NotConnected => return,
            // Bytes were lost. This one, which is no text, gets their line refused.
            Either::First(Err(_)) => 0xff,
            Either::Second(status) => {
                _ = writeln!(text, "# {status}");
                continue;
            }
        };
        _ = text.push_str(match &[byte] {
            [0x08 | 0x7f] => "\x08 \x08",
            printable @ [b' '..=b'~'] => str::from_utf8(printable).unwrap_or("?"),
            b"\r" | b"\n" | [0x80..0xc0] => "",
            _ => "?",
        });
        if let Some(line) = line.push(byte) {
            _ = text.push('\n');
            _ = shell.lock().await.run(line, &mut text).await;
        }
    }
}

/// Prints `text` with a terminal's line ends.
async fn print<P: Write>(port: &mut P, text: &str) -> Result<(), P::Error> {
    for (n, line) in text.split('\n').enumerate() {
        if n > 0 {
            port.write_all(b"\r\n").await?;
        }
        port.write_all(line.as_bytes()).await?;
    }
    Ok(())
}
