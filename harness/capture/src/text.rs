//! The one place where text captures are decoded and cut into lines.

use crate::error::{Outcome, Problem};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::{
    fs::File,
    io::{Read, Seek},
    ops::Range,
    path::Path,
};

/// The longest CSV line or VCD word.
pub const LONGEST: usize = 1 << 20;
const LONGEST_QUOTE: usize = 40;

/// The file as UTF-8 if it is UTF-16, and otherwise as it is, less any byte-order mark.
pub fn open(path: &Path) -> Outcome<Box<dyn Read>> {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    file.by_ref().take(4).read_to_end(&mut start)?;
    file.rewind()?;
    let unmarked = unmarked_utf16(&start);
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(file)))
}

/// The byte order of text that starts with two Latin characters in UTF-16.
pub fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// As UTF-8 if it is that, else as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0.into(), Into::into)
}

/// The start of `bytes`, for a message.
pub fn quote(bytes: &[u8]) -> String {
    let more = if bytes.len() > LONGEST_QUOTE { "..." } else { "" };
    format!("`{}{more}`", decode(&bytes[..bytes.len().min(LONGEST_QUOTE)]))
}

/// Cuts text into lines or words, in a buffer of fixed size.
pub struct Scanner {
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    piece: Range<usize>,
    /// That of the last piece, counting from 1.
    line: u64,
    after_return: bool,
}

impl Scanner {
    pub fn open(path: &Path) -> Outcome<Self> {
        let buffer = vec![0; LONGEST + 1];
        Ok(Self { source: open(path)?, buffer, unread: 0..0, piece: 0..0, line: 1, after_return: false })
    }

    /// The line or word last found.
    pub fn piece(&self) -> &[u8] {
        &self.buffer[self.piece.clone()]
    }

    /// A problem with that piece.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::on_line(self.line, message)
    }

    /// Whether nothing follows that piece, not even a line ending.
    pub fn is_cut_short(&self) -> bool {
        self.unread.is_empty()
    }

    /// Finds the next line that is not empty. Returns whether there is one.
    pub fn next_line(&mut self) -> Outcome<bool> {
        self.advance("line", |byte| matches!(byte, b'\n' | b'\r'), |bytes| memchr::memchr2(b'\n', b'\r', bytes))
    }

    /// Finds the next word. Returns whether there is one.
    pub fn next_word(&mut self) -> Outcome<bool> {
        self.advance("word", |byte| byte.is_ascii_whitespace(), |bytes| bytes.iter().position(u8::is_ascii_whitespace))
    }

    #[inline]
    fn advance(
        &mut self,
        what: &str,
        is_gap: impl Fn(u8) -> bool,
        end: impl Fn(&[u8]) -> Option<usize>,
    ) -> Outcome<bool> {
        loop {
            if self.unread.is_empty() && !self.refill()? {
                self.piece = 0..0;
                return Ok(false);
            }
            let byte = self.buffer[self.unread.start];
            self.line += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
            self.after_return = byte == b'\r';
            if !is_gap(byte) {
                break;
            }
            self.unread.start += 1;
        }
        let mut length = 0;
        loop {
            if let Some(more) = end(&self.buffer[self.unread.start + length..self.unread.end]) {
                length += more;
                break;
            }
            length = self.unread.len();
            if length > LONGEST {
                return Err(self.problem(format!("this {what} is longer than the limit of {} MiB", LONGEST >> 20)));
            }
            if !self.refill()? {
                break;
            }
        }
        self.piece = self.unread.start..self.unread.start + length;
        self.unread.start = self.piece.end;
        Ok(true)
    }

    /// Moves what is unread to the front, and reads more. Returns whether there was any.
    fn refill(&mut self) -> Outcome<bool> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        let read = self.source.read(&mut self.buffer[kept..])?;
        self.unread = 0..kept + read;
        Ok(read > 0)
    }
}
