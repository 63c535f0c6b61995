//! Finds the one cause of many failures, from what the cases read and from tests of its own.
//!
//! - `examination` runs those tests on a rig, and ends with a `Symptom`, which `symptom` puts into words.
//! - `test_pattern` is the run of transfers that most of the tests play.
//! - `wiring` finds the faults of the cable that would explain a wrong readback of that pattern.
//! - `busy_flag` times the busy flag of a panel whose lines all work.
//! - `causes` weighs the symptom against the tally of the cases' reads, for the summary of a run.

mod busy_flag;
mod causes;
mod examination;
mod symptom;
mod test_pattern;
#[cfg(test)]
mod tests;
mod wiring;

pub(super) use causes::diagnose;
pub use examination::examine;
pub use symptom::Symptom;
