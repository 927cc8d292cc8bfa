//! A shell on any serial link.

use core::fmt::Write as _;

use crt_preamp::console::Terminal;
use embassy_futures::select::{Either3, select3};
use embassy_futures::yield_now;
use embassy_time::{Duration, Instant, Timer};

use crate::shell::{Shell, Text, is_command};

const PAUSE: Duration = Duration::from_millis(25);

/// The way to a terminal.
pub trait Link {
    /// The next byte, or `0xff` in the place of any that were lost. It may be cancelled.
    async fn read(&mut self) -> u8;

    async fn write(&mut self, bytes: &[u8]);

    /// Waits until the flash can be written with no loss of input.
    async fn settle(&mut self) {}

    /// Whether the terminal has gone.
    fn is_over(&self) -> bool {
        false
    }
}

/// Serves `link` until its terminal has gone, and all that it sent is done.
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
                    if is_command(line, "save") {
                        link.settle().await;
                    }
                    shell.run(line, &mut text).await
                }
                Err(error) => writeln!(text, "error: {error}"),
            };
            // A USB host can keep up both ways, and then nothing else in this loop ever waits.
            yield_now().await;
            pause = Instant::now() + PAUSE;
        } else if text.is_empty() {
            match select3(link.read(), Timer::at(pause), shell.news(&mut text)).await {
                Either3::First(byte) => {
                    terminal.receive(byte);
                    paused = false;
                }
                // The first pause lets the terminal give up what it was holding back.
                Either3::Second(()) if link.is_over() && paused => return,
                Either3::Second(()) => {
                    terminal.pause();
                    paused = true;
                }
                Either3::Third(_) => {
                    if mid_line && !text.is_empty() {
                        link.write(b"\r\n").await;
                        terminal.sent("\n");
                    }
                    // Endless news must leave time for the other port, and for the watchdog.
                    yield_now().await;
                    continue;
                }
            }
            pause = Instant::now() + PAUSE;
        }
    }
}

/// Prints `text` with a terminal's line ends, in pieces that fill USB packets.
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
