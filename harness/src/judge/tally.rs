//! Looks across cases for a data line that never moves.

use super::describe::pin;
use lcd_hil_emulator::{Bits, Line, Panel, Width};

/// With contradictions at fewer addresses, a bad cell could pass for a stuck line.
const LEAST_ADDRESSES: u32 = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Level {
    seen: usize,
    promised: usize,
    /// A bit for each address at which it was promised.
    addresses: u128,
}

/// For each data line, how often it was read and promised low, and high.
#[derive(Debug, Clone, Default)]
pub struct Tally([[Level; 2]; 8]);

impl Tally {
    /// `address` is that of a data read.
    pub fn add(&mut self, width: Width, address: Option<u8>, promised: Bits, read: u8) {
        for bit in 8 - width.bits()..8 {
            let levels = &mut self.0[usize::from(bit)];
            levels[usize::from(read >> bit & 1)].seen += 1;
            if promised.mask() >> bit & 1 != 0 {
                let level = &mut levels[usize::from(promised.value() >> bit & 1)];
                level.promised += 1;
                level.addresses |= address.map_or(0, |address| 1 << address);
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            mine.seen += theirs.seen;
            mine.promised += theirs.promised;
            mine.addresses |= theirs.addresses;
        }
    }

    /// A sentence for each line that is stuck. If none moves at all, no one line is to blame.
    pub fn diagnoses(&self, panel: &Panel) -> Vec<String> {
        if !self.0.iter().any(|[low, high]| low.seen > 0 && high.seen > 0) {
            return Vec::new();
        }
        let stuck = |(bit, &[low, high]): (u8, &[Level; 2])| {
            let (level, always, other, never) =
                if high.seen == 0 { ("low", low, "high", high) } else { ("high", high, "low", low) };
            (never.seen == 0 && never.addresses.count_ones() >= LEAST_ADDRESSES).then(|| {
                let (line, samples, wrong) = (Line::Data(bit), always.seen, never.promised);
                format!(
                    "{line} read {level} in all {samples} samples, {wrong} of which should be {other}: check {}",
                    pin(panel, line)
                )
            })
        };
        (0..).zip(&self.0).filter_map(stuck).collect()
    }
}
