//! Counts wake-ups as the host meant them, whether or not their gaps are long enough.

use super::super::{
    Controller, Interface,
    execute::TWO_LINES,
    wake_ups::{GAPS, READ_BETWEEN, is_wake_up},
};
use crate::{Nanos, Pins, Rule, rule::Breach};

/// The wake-ups that have come in a row.
#[derive(Debug, Clone, Default)]
pub struct Run {
    /// Since the count last started again.
    count: usize,
    total: usize,
    last: Nanos,
    read_since: bool,
    /// One of the counted ones broke a rule.
    pub is_spoiled: bool,
    /// The first gap that was too short for a controller whose state is only assumed.
    hurried: Option<(Nanos, Breach)>,
}

/// A pulse's part in the wake-ups.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    None,
    First,
    Second,
    Third,
}

impl Controller {
    /// Also returns whether a finding has said that this pulse came too soon.
    pub(super) fn count_wake_ups(&mut self, at: Nanos, pins: Pins) -> (Part, bool) {
        if pins.rw {
            self.watch.run.read_since = true;
            return (Part::None, false);
        }
        // After a reset, a complete function set may stand in for the wake-ups.
        if !is_wake_up(pins.rs, pins.data) || (self.fresh && pins.data.value() & TWO_LINES != 0) {
            self.end_run();
            self.fresh = false;
            return (Part::None, false);
        }
        let run = &mut self.watch.run;
        let (last, read_since) = (std::mem::replace(&mut run.last, at), std::mem::take(&mut run.read_since));
        let are_needed = self.fresh || matches!(self.interface, Interface::Unknown { .. });
        let gap = match run.count {
            0 => Ok(()),
            _ if read_since => Err(Breach(Rule::InitSequence, READ_BETWEEN.to_owned())),
            count => {
                self.gauge.check(Rule::InitSequence, GAPS[count - 1], Some(last), at, self.limits.wake_up[count - 1])
            }
        };
        (run.count, run.total) = (run.count + 1, run.total + 1);
        let is_faulted = gap.is_err() && are_needed;
        match gap {
            Ok(()) => {}
            Err(breach) if are_needed => self.garble(at, breach),
            // To a controller in a known state these are ordinary function sets.
            Err(breach) => {
                run.count = 1;
                run.hurried.get_or_insert((at, breach));
            }
        }
        ([Part::First, Part::Second, Part::Third][self.watch.run.count - 1], is_faulted)
    }

    /// A host that joined in mid-stream and then hurried through three wake-ups cannot have known the state.
    pub(super) fn end_run(&mut self) {
        if self.watch.run.total == 0 {
            return;
        }
        let run = std::mem::take(&mut self.watch.run);
        if let Some((at, breach)) = run.hurried.filter(|_| run.total >= 3 && self.watch.assumed) {
            self.garble(at, breach);
        }
    }
}
