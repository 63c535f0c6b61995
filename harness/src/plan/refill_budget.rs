//! Keeps the bus from outrunning the firmware.
//!
//! The firmware prepares sequencer words ahead of the bus. Unpaced transfers use them up
//! faster than it makes them, so a long burst would end in an underrun. This follows how
//! far behind it can be, and the scheduler pauses the bus before that matters. The costs
//! are twice those on the virtual chip, which leaves room for flash cache misses; a test
//! runs the worst bursts on a CPU at half speed.

use super::{urgency::Urgency, waveform::hold_ticks};
use lcd_hil_protocol::program::{BUFFER_WORDS, Data, REFILL_PERIOD_US, Step, TICK_NS, TICKS_PER_WORD};

// The costs are in CPU cycles, which are ticks.
const COST_PER_OP: u64 = 500;
const COST_PER_PLAY: u64 = 450;
const COST_PER_WORD: u64 = 27;
const COST_PER_DATA_STEP: u64 = 50;
const COST_PER_DEFINED_STEP: u64 = 1_300;

const WORDS_PER_STEP: u64 = 2;

/// With this many words of the buffer played and not made up for, the bus should pause when it can.
const PAUSE_SOON_WORDS: usize = BUFFER_WORDS * 5 / 16;
/// With this many it has to pause. The rest of the buffer covers one more shape, the firmware's sleep between
/// refills, and fetching the shape compiler from flash, which is estimated at 160 µs.
const PAUSE_NOW_WORDS: usize = BUFFER_WORDS * 6 / 16;

/// A pessimistic estimate of how far the firmware has fallen behind the bus.
#[derive(Debug, Default)]
pub struct RefillBudget {
    /// The work that the firmware may still have to do to fill its buffer.
    cycles_behind: u64,
    /// The words played since the firmware last had no such work.
    words_played: u64,
}

impl RefillBudget {
    /// Counts the compiling of a new shape.
    pub fn count_definition(&mut self, steps: &[Step]) {
        self.cycles_behind += COST_PER_DEFINED_STEP * steps.len() as u64;
    }

    /// Counts the start of an op. A shape that only goes on with a run starts none.
    pub fn count_op(&mut self) {
        self.cycles_behind += COST_PER_OP;
    }

    /// Counts one playing of a shape, taking each poll to find the panel ready at once.
    pub fn count_play(&mut self, steps: &[Step]) {
        let mut words = 0;
        let mut bus_ticks = 0;
        let mut data_steps = 0;
        for step in steps {
            let hold = hold_ticks(step);
            words += WORDS_PER_STEP + u64::from(hold / TICKS_PER_WORD);
            bus_ticks += u64::from(hold);
            if matches!(step, Step::Set { data, .. } if *data != Data::None) {
                data_steps += 1;
            }
        }
        // A long wait is made a word at a time.
        let plays = 1 + bus_ticks / u64::from(TICKS_PER_WORD);
        let cost = COST_PER_PLAY * plays + COST_PER_WORD * words + COST_PER_DATA_STEP * data_steps;

        // The firmware works on while the bus plays the shape.
        self.cycles_behind = (self.cycles_behind + cost).saturating_sub(bus_ticks);
        if self.cycles_behind == 0 {
            self.words_played = 0;
        } else {
            self.words_played += words;
        }
    }

    /// How pressing a pause is.
    pub fn urgency(&self) -> Urgency {
        match self.words_played as usize {
            ..PAUSE_SOON_WORDS => Urgency::None,
            PAUSE_SOON_WORDS..PAUSE_NOW_WORDS => Urgency::Soon,
            PAUSE_NOW_WORDS.. => Urgency::Now,
        }
    }

    /// The length of a pause in which the firmware wakes and catches up.
    pub fn pause_ticks(&self) -> u32 {
        let time_to_wake = 2 * REFILL_PERIOD_US * 1_000 / TICK_NS;
        self.cycles_behind as u32 + time_to_wake
    }
}
