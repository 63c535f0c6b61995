//! Keeps the bus from outrunning the firmware.
//!
//! The firmware prepares sequencer words ahead of the bus. Unpaced transfers use them up
//! faster than it makes them, so a long burst would end in an underrun. This follows how
//! far behind it can be, and the planner pauses the bus before that matters. The costs
//! are twice those on the virtual chip, which leaves room for flash cache misses; a test
//! runs the worst bursts on a CPU at half speed.

use super::waveform::hold;
use lcd_hil_protocol::program::{BUFFER_WORDS, Data, REFILL_PERIOD_US, Step, TICK_NS, TICKS_PER_WORD};

/// In CPU cycles, which are ticks.
const COST_PER_OP: u64 = 500;
const COST_PER_PLAY: u64 = 450;
const COST_PER_WORD: u64 = 27;
const COST_PER_DATA_STEP: u64 = 50;
const COST_PER_DEFINED_STEP: u64 = 1_300;
const WORDS_PER_STEP: u64 = 2;

/// How pressing a pause is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    None,
    /// At the next moment when it does no harm.
    Soon,
    Now,
}

impl Need {
    /// For a resource of which `used` out of `most` may be spent.
    pub fn of(used: usize, most: usize) -> Self {
        match used {
            _ if used >= most => Self::Now,
            _ if used >= most / 2 => Self::Soon,
            _ => Self::None,
        }
    }
}

#[derive(Debug, Default)]
pub struct Backlog {
    /// The work that the firmware may still have to do to fill its buffer.
    cycles: u64,
    /// The words played since it last had none.
    words: u64,
}

impl Backlog {
    pub fn define(&mut self, steps: &[Step]) {
        self.cycles += COST_PER_DEFINED_STEP * steps.len() as u64;
    }

    /// Counts steps, taking each poll to find the panel ready at once. `new_op` is false for
    /// a shape that only goes on with a run.
    pub fn play(&mut self, steps: &[Step], new_op: bool) {
        let words: u64 = steps.iter().map(|step| WORDS_PER_STEP + u64::from(hold(step) / TICKS_PER_WORD)).sum();
        let ticks: u64 = steps.iter().map(|step| u64::from(hold(step))).sum();
        // A long wait is made a word at a time.
        let plays = 1 + ticks / u64::from(TICKS_PER_WORD);
        let with_data =
            steps.iter().filter(|step| matches!(step, Step::Set { data, .. } if *data != Data::None)).count();
        let cost = COST_PER_OP * u64::from(new_op)
            + COST_PER_PLAY * plays
            + COST_PER_WORD * words
            + COST_PER_DATA_STEP * with_data as u64;
        self.cycles = (self.cycles + cost).saturating_sub(ticks);
        self.words = if self.cycles == 0 { 0 } else { self.words + words };
    }

    /// The rest of the buffer covers one more shape, the firmware's sleep between refills, and fetching
    /// the shape compiler from flash, which is estimated at 160 µs.
    pub fn need(&self) -> Need {
        match self.words as usize * 16 / BUFFER_WORDS {
            ..5 => Need::None,
            5 => Need::Soon,
            _ => Need::Now,
        }
    }

    /// The pause in which the firmware wakes and catches up, in ticks.
    pub fn pause(&self) -> u32 {
        self.cycles as u32 + 2 * REFILL_PERIOD_US * 1_000 / TICK_NS
    }
}
