//! Looks across cases for what their reads have in common.

use crate::judge::pins;
use lcd_hil_emulator::{Bits, DDRAM_SIZE, Enable, Line, Panel, Ram, Width};

/// With contradictions at fewer addresses, a bad cell could pass for a stuck line.
const LEAST_ADDRESSES: u32 = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Level {
    seen: usize,
    promised: usize,
    /// A bit for each address at which it was promised.
    addresses: u128,
}

/// A cell, by its address in two-line mode.
pub type Cell = (Enable, Ram, u8);

#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// For each data line, how often it was read and promised low, and high.
    lines: [[Level; 2]; 8],
    /// The reads that contradicted the emulator.
    mismatches: usize,
    /// The cell of all of those and their wrong bits, as long as they have one in common.
    only_cell: Option<(Cell, u8)>,
    cases: usize,
    failed_cases: usize,
}

impl Tally {
    /// `address` is that of a data read.
    pub fn add_sample(&mut self, width: Width, address: Option<u8>, promised: Bits, read: u8) {
        for bit in 8 - width.bits()..8 {
            let levels = &mut self.lines[usize::from(bit)];
            levels[usize::from(read >> bit & 1)].seen += 1;
            if promised.mask() >> bit & 1 != 0 {
                let level = &mut levels[usize::from(promised.value() >> bit & 1)];
                level.promised += 1;
                level.addresses |= address.map_or(0, |address| 1 << address);
            }
        }
    }

    pub fn add_mismatch(&mut self, cell: Option<Cell>, wrong_bits: u8) {
        self.add_mismatches(1, cell.map(|cell| (cell, wrong_bits)));
    }

    fn add_mismatches(&mut self, count: usize, only_cell: Option<(Cell, u8)>) {
        self.only_cell = match (self.only_cell, only_cell) {
            (mine, _) if count == 0 => mine,
            (_, theirs) if self.mismatches == 0 => theirs,
            (Some((mine, bits)), Some((theirs, more))) if mine == theirs => Some((mine, bits | more)),
            _ => None,
        };
        self.mismatches += count;
    }

    /// More is wrong than a screenful, or most of several cases fail.
    pub fn is_widespread(&self) -> bool {
        self.mismatches > 2 * DDRAM_SIZE || self.failed_cases > (self.cases / 2).max(2)
    }

    pub fn has_mismatches(&self) -> bool {
        self.mismatches > 0
    }

    /// Takes in the tally of one case.
    pub fn merge(&mut self, case: &Self, failed: bool) {
        self.cases += 1;
        self.failed_cases += usize::from(failed);
        self.add_mismatches(case.mismatches, case.only_cell);
        for (mine, theirs) in self.lines.as_flattened_mut().iter_mut().zip(case.lines.as_flattened()) {
            mine.seen += theirs.seen;
            mine.promised += theirs.promised;
            mine.addresses |= theirs.addresses;
        }
    }

    /// Each data line that never moves, with a sentence. If none moves at all, no one line is to blame.
    pub fn stuck_lines(&self, panel: &Panel) -> Vec<(Line, String)> {
        if !self.lines.iter().any(|[low, high]| low.seen > 0 && high.seen > 0) {
            return Vec::new();
        }
        let stuck = |(bit, &[low, high]): (u8, &[Level; 2])| {
            let (level, always, other, never) =
                if high.seen == 0 { ("low", low, "high", high) } else { ("high", high, "low", low) };
            (never.seen == 0 && never.addresses.count_ones() >= LEAST_ADDRESSES).then(|| {
                let (line, samples, wrong) = (Line::Data(bit), always.seen, never.promised);
                let pin = pins(panel, &[line]);
                (
                    line,
                    format!(
                        "{line} reads {level} in all {samples} samples, {wrong} of which should be {other}: check {pin}"
                    ),
                )
            })
        };
        (0..).zip(&self.lines).filter_map(stuck).collect()
    }

    /// A sentence, if one cell has all of several mismatches.
    pub fn bad_cell(&self, panel: &Panel) -> Option<String> {
        let ((enable, ram, address), bits) = self.only_cell.filter(|_| self.mismatches > 1)?;
        let on = if panel.enables().len() > 1 { format!(" on {enable}") } else { String::new() };
        let bit = if bits.is_power_of_two() { format!(", in bit {}", bits.trailing_zeros()) } else { String::new() };
        Some(format!("all {} mismatches are at {ram} {address:#04X}{on}{bit}", self.mismatches))
    }
}
