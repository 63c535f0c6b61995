//! Deflate's bit stream and its Huffman codes (RFC 1951, sections 3.1.1 and 3.2.2).

use super::Fault;
use std::io::BufRead;

const LONGEST_CODE: usize = 15;
/// Codes up to this long are found by one look-up.
const QUICK_BITS: u32 = 10;

pub struct BitReader<R> {
    source: R,
    /// The next bit is the lowest.
    held: u64,
    count: u32,
}

impl<R: BufRead> BitReader<R> {
    pub fn new(source: R) -> Self {
        Self { source, held: 0, count: 0 }
    }

    /// The next 16 bits or more, with zeros past the end.
    #[inline]
    fn peek(&mut self) -> Result<u64, Fault> {
        while self.count < 16 {
            let bytes = self.source.fill_buf()?;
            let used = bytes.len().min(6);
            if used == 0 {
                break;
            }
            for &byte in &bytes[..used] {
                self.held |= u64::from(byte) << self.count;
                self.count += 8;
            }
            self.source.consume(used);
        }
        Ok(self.held)
    }

    #[inline]
    fn skip(&mut self, bits: u32) -> Result<(), Fault> {
        self.count = self.count.checked_sub(bits).ok_or(Fault::Truncated)?;
        self.held >>= bits;
        Ok(())
    }

    /// Up to 16 bits, as a number.
    #[inline]
    pub fn take(&mut self, bits: u32) -> Result<usize, Fault> {
        let number = self.peek()? & ((1 << bits) - 1);
        self.skip(bits).map(|()| number as usize)
    }

    pub fn align(&mut self) -> Result<(), Fault> {
        self.skip(self.count % 8)
    }

    #[inline]
    pub fn symbol(&mut self, code: &Code) -> Result<usize, Fault> {
        let bits = self.peek()?;
        let (symbol, length) = match code.quick[bits as usize % code.quick.len()] {
            (_, 0) => code.search(bits).ok_or(Fault::Corrupt)?,
            found => found,
        };
        self.skip(length.into()).map(|()| symbol.into())
    }
}

/// A canonical Huffman code.
pub struct Code {
    /// The symbol and length for each value of the next bits. The length is 0 if they are too few to tell.
    quick: [(u16, u8); 1 << QUICK_BITS],
    /// How many codes have each length, and the symbols in the order of their codes.
    counts: [u32; LONGEST_CODE + 1],
    symbols: Vec<u16>,
}

impl Code {
    /// From the length of each symbol's code, which is 0 for a symbol that is not used.
    pub fn new(lengths: &[u8]) -> Result<Self, Fault> {
        let mut symbols: Vec<u16> =
            (0..).zip(lengths).filter(|(_, length)| **length > 0).map(|(symbol, _)| symbol).collect();
        symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)]);
        let (mut quick, mut counts) = ([(0, 0); 1 << QUICK_BITS], [0; LONGEST_CODE + 1]);
        // The next free code, with its first bit at bit 15.
        let mut next = 0_u32;
        for &symbol in &symbols {
            let length = lengths[usize::from(symbol)];
            let first_bits = u16::try_from(next).map_err(|_| Fault::Corrupt)?.reverse_bits();
            if u32::from(length) <= QUICK_BITS {
                quick
                    .iter_mut()
                    .skip(first_bits.into())
                    .step_by(1 << length)
                    .for_each(|entry| *entry = (symbol, length));
            }
            counts[usize::from(length)] += 1;
            next += 1 << (16 - length);
        }
        // Only a code with no symbol, or with one of a single bit, may leave some bits without a meaning.
        if next != 1 << 16 && counts[2..].iter().any(|&count| count > 0) {
            return Err(Fault::Corrupt);
        }
        Ok(Self { quick, counts, symbols })
    }

    /// The codes of each length are consecutive numbers, which follow on from the shorter ones.
    #[cold]
    fn search(&self, bits: u64) -> Option<(u16, u8)> {
        let (mut rank, mut shorter) = (0, 0);
        for (length, &count) in (1..).zip(&self.counts[1..]) {
            rank = 2 * rank + (bits >> (length - 1) & 1) as u32;
            if rank < count {
                return Some((self.symbols[(shorter + rank) as usize], length));
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        None
    }
}
