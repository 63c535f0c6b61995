//! Whether the panel works with one set of bus timings.
//!
//! Each trial starts with the wake-ups, so it recovers from the one before. R/W never moves with a
//! stressed transfer except to rise, so a controller that misreads it does not drive against the rig.

use super::meter::{Meter, Sequence};
use crate::{engine::NoVerdict, plan::single_enable};
use lcd_hil_emulator::{Lines, Nanos, Timing, Timings, Width};

/// Every line changes between these bytes, or between their halves.
const PATTERN: [u8; 12] = [0x55, 0xAA, 0x00, 0xFF, 0x0F, 0xF0, 0x5A, 0xA5, 0x33, 0xCC, 0x69, 0x96];
/// Where it goes, in turn: what the last trial left behind is then never right.
const STARTS: [u8; 2] = [0x0A, 0x15];

/// What is under test.
#[derive(Debug, Clone, Copy)]
pub struct Stress {
    pub width: Width,
    pub times: Timings<Nanos>,
    pub on_reads: bool,
}

impl Meter<'_> {
    /// Only the halves of a byte come close enough together to try a cycle. A short pulse would bring a
    /// short read delay with it, so it is tried on writes alone.
    pub fn stress(&self, timing: Timing, times: Timings<Nanos>) -> Stress {
        let width = if timing == Timing::Cycle { Width::Four } else { self.width };
        Stress {
            width,
            times,
            on_reads: matches!(timing, Timing::AddressSetup | Timing::AddressHold | Timing::ReadDelay),
        }
    }

    pub fn can_make(&self, stress: Stress) -> bool {
        self.exact(stress.width).can_make(stress.times, stress.on_reads)
    }

    /// Whether each passes, on every controller. All are of one bus width.
    pub fn trials(&mut self, stresses: &[Stress]) -> Result<Vec<bool>, NoVerdict> {
        let Some(first) = stresses.first() else { return Ok(Vec::new()) };
        let mut sequence = self.sequence(first.width);
        let mut expected = Vec::new();
        for &stress in stresses {
            self.turn += 1;
            expected.push(self.add_trial(&mut sequence, stress, STARTS[self.turn % 2]));
        }
        let read = self.run(&sequence)?;
        Ok(read.chunks(expected[0].len()).zip(&expected).map(|(read, expected)| read == expected).collect())
    }

    /// Returns what its reads should give.
    fn add_trial(&self, sequence: &mut Sequence, stress: Stress, start: u8) -> Vec<u8> {
        let enables = self.panel.enables();
        sequence.select(enables).timings(self.relaxed).wake(Lines::Two);
        sequence.timings(stress.times).ddram(start).write(&PATTERN).wait_long();
        for &enable in enables {
            sequence.select(single_enable(enable)).timings(self.relaxed).status().ddram(start);
            sequence.timings(if stress.on_reads { stress.times } else { self.relaxed }).read(PATTERN.len());
        }
        [&[start + PATTERN.len() as u8], &PATTERN[..]].concat().repeat(enables.len())
    }
}
