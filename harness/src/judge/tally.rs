//! Looks across cases for a data line or a busy flag that never moves.

use super::describe::pin;
use lcd_hil_emulator::{Bits, Line, Panel, Width};

/// With contradictions at fewer addresses, a bad cell could pass for a stuck line.
const LEAST_ADDRESSES: u32 = 4;
/// A few polls prove nothing: a quick instruction may be over before the first reading.
const LEAST_POLLS: usize = 20;

#[derive(Debug, Clone, Copy, Default)]
struct Level {
    seen: usize,
    promised: usize,
    /// A bit for each address at which it was promised.
    addresses: u128,
}

#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// For each data line, how often it was read and promised low, and high.
    lines: [[Level; 2]; 8],
    polls: usize,
    seen_busy: bool,
}

impl Tally {
    /// `address` is that of a data read.
    pub fn add(&mut self, width: Width, address: Option<u8>, promised: Bits, read: u8) {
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

    pub fn add_poll(&mut self, seen_busy: bool) {
        self.polls += 1;
        self.seen_busy |= seen_busy;
    }

    pub fn merge(&mut self, other: &Self) {
        self.polls += other.polls;
        self.seen_busy |= other.seen_busy;
        for (mine, theirs) in self.lines.as_flattened_mut().iter_mut().zip(other.lines.as_flattened()) {
            mine.seen += theirs.seen;
            mine.promised += theirs.promised;
            mine.addresses |= theirs.addresses;
        }
    }

    /// A sentence for each thing that is stuck.
    pub fn diagnoses(&self, panel: &Panel) -> Vec<String> {
        let mut diagnoses = self.stuck_lines(panel);
        if diagnoses.is_empty() && self.polls >= LEAST_POLLS && !self.seen_busy {
            let lines = [Line::Data(7), Line::Rs, Line::Rw].map(|line| pin(panel, line)).join(", ");
            diagnoses.push(format!(
                "the busy flag never read high in {} polls: check the controller, and {lines}",
                self.polls
            ));
        }
        diagnoses
    }

    /// If no line moves at all, no one line is to blame.
    fn stuck_lines(&self, panel: &Panel) -> Vec<String> {
        if !self.lines.iter().any(|[low, high]| low.seen > 0 && high.seen > 0) {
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
        (0..).zip(&self.lines).filter_map(stuck).collect()
    }
}
