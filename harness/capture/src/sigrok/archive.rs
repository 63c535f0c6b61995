//! The zip archive around a session, with limits on what it may make the reader do.

use crate::error::{Outcome, Problem};
use std::{
    cell::Cell,
    fs::File,
    io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom},
    path::Path,
    rc::Rc,
};
use zip::{CompressionMethod, ZipArchive, read::ZipFile};

/// The directory is held in memory. This is enough for some 50,000 entries.
const MOST_DIRECTORY_BYTES: u64 = 8 << 20;
/// How much of an entry is inflated before it is handed over.
const PIECE_BYTES: usize = 256 << 10;

/// A file that yields only so many bytes.
struct Metered {
    file: BufReader<File>,
    allowance: Rc<Cell<u64>>,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.file.read(buffer)?;
        let left = self.allowance.get().checked_sub(read as u64);
        self.allowance.set(left.unwrap_or(0));
        left.map(|_| read).ok_or_else(|| io::Error::other("no directory within the limit of 8 MiB"))
    }
}

impl Seek for Metered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.file.stream_position()
    }
}

pub struct Archive {
    zip: ZipArchive<Metered>,
    /// Holds one inflated piece at a time.
    buffer: Vec<u8>,
}

fn damaged(name: &str, error: impl std::fmt::Display) -> Problem {
    Problem::new(format!("`{name}` in the zip archive is damaged: {error}"))
}

impl Archive {
    pub fn open(path: &Path) -> Outcome<Self> {
        let allowance = Rc::new(Cell::new(MOST_DIRECTORY_BYTES));
        let archive =
            ZipArchive::new(Metered { file: BufReader::new(File::open(path)?), allowance: Rc::clone(&allowance) });
        allowance.set(u64::MAX);
        let zip = archive.map_err(|error| Problem::new(format!("the zip archive is truncated or damaged: {error}")))?;
        Ok(Self { zip, buffer: vec![0; PIECE_BYTES] })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.zip.file_names()
    }

    fn entry(&mut self, name: &str) -> Outcome<ZipFile<'_, Metered>> {
        let index = self.zip.index_for_name(name).ok_or_else(|| damaged(name, "it is missing"))?;
        self.zip.by_index_raw(index).map_err(|error| damaged(name, error))
    }

    /// What an entry claims to inflate to.
    pub fn size(&mut self, name: &str) -> Outcome<u64> {
        Ok(self.entry(name)?.size())
    }

    /// Hands over an entry piece by piece, for as long as `take` returns true, and holds it to its size and checksum.
    pub fn inflate(&mut self, name: &str, mut take: impl FnMut(&[u8]) -> Outcome<bool>) -> Outcome<bool> {
        if !is_readable(&self.entry(name)?) {
            return Err(Problem::new(format!("`{name}` is encrypted, or packed in a way that sigrok does not use")));
        }
        let mut entry = self.zip.by_name(name).map_err(|error| damaged(name, error))?;
        let size = entry.size();
        let mut total = 0;
        let is_checksum_right = loop {
            let length = match entry.read(&mut self.buffer) {
                Ok(0) => break true,
                Ok(length) => length,
                Err(error) => match error.kind() {
                    // The zip crate compares the checksum at the end of the entry, and reports a wrong one like this.
                    ErrorKind::InvalidData => break false,
                    // These two come from flate2.
                    ErrorKind::UnexpectedEof => return Err(damaged(name, "its compressed data is truncated")),
                    ErrorKind::InvalidInput => return Err(damaged(name, "its compressed data is corrupt")),
                    _ => return Err(damaged(name, error)),
                },
            };
            total += length as u64;
            // The limits on size go by what an entry states, and the zip crate does not hold it to that.
            if total > size {
                return Err(damaged(name, format!("it inflates beyond its stated {size} bytes")));
            }
            if !take(&self.buffer[..length])? {
                return Ok(false);
            }
        };
        // A short entry has a wrong checksum too, but its length tells the user more.
        if total < size {
            return Err(damaged(name, format!("it is truncated at {total} of {size} bytes")));
        }
        if !is_checksum_right {
            return Err(damaged(name, "its checksum is wrong"));
        }
        Ok(true)
    }
}

/// Whether an entry is stored or deflated, and not encrypted.
fn is_readable(entry: &ZipFile<'_, Metered>) -> bool {
    matches!(entry.compression(), CompressionMethod::STORE | CompressionMethod::DEFLATE) && !entry.encrypted()
}
