//! The timings of busy polls.

use super::{
    PlanSetup,
    ticks::{nanos, ticks_at_least},
};
use lcd_hil_emulator::{
    Nanos,
    Timing::{AddressHold, AddressSetup, Cycle, Pulse, ReadDelay},
    Width,
};
use lcd_hil_protocol::program::{MIN_REST, POLL_SAMPLE_LEAD, Ticks};

/// A poll gives up after this many times the slowest operation. That is long enough to measure a panel
/// that is well out of specification.
const TIMEOUT_FACTOR: u64 = 4;
/// However slow a profile says that an operation is, it counts for no more than this.
const MAX_OPERATION_TIME: Nanos = Nanos::millis(10_000);

/// The pulse and the bound of every busy poll. The times are in ticks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PollTimings {
    pub address_setup: u32,
    /// How long E is high, and then how long it is low.
    pub half_period: u16,
    pub address_hold: u32,
    /// How many busy readings are tolerated.
    pub limit: u16,
}

impl PollTimings {
    /// Polls ignore the script's timings, so that a corner case stresses only the transfer under test.
    pub fn new(setup: PlanSetup) -> Self {
        let timeout = timeout_ticks(setup);
        let halves_per_reading = u64::from(half_periods_per_reading(setup.width));

        // The limit has 16 bits, so a long timeout needs slower readings.
        let half_period_for_timeout = timeout.div_ceil(halves_per_reading * u64::from(u16::MAX)) as u32;
        // E is high and low for the same time, so that time has to meet the needs of both.
        let half_period = setup
            .default_ticks(Pulse)
            .max(setup.ticks_with_margin(setup.panel.limits.enable_low))
            .max(setup.default_ticks(Cycle).div_ceil(2))
            .max(setup.default_ticks(ReadDelay) + POLL_SAMPLE_LEAD.0)
            .max(MIN_REST.0)
            .max(half_period_for_timeout);

        Self {
            address_setup: setup.default_ticks(AddressSetup).max(MIN_REST.0),
            half_period: half_period as u16,
            address_hold: setup.default_ticks(AddressHold).max(MIN_REST.0),
            limit: timeout.div_ceil(halves_per_reading * u64::from(half_period)) as u16,
        }
    }
}

/// The time from one reading of a poll to the next.
pub fn poll_period(half_period: Ticks, width: Width) -> Nanos {
    nanos(Ticks(half_period.0 * half_periods_per_reading(width)))
}

/// A reading is one pulse, or on a 4-bit bus two, and each pulse has a high and a low half.
fn half_periods_per_reading(width: Width) -> u32 {
    match width {
        Width::Eight => 2,
        Width::Four => 4,
    }
}

/// How long a poll goes on before it gives up.
fn timeout_ticks(setup: PlanSetup) -> u64 {
    let limits = &setup.panel.limits;
    let longest_typical = limits.clear.max(limits.home).max(limits.data).max(limits.instruction);
    let longest = limits.at_slowest_oscillator(longest_typical).min(MAX_OPERATION_TIME);
    TIMEOUT_FACTOR * u64::from(ticks_at_least(longest))
}
