//! Finds the changes in a stream of packed samples.
//!
//! A capture is nearly all runs of one sample, so a run is skipped many bytes at a time.

use crate::format::{LogicLevel, SignalLevels};
use std::{mem, ops::ControlFlow};

const WORD_BYTES: usize = size_of::<u64>();
/// A sample has to fit in a word.
pub const MAX_SAMPLE_BYTES: usize = WORD_BYTES;
/// Runs of samples are compared this many bytes at a time.
const BLOCK_BYTES: usize = 32;

/// A probe that carries one of the module's signals.
pub struct WantedProbe {
    /// The probe's bit in a sample.
    pub sample_mask: u64,
    /// The signal's bit in [`SignalLevels`].
    pub signal_mask: u16,
}

/// Takes the bytes of little-endian samples, cut anywhere, and reports each change on the wanted probes.
pub struct ChangeFinder {
    sample_bytes: usize,
    probes: Vec<WantedProbe>,
    /// The bits of all the wanted probes in a sample.
    wanted_mask: u64,
    /// The wanted bits of the last sample.
    last_sample: Option<u64>,
    sample_count: u64,
    /// The start of a sample that the last piece cut in two.
    partial_sample: Vec<u8>,
}

impl ChangeFinder {
    pub fn new(sample_bytes: usize, probes: Vec<WantedProbe>) -> Self {
        let mut wanted_mask = 0;
        for probe in &probes {
            wanted_mask |= probe.sample_mask;
        }
        Self { sample_bytes, probes, wanted_mask, last_sample: None, sample_count: 0, partial_sample: Vec::new() }
    }

    /// How many samples have been scanned.
    pub fn sample_count(&self) -> u64 {
        self.sample_count
    }

    /// The levels in the last sample.
    pub fn levels(&self) -> SignalLevels {
        let mut levels = SignalLevels::default();
        if let Some(sample) = self.last_sample {
            for probe in &self.probes {
                let level = if (sample & probe.sample_mask) == 0 { LogicLevel::Low } else { LogicLevel::High };
                levels.set(probe.signal_mask, level);
            }
        }
        levels
    }

    /// Scans the next piece of the stream. Gives `on_change` the number and the levels of each sample that differs
    /// from the one before, until it breaks off.
    pub fn scan(
        &mut self,
        mut bytes: &[u8],
        on_change: &mut impl FnMut(u64, SignalLevels) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !self.partial_sample.is_empty() {
            let missing = self.sample_bytes - self.partial_sample.len();
            let (sample_end, rest) = bytes.split_at(missing.min(bytes.len()));
            let mut sample = mem::take(&mut self.partial_sample);
            sample.extend(sample_end);
            self.scan_aligned(&sample, on_change)?;
            bytes = rest;
        }
        self.scan_aligned(bytes, on_change)
    }

    /// Scans bytes that begin at the start of a sample, and keeps what is left of an incomplete one at their end.
    fn scan_aligned(
        &mut self,
        mut bytes: &[u8],
        on_change: &mut impl FnMut(u64, SignalLevels) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let word_mask = self.fill_word(self.wanted_mask);
        while bytes.len() >= self.sample_bytes {
            let sample = little_endian(&bytes[..self.sample_bytes]) & self.wanted_mask;
            if self.last_sample != Some(sample) {
                self.last_sample = Some(sample);
                on_change(self.sample_count, self.levels())?;
            }
            // Words can be compared only if each holds a whole number of samples.
            let run_length = if self.sample_bytes.is_power_of_two() {
                let run_bytes = matching_bytes(bytes, self.fill_word(sample), word_mask);
                // Less than a word may be left, and then nothing has been compared.
                (run_bytes / self.sample_bytes).max(1)
            } else {
                1
            };
            self.sample_count += run_length as u64;
            bytes = &bytes[run_length * self.sample_bytes..];
        }
        self.partial_sample.extend(bytes);
        ControlFlow::Continue(())
    }

    /// Fills a word with copies of a sample.
    fn fill_word(&self, sample: u64) -> u64 {
        let mut word = 0;
        for copy in 0..WORD_BYTES / self.sample_bytes {
            word |= sample << (8 * self.sample_bytes * copy);
        }
        word
    }
}

#[inline]
fn little_endian(bytes: &[u8]) -> u64 {
    let mut number = 0;
    for &byte in bytes.iter().rev() {
        number = (number << 8) | u64::from(byte);
    }
    number
}

/// How many bytes at the start match the word `pattern` under `mask`. Bytes after the last whole word do not count.
#[inline]
fn matching_bytes(bytes: &[u8], pattern: u64, mask: u64) -> usize {
    let differing_bits = |word: &[u8; WORD_BYTES]| (u64::from_le_bytes(*word) ^ pattern) & mask;

    let mut matching = 0;
    let (blocks, _) = bytes.as_chunks::<BLOCK_BYTES>();
    for block in blocks {
        // There is no branch within a block, so that the compiler can compare its words at once.
        let mut differences = 0;
        let (words, _) = block.as_chunks();
        for word in words {
            differences |= differing_bits(word);
        }
        if differences != 0 {
            break;
        }
        matching += BLOCK_BYTES;
    }

    let (words, _) = bytes[matching..].as_chunks();
    for word in words {
        let differences = differing_bits(word);
        if differences != 0 {
            let matching_in_word = differences.trailing_zeros() as usize / 8;
            return matching + matching_in_word;
        }
        matching += WORD_BYTES;
    }
    matching
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn changes_are_found_wherever_the_stream_is_cut(
            sample_bytes in 1..=MAX_SAMPLE_BYTES,
            runs in vec((any::<u64>(), 1..80_usize), 1..20),
            piece_bytes in 1..100_usize,
            probe in 0..64_usize,
        ) {
            let sample_mask = 1 << (probe % (8 * sample_bytes));
            let samples: Vec<u64> = runs.iter().flat_map(|&(sample, length)| vec![sample; length]).collect();
            let mut bytes = Vec::new();
            let mut expected = Vec::new();
            for (number, sample) in (0_u64..).zip(&samples) {
                bytes.extend(&sample.to_le_bytes()[..sample_bytes]);
                expected.push((number, (sample & sample_mask) != 0));
            }
            expected.dedup_by_key(|&mut (_, is_high)| is_high);

            let mut finder = ChangeFinder::new(sample_bytes, vec![WantedProbe { sample_mask, signal_mask: 1 }]);
            let mut found = Vec::new();
            for piece in bytes.chunks(piece_bytes) {
                _ = finder.scan(piece, &mut |number, levels| {
                    found.push((number, levels.high == 1));
                    ControlFlow::Continue(())
                });
            }
            prop_assert_eq!(found, expected);
            prop_assert_eq!(finder.sample_count(), samples.len() as u64);
        }
    }
}
