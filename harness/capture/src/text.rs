//! The one place where text captures are decoded and cut into lines or words.

use crate::error::FileError;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::{
    fs::File,
    io::{Read, Seek},
    ops::Range,
    path::Path,
};

/// The longest CSV line or VCD word.
pub const MAX_TOKEN_BYTES: usize = 1 << 20;
/// The most of a file's text that a message quotes.
const MAX_QUOTED_BYTES: usize = 40;
/// Two characters of UTF-16, which is what [`unmarked_utf16`] looks at.
const UTF16_SNIFFED_BYTES: u64 = 4;

/// Opens a text file. UTF-16 is turned into UTF-8, other text is left as it is, and a byte-order mark is dropped.
pub fn open(path: &Path) -> Result<Box<dyn Read>, FileError> {
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    file.by_ref().take(UTF16_SNIFFED_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    let encoding = unmarked_utf16(&start);
    let decoder = DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).strip_bom(true).build(file);
    Ok(Box::new(decoder))
}

/// Recognises UTF-16 that has no byte-order mark, provided that it starts with two Latin characters.
pub fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes text as UTF-8 if it is valid as that, and otherwise as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let (text, _had_errors) = WINDOWS_1252.decode_without_bom_handling(bytes);
    text.into_owned()
}

/// Puts the start of `bytes` in backticks, for a message.
pub fn quote(bytes: &[u8]) -> String {
    if bytes.len() > MAX_QUOTED_BYTES {
        format!("`{}...`", decode(&bytes[..MAX_QUOTED_BYTES]))
    } else {
        format!("`{}`", decode(bytes))
    }
}

/// Cuts text into tokens, which are lines or words, in a buffer of fixed size.
pub struct TextScanner {
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    /// The part of the buffer that has not been scanned yet.
    unread: Range<usize>,
    /// The part of the buffer that holds the current token.
    token: Range<usize>,
    /// The line that the current token is on, counting from 1.
    line: u64,
    /// Whether the last byte was a carriage return, so that CR LF counts as one line ending.
    is_after_return: bool,
}

impl TextScanner {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let source = open(path)?;
        // One byte more than the longest token, so that its end can be seen.
        let buffer = vec![0; MAX_TOKEN_BYTES + 1];
        Ok(Self { source, buffer, unread: 0..0, token: 0..0, line: 1, is_after_return: false })
    }

    /// The line or word last found. It is empty at the end of the file.
    pub fn token(&self) -> &[u8] {
        &self.buffer[self.token.clone()]
    }

    /// An error on the current token's line.
    pub fn error(&self, message: impl Into<String>) -> FileError {
        FileError::on_line(self.line, message)
    }

    /// Whether nothing follows the current token, not even a line ending.
    pub fn is_cut_short(&self) -> bool {
        self.unread.is_empty()
    }

    /// Moves to the next line that is not empty. Returns whether there is one.
    pub fn next_line(&mut self) -> Result<bool, FileError> {
        let is_separator = |byte| matches!(byte, b'\n' | b'\r');
        let find_separator = |bytes: &[u8]| memchr::memchr2(b'\n', b'\r', bytes);
        self.next_token("line", is_separator, find_separator)
    }

    /// Moves to the next word. Returns whether there is one.
    pub fn next_word(&mut self) -> Result<bool, FileError> {
        let is_separator = |byte: u8| byte.is_ascii_whitespace();
        let find_separator = |bytes: &[u8]| bytes.iter().position(u8::is_ascii_whitespace);
        self.next_token("word", is_separator, find_separator)
    }

    /// Moves to the next token, which messages call a `noun`. Returns whether there is one.
    #[inline]
    fn next_token(
        &mut self,
        noun: &str,
        is_separator: impl Fn(u8) -> bool,
        find_separator: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<bool, FileError> {
        let has_token = self.skip_separators(is_separator)?;
        if !has_token {
            self.token = 0..0;
            return Ok(false);
        }
        let length = self.buffer_token(noun, find_separator)?;
        self.token = self.unread.start..self.unread.start + length;
        self.unread.start = self.token.end;
        Ok(true)
    }

    /// Skips to the start of a token, and counts the line endings on the way. Returns whether there is a token.
    #[inline]
    fn skip_separators(&mut self, is_separator: impl Fn(u8) -> bool) -> Result<bool, FileError> {
        loop {
            if self.unread.is_empty() {
                let has_more = self.refill()?;
                if !has_more {
                    return Ok(false);
                }
            }
            let byte = self.buffer[self.unread.start];
            if !is_separator(byte) {
                self.is_after_return = false;
                return Ok(true);
            }
            let ends_line = byte == b'\r' || (byte == b'\n' && !self.is_after_return);
            if ends_line {
                self.line += 1;
            }
            self.is_after_return = byte == b'\r';
            self.unread.start += 1;
        }
    }

    /// Reads on until the buffer holds all of the token that the unread text starts with. Returns its length.
    #[inline]
    fn buffer_token(
        &mut self,
        noun: &str,
        find_separator: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<usize, FileError> {
        let mut searched = 0;
        loop {
            let rest = &self.buffer[self.unread.start + searched..self.unread.end];
            if let Some(offset) = find_separator(rest) {
                return Ok(searched + offset);
            }
            searched = self.unread.len();
            if searched > MAX_TOKEN_BYTES {
                let mebibytes = MAX_TOKEN_BYTES >> 20;
                return Err(self.error(format!("this {noun} is longer than the limit of {mebibytes} MiB")));
            }
            let has_more = self.refill()?;
            if !has_more {
                // The end of the file ends the token too.
                return Ok(searched);
            }
        }
    }

    /// Moves what is unread to the front of the buffer, and reads more. Returns whether there was any more.
    fn refill(&mut self) -> Result<bool, FileError> {
        self.buffer.copy_within(self.unread.clone(), 0);
        let kept = self.unread.len();
        let added = self.source.read(&mut self.buffer[kept..])?;
        self.unread = 0..kept + added;
        Ok(added > 0)
    }
}
