//! From a script's timing settings to ticks.
//!
//! The seven timings are not independent: the cycle has to hold the others, and a read's pulse has to hold its
//! sample. So they are resolved together, in these steps:
//!
//! 1. Each timing that the script sets is rounded to ticks. `pulse=max` gets what the cycle leaves.
//! 2. Each other timing gets its limit plus a margin. The margins shrink until all fit into a set cycle.
//! 3. Whatever the sequencer cannot make so short is lengthened, and last of all the cycle.
//! 4. Each set timing that came out longer than was asked for gets a note.

use super::{
    PlanSetup,
    ticks::{nanos, ticks_at_least, ticks_at_most},
};
use crate::script::TimingSetting;
use lcd_hil_emulator::{
    Nanos, Timing,
    Timing::{AddressHold, AddressSetup, Cycle, DataHold, DataSetup, Pulse, ReadDelay},
    Timings,
};
use lcd_hil_protocol::program::{MIN_TAIL, SAMPLE_LAG, Ticks};

/// How many ticks the data transceiver is given to turn round after R/W changes.
pub const TURNAROUND: u32 = 3;
/// For how many ticks lines show the opposite level before their setup time begins.
const LEAD_IN: u32 = 2;
/// A shorter pulse could put five edges on consecutive ticks, one more than the sequencer can.
const MIN_PULSE: u32 = 3;
/// Data that changed with the fall of E would break the hold time, not the setup.
const MIN_DATA_SETUP: u32 = 1;

/// A default timing is above its limit by a quarter of that limit, or by this if it is more.
const MIN_MARGIN: Nanos = Nanos(24);
/// When a set cycle is tight, the default timings give up their margin a quarter at a time.
const FULL_MARGIN_QUARTERS: u32 = 4;

/// Which way a transfer's data goes, as the R/W line says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadWrite {
    Read,
    Write,
}

/// The timings of writes and of reads, for one set of a script's settings.
#[derive(Debug, Clone)]
pub struct BusTimings {
    write: ResolvedTimings,
    read: ResolvedTimings,
}

impl BusTimings {
    pub fn new(setup: PlanSetup, settings: &Timings<TimingSetting>) -> Self {
        Self { write: resolve(setup, settings, ReadWrite::Write), read: resolve(setup, settings, ReadWrite::Read) }
    }

    /// The timings of a script that sets none.
    pub fn defaults(setup: PlanSetup) -> Self {
        Self::new(setup, &Timings::default())
    }

    pub fn get(&self, read_write: ReadWrite) -> &ResolvedTimings {
        match read_write {
            ReadWrite::Read => &self.read,
            ReadWrite::Write => &self.write,
        }
    }
}

/// The timings of one transfer, as the sequencer will make them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ResolvedTimings {
    pub ticks: Timings<u32>,
    /// A note for each set timing that had to be made longer.
    pub stretch_notes: Vec<String>,
}

/// The ticks from the start of a pulse's lead-in to the rise of E.
pub fn ticks_before_rise(ticks: &Timings<u32>) -> u32 {
    // The data setup counts back from the fall of E, so only what exceeds the pulse comes before the rise.
    let data_setup_before_rise = ticks[DataSetup].saturating_sub(ticks[Pulse]);
    LEAD_IN + ticks[AddressSetup].max(data_setup_before_rise).max(TURNAROUND)
}

/// The shortest cycle that holds the other timings.
fn shortest_cycle(ticks: &Timings<u32>) -> u32 {
    let longest_hold = ticks[AddressHold].max(ticks[DataHold]);
    ticks_before_rise(ticks) + ticks[Pulse] + longest_hold + MIN_TAIL.0
}

