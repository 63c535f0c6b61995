//! Maps where the panel passes and fails, over the pulse and one other timing.

use super::meter::{Meter, TICK};
use crate::{
    engine::NoVerdict,
    record::{Axis, PassFailMap},
};
use lcd_hil_emulator::{Nanos, Timing, Timings};

const POINTS_PER_AXIS: u64 = 9;

const PASSED: char = '+';
const FAILED: char = 'x';
/// The rig cannot make this pair of times.
const NOT_TRIED: char = '.';

impl Meter<'_> {
    /// Runs one trial for each pair of a pulse and a time of `other`.
    pub fn map_pulse_against(
        &mut self,
        other: Timing,
        limits: Timings<Nanos>,
        shortest_safe: Timings<Nanos>,
    ) -> Result<PassFailMap, NoVerdict> {
        let x = axis(Timing::Pulse, limits[Timing::Pulse], shortest_safe[Timing::Pulse]);
        let y = axis(other, limits[other], shortest_safe[other]);
        // A cycle has to hold the remaining timings, and relaxed ones would not fit.
        let mut times = if other == Timing::Cycle { shortest_safe } else { self.relaxed };
        let mut cells = Vec::new();
        for &time in &y.values_ns {
            times[other] = time;
            let row = self.map_row(other, times, &x.values_ns)?;
            cells.push(row);
        }
        Ok(PassFailMap { x, y, cells })
    }

    /// Tries `times` with each of `pulses`, all in one plan. Returns a mark for each pulse.
    fn map_row(&mut self, other: Timing, mut times: Timings<Nanos>, pulses: &[Nanos]) -> Result<String, NoVerdict> {
        let mut trials = Vec::new();
        let mut tried_columns = Vec::new();
        for (column, &pulse) in pulses.iter().enumerate() {
            times[Timing::Pulse] = pulse;
            let trial = self.trial_of(other, times);
            if self.can_make(trial) {
                trials.push(trial);
                tried_columns.push(column);
            }
        }

        let outcomes = self.run_trials(&trials)?;
        let mut row = vec![NOT_TRIED; pulses.len()];
        for (column, passed) in tried_columns.into_iter().zip(outcomes) {
            row[column] = if passed { PASSED } else { FAILED };
        }
        Ok(String::from_iter(row))
    }
}

/// Evenly spaced times, in whole ticks, that take in both the limit and the panel's own threshold. They run from half
/// of the lesser to about an eighth over the greater.
fn axis(timing: Timing, limit: Nanos, shortest_safe: Nanos) -> Axis {
    let low = limit.min(shortest_safe).0 / 2;
    let high = limit.max(shortest_safe).0 * 9 / 8;
    let step = ((high - low) / (POINTS_PER_AXIS - 1)).next_multiple_of(TICK.0).max(TICK.0);
    let first = low / TICK.0 * TICK.0;
    let values_ns = (0..POINTS_PER_AXIS).map(|index| Nanos(first + index * step)).collect();
    Axis { timing: timing.name().to_owned(), limit_ns: limit, values_ns }
}
