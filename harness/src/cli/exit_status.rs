//! The exit statuses, and which one a record earns.

use crate::record::Record;

/// CI jobs are written against these. Of two, the later outranks the earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExitStatus {
    Passed = 0,
    Failed = 1,
    BadInput = 2,
    RigFailed = 3,
    Interrupted = 130,
}

impl ExitStatus {
    /// A failed rig outranks a failed case: the run is incomplete, whatever else it found.
    pub fn of(record: &Record) -> Self {
        if record.interrupted {
            Self::Interrupted
        } else if record.rig_failed() {
            Self::RigFailed
        } else if record.all_passed() {
            Self::Passed
        } else {
            Self::Failed
        }
    }
}
