//! The lines that a port has still to print. Each port has its own, so a slow one holds up nothing.

use core::cell::Cell;
use core::fmt::{self, Write};

use crt_preamp_pico::shell::Text;
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::pipe::Pipe;

use crate::trace::TraceLine;

/// Room for the text of 4 KiB of bus traffic, sent as single-register writes.
const SIZE: usize = 40 * 1024;
/// Kept free for the line that marks a loss.
const RESERVE: usize = 32;
/// The most bytes printed before the port's input is checked again. They take the UART 45 ms.
const BATCH: usize = 500;

pub struct Backlog {
    text: Pipe<NoopRawMutex, SIZE>,
    is_losing: Cell<bool>,
}

impl Backlog {
    pub const fn new() -> Self {
        Self { text: Pipe::new(), is_losing: Cell::new(false) }
    }

    /// Adds `line`, or a `lost` line in its place if there is no room.
    #[inline(never)]
    #[unsafe(link_section = ".data.ram_func")]
    pub fn push(&self, line: &TraceLine) {
        let free = self.text.free_capacity();
        // After a loss, wait until half is free, or every other line would be `lost`.
        if self.is_losing.get() && (free < SIZE / 2 || line.is_continuation()) {
            return;
        }
        self.is_losing.set(free < line.text.len() + RESERVE);
        if self.is_losing.get() {
            self.write(&TraceLine::lost(line.time))
        } else {
            self.write(line)
        }
    }

    fn write(&self, line: &TraceLine) {
        // `try_write` stops where the pipe's buffer wraps around, so it may take two calls.
        let written = self.text.try_write(&line.text).unwrap_or(0);
        if written < line.text.len() {
            _ = self.text.try_write(&line.text[written..]);
        }
    }

    /// Waits for lines, and moves some to `out`.
    pub async fn print(&self, out: &mut Text) -> fmt::Result {
        let mut buffer = [0; BATCH];
        let mut len = self.text.read(&mut buffer).await;
        loop {
            out.write_str(str::from_utf8(&buffer[..len]).map_err(|_| fmt::Error)?)?;
            if out.ends_with('\n') {
                return Ok(());
            }
            // The rest of the line is there, as lines are added whole.
            len = self.text.try_read(&mut buffer[..1]).map_err(|_| fmt::Error)?;
        }
    }
}
