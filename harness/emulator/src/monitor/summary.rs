//! What is left to say when a recording ends.

use super::Event;
use crate::{Controller, Emulator, Hertz, UnresolvedTiming};

/// The state in which a recording leaves the module.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// As the datasheet promises it: unknown from a garbled transfer to the next wake-ups.
    pub promised: Emulator,
    /// As it would be had every transfer arrived as the host meant it.
    pub meant: Emulator,
    /// One for each rule with a time too near its limit for the sample period to settle.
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
    /// Hands a passive emulator's last events to `on_event`, and sums up its state.
    ///
    /// The emulator does not know how the recording began, so `joined_mid_stream` and `power_on_unknown` are false.
    pub(crate) fn conclude(mut emulator: Emulator, on_event: &mut impl FnMut(Event)) -> Self {
        for controller in &mut emulator.controllers {
            controller.drain_at_end(on_event);
        }
        let controllers = &emulator.controllers;
        Self {
            meant: emulator.as_meant(),
            unresolved_timings: merge_unresolved_timings(controllers),
            slowest_oscillator: controllers.iter().filter_map(|controller| controller.passive.oscillator_needed).max(),
            joined_mid_stream: false,
            rests_on_assumptions: controllers.iter().any(|controller| controller.passive.is_assumed),
            power_on_unknown: false,
            ends_mid_byte: controllers.iter().any(Controller::is_mid_byte),
            promised: emulator,
        }
    }
}

/// The controllers' unresolved timings, in the order of their rules. Each rule has its earliest, with the total count.
fn merge_unresolved_timings(controllers: &[Controller]) -> Vec<UnresolvedTiming> {
    let mut timings: Vec<UnresolvedTiming> = Vec::new();
    for controller in controllers {
        timings.extend(controller.checker.unresolved_timings());
    }
    timings.sort_by_key(|timing| (timing.rule, timing.at));

    let mut merged: Vec<UnresolvedTiming> = Vec::new();
    for timing in timings {
        match merged.last_mut() {
            Some(earliest) if earliest.rule == timing.rule => earliest.count += timing.count,
            _ => merged.push(timing),
        }
    }
    merged
}
