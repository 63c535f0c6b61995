//! Finds each independent cause of a session's failures.
//!
//! The *examination* runs once, after the first failure that points at the panel. It plays *probes*: short runs of
//! transfers that start from power-on and never poll, so that they need neither `init` nor the busy flag to work.
//!
//! - `examination` takes these steps in order, each allowing for what the earlier ones have found:
//!   `wiring` finds a pace that the panel keeps up with, and the faults of its cable; `speed` measures the figures that
//!   it exceeds; `behaviour` tries each instruction; `lost_writes` counts writes; and `cells` tests the RAM.
//! - `probe` plays a probe on the rig, and `simulation` on simulated panels. `evidence` compares the two, and `explain`
//!   finds the faults that make them agree.
//! - `cause` is what an examination finds, `deviation` is a cause that is a matter of speed, and `wording` puts both
//!   into sentences.
//! - `casebook` ties a session's failed cases to their causes, and relaxes a figure once a case has failed on it.

mod behaviour;
#[cfg(test)]
mod campaign;
mod casebook;
mod cause;
mod cells;
mod deviation;
mod evidence;
mod examination;
mod explain;
mod lost_writes;
mod probe;
mod simulation;
mod speed;
#[cfg(test)]
mod tests;
mod wiring;
mod wording;

pub(super) use casebook::{Casebook, Failure};
pub use cause::Cause;
pub use examination::examine;
