//! What is left to say when a recording ends.

use super::Event;
use crate::{Emulator, Hertz, UnresolvedTiming};

/// The state in which a recording leaves the module.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// As the datasheet promises it: unknown from a garbled transfer to the next wake-ups.
    pub promised: Emulator,
    /// As it would be had every transfer arrived as the host meant it.
    pub meant: Emulator,
    /// One for each rule that came too near its limit to call.
    pub unresolved_timings: Vec<UnresolvedTiming>,
    /// The slowest oscillator that every wait allows. `None` if the host never relied on a wait.
    pub slowest_oscillator: Option<Hertz>,
    /// The recording begins after the wake-ups.
    pub joined_mid_stream: bool,
    /// No wake-ups came later, so the final state assumes the usual line mode, increment and no shift.
    pub rests_on_assumptions: bool,
    /// The supply came on at an unknown time before the recording.
    pub power_on_unknown: bool,
    /// The recording ends between the halves of a byte.
    pub ends_mid_byte: bool,
}

impl Summary {
    pub(crate) fn conclude(mut emulator: Emulator, take: &mut impl FnMut(Event)) -> Self {
        let mut unresolved_timings: Vec<UnresolvedTiming> = Vec::new();
        for controller in &mut emulator.controllers {
            controller.release_all();
            controller.drain(false, take);
            unresolved_timings.extend(controller.gauge.unresolved_timings());
        }
        unresolved_timings.sort_by_key(|call| (call.rule, call.at));
        unresolved_timings.dedup_by(|later, first| {
            first.count += if first.rule == later.rule { later.count } else { 0 };
            first.rule == later.rule
        });
        let controllers = || emulator.controllers.iter();
        Self {
            meant: emulator.as_meant(),
            unresolved_timings,
            slowest_oscillator: controllers().filter_map(|controller| controller.watch.oscillator_needed).max(),
            joined_mid_stream: false,
            rests_on_assumptions: controllers().any(|controller| controller.watch.assumed),
            power_on_unknown: false,
            ends_mid_byte: controllers().any(|controller| controller.is_mid_byte()),
            promised: emulator,
        }
    }
}
