//! The video mode. **Change this to match your signal:** docs/timing.md lists common ones.

/// The timing of a video mode.
pub struct Mode {
    /// Lines a second.
    pub line_hz: u32,
    /// Lines from the start of the sync pulse to the first line of picture.
    pub blank_lines: u32,
    /// Whether the pulse starts with a rising edge, as the Pico's pin sees it.
    pub positive_sync: bool,
}

/// 480p for the television chip, and 1024×768 at 85 Hz for the others.
pub const MODE: Mode = if cfg!(feature = "an5394") {
    Mode { line_hz: 31_469, blank_lines: 36, positive_sync: false }
} else {
    Mode { line_hz: 68_677, blank_lines: 39, positive_sync: true }
};
