//! From a script's timing settings to ticks.

use super::{Setup, nanos, ticks};
use crate::script::TimingSetting;
use lcd_hil_emulator::{
    Nanos, Timing,
    Timing::{AddressHold, AddressSetup, Cycle, DataHold, DataSetup, Pulse, ReadDelay},
    Timings,
};
use lcd_hil_protocol::program::{MIN_REST, MIN_TAIL, POLL_SAMPLE_LEAD, SAMPLE_LAG, TICK_NS, Ticks};

/// How long lines show the opposite level before their setup time begins.
pub const LEAD_IN: u32 = 2;
/// How long the data transceiver is given to turn round after R/W changes.
pub const TURN: u32 = 3;
/// A shorter pulse could put five edges on consecutive ticks, one more than the sequencer can.
const MIN_PULSE: u32 = 3;
/// How much of their margin the default timings keep, in quarters, when a set cycle is tight.
const FULL_MARGIN: u32 = 4;

/// The timings of one transfer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Resolved {
    pub ticks: Timings<u32>,
    /// The set timings that had to be made longer, in words.
    pub stretched: Vec<String>,
}

/// The pulse and bound of every busy poll.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Polling {
    pub setup: u32,
    pub half_period: u16,
    pub hold: u32,
    pub limit: u16,
}

/// The ticks from the start of a pulse's lead-in to the rise of E.
pub fn lead(ticks: &Timings<u32>) -> u32 {
    LEAD_IN + ticks[AddressSetup].max(ticks[DataSetup].saturating_sub(ticks[Pulse])).max(TURN)
}

/// The shortest cycle that holds the other timings.
fn natural_cycle(ticks: &Timings<u32>) -> u32 {
    lead(ticks) + ticks[Pulse] + ticks[AddressHold].max(ticks[DataHold]) + MIN_TAIL.0
}

