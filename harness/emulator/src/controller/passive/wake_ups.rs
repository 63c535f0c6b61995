//! Counts wake-ups as the host meant them, whether or not their gaps are long enough.

use crate::{
    Nanos, Pins, Rule,
    controller::{
        Controller,
        wake_ups::{GAP_TEMPLATES, WAKE_UPS_NEEDED, is_wake_up, read_between_wake_ups},
    },
    rule::{Breach, PendingBreach},
};

/// Counts the wake-ups that have come in a row, in passive mode.
#[derive(Debug, Clone, Default)]
pub struct PassiveWakeUpCounter {
    /// How many have come since the count last started again.
    count: usize,
    /// How many have come in a row, including those before the count started again.
    total: usize,
    last_at: Nanos,
    was_read_since_last: bool,
    /// One of the counted wake-ups broke a rule.
    pub broke_rule: bool,
    /// The first bad gap that went unreported because the controller's state was known, or assumed.
    first_bad_gap: Option<PendingBreach>,
}

/// Which of the three wake-ups a pulse is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WakeUpOrdinal {
    First,
    Second,
    Third,
}

/// What a pulse was to the count of wake-ups.
pub struct PassiveWakeUpOutcome {
    /// This is `None` if the pulse is not a wake-up.
    pub ordinal: Option<WakeUpOrdinal>,
    /// A finding has said that the pulse came too soon, or after a read.
    pub is_gap_reported: bool,
}

impl PassiveWakeUpOutcome {
    const NOT_A_WAKE_UP: Self = Self { ordinal: None, is_gap_reported: false };
}

impl Controller {
    /// Takes a pulse that ends at `at` into the count of wake-ups.
    pub(super) fn count_passive_wake_up(&mut self, at: Nanos, pins: Pins) -> PassiveWakeUpOutcome {
        if pins.rw {
            self.passive.wake_ups.was_read_since_last = true;
            return PassiveWakeUpOutcome::NOT_A_WAKE_UP;
        }
        if !is_wake_up(pins) || self.may_replace_wake_ups(pins) {
            self.abandon_wake_ups();
            self.is_just_reset = false;
            return PassiveWakeUpOutcome::NOT_A_WAKE_UP;
        }

        let gap = self.check_wake_up_gap(at);
        let are_needed = self.needs_wake_ups();
        let is_gap_reported = gap.is_err() && are_needed;

        let counter = &mut self.passive.wake_ups;
        counter.count += 1;
        counter.total += 1;
        counter.last_at = at;
        counter.was_read_since_last = false;
        match gap {
            Ok(()) => {}
            Err(breach) if are_needed => self.handle_passive_breach(at, breach),
            // To a controller in a known state these are ordinary function sets, and the count starts again.
            Err(breach) => {
                counter.count = 1;
                if counter.first_bad_gap.is_none() {
                    counter.first_bad_gap = Some(PendingBreach { at, breach });
                }
            }
        }

        // The third wake-up clears the count, so it never gets higher.
        let ordinal = match self.passive.wake_ups.count {
            1 => WakeUpOrdinal::First,
            2 => WakeUpOrdinal::Second,
            _ => WakeUpOrdinal::Third,
        };
        PassiveWakeUpOutcome { ordinal: Some(ordinal), is_gap_reported }
    }

    /// Fails if a wake-up at `at` comes provably too soon after the last one, or after a read.
    fn check_wake_up_gap(&mut self, at: Nanos) -> Result<(), Breach> {
        let counter = &self.passive.wake_ups;
        if counter.count == 0 {
            return Ok(());
        }
        if counter.was_read_since_last {
            return Err(read_between_wake_ups());
        }
        let gap = counter.count - 1;
        let required = self.limits.wake_up[gap];
        self.checker.check_interval(Rule::InitSequence, GAP_TEMPLATES[gap], Some(counter.last_at), at, required)
    }

    /// Ends a row of wake-ups that has not reached a third with good gaps.
    pub(super) fn abandon_wake_ups(&mut self) {
        if self.passive.wake_ups.total == 0 {
            return;
        }
        let counter = std::mem::take(&mut self.passive.wake_ups);
        // The recording began in mid-stream, so the state was only assumed. A host that then hurries through three
        // wake-ups cannot have known the state, and did need the gaps.
        if let Some(bad_gap) = counter.first_bad_gap
            && counter.total >= WAKE_UPS_NEEDED
            && self.passive.is_assumed
        {
            self.handle_passive_breach(bad_gap.at, bad_gap.breach);
        }
    }
}
