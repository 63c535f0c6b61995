//! Hands out one program's observations in the order in which its timeline asks for them.

use super::error::ResultCounts;
use crate::plan::Observations;
use std::collections::VecDeque;

/// What is left of a program's observations, and how many have been asked for.
#[derive(Debug, Default)]
pub(super) struct ObservationQueue {
    /// For each poll still to come, its busy readings that have not been handed out.
    busy_readings: VecDeque<u16>,
    samples: VecDeque<u8>,
    observed: ResultCounts,
    asked: ResultCounts,
}

impl ObservationQueue {
    pub fn new(observations: &Observations) -> Self {
        let observed = ResultCounts {
            samples: observations.samples.len(),
            polls: observations.busy_readings.len(),
            timed_out: observations.still_busy,
        };
        Self {
            busy_readings: observations.busy_readings.clone().into(),
            samples: observations.samples.clone().into(),
            observed,
            asked: ResultCounts::default(),
        }
    }

    /// The next sample of the data lines. `None` if the rig returned too few.
    pub fn next_sample(&mut self) -> Option<u8> {
        self.asked.samples += 1;
        self.samples.pop_front()
    }

    /// Whether the next reading of the busy flag was high.
    pub fn next_busy_flag(&mut self) -> bool {
        let Some(left) = self.busy_readings.front_mut() else {
            // Only the polls that ended are listed, so this one stayed busy up to its limit.
            self.asked.timed_out = true;
            return true;
        };
        if *left > 0 {
            *left -= 1;
            return true;
        }
        self.busy_readings.pop_front();
        self.asked.polls += 1;
        false
    }

    /// Passes over up to `most` of the poll's busy readings, but not its last. Returns how many.
    pub fn skip_busy_readings(&mut self, most: u16) -> u16 {
        let Some(left) = self.busy_readings.front_mut() else {
            // This poll timed out, so all of its readings were busy.
            return most;
        };
        let skipped = left.saturating_sub(1).min(most);
        *left -= skipped;
        skipped
    }

    /// How many results the rig returned.
    pub fn observed(&self) -> ResultCounts {
        self.observed
    }

    /// How many results the timeline has asked for so far. At a program's end it has to equal [`Self::observed`].
    pub fn asked(&self) -> ResultCounts {
        self.asked
    }
}
