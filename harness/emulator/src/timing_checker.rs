//! Compares measured times with limits, as far as the measurement's resolution allows.

use crate::{Nanos, Rule, rule::Breach};

/// A time so near its limit that the sample period leaves open which side it is on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct UnresolvedTiming {
    /// The rule that may have been broken.
    pub rule: Rule,
    /// When it first happened.
    pub at: Nanos,
    /// The time measured then, good to one sample period either way.
    pub measured: Nanos,
    /// The limit.
    pub required: Nanos,
    /// How often it happened.
    pub count: usize,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Gauge {
    /// Zero for exact times.
    resolution: Nanos,
    /// One for each rule at most.
    unresolved_timings: Vec<UnresolvedTiming>,
}

impl Gauge {
    pub fn new(resolution: Nanos) -> Self {
        Self { resolution, unresolved_timings: Vec::new() }
    }

    pub fn resolution(&self) -> Nanos {
        self.resolution
    }

    pub fn unresolved_timings(&self) -> &[UnresolvedTiming] {
        &self.unresolved_timings
    }

    /// Whether `measured` is provably below `required`. Each edge came up to one period before
    /// it was seen, so the true time is less than one period from the measured one.
    #[inline]
    pub fn is_short(&mut self, rule: Rule, at: Nanos, measured: Nanos, required: Nanos) -> bool {
        if measured >= required + self.resolution {
            return false;
        }
        if measured + self.resolution <= required {
            return true;
        }
        match self.unresolved_timings.iter_mut().find(|call| call.rule == rule) {
            Some(call) => call.count += 1,
            None => self.unresolved_timings.push(UnresolvedTiming { rule, at, measured, required, count: 1 }),
        }
        false
    }

    /// Judges the time from `then`, which is `None` for long ago. `what` has `{}` where that time goes.
    #[inline]
    pub fn check(
        &mut self,
        rule: Rule,
        what: &str,
        then: Option<Nanos>,
        now: Nanos,
        limit: Nanos,
    ) -> Result<(), Breach> {
        match then.map(|then| now.since(then)) {
            Some(measured) if self.is_short(rule, now, measured, limit) => {
                Err(Breach::short(rule, what, measured, limit))
            }
            _ => Ok(()),
        }
    }
}
