//! Times the operations that the busy flag does not show, by how soon the controller takes the next instruction.

use super::{
    builder::ActionBuilder,
    busy::{BusyTimes, FlagFallWindow, InstructionClass},
    meter::{Meter, TICK},
};
use crate::{
    engine::{NoVerdict, waivers::at_typical_oscillator},
    plan::{self, single_enable},
    script::Action,
};
use lcd_hil_emulator::{Limits, Lines, Nanos};

/// The address that is set after a timed wait. The counter shows whether the controller took it.
const PROBE_ADDRESS: u8 = 0x25;
/// The search for the end of a late operation stops at this resolution.
const RESOLUTION: Nanos = Nanos(80);
/// This is longer than any cycle, so nothing but the wait keeps two transfers apart.
const SAMPLE_WAIT: Nanos = Nanos::millis(1);

impl Meter<'_> {
    /// An operation may be over before the profile lets the flag be read, and still be late. This makes every wait
    /// cover such an operation.
    pub fn outwait_hidden_busy_times(&mut self) {
        let limits = &mut self.panel.limits;
        let typical = at_typical_oscillator(limits, longest_hidden_time(limits));
        limits.instruction = limits.instruction.max(typical);
        limits.data = limits.data.max(typical);
    }

    /// Gives a time to each class that never showed the flag high, and yet is late by `datasheet`.
    pub fn time_hidden_overruns(&mut self, busy_times: &mut [BusyTimes], datasheet: &Limits) -> Result<(), NoVerdict> {
        for times in busy_times {
            if !times.was_seen_busy() {
                times.hidden_overrun = self.time_overrun(&times.class, datasheet)?;
            }
        }
        Ok(())
    }

    /// Returns when an operation of `class` ends, or `None` unless that is shown to be beyond its limit. A controller
    /// may take an instruction before it is done, so a short wait that works is no figure.
    fn time_overrun(
        &mut self,
        class: &InstructionClass,
        datasheet: &Limits,
    ) -> Result<Option<FlagFallWindow>, NoVerdict> {
        let operation = &class.example;
        let longest = |limits: &Limits| limits.at_slowest_oscillator(class.figure.typical(limits));
        let limit = longest(datasheet) + self.tolerances().skew;
        let mut works = whole_ticks(longest(&self.panel.limits));
        // A busy time runs from one fall of E to the next, so the edges on each side of a wait belong to it.
        let edges = self.time_between_falls(operation, SAMPLE_WAIT).since(SAMPLE_WAIT);
        let mut fails = whole_ticks(limit.since(edges));

        // One failure may be chance.
        if self.is_done_within(operation, fails)? || self.is_done_within(operation, fails)? {
            return Ok(None);
        }
        if !self.is_done_within(operation, works)? {
            // No wait is enough, so time is not what is wrong.
            return Ok(None);
        }
        while works.since(fails) > RESOLUTION {
            let middle = whole_ticks(Nanos(works.0.midpoint(fails.0)));
            let is_done = self.is_done_within(operation, middle)?;
            if is_done {
                works = middle;
            } else {
                fails = middle;
            }
        }
        Ok(Some(FlagFallWindow { last_busy: Some(fails + edges), first_ready: Some(works + edges) }))
    }

    /// Whether every controller takes an instruction that comes `wait` after `operation`.
    pub fn is_done_within(&mut self, operation: &Action, wait: Nanos) -> Result<bool, NoVerdict> {
        let enables = self.panel.enables();
        let mut builder = self.builder(self.width);
        for &enable in enables {
            builder.timings(self.relaxed).select(single_enable(enable)).wake(Lines::Two).ddram(0);
            add_probe(&mut builder, operation, wait);
            builder.wait_long().timings(self.relaxed).status();
        }
        let reads = self.run(&builder)?;
        // The operation may be a read too. The counter comes last.
        let mut by_controller = reads.chunks(reads.len() / enables.len());
        Ok(by_controller.all(|reads| reads.last() == Some(&PROBE_ADDRESS)))
    }

    /// The time from the last fall of E in `operation` to the first in the instruction that comes `wait` after it.
    fn time_between_falls(&self, operation: &Action, wait: Nanos) -> Nanos {
        let mut builder = self.builder(self.width);
        add_probe(&mut builder, operation, wait);
        let plan = plan::plan_actions(builder.actions(), self.exact_setup(self.width)).plan;
        let falls = plan::sample_points(&plan.programs[0]).falls;
        // The two transfers have as many pulses each.
        let second_transfer = falls.len() / 2;
        falls[second_transfer].since(falls[second_transfer - 1])
    }
}

fn add_probe(builder: &mut ActionBuilder, operation: &Action, wait: Nanos) {
    // A relaxed transfer would add microseconds to the wait.
    builder.default_timings().push(operation.clone()).wait(wait).ddram(PROBE_ADDRESS);
}

fn whole_ticks(time: Nanos) -> Nanos {
    Nanos(time.0.next_multiple_of(TICK.0))
}

/// The flag is sure to show an operation that takes longer than this. It is zero for most controllers.
pub fn longest_hidden_time(limits: &Limits) -> Nanos {
    limits.busy_check_delay + limits.busy_check_delay
}
