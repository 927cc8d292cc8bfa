//! Runs a [`Shell`] over a serial link, which is the UART or USB.

use core::fmt::Write as _;

use crt_preamp::console::Terminal;
use embassy_futures::select::{Either3, select3};
use embassy_futures::yield_now;
use embassy_time::{Duration, Instant, Timer};

use crate::shell::{Shell, Text, is_command};

/// How long input must stop for the line editor to be told of a pause.
const PAUSE: Duration = Duration::from_millis(25);

/// A serial connection to a terminal.
pub trait Link {
    /// The next byte, or `0xff` in place of any that were lost. Cancelling it loses no input.
    async fn read(&mut self) -> u8;

    async fn write(&mut self, bytes: &[u8]);

    /// Waits for a gap in the input, so that a flash write that masks interrupts loses none.
    async fn wait_for_gap(&mut self) {}

    /// Whether the terminal has closed the port.
    fn is_closed(&self) -> bool {
        false
    }
}

/// Serves `link` until its terminal has closed the port and every line that it sent has run.
pub async fn serve(link: &mut impl Link, mut shell: impl Shell) {
    let mut terminal = Terminal::<8192>::new();
    let mut text = Text::new();
    _ = shell.greet(&mut text).await;

    let (mut pause, mut paused) = (Instant::now() + PAUSE, false);
    let mut mid_line = false;
    loop {
        terminal.sent(&text);
        print(link, &text).await;
        mid_line = text.bytes().last().map_or(mid_line, |last| last != b'\n');
        text.clear();

        if let Some(line) = terminal.next_line(&mut text) {
            _ = match line {
                Ok(line) => {
                    if is_command(line, "save") || is_command(line, "overwrite") {
                        link.wait_for_gap().await;
                    }
                    shell.run(line, &mut text).await
                }
                Err(error) => writeln!(text, "error: {error}"),
            };
            // With a fast USB host no read or write ever waits, so let the other tasks run.
            yield_now().await;
            pause = Instant::now() + PAUSE;
        } else if text.is_empty() {
            match select3(link.read(), Timer::at(pause), shell.news(&mut text)).await {
                Either3::First(byte) => {
                    terminal.receive(byte);
                    paused = false;
                }
                // Return only at the second pause: the first makes the line editor release any
                // input that it was holding back as a possible echo.
                Either3::Second(()) if link.is_closed() && paused => return,
                Either3::Second(()) => {
                    terminal.pause();
                    paused = true;
                }
                Either3::Third(_) => {
                    if mid_line && !text.is_empty() {
                        link.write(b"\r\n").await;
                        terminal.sent("\n");
                    }
                    // A shell that prints non-stop must not starve the other port or the watchdog.
                    yield_now().await;
                    continue;
                }
            }
            pause = Instant::now() + PAUSE;
        }
    }
}

/// Prints `text` with CR LF line ends, in pieces of five 50-byte USB packets.
async fn print(link: &mut impl Link, text: &str) {
    let mut piece = heapless::Vec::<u8, 250>::new();
    for byte in text.bytes() {
        if piece.len() + 2 > piece.capacity() {
            link.write(&piece).await;
            piece.clear();
        }
        if byte == b'\n' {
            _ = piece.push(b'\r');
        }
        _ = piece.push(byte);
    }
    if !piece.is_empty() {
        link.write(&piece).await;
    }
}
