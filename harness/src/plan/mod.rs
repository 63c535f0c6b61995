//! The planner. A plan is a case lowered, for one panel and bus width, to timed pin states, sample points and
//! bounded busy polls.
//!
//! Making a plan, from the top down:
//!
//! - `lower` has the entry points, and `setup` says what they plan for.
//! - `planner` turns actions into transfers. `expect` and `closing` add the reads that check the panel.
//!   `restart` stands in for a reset on a rig with no power switch.
//! - `scheduler` places the transfers in time, and divides them into programs.
//! - `timing` and `polling` work out the bus timings in `ticks`, and `waveform` draws each transfer with them.
//! - `program_builder` collects the waveforms into a `program`. It and `refill_budget` say, as an `urgency`, when
//!   the firmware needs a break.
//!
//! Using a plan:
//!
//! - `encode` turns a program into bytes for the device, and `observations` is what comes back.
//! - `timeline` says what a program does to the pins, and `sample_points` when it looks at the panel.
//! - `reference` is the emulator that the planner and the judge play a timeline to.

mod closing;
mod encode;
mod expect;
mod lower;
mod observations;
mod planner;
mod polling;
mod program;
mod program_builder;
mod reference;
mod refill_budget;
mod restart;
mod sample_points;
mod scheduler;
mod setup;
#[cfg(test)]
mod tests;
mod ticks;
mod timeline;
mod timing;
mod urgency;
mod waveform;

pub use encode::ShapeSlots;
pub use lower::{
    PlannedActions, plan, plan_actions, plan_with_round_trips, plan_without_readback, power_cycle, try_plan_actions,
};
pub use observations::{Observations, bytes_from_samples, join_nibbles};
pub use planner::{FOUR_BIT_NIBBLE, WAKE_UP_NIBBLE, single_enable};
pub use program::{Item, Origin, Plan, Program, Purpose, ReadCheck};
pub use reference::ReferenceModel;
pub use restart::{RESTART_PATIENCE, restart};
pub use sample_points::sample_points;
pub use setup::{PlanSetup, Tolerances};
pub use timeline::{BusPeer, Player, StillBusy};

/// The error says why an action cannot be planned, as "what is wrong; what to try".
type PlanResult<T = ()> = Result<T, String>;
