//! Compares what happened on the bus with the emulator.

mod case;
mod contents;
mod describe;
mod pin_numbers;
mod recording;
mod tally;

pub use case::{CaseTrace, Judgement, judge};
pub use contents::PanelContents;
pub use pin_numbers::{named_pins, pins};
pub use recording::{Criteria, RecordingJudge, judge_contents};
pub use tally::Tally;

/// How many of the transfers before a failure its verdict lists.
const TRANSFERS_SHOWN: usize = 8;
