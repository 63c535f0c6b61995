//! A plan is a case lowered, for one panel and bus width, to timed pin states, sample
//! points and bounded busy polls.
//!
//! From the top down: `planner` follows the statements, `expect` and `closing` add the
//! reads, `track` spaces the transfers, `waveform` draws each one, and `program` packs
//! them for the device. `timeline` says what a program does to the pins.

mod closing;
mod encode;
mod expect;
mod observations;
mod planner;
mod program;
mod refill_budget;
mod sample_points;
mod scheduler;
#[cfg(test)]
mod tests;
mod timeline;
mod timing;
mod waveform;

pub use encode::ShapeSlots;
pub use expect::single_enable;
pub use observations::Observations;
pub use planner::{
    PlannedActions, plan, plan_actions, plan_with_round_trips, plan_without_readback, power_cycle, try_plan_actions,
};
pub use program::{Item, Origin, Program, Purpose, Wanted};
pub use sample_points::sample_points;
pub use timeline::{BusPeer, Player, ReferenceModel, StillBusy};

use lcd_hil_emulator::{Nanos, Panel, Width};
use lcd_hil_protocol::program::{TICK_NS, Ticks};
use std::sync::Arc;

/// How far a rig is from ideal. A simulated one has all of these at zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tolerances {
    /// The most by which it can shorten the time between two edges.
    pub skew: Nanos,
    /// The time for E to reach the panel plus that for its data to come back.
    pub read_latency: Nanos,
    /// How long the panel's supply takes to come up.
    pub power_rise: Nanos,
    /// How long it takes to drain.
    pub power_fall: Nanos,
}

/// What a case is planned for.
#[derive(Debug, Clone, Copy)]
pub struct Setup<'a> {
    pub panel: &'a Panel,
    pub width: Width,
    pub tolerances: Tolerances,
}

#[derive(Debug, Default)]
pub struct Plan {
    /// Usually one. The bus is parked for an unknown time between two.
    pub programs: Vec<Arc<Program>>,
    /// Where the rig cannot do exactly what the script says.
    pub notes: Vec<String>,
    /// It does not end in two-line mode, and a panel may keep its line mode until it is reset.
    pub needs_power_cycle_after: bool,
}

/// What reads returned, from the samples of their pulses.
pub fn bytes(samples: &[u8], width: Width) -> Vec<u8> {
    if width == Width::Eight {
        samples.to_vec()
    } else {
        samples.as_chunks().0.iter().map(|&[high, low]| join_nibbles(high, low)).collect()
    }
}

/// A byte from the two samples of a 4-bit read.
pub fn join_nibbles(high: u8, low: u8) -> u8 {
    high & 0xF0 | low >> 4
}

/// Rounds up. For times under 34 seconds.
fn ticks(time: Nanos) -> u32 {
    time.0.div_ceil(TICK_NS.into()) as u32
}

fn nanos(ticks: Ticks) -> Nanos {
    Nanos(u64::from(ticks.0) * u64::from(TICK_NS))
}

/// From one reading of a poll to the next: a pulse, or on a 4-bit bus two.
fn poll_period(half_period: Ticks, width: Width) -> Nanos {
    nanos(Ticks(half_period.0 * 16 / u32::from(width.bits())))
}
