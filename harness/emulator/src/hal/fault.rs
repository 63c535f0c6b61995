//! Findings, traced to the driver's source.

use super::bench_state::Caller;
use crate::{Finding, Nanos, Rule};
use std::{fmt, panic::Location};

/// What led to a change on the bus.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    pub caller: Caller,
    pub call: Option<&'static str>,
    /// The longest delay since the last transfer.
    pub wait: Option<(Nanos, Caller)>,
}

/// The breaches of one rule that come from one place in the driver.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The first of them.
    pub finding: Finding,
    /// How many there were.
    pub count: usize,
    /// The pin or I2C operation that broke the rule.
    pub location: &'static Location<'static>,
    /// The name given to [`Bench::call`](super::Bench::call), for the first.
    pub call: Option<&'static str>,
    /// For a rule about waiting, the longest delay since the transfer before, and where it was asked for.
    pub wait: Option<(Nanos, &'static Location<'static>)>,
}

impl Fault {
    pub(super) fn group(mut findings: Vec<Finding>, site: impl Fn(Nanos) -> Site) -> Vec<Self> {
        findings.sort_by_key(|finding| finding.at);
        let mut faults: Vec<Self> = Vec::new();
        for finding in findings {
            let Site { caller, call, wait } = site(finding.at);
            let about_waiting = [Rule::WriteWhileBusy, Rule::SlowOscillator, Rule::PowerOnWait, Rule::InitSequence];
            let fault = Self {
                wait: wait.filter(|_| about_waiting.contains(&finding.rule)),
                finding,
                count: 1,
                location: caller,
                call,
            };
            match faults.iter_mut().find(|other| other.cause() == fault.cause()) {
                Some(other) => other.count += 1,
                None => faults.push(fault),
            }
        }
        faults
    }

    /// Every transfer that follows a short power-on wait has the one cause.
    fn cause(&self) -> (Rule, Option<Caller>) {
        let place = self.wait.map_or(self.location, |(_, caller)| caller);
        (self.finding.rule, (self.finding.rule != Rule::PowerOnWait).then_some(place))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Finding { rule, at, message, .. } = &self.finding;
        write!(f, "{}[{rule}] at {at}: {message}", rule.severity())?;
        if self.count > 1 {
            write!(f, " (the first of {})", self.count)?;
        }
        write!(f, "\n  --> {}", self.location)?;
        if let Some(call) = self.call {
            write!(f, ", in `{call}`")?;
        }
        self.wait.map_or(Ok(()), |(time, caller)| write!(f, "\n  after a delay of {time} at {caller}"))
    }
}
