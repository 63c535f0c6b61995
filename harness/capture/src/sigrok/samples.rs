//! Finds the changes in a stream of packed samples.

use crate::format::Levels;

/// Runs of samples are compared this many bytes at a time.
const BLOCK: usize = 32;
pub const WIDEST: usize = 8;

pub struct Samples {
    /// Bytes in a sample.
    width: usize,
    /// Each wanted probe's bit in a sample, and in the levels.
    taps: Vec<(u64, u16)>,
    mask: u64,
    last: Option<u64>,
    /// How many have been taken.
    pub count: u64,
    /// The start of a sample that the last piece cut in two.
    partial: Vec<u8>,
}

impl Samples {
    pub fn new(width: usize, taps: Vec<(u64, u16)>) -> Self {
        let mask = taps.iter().fold(0, |mask, (probe, _)| mask | probe);
        Self { width, taps, mask, last: None, count: 0, partial: Vec::new() }
    }

    pub fn levels(&self) -> Levels {
        let mut levels = Levels::default();
        self.taps.iter().for_each(|&(probe, bit)| levels.set(bit, self.last.map(|sample| sample & probe != 0)));
        levels
    }

    /// Calls `change` with the number of each sample that differs from the last, for as long as it returns true.
    pub fn scan(&mut self, mut bytes: &[u8], change: &mut impl FnMut(u64, Levels) -> bool) -> bool {
        if !self.partial.is_empty() {
            let (rest, after) = bytes.split_at(bytes.len().min(self.width - self.partial.len()));
            let mut sample = std::mem::take(&mut self.partial);
            sample.extend(rest);
            if !self.scan(&sample, change) {
                return false;
            }
            bytes = after;
        }
        let mask = self.repeated(self.mask);
        while bytes.len() >= self.width {
            let sample =
                bytes[..self.width].iter().rev().fold(0, |sample, &byte| sample << 8 | u64::from(byte)) & self.mask;
            if self.last.replace(sample) != Some(sample) && !change(self.count, self.levels()) {
                return false;
            }
            let same =
                if self.width.is_power_of_two() { run(bytes, self.repeated(sample), mask) / self.width } else { 0 };
            self.count += same.max(1) as u64;
            bytes = &bytes[same.max(1) * self.width..];
        }
        self.partial.extend(bytes);
        true
    }

    /// Fills a word with copies of a sample.
    fn repeated(&self, sample: u64) -> u64 {
        (0..WIDEST / self.width).fold(0, |word, copy| word | sample << (8 * self.width * copy))
    }
}

/// How many bytes at the start match `word` under `mask`, up to the last whole word.
#[inline]
fn run(bytes: &[u8], word: u64, mask: u64) -> usize {
    let differences = |bytes: &[u8; WIDEST]| (u64::from_le_bytes(*bytes) ^ word) & mask;
    let is_same = |block: &&[u8; BLOCK]| block.as_chunks().0.iter().fold(0, |all, word| all | differences(word)) == 0;
    let mut same = bytes.as_chunks::<BLOCK>().0.iter().take_while(is_same).count() * BLOCK;
    for word in bytes[same..].as_chunks().0 {
        match differences(word) {
            0 => same += WIDEST,
            bits => return same + bits.trailing_zeros() as usize / 8,
        }
    }
    same
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn changes_are_found_wherever_the_stream_is_cut(
            width in 1..=WIDEST, runs in vec((any::<u64>(), 1..80_usize), 1..20), cut in 1..100_usize, probe in 0..64_usize,
        ) {
            let probe = 1 << (probe % (8 * width));
            let words: Vec<u64> = runs.iter().flat_map(|&(word, length)| vec![word; length]).collect();
            let mut expected: Vec<(u64, bool)> = (0..).zip(words.iter().map(|word| word & probe != 0)).collect();
            expected.dedup_by_key(|change| change.1);

            let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(width)).collect();
            let (mut samples, mut found) = (Samples::new(width, vec![(probe, 1)]), Vec::new());
            for piece in bytes.chunks(cut) {
                samples.scan(piece, &mut |number, levels| {
                    found.push((number, levels.high == 1));
                    true
                });
            }
            prop_assert_eq!((found, samples.count), (expected, words.len() as u64));
        }
    }
}
