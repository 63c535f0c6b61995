//! Inflates a deflate stream (RFC 1951) in bounded memory.
//!
//! A capture is nearly all runs of one sample. zlib-rs and miniz_oxide copy a run of two-byte
//! samples a byte at a time, which took three quarters of the time of a check. Here a run doubles with each copy.

mod bits;

use bits::{BitReader, Code};
use std::io::{self, BufRead};

/// How far back a match may reach, and how much is inflated before it is handed over.
const WINDOW: usize = 1 << 15;
const PIECE: usize = 1 << 17;
const END_OF_BLOCK: usize = 256;
/// The order in which a block gives the lengths of the code for its code lengths.
const LENGTH_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("its compressed data is truncated")]
    Truncated,
    #[error("its compressed data is corrupt")]
    Corrupt,
    #[error(transparent)]
    Read(#[from] io::Error),
}

enum Block {
    /// With the bytes that are left of it.
    Stored(usize),
    /// The codes for literals and lengths, and for distances.
    Coded(Box<[Code; 2]>),
}

pub struct Inflater<R> {
    bits: BitReader<R>,
    block: Option<Block>,
    is_last_block: bool,
    /// The window, and after it the piece last handed over.
    output: Vec<u8>,
}

impl<R: BufRead> Inflater<R> {
    pub fn new(source: R) -> Self {
        Self { bits: BitReader::new(source), block: None, is_last_block: false, output: Vec::new() }
    }

    /// The next piece. It is empty at the end.
    pub fn next_piece(&mut self) -> Result<&[u8], Fault> {
        self.output.drain(..self.output.len().saturating_sub(WINDOW));
        let start = self.output.len();
        while self.output.len() < PIECE {
            self.block = match self.block.take() {
                None if self.is_last_block => break,
                None => Some(self.begin_block()?),
                Some(Block::Stored(0)) => None,
                Some(Block::Stored(left)) => {
                    let count = left.min(PIECE - self.output.len());
                    (0..count).try_for_each(|_| self.bits.take(8).map(|byte| self.output.push(byte as u8)))?;
                    Some(Block::Stored(left - count))
                }
                Some(Block::Coded(codes)) => self.decode(&codes)?.then_some(Block::Coded(codes)),
            };
        }
        Ok(&self.output[start..])
    }

    fn begin_block(&mut self) -> Result<Block, Fault> {
        self.is_last_block = self.bits.take(1)? == 1;
        let (lengths, literals) = match self.bits.take(2)? {
            0 => {
                self.bits.align()?;
                let (length, complement) = (self.bits.take(16)?, self.bits.take(16)?);
                return if length ^ complement == 0xFFFF { Ok(Block::Stored(length)) } else { Err(Fault::Corrupt) };
            }
            1 => ([&[8; 144][..], &[9; 112], &[7; 24], &[8; 8], &[5; 32]].concat(), 288),
            2 => self.code_lengths()?,
            _ => return Err(Fault::Corrupt),
        };
        Ok(Block::Coded(Box::new([Code::new(&lengths[..literals])?, Code::new(&lengths[literals..])?])))
    }

    /// Those of both codes, and how many belong to the first (section 3.2.7).
    fn code_lengths(&mut self) -> Result<(Vec<u8>, usize), Fault> {
        let (literals, distances, given) = (self.bits.take(5)? + 257, self.bits.take(5)? + 1, self.bits.take(4)? + 4);
        if literals > 286 || distances > 30 {
            return Err(Fault::Corrupt);
        }
        let mut lengths = vec![0; LENGTH_ORDER.len()];
        for &symbol in &LENGTH_ORDER[..given] {
            lengths[symbol] = self.bits.take(3)? as u8;
        }
        let code = Code::new(&lengths)?;
        lengths.clear();
        while lengths.len() < literals + distances {
            let (length, count) = match self.bits.symbol(&code)? {
                16 => (*lengths.last().ok_or(Fault::Corrupt)?, 3 + self.bits.take(2)?),
                17 => (0, 3 + self.bits.take(3)?),
                18 => (0, 11 + self.bits.take(7)?),
                length => (length as u8, 1),
            };
            lengths.resize(lengths.len() + count, length);
        }
        if lengths.len() == literals + distances { Ok((lengths, literals)) } else { Err(Fault::Corrupt) }
    }

