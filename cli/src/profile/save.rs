//! Writes a profile, so that neither it nor the file that was there is ever half written.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;

pub fn save(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let mut file = begin(path)?;
        file.write_all(text.as_bytes())?;
        anyhow::Ok(file.commit()?)
    };
    write().with_context(|| format!("cannot save {}", path.display()))
}

/// Finds out whether [`save`] would work, without changing any file.
pub fn check_writable(path: &Path) -> Result<()> {
    begin(path).map(drop).with_context(|| format!("cannot save {}", path.display()))
}

fn begin(path: &Path) -> Result<AtomicWriteFile> {
    let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!ends_as_folder && !path.is_dir(), "it names a folder");
    // A rename replaces even a read-only file, so check that here.
    if let Ok(file) = fs::metadata(path) {
        ensure!(file.is_file(), "it is not a regular file");
        ensure!(!file.permissions().readonly(), "it is read-only");
    }
    // Replace a symbolic link's target, and keep the link.
    Ok(AtomicWriteFile::open(fs::canonicalize(path).as_deref().unwrap_or(path))?)
}