impl PlanSetup<'_> {
    /// Whether the rig can make a write with exactly these timings, and if `on_reads` a read too.
    pub fn can_make(&self, times: Timings<Nanos>, on_reads: bool) -> bool {
        let settings = Timings::from_fn(|timing| TimingSetting::Exactly(times[timing]));
        let is_exact = |read_write| resolve(*self, &settings, read_write).stretch_notes.is_empty();
        is_exact(ReadWrite::Write) && (!on_reads || is_exact(ReadWrite::Read))
    }

    /// The fewest ticks that are sure to meet the limit of `timing`. A script calls this `min`.
    pub(super) fn min_ticks(&self, timing: Timing) -> u32 {
        self.ticks_with_skew(self.limit_with_latency(timing))
    }

    /// The ticks of `timing` with its full margin.
    pub(super) fn default_ticks(&self, timing: Timing) -> u32 {
        self.ticks_with_margin(self.limit_with_latency(timing))
    }

    /// The ticks that meet `limit` with the full margin.
    pub(super) fn ticks_with_margin(&self, limit: Nanos) -> u32 {
        let margin = Nanos(limit.0 / 4).max(MIN_MARGIN);
        self.ticks_with_skew(limit + margin)
    }

    /// The fewest ticks at the MCU that are sure to last for `time` at the panel.
    fn ticks_with_skew(&self, time: Nanos) -> u32 {
        ticks_at_least(time + self.tolerances.skew)
    }

    /// The profile's limit. The read delay also has the way to the panel and back to allow for.
    fn limit_with_latency(&self, timing: Timing) -> Nanos {
        let limit = self.panel.limits.bus[timing];
        if timing == ReadDelay { limit + self.tolerances.read_latency } else { limit }
    }

    /// The fewest ticks for which E may be low between two pulses.
    fn min_enable_low_ticks(&self) -> u32 {
        let limit = self.panel.limits.enable_low;
        // Where the profile has no such limit, there is nothing for the skew to break.
        if limit == Nanos::ZERO { 0 } else { self.ticks_with_skew(limit) }
    }

    /// The ticks that `setting` asks for. `None` if that depends on the other timings.
    fn requested_ticks(&self, timing: Timing, setting: TimingSetting) -> Option<u32> {
        let limit = self.panel.limits.bus[timing];
        match setting {
            TimingSetting::Default | TimingSetting::Longest => None,
            TimingSetting::AboveLimit(margin) => Some(self.ticks_with_skew(self.limit_with_latency(timing) + margin)),
            TimingSetting::BelowLimit(shortfall) => Some(self.round_away_from_limit(timing, limit.since(shortfall))),
            TimingSetting::Exactly(time) => Some(self.round_away_from_limit(timing, time)),
        }
    }

    /// Rounds `time` to ticks so that it stays on its side of the limit: an illegal time stays illegal, and a
    /// legal one is legal even after the rig's skew.
    fn round_away_from_limit(&self, timing: Timing, time: Nanos) -> u32 {
        if time < self.panel.limits.bus[timing] {
            ticks_at_most(time)
        } else {
            ticks_at_least(time).max(self.min_ticks(timing))
        }
    }
}

/// Takes the steps that the top of this file lists.
fn resolve(setup: PlanSetup, settings: &Timings<TimingSetting>, read_write: ReadWrite) -> ResolvedTimings {
    let requested = Timings::from_fn(|timing| setup.requested_ticks(timing, settings[timing]));
    let mut resolver = TimingResolver { setup, read_write, requested };
    if settings[Pulse] == TimingSetting::Longest {
        resolver.requested[Pulse] = Some(resolver.longest_pulse());
    }

    let mut ticks = resolver.with_widest_margin();
    ticks[Cycle] = resolver.cycle(&ticks, settings[Cycle]);
    ResolvedTimings { ticks, stretch_notes: resolver.stretch_notes(&ticks) }
}

/// Fits the timings of one transfer around those that the script has set.
struct TimingResolver<'a> {
    setup: PlanSetup<'a>,
    read_write: ReadWrite,
    /// The ticks of each timing that the script has set.
    requested: Timings<Option<u32>>,
}

