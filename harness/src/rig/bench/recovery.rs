//! The steps that a bench takes after a rig error, and their order.

use std::{fmt, slice};

const MILDEST_FIRST: &[RecoveryStep] = &[RecoveryStep::Reset, RecoveryStep::Reconnect, RecoveryStep::PowerCycle];

/// One way to get a bench going again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RecoveryStep {
    /// Resets the MCU through the probe that is open.
    Reset,
    /// Opens the probe and the port afresh, and reflashes if the flash differs.
    Reconnect,
    /// Runs the rig file's `power-cycle` command, and then reconnects.
    PowerCycle,
}

/// The words in which reports say that the step was taken.
impl fmt::Display for RecoveryStep {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Reset => "reset the MCU",
            Self::Reconnect => "reconnected, and checked the flash",
            Self::PowerCycle => "ran the power-cycle command",
        })
    }
}

/// The recovery steps that one piece of work has left. Each is tried once.
#[derive(Debug)]
pub struct RecoverySteps {
    remaining: slice::Iter<'static, RecoveryStep>,
}

impl Default for RecoverySteps {
    fn default() -> Self {
        Self { remaining: MILDEST_FIRST.iter() }
    }
}

impl RecoverySteps {
    /// Uses up the mildest step that is left.
    pub(super) fn take_next(&mut self) -> Option<RecoveryStep> {
        self.remaining.next().copied()
    }
}
