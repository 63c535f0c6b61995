//! Hands out one program's observations in the order in which its timeline asks for them.

use crate::rig::Observations;
use std::collections::VecDeque;

#[derive(Debug, Default)]
pub struct Feed {
    busy_readings: VecDeque<u16>,
    samples: VecDeque<u8>,
    /// The poll after the last that ended has yet to be gone through.
    endless_poll: bool,
    in_endless_poll: bool,
    ran_short: bool,
}

impl Feed {
    pub fn new(seen: &Observations) -> Self {
        let (busy_readings, samples) = (seen.busy_readings.clone().into(), seen.samples.clone().into());
        Self { busy_readings, samples, endless_poll: seen.still_busy, ..Self::default() }
    }

    pub fn sample(&mut self) -> Option<u8> {
        self.ran_short |= self.samples.is_empty();
        self.samples.pop_front()
    }

    pub fn is_busy(&mut self) -> bool {
        match self.busy_readings.front_mut() {
            Some(0) => self.busy_readings.pop_front().is_none(),
            Some(left) => {
                *left -= 1;
                true
            }
            None => {
                self.in_endless_poll = true;
                true
            }
        }
    }

    /// Passes over up to `most` of the poll's busy readings, but not its last. Returns how many.
    pub fn skip(&mut self, most: u16) -> u16 {
        let Some(left) = self.busy_readings.front_mut() else { return most };
        let skipped = left.saturating_sub(1).min(most);
        *left -= skipped;
        skipped
    }

    /// Whether the observations were exactly as many as the program asked for.
    pub fn is_used_up(&self) -> bool {
        !self.ran_short
            && self.busy_readings.is_empty()
            && self.samples.is_empty()
            && self.endless_poll == self.in_endless_poll
    }
}
