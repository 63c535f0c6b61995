//! Tries whether the panel works with one set of bus timings.
//!
//! A trial writes a pattern, and reads back the address counter and the pattern. Each trial starts with the wake-ups,
//! so it recovers from the one before. R/W never moves with a stressed transfer except to rise, so a controller that
//! misreads it does not drive against the rig.

use super::{builder::ActionBuilder, meter::Meter};
use crate::{engine::NoVerdict, plan::single_enable};
use lcd_hil_emulator::{Lines, Nanos, Timing, Timings, Width};

/// Every data line changes between these bytes, or between their halves.
const PATTERN: [u8; 12] = [0x55, 0xAA, 0x00, 0xFF, 0x0F, 0xF0, 0x5A, 0xA5, 0x33, 0xCC, 0x69, 0x96];
/// Trials write the pattern at these addresses in turn, so that what one leaves behind cannot pass the next.
const START_ADDRESSES: [u8; 2] = [0x0A, 0x15];

/// The timings that a trial puts to the test, and the transfers that get them.
#[derive(Debug, Clone, Copy)]
pub struct TrialSettings {
    width: Width,
    times: Timings<Nanos>,
    /// The writes always have `times`. Without this, the reads are relaxed.
    stresses_reads: bool,
}

impl Meter<'_> {
    /// The trial that tests `timing`, with the bus at `times`.
    pub fn trial_of(&self, timing: Timing, times: Timings<Nanos>) -> TrialSettings {
        // Only the halves of a byte come close enough together to try a cycle.
        let width = if timing == Timing::Cycle { Width::Four } else { self.width };
        // A short pulse would bring a short read delay with it, so it is tried on writes alone.
        let stresses_reads = matches!(timing, Timing::AddressSetup | Timing::AddressHold | Timing::ReadDelay);
        TrialSettings { width, times, stresses_reads }
    }

    /// Whether the rig can make the trial's timings without stretching any.
    pub fn can_make(&self, trial: TrialSettings) -> bool {
        self.exact_setup(trial.width).can_make(trial.times, trial.stresses_reads)
    }

    /// Whether the panel passes with nothing stressed, on each of the bus widths that trials use.
    pub fn works_when_relaxed(&mut self) -> Result<bool, NoVerdict> {
        for timing in [Timing::Pulse, Timing::Cycle] {
            let trial = self.trial_of(timing, self.relaxed);
            let outcomes = self.run_trials(&[trial])?;
            if outcomes != [true] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Runs trials of one bus width, in one plan. Returns for each whether it passed on every controller.
    pub fn run_trials(&mut self, trials: &[TrialSettings]) -> Result<Vec<bool>, NoVerdict> {
        let Some(first) = trials.first() else { return Ok(Vec::new()) };
        let mut builder = self.builder(first.width);
        let mut expected_reads = Vec::new();
        for &trial in trials {
            self.trial_count += 1;
            let start = START_ADDRESSES[self.trial_count % START_ADDRESSES.len()];
            self.add_trial(&mut builder, trial, start);
            expected_reads.push(self.expected_reads(start));
        }

        let reads = self.run(&builder)?;
        let reads_by_trial = reads.chunks(expected_reads[0].len());
        Ok(reads_by_trial.zip(&expected_reads).map(|(read, expected)| read == expected).collect())
    }

    /// Writes the pattern at `start` on every controller at once, and reads each of them back.
    fn add_trial(&self, builder: &mut ActionBuilder, trial: TrialSettings, start: u8) {
        let enables = self.panel.enables();
        builder.select(enables).timings(self.relaxed).wake(Lines::Two);
        builder.timings(trial.times).ddram(start).write(&PATTERN);
        // A stressed transfer may have been taken for Clear or Home.
        builder.wait_long();

        let read_times = if trial.stresses_reads { trial.times } else { self.relaxed };
        for &enable in enables {
            builder.select(single_enable(enable)).timings(self.relaxed).status().ddram(start);
            builder.timings(read_times).read(PATTERN.len());
        }
    }

    /// What a trial at `start` reads if it passes: from each controller, the address counter and then the pattern.
    fn expected_reads(&self, start: u8) -> Vec<u8> {
        let mut from_one_controller = vec![start + PATTERN.len() as u8];
        from_one_controller.extend(PATTERN);
        from_one_controller.repeat(self.panel.enables().len())
    }
}
