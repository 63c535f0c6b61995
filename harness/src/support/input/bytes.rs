//! Reads a file of any kind, with a limit on its size.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

/// Returns the file's bytes, cut off after the first `limit`. So even a pipe or a device with no end is safe to read.
pub fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::new();
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}
