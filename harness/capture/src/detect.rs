//! Tells the file formats apart.

use crate::{
    CaptureOptions, csv::CsvReader, error::FileError, format::FormatReader, sigrok::SigrokReader, text, vcd::VcdReader,
};
use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

/// How much of the start of a file is looked at.
const SNIFFED_BYTES: u64 = 4_096;
/// A VCD's first keyword is looked for on this many lines, since some sigrok versions print a line before it.
const SNIFFED_VCD_LINES: usize = 3;

/// Opens a file with the reader that its contents call for. The extension only decides which complaint a bad file
/// gets.
pub fn open(path: &Path, options: &CaptureOptions) -> Result<Box<dyn FormatReader>, FileError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(FileError::new("this is not a file; give a .vcd, .sr or .csv capture"));
    }
    let file = File::open(path)?;
    let start = read_start(file)?;
    if start.is_empty() {
        return Err(FileError::new("the file is empty"));
    }
    if is_zip(&start) {
        let reader = SigrokReader::open(path, options)?;
        return Ok(Box::new(reader));
    }
    if let Some(description) = describe_unsupported(&start) {
        return Err(FileError::new(format!("this is {description}")));
    }
    open_text(path, options)
}

/// Opens a VCD or a CSV file.
fn open_text(path: &Path, options: &CaptureOptions) -> Result<Box<dyn FormatReader>, FileError> {
    // UTF-16 is full of zero bytes, so the start is read again through the decoder.
    let decoded = text::open(path)?;
    let start = read_start(decoded)?;
    let is_text = !start.contains(&0);
    if is_text && is_vcd(&start) {
        let reader = VcdReader::open(path)?;
        return Ok(Box::new(reader));
    }
    // Almost any text could pass for a table, so a file that is named as another format is not tried as one.
    if has_extension(path, "sr") {
        return Err(FileError::new("this is not a sigrok session, which is a zip archive"));
    }
    if has_extension(path, "vcd") {
        return Err(FileError::new("this is not a VCD, which is text that starts with a `$` keyword"));
    }
    let has_delimiter = start.iter().any(|byte| b",;\t".contains(byte));
    if is_text && (has_delimiter || has_extension(path, "csv")) {
        let reader = CsvReader::open(path, options)?;
        return Ok(Box::new(reader));
    }
    Err(FileError::new("this is not a VCD, a sigrok session or CSV text; export the capture as one of those"))
}

fn read_start(source: impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// A zip archive starts with its first entry (3, 4) or, if it is empty, with the end of its directory (5, 6).
fn is_zip(start: &[u8]) -> bool {
    matches!(start, [b'P', b'K', 3 | 5, 4 | 6, ..])
}

fn is_vcd(start: &[u8]) -> bool {
    let starts_with_keyword = |text: &[u8]| text.trim_ascii_start().starts_with(b"$");
    let mut first_lines = start.split(|&byte| byte == b'\n').take(SNIFFED_VCD_LINES);
    starts_with_keyword(start) || first_lines.any(starts_with_keyword)
}

/// Says what a file is, if it is of a kind that is recognised but not read.
fn describe_unsupported(start: &[u8]) -> Option<&'static str> {
    if start.starts_with(b"\x1F\x8B") {
        Some("compressed with gzip; unpack it first")
    } else if start.starts_with(b"\x7FELF") {
        Some("an ELF file, not a capture")
    } else if start.starts_with(b"<SALEAE>") {
        Some("Saleae's binary format; export it as CSV")
    } else {
        None
    }
}