impl TimingResolver<'_> {
    /// The ticks of `pulse=max`: all that the cycle leaves when the default timings have no margin.
    fn longest_pulse(&self) -> u32 {
        let tightest = self.with_margin(0);
        let low_for_other_timings = shortest_cycle(&tightest) - tightest[Pulse];
        let enable_low = low_for_other_timings.max(self.setup.min_enable_low_ticks());
        let cycle = self.requested[Cycle].unwrap_or(self.setup.default_ticks(Cycle));
        // However short the cycle, `max` is never less than `min`.
        cycle.saturating_sub(enable_low).max(tightest[Pulse])
    }

    /// The timings with as much margin as the requested cycle has room for.
    fn with_widest_margin(&self) -> Timings<u32> {
        for quarters in (1..=FULL_MARGIN_QUARTERS).rev() {
            let ticks = self.with_margin(quarters);
            if self.fits_requested_cycle(&ticks) {
                return ticks;
            }
        }
        // If these do not fit either, it is the cycle that gives way.
        self.with_margin(0)
    }

    fn fits_requested_cycle(&self, ticks: &Timings<u32>) -> bool {
        let Some(cycle) = self.requested[Cycle] else {
            // A cycle that is not set grows to hold anything.
            return true;
        };
        shortest_cycle(ticks) <= cycle && ticks[Pulse] + self.setup.min_enable_low_ticks() <= cycle
    }

    /// The timings if each default one keeps this many quarters of its margin. The cycle is not final yet.
    fn with_margin(&self, quarters: u32) -> Timings<u32> {
        let mut ticks = Timings::from_fn(|timing| {
            let min = self.setup.min_ticks(timing);
            let full_margin = self.setup.default_ticks(timing) - min;
            self.requested[timing].unwrap_or(min + full_margin * quarters / FULL_MARGIN_QUARTERS)
        });

        ticks[Pulse] = ticks[Pulse].max(MIN_PULSE);
        // The sample comes this long after its strobe, and the strobe does not rise before E.
        ticks[ReadDelay] = ticks[ReadDelay].max(SAMPLE_LAG.0);
        ticks[DataSetup] = ticks[DataSetup].max(MIN_DATA_SETUP);

        if self.requested[DataSetup].is_none() {
            // A data setup that is not under test is kept out of the way: the data changes with RS, while E is low.
            ticks[DataSetup] = ticks[DataSetup].max(ticks[Pulse] + ticks[AddressSetup]);
        }
        if self.read_write == ReadWrite::Read && ticks[ReadDelay] > ticks[Pulse] {
            // The sample has to fall within the pulse, so it moves to the pulse's end.
            ticks[Pulse] = self.pulse_to_hold_sample(ticks[Pulse]);
            ticks[ReadDelay] = ticks[Pulse];
        }
        ticks
    }

    /// Lengthens a read's pulse to the requested read delay, or else to the shortest legal one.
    fn pulse_to_hold_sample(&self, pulse: u32) -> u32 {
        if pulse < self.setup.min_ticks(Pulse) {
            // A pulse that is short on purpose stays so.
            return pulse;
        }
        let read_delay = self.requested[ReadDelay].unwrap_or(self.setup.min_ticks(ReadDelay));
        pulse.max(read_delay)
    }

    /// The final cycle, once the other timings in `ticks` are settled.
    fn cycle(&self, ticks: &Timings<u32>, setting: TimingSetting) -> u32 {
        let wanted = match self.requested[Cycle] {
            Some(requested) => requested,
            None => {
                // A default cycle leaves E its low time, with a margin, however long the pulse is.
                let enable_low = self.setup.ticks_with_margin(self.setup.panel.limits.enable_low);
                ticks[Cycle].max(ticks[Pulse] + enable_low)
            }
        };
        let cycle = wanted.max(shortest_cycle(ticks));
        if matches!(setting, TimingSetting::AboveLimit(_)) {
            // `min` promises to break no limit, and E's low time is one.
            return cycle.max(ticks[Pulse] + self.setup.min_enable_low_ticks());
        }
        cycle
    }

    /// A note for each timing that is longer in `ticks` than the script asked for.
    fn stretch_notes(&self, ticks: &Timings<u32>) -> Vec<String> {
        let mut notes = Vec::new();
        for timing in Timing::ALL {
            if let Some(requested) = self.requested[timing]
                && requested < ticks[timing]
            {
                let asked = nanos(Ticks(requested));
                let made = nanos(Ticks(ticks[timing]));
                notes.push(format!(
                    "{timing} ran at {made}, not {asked}: the least that the rig and the other timings allow"
                ));
            }
        }
        notes
    }
}
