//! Judges a script's case: rebuilds the timeline that really ran, feeds it to the emulator, and compares each read.
//!
//! A plan fixes every edge but for the length of its busy polls, and a rig reports how many readings each poll took.
//! The two together give the timeline to the tick.
//!
//! - `case_judge` goes through the plan item by item, and reaches the verdict.
//! - `observation_queue` hands out the rig's observations in order, and `error` says how they can fail to fit the plan.
//! - `observed_bus` passes the timeline and the observations to the emulator.
//! - `compare` checks one read against the script and the emulator.
//! - `findings` collects what is wrong, and `history` keeps the transfers that led up to it.
//! - `trace` plays a failed case once more, for its waveform and its timing diagram.

mod case_judge;
mod compare;
mod error;
mod findings;
mod history;
mod observation_queue;
mod observed_bus;
#[cfg(test)]
mod tests;
mod trace;

pub use case_judge::{Judgement, judge};
pub use trace::CaseTrace;
