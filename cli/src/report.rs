//! All that goes to stderr: errors, warnings, notes and progress.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use clap::builder::styling::AnsiColor;

/// The width of the progress line that is on the screen.
static PROGRESS_WIDTH: AtomicUsize = AtomicUsize::new(0);

pub fn error(message: impl Display) {
    say("error", AnsiColor::Red, message);
}

pub fn warn(message: impl Display) {
    say("warning", AnsiColor::Yellow, message);
}

pub fn note(message: impl Display) {
    say("note", AnsiColor::Cyan, message);
}

fn say(label: &str, color: AnsiColor, message: impl Display) {
    show_progress("");
    // File names and other crates' errors may hold control characters that `quote` has not escaped.
    let message = message.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    let style = color.on_default().bold();
    // There is nowhere to report that stderr is closed.
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

/// Text from a file, in quotes, cut short and escaped so that it cannot act on a terminal.
pub fn quote(text: impl AsRef<[u8]>) -> String {
    let text = String::from_utf8_lossy(text.as_ref());
    let shown: String = text.chars().take(80).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}

/// Limits warnings, as a long capture may cause millions. After the first hundred they are only
/// counted, but the first of each kind `K` is always shown.
pub struct Warnings<K> {
    kinds: Vec<K>,
    shown: u64,
    hidden: u64,
}

impl<K> Default for Warnings<K> {
    fn default() -> Self {
        Self { kinds: Vec::new(), shown: 0, hidden: 0 }
    }
}

impl<K: PartialEq> Warnings<K> {
    pub fn warn(&mut self, kind: K, message: impl Display) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        } else if self.shown >= 100 {
            self.hidden += 1;
            return;
        }
        self.shown += 1;
        warn(message);
    }

    pub fn finish(self) {
        if self.hidden > 0 {
            warn(format_args!("{} more warnings like those are not shown", self.hidden));
        }
    }
}

fn show_progress(line: &str) {
    let width = PROGRESS_WIDTH.swap(line.len(), Relaxed);
    if width + line.len() > 0 {
        _ = write!(io::stderr(), "\r{:width$}\r{line}", "");
    }
}

/// A reader that shows the megabytes read every 300 ms, if stderr is a terminal.
pub struct Progress<R> {
    input: R,
    total: Option<u64>,
    done: u64,
    due: Option<Instant>,
}

impl<R> Progress<R> {
    const EVERY: Duration = Duration::from_millis(300);

    pub fn new(input: R, total: Option<u64>, wanted: bool) -> Self {
        let due = (wanted && io::stderr().is_terminal()).then(|| Instant::now() + Self::EVERY);
        Self { input, total, done: 0, due }
    }
}

impl<R: Read> Read for Progress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.done += len as u64;
        if self.due.is_some_and(|due| due <= Instant::now()) {
            self.due = Some(Instant::now() + Self::EVERY);
            let of = self.total.map_or(String::new(), |total| format!(" of {}", total / 1_000_000));
            show_progress(&format!("read {}{of} MB", self.done / 1_000_000));
        }
        Ok(len)
    }
}

impl<R: Seek> Seek for Progress<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to).inspect(|&position| self.done = position)
    }
}

impl<R> Drop for Progress<R> {
    fn drop(&mut self) {
        show_progress("");
    }
}
