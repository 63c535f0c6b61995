//! Observations that cannot be those of the plan. They say nothing about the panel, so they give no verdict.

use std::fmt;

/// How a rig's observations fail to fit the plan that it was given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ObservationError {
    #[error("the plan has {planned} programs, and results came for {observed}")]
    ProgramCount { planned: usize, observed: usize },
    /// `program` counts from 1.
    #[error("program {program} of the plan asks for {asked}, and its results hold {observed}")]
    ResultCount { program: usize, asked: ResultCounts, observed: ResultCounts },
}

/// How many results of each kind a program has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ResultCounts {
    pub samples: usize,
    /// The polls that found the panel ready.
    pub polls: usize,
    /// One more poll reached its limit, which ends a program.
    pub timed_out: bool,
}

impl fmt::Display for ResultCounts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} samples and {} polls", self.samples, self.polls)?;
        if self.timed_out {
            write!(f, ", then a poll that times out")?;
        }
        Ok(())
    }
}
