//! The one place where text files are read and decoded.

use super::{InputError, read_at_most};
use encoding_rs::Encoding;
use lcd_hil_capture::{decode_text, unmarked_utf16};
use std::path::Path;

const MAX_MEBIBYTES: u64 = 1;
const MAX_BYTES: u64 = MAX_MEBIBYTES * 1024 * 1024;
/// A file with a zero among this many first bytes is taken to be binary, unless it is UTF-16.
const BINARY_CHECK_BYTES: usize = 4;

/// A file's text, with every line ending as `\n`.
#[derive(Debug)]
pub struct Source {
    /// What errors call the file.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") }
    }

    /// Reads and decodes a text file.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let name = path.display().to_string();
        // One byte past the limit shows that a file is too large, without reading all of it.
        let bytes = read_at_most(path, MAX_BYTES + 1)
            .map_err(|error| InputError::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(InputError::new(format!("{name} is larger than the limit of {MAX_MEBIBYTES} MiB")));
        }
        match decode(&bytes) {
            Ok(text) => Ok(Self::new(name, &text)),
            Err(why) => Err(InputError::new(format!("{name} {why}; save it as UTF-8"))),
        }
    }
}

/// Decodes by the byte-order mark if there is one, or as UTF-16 if the text starts so; else as UTF-8; else as
/// Windows-1252. The error is worded to follow the file's name.
fn decode(bytes: &[u8]) -> Result<String, String> {
    if let Some((encoding, mark_length)) = Encoding::for_bom(bytes) {
        return decode_strictly(encoding, &bytes[mark_length..]);
    }
    if let Some(encoding) = unmarked_utf16(bytes) {
        return decode_strictly(encoding, bytes);
    }
    if bytes.iter().take(BINARY_CHECK_BYTES).any(|&byte| byte == 0) {
        return Err("is not text".to_owned());
    }
    Ok(decode_text(bytes))
}

/// Fails on bytes that are not valid in `encoding`.
fn decode_strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(text.into_owned()),
        None => Err(format!("starts as {} but does not go on so", encoding.name())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case::utf8(b"4\xC2\xB5s")]
    #[case::marked(b"\xEF\xBB\xBF4\xC2\xB5s")]
    #[case::utf16_le(b"\xFF\xFE4\0\xB5\0s\0")]
    #[case::utf16_be(b"\xFE\xFF\x004\0\xB5\0s")]
    #[case::windows_1252(b"4\xB5s")]
    fn each_encoding_gives_the_same_text(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes).as_deref(), Ok("4\u{b5}s"));
    }

    #[test]
    fn broken_utf16_is_refused_by_name() {
        assert!(decode(b"c\0a\0s").unwrap_err().contains("UTF-16"));
    }
}
