//! The zip archive around a session, with limits on what it may make the reader do.

use crate::error::{Outcome, Problem};
use std::{
    cell::Cell,
    fs::File,
    io::{self, BufReader, Read, Seek, SeekFrom},
    path::Path,
    rc::Rc,
};
use zip::ZipArchive;

/// The directory is held in memory. This is enough for some 50,000 entries.
const MOST_DIRECTORY_BYTES: u64 = 8 << 20;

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

pub struct Archive(ZipArchive<Metered>);

fn damaged(name: &str, error: impl std::fmt::Display) -> Problem {
    Problem::new(format!("`{name}` in the zip archive is damaged: {error}"))
}

impl Archive {
    pub fn open(path: &Path) -> Outcome<Self> {
        let allowance = Rc::new(Cell::new(MOST_DIRECTORY_BYTES));
        let archive =
            ZipArchive::new(Metered { file: BufReader::new(File::open(path)?), allowance: Rc::clone(&allowance) });
        allowance.set(u64::MAX);
        archive.map(Self).map_err(|error| Problem::new(format!("the zip archive is truncated or damaged: {error}")))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.file_names()
    }

    /// What an entry claims to inflate to.
    pub fn size(&mut self, name: &str) -> Outcome<u64> {
        Ok(self.0.by_name(name).map_err(|error| damaged(name, error))?.size())
    }

    /// Inflates an entry through `buffer`, for as long as `take` returns true, and holds it to its size and checksum.
    pub fn inflate(
        &mut self,
        name: &str,
        buffer: &mut [u8],
        mut take: impl FnMut(&[u8]) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let mut entry = self.0.by_name(name).map_err(|error| damaged(name, error))?;
        let (size, mut total) = (entry.size(), 0);
        loop {
            let read = entry.read(buffer).map_err(|error| damaged(name, error))?;
            total += read as u64;
            match read {
                _ if total > size => return Err(damaged(name, format!("it inflates beyond its stated {size} bytes"))),
                0 if total < size => return Err(damaged(name, format!("it is truncated at {total} of {size} bytes"))),
                0 => return Ok(true),
                _ if !take(&buffer[..read])? => return Ok(false),
                _ => {}
            }
        }
    }
}