impl Setup<'_> {
    /// The least time at the MCU that is sure to be `limit` at the panel.
    pub(super) fn least(&self, limit: Nanos) -> u32 {
        ticks(limit + self.tolerances.skew)
    }

    /// That, with a quarter more, or 24 ns.
    fn relaxed(&self, limit: Nanos) -> u32 {
        self.least(limit + Nanos((limit.0 / 4).max(24)))
    }

    /// A read has the way to the panel and back to allow for.
    fn limit(&self, timing: Timing) -> Nanos {
        self.panel.limits.bus[timing] + if timing == ReadDelay { self.tolerances.read_latency } else { Nanos::ZERO }
    }

    /// Rounding never takes a value to the other side of its limit.
    fn set_value(&self, timing: Timing, setting: TimingSetting) -> Option<u32> {
        let limit = self.panel.limits.bus[timing];
        let time = match setting {
            TimingSetting::Default | TimingSetting::Longest => return None,
            TimingSetting::AboveLimit(margin) => return Some(self.least(self.limit(timing) + margin)),
            TimingSetting::BelowLimit(shortfall) => limit.since(shortfall),
            TimingSetting::Exactly(time) => time,
        };
        Some(if time < limit { time.0 as u32 / TICK_NS } else { ticks(time).max(self.least(self.limit(timing))) })
    }

    /// Whether the rig can make a write with exactly these timings, and if `on_reads` a read too.
    pub fn can_make(&self, times: Timings<Nanos>, on_reads: bool) -> bool {
        let settings = Timings::from_fn(|timing| TimingSetting::Exactly(times[timing]));
        [false, on_reads].iter().all(|&reading| self.resolve(&settings, reading).stretched.is_empty())
    }

    pub(super) fn resolve(&self, settings: &Timings<TimingSetting>, reading: bool) -> Resolved {
        let mut set = Timings::from_fn(|timing| self.set_value(timing, settings[timing]));
        let low = self.panel.limits.enable_low;
        let least_low = if low == Nanos::ZERO { 0 } else { self.least(low) };
        if settings[Pulse] == TimingSetting::Longest {
            let tight = self.with_margin(&set, 0, reading);
            let rest = least_low.max(natural_cycle(&tight) - tight[Pulse]);
            let cycle = set[Cycle].unwrap_or(self.relaxed(self.limit(Cycle)));
            set[Pulse] = Some(cycle.saturating_sub(rest).max(tight[Pulse]));
        }
        let fits = |ticks: &Timings<u32>| {
            set[Cycle].is_none_or(|cycle| natural_cycle(ticks).max(ticks[Pulse] + least_low) <= cycle)
        };
        let candidates = (1..=FULL_MARGIN).rev().map(|quarters| self.with_margin(&set, quarters, reading));
        let mut ticks = candidates.into_iter().find(fits).unwrap_or_else(|| self.with_margin(&set, 0, reading));
        let wanted = set[Cycle].unwrap_or(ticks[Cycle].max(ticks[Pulse] + self.relaxed(low)));
        // `min` promises to break no limit, and E's low time is one.
        let low = if matches!(settings[Cycle], TimingSetting::AboveLimit(_)) { least_low } else { 0 };
        ticks[Cycle] = wanted.max(natural_cycle(&ticks)).max(ticks[Pulse] + low);

        let stretched = Timing::ALL.into_iter().filter_map(|timing| {
            let [asked, got] =
                [set[timing].filter(|&asked| asked < ticks[timing])?, ticks[timing]].map(|t| nanos(Ticks(t)));
            Some(format!("{timing} ran at {got}, not {asked}: the least that the rig and the other timings allow"))
        });
        Resolved { stretched: stretched.collect(), ticks }
    }

    fn with_margin(&self, set: &Timings<Option<u32>>, quarters: u32, reading: bool) -> Timings<u32> {
        let least = |timing| self.least(self.limit(timing));
        let mut ticks = Timings::from_fn(|timing| {
            let margin = self.relaxed(self.limit(timing)) - least(timing);
            set[timing].unwrap_or(least(timing) + margin * quarters / FULL_MARGIN)
        });
        ticks[Pulse] = ticks[Pulse].max(MIN_PULSE);
        ticks[ReadDelay] = ticks[ReadDelay].max(SAMPLE_LAG.0);
        // Data that changed with the fall of E would break the hold time, not the setup.
        ticks[DataSetup] = ticks[DataSetup].max(1);
        if set[DataSetup].is_none() {
            // Out of the way: the data changes with RS, while E is low.
            ticks[DataSetup] = ticks[DataSetup].max(ticks[Pulse] + ticks[AddressSetup]);
        }
        if reading && ticks[ReadDelay] > ticks[Pulse] {
            // The sample has to fall within the pulse. A pulse that is short on purpose stays so.
            let needed = set[ReadDelay].unwrap_or(least(ReadDelay));
            if ticks[Pulse] >= least(Pulse) {
                ticks[Pulse] = ticks[Pulse].max(needed);
            }
            ticks[ReadDelay] = ticks[Pulse];
        }
        ticks
    }

    /// Polls ignore the script's timings, so that a corner case stresses only the transfer under test.
    pub(super) fn polling(&self) -> Polling {
        let limits = &self.panel.limits;
        let relaxed = |timing| self.relaxed(self.limit(timing));
        // Long enough to measure a panel that is well out of specification.
        let patience = 4 * u64::from(ticks(
            limits
                .slowest(limits.clear.max(limits.home).max(limits.data).max(limits.instruction))
                .min(Nanos::millis(10_000)),
        ));
        let halves = 16 / u64::from(self.width.bits());
        let half_period = [
            relaxed(Pulse),
            self.relaxed(limits.enable_low),
            relaxed(Cycle).div_ceil(2),
            relaxed(ReadDelay) + POLL_SAMPLE_LEAD.0,
            MIN_REST.0,
            patience.div_ceil(halves * u64::from(u16::MAX)) as u32,
        ]
        .into_iter()
        .fold(0, u32::max);
        Polling {
            setup: relaxed(AddressSetup).max(MIN_REST.0),
            half_period: half_period as u16,
            hold: relaxed(AddressHold).max(MIN_REST.0),
            limit: patience.div_ceil(halves * u64::from(half_period)) as u16,
        }
    }
}
