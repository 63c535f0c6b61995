//! The zip archive around a session, with limits on what it may make the reader do.

use super::inflate::{Fault, Inflater};
use crate::error::{Outcome, Problem};
use std::{
    cell::Cell,
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    path::Path,
    rc::Rc,
};
use zip::{CompressionMethod, ZipArchive, read::ZipFile};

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

    fn entry(&mut self, name: &str) -> Outcome<ZipFile<'_, Metered>> {
        let index = self.0.index_for_name(name).ok_or_else(|| damaged(name, "it is missing"))?;
        self.0.by_index_raw(index).map_err(|error| damaged(name, error))
    }

    /// What an entry claims to inflate to.
    pub fn size(&mut self, name: &str) -> Outcome<u64> {
        Ok(self.entry(name)?.size())
    }

    /// Hands over an entry piece by piece, for as long as `take` returns true, and holds it to its size and checksum.
    pub fn inflate(&mut self, name: &str, mut take: impl FnMut(&[u8]) -> Outcome<bool>) -> Outcome<bool> {
        let entry = self.entry(name)?;
        let (size, checksum, method) = (entry.size(), entry.crc32(), entry.compression());
        let mut contents = match (method, entry.encrypted()) {
            (CompressionMethod::STORE, false) => Contents::Stored(BufReader::new(entry), 0),
            (CompressionMethod::DEFLATE, false) => Contents::Deflated(Inflater::new(BufReader::new(entry))),
            _ => {
                return Err(Problem::new(format!(
                    "`{name}` is encrypted, or packed in a way that sigrok does not use"
                )));
            }
        };
        let (mut total, mut hasher) = (0, crc32fast::Hasher::new());
        loop {
            let piece = contents.next_piece().map_err(|error| damaged(name, error))?;
            total += piece.len() as u64;
            hasher.update(piece);
            match piece {
                _ if total > size => return Err(damaged(name, format!("it inflates beyond its stated {size} bytes"))),
                [] if total < size => return Err(damaged(name, format!("it is truncated at {total} of {size} bytes"))),
                [] if hasher.clone().finalize() != checksum => return Err(damaged(name, "its checksum is wrong")),
                [] => return Ok(true),
                _ if !take(piece)? => return Ok(false),
                _ => {}
            }
        }
    }
}

enum Contents<R> {
    /// With the length of the piece last handed over.
    Stored(R, usize),
    Deflated(Inflater<R>),
}

impl<R: BufRead> Contents<R> {
    fn next_piece(&mut self) -> Result<&[u8], Fault> {
        match self {
            Self::Stored(source, last) => {
                source.consume(*last);
                Ok(source.fill_buf().inspect(|piece| *last = piece.len())?)
            }
            Self::Deflated(inflater) => inflater.next_piece(),
        }
    }
}
