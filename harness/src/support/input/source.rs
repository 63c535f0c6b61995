//! The one place where text files are read and decoded.

use super::InputError;
use encoding_rs::Encoding;
use lcd_hil_capture::{decode_text, unmarked_utf16};
use std::{fs::File, io::Read, path::Path};

const MAX_BYTES: u64 = 1 << 20;

/// A file's text, with every line ending as `\n`.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") }
    }

    pub fn read(path: &Path) -> Result<Self, InputError> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| InputError::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(InputError::new(format!("{name} is larger than the limit of {} MiB", MAX_BYTES >> 20)));
        }
        match decode(&bytes) {
            Ok(text) => Ok(Self::new(name, &text)),
            Err(why) => Err(InputError::new(format!("{name} {why}; save it as UTF-8"))),
        }
    }
}

/// By the byte-order mark if there is one, or as UTF-16 if it starts so; else as UTF-8; else as Windows-1252.
fn decode(bytes: &[u8]) -> Result<String, String> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes).or(unmarked_utf16(bytes).map(|encoding| (encoding, 0))) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        return text.map(Into::into).ok_or_else(|| format!("starts as {} but does not go on so", encoding.name()));
    }
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        return Err("is not text".to_owned());
    }
    Ok(decode_text(bytes))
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