    /// Returns whether the block goes on after this piece (section 3.2.5).
    fn decode(&mut self, [literals, distances]: &[Code; 2]) -> Result<bool, Fault> {
        // Matches at one distance are copied as one.
        let (mut distance, mut length) = (0, 0);
        let goes_on = loop {
            if self.output.len() + length >= PIECE {
                break true;
            }
            let more = match self.bits.symbol(literals)? {
                byte @ ..END_OF_BLOCK => {
                    self.repeat(distance, std::mem::take(&mut length))?;
                    self.output.push(byte as u8);
                    continue;
                }
                END_OF_BLOCK => break false,
                symbol @ ..285 => 3 + self.number(symbol - 257, 4)?,
                285 => 258,
                _ => return Err(Fault::Corrupt),
            };
            let next = match self.bits.symbol(distances)? {
                symbol @ ..30 => 1 + self.number(symbol, 2)?,
                _ => return Err(Fault::Corrupt),
            };
            if next != distance {
                self.repeat(distance, std::mem::take(&mut length))?;
            }
            (distance, length) = (next, length + more);
        };
        self.repeat(distance, length).map(|()| goes_on)
    }

    /// Lengths and distances are like small floats: each `group` of symbols has one more extra bit.
    #[inline]
    fn number(&mut self, symbol: usize, group: usize) -> Result<usize, Fault> {
        match symbol / group {
            0 => Ok(symbol),
            exponent => Ok(((group + symbol % group) << (exponent - 1)) + self.bits.take(exponent as u32 - 1)?),
        }
    }

    #[inline]
    fn repeat(&mut self, distance: usize, length: usize) -> Result<(), Fault> {
        let start = self.output.len().checked_sub(distance).ok_or(Fault::Corrupt)?;
        let end = self.output.len() + length;
        while self.output.len() < end {
            self.output.extend_from_within(start..self.output.len().min(start + end - self.output.len()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use flate2::{Compression, read::DeflateEncoder};
    use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};
    use rstest::rstest;
    use std::io::Read;

    fn inflate(stream: &[u8]) -> Result<Vec<u8>, Fault> {
        let (mut inflater, mut all) = (Inflater::new(io::BufReader::with_capacity(7, stream)), Vec::new());
        loop {
            match inflater.next_piece()? {
                [] => return Ok(all),
                piece => all.extend(piece),
            }
        }
    }

    /// Runs and noise. Squaring makes some bytes rare, so that their codes are long.
    fn contents() -> impl Strategy<Value = Vec<u8>> {
        let run = (vec(any::<u8>(), 1..5), 1..40_000_usize).prop_map(|(sample, count)| sample.repeat(count));
        let noise =
            vec(any::<u64>().prop_map(|bits| (bits.trailing_zeros().pow(2) + (bits >> 62) as u32) as u8), 0..3_000);
        vec(prop_oneof![run, noise, vec(any::<u8>(), 0..300)], 0..6).prop_map(|parts| parts.concat().repeat(2))
    }

    /// Each is one block with codes of its own, which holds an `a`.
    #[rstest]
    #[case::sound(b"\x05\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\x21\x02", true)]
    #[case::a_code_left_over(b"\x05\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\x11\x02", false)]
    #[case::too_many_lengths(b"\xF5\xC0\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\xE1\x14\x01", false)]
    #[case::too_many_distances(b"\x05\xDE\x01\x09\x00\x00\x00\x80\xA0\xAD\xFE\x3F\xE1\x14\x01", false)]
    fn codes_that_zlib_refuses_are_corrupt(#[case] stream: &[u8], #[case] is_sound: bool) {
        let expected = if is_sound { Ok(b"a".to_vec()) } else { Err(Fault::Corrupt.to_string()) };
        assert_eq!(inflate(stream).map_err(|fault| fault.to_string()), expected);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1_951), ..ProptestConfig::default() })]

        #[test]
        fn it_undoes_zlib_and_survives_damage(contents in contents(), level in 0..=9_u32, place: Index, flip in 1..=255_u8) {
            let mut stream = Vec::new();
            DeflateEncoder::new(&contents[..], Compression::new(level)).read_to_end(&mut stream).unwrap();
            prop_assert!(inflate(&stream).is_ok_and(|inflated| inflated == contents));
            let place = place.index(stream.len());
            prop_assert!(inflate(&stream[..place]).is_err());

            stream[place] ^= flip;
            let mut theirs = Vec::new();
            let agrees = flate2::read::DeflateDecoder::new(&stream[..]).read_to_end(&mut theirs).is_ok();
            prop_assert!(inflate(&stream).ok().filter(|_| agrees).is_none_or(|ours| ours == theirs));
        }
    }
}
