//! Finds for how long E has to be low between two pulses. The sweep of the cycle only bounds that.

use super::meter::{Meter, TICK};
use crate::{engine::NoVerdict, record::Margin};
use lcd_hil_emulator::{Limits, Nanos, Timing, Timings};

/// What a panel needs of E's low time, as the MCU makes it.
#[derive(Debug, Clone, Copy)]
pub struct LowTime {
    /// The longest time that failed in any trial.
    pub fails: Option<Nanos>,
    /// The shortest time that is known to work.
    pub works: Option<Nanos>,
}

impl LowTime {
    /// Whether the panel is shown to need more than `limits` allow, even on a rig with this `skew`.
    pub fn breaks(self, limits: &Limits, skew: Nanos) -> bool {
        self.fails.is_some_and(|time| time >= enable_low_limit(limits) + skew)
    }
}

impl Meter<'_> {
    /// Finds the low time well enough to plan polls with it, and to hold it against `datasheet`.
    pub fn enable_low(&mut self, shortest_safe: Timings<Nanos>, datasheet: &Limits) -> Result<LowTime, NoVerdict> {
        let in_shortest_cycle = shortest_safe[Timing::Cycle].since(shortest_safe[Timing::Pulse]);
        // A poll leaves E low for its stated time, and for half a cycle, whichever is longer.
        let in_a_poll = datasheet.enable_low.max(Nanos(datasheet.bus[Timing::Cycle].0 / 2));
        if in_shortest_cycle <= in_a_poll.min(enable_low_limit(datasheet)) {
            // The panel has worked with less than anything will ask of it.
            return Ok(LowTime { fails: None, works: Some(in_shortest_cycle) });
        }
        let swept = self.sweep_enable_low(shortest_safe, datasheet.bus[Timing::Cycle])?;
        Ok(LowTime { works: swept.works.or(Some(in_shortest_cycle)), ..swept })
    }

    /// Sweeps the low time, with the other timings at `times`.
    pub fn sweep_enable_low(&mut self, mut times: Timings<Nanos>, cycle_limit: Nanos) -> Result<LowTime, NoVerdict> {
        // With a pulse as long as a whole cycle, only the time for which E is low can spoil a shorter cycle.
        let pulse = Nanos(times[Timing::Cycle].max(cycle_limit).0.next_multiple_of(TICK.0));
        times[Timing::Pulse] = pulse;
        let margin = self.sweep(Timing::Cycle, times, cycle_limit)?;
        Ok(low_time(&margin, pulse))
    }
}

/// The times for which E was low in a sweep of the cycle that had this `pulse`.
fn low_time(margin: &Margin, pulse: Nanos) -> LowTime {
    let failed_cycles = margin.trials.iter().filter(|(_, passed, tried)| passed < tried);
    let longest_failure = failed_cycles.map(|&(cycle, ..)| cycle).max();
    LowTime {
        fails: longest_failure.map(|cycle| cycle.since(pulse)),
        works: margin.passes_ns.map(|cycle| cycle.since(pulse)),
    }
}

/// The low time that a panel has to work with. Where none is stated, that is what the shortest pulse leaves of the
/// shortest cycle.
pub fn enable_low_limit(limits: &Limits) -> Nanos {
    if limits.enable_low > Nanos::ZERO {
        limits.enable_low
    } else {
        limits.bus[Timing::Cycle].since(limits.bus[Timing::Pulse])
    }
}
