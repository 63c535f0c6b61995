//! Framing: `0x00`, then COBS of (version, sequence number, postcard body, CRC-32C), then `0x00`.
//!
//! Where that is shorter, the body is an LZ4 block, and the version has its top bit set.
//!
//! The leading zero ends whatever noise came before, so that noise costs no frame.

use crate::{VERSION, message::CHUNK};
use serde::{Deserialize, Serialize};

const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI);
const PACKED: u8 = 0x80;
const PACKED_VERSION: u8 = VERSION | PACKED;
const HEADER: usize = 2;
const MAX_PLAIN: usize = CHUNK + 48;

/// The longest frame on the wire.
pub const MAX_FRAME: usize = cobs::max_encoding_length(MAX_PLAIN) + 2;

/// Pairs a reply with its request.
pub type Sequence = u8;

/// Why bytes were not a frame, or a message would not go into one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FrameError {
    /// It is longer than [`MAX_FRAME`].
    TooLong,
    /// The COBS encoding or the CRC is wrong.
    Corrupt,
    /// It is intact, but from this other protocol version.
    Version(u8),
    /// It is intact, but its body is not the expected type.
    Malformed,
}

/// Frames `body` into `out`, and returns the frame's length.
pub fn encode<T: Serialize>(sequence: Sequence, body: &T, out: &mut [u8; MAX_FRAME]) -> Result<usize, FrameError> {
    let mut plain = [0; MAX_PLAIN];
    let mut length = postcard::to_slice(&(VERSION, sequence, body), &mut plain[..MAX_PLAIN - 4])
        .map_err(|_| FrameError::TooLong)?
        .len();
    let mut block = [0; lz4_flex::block::get_maximum_output_size(MAX_PLAIN)];
    if let Ok(packed) = lz4_flex::block::compress_into(&plain[HEADER..length], &mut block)
        && HEADER + packed < length
    {
        (plain[0], length) = (PACKED_VERSION, HEADER + packed);
        plain[HEADER..length].copy_from_slice(&block[..packed]);
    }
    let crc = CRC.checksum(&plain[..length]);
    plain[length..length + 4].copy_from_slice(&crc.to_le_bytes());
    let encoded = cobs::encode(&plain[..length + 4], &mut out[1..]);
    out[0] = 0;
    out[encoded + 1] = 0;
    Ok(encoded + 2)
}

/// Collects bytes into frames.
pub struct Decoder {
    buffer: [u8; MAX_FRAME],
    unpacked: [u8; MAX_PLAIN],
    /// Bytes since the last zero. May exceed the buffer, which keeps only the first.
    length: usize,
}

impl Decoder {
    /// A decoder between frames.
    pub const fn new() -> Self {
        Self { buffer: [0; MAX_FRAME], unpacked: [0; MAX_PLAIN], length: 0 }
    }

    /// Takes a byte, and returns the frame that it ends, if any.
    pub fn push<'a, T: Deserialize<'a>>(&'a mut self, byte: u8) -> Option<Result<(Sequence, T), FrameError>> {
        if byte != 0 {
            if let Some(place) = self.buffer.get_mut(self.length) {
                *place = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        match core::mem::take(&mut self.length) {
            0 => None,
            length => Some(
                self.buffer
                    .get_mut(..length)
                    .ok_or(FrameError::TooLong)
                    .and_then(|encoded| decode(encoded, &mut self.unpacked)),
            ),
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

fn decode<'a, T: Deserialize<'a>>(encoded: &'a mut [u8], unpacked: &'a mut [u8]) -> Result<(Sequence, T), FrameError> {
    let length = cobs::decode_in_place(encoded).map_err(|_| FrameError::Corrupt)?;
    let (plain, crc) = encoded[..length].split_last_chunk().ok_or(FrameError::Corrupt)?;
    if CRC.checksum(plain) != u32::from_le_bytes(*crc) {
        return Err(FrameError::Corrupt);
    }
    let (sequence, body) = match plain {
        [VERSION, sequence, body @ ..] => (*sequence, body),
        [PACKED_VERSION, sequence, block @ ..] => {
            let length = lz4_flex::block::decompress_into(block, unpacked).map_err(|_| FrameError::Malformed)?;
            (*sequence, &unpacked[..length])
        }
        [version, _, ..] => return Err(FrameError::Version(version & !PACKED)),
        _ => return Err(FrameError::Corrupt),
    };
    match postcard::take_from_bytes(body) {
        Ok((body, [])) => Ok((sequence, body)),
        _ => Err(FrameError::Malformed),
    }
}
