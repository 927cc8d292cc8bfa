//! Times `decode` against sigrok-cli and against a bare pass of the csv crate, and measures its
//! memory. It fails where `decode` misses an aim. Linux only.
//!
//! `cargo bench -p crt-preamp-cli` does both. Add `-- session` or `-- text` for one, and a number
//! for the megabytes of each text, which is 100 otherwise.

mod measure;
mod session;
mod text;
mod traffic;

use anyhow::Result;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    if !has("text") {
        session::run()?;
    }
    if !has("session") {
        text::run(arguments.iter().find_map(|argument| argument.parse().ok()).unwrap_or(100))?;
    }
    Ok(())
}
