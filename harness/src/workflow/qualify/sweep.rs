//! Finds where each bus timing stops working.

use super::meter::Meter;
use crate::{
    engine::NoVerdict,
    record::{Axis, Margin, PassFailMap},
};
use lcd_hil_emulator::{Nanos, Timing, Timings};
use lcd_hil_protocol::program::TICK_NS;
use std::collections::BTreeMap;

const TICK: u64 = TICK_NS as u64;
/// The trials on each side of a boundary.
const REPEATS: usize = 6;
/// How far below a boundary a marginal zone is followed, in ticks.
const WIDEST_ZONE: u64 = 8;
const MAP_SIDE: u64 = 9;

/// What has been tried of one timing: passes and trials, by ticks.
struct Sweep<'a, 'b> {
    meter: &'a mut Meter<'b>,
    timing: Timing,
    others: Timings<Nanos>,
    tried: BTreeMap<u64, (usize, usize)>,
}

fn with(mut times: Timings<Nanos>, timing: Timing, time: Nanos) -> Timings<Nanos> {
    times[timing] = time;
    times
}

impl Sweep<'_, '_> {
    /// Brings the trials at `ticks` up to `count`.
    fn at(&mut self, ticks: u64, count: usize) -> Result<(usize, usize), NoVerdict> {
        let stress = self.meter.stress(self.timing, with(self.others, self.timing, Nanos(ticks * TICK)));
        let (passed, trials) = self.tried.get(&ticks).copied().unwrap_or_default();
        let more = self.meter.trials(&vec![stress; count.saturating_sub(trials)])?;
        let total = (passed + more.iter().filter(|&&passed| passed).count(), trials + more.len());
        self.tried.insert(ticks, total);
        Ok(total)
    }

    fn always_works(&mut self, ticks: u64, count: usize) -> Result<bool, NoVerdict> {
        self.at(ticks, count).map(|(passed, trials)| passed == trials)
    }

    /// Halves the range down to where it works at all, then moves up until repeated trials all pass. One
    /// failure may be chance, and would send the search far too high.
    fn shortest(&mut self, floor: u64, ceiling: u64) -> Result<Option<u64>, NoVerdict> {
        let (mut low, mut high) = (floor, ceiling + 1);
        while low < high {
            let middle = low.midpoint(high);
            if self.at(middle, 1)?.0 > 0 || self.at(middle, 2)?.0 > 0 { high = middle } else { low = middle + 1 }
        }
        for ticks in high..=ceiling {
            if self.always_works(ticks, REPEATS)? && self.always_works((ticks + 1).min(ceiling), REPEATS / 2)? {
                return Ok(Some(ticks));
            }
        }
        Ok(None)
    }

    fn margin(mut self, limit_ns: Nanos) -> Result<Margin, NoVerdict> {
        let ceiling = self.meter.relaxed[self.timing].0 / TICK;
        let can_make = |&ticks: &u64| {
            self.meter.can_make(self.meter.stress(self.timing, with(self.others, self.timing, Nanos(ticks * TICK))))
        };
        let floor = (0..ceiling).find(can_make).unwrap_or(ceiling);
        let passes = self.shortest(floor, ceiling)?;
        let mut fails = passes.map_or(Some(ceiling), |passes| passes.checked_sub(1).filter(|&fails| fails >= floor));
        if let (Timing::Cycle, Some(passes), Some(_)) = (self.timing, passes, fails) {
            // If a longer pulse spoils it, what failed was the time that E is low, and the cycle's own figure is hidden.
            let longer = with(self.others, Timing::Pulse, self.others[Timing::Pulse] + Nanos(TICK));
            let stress = self.meter.stress(Timing::Cycle, with(longer, Timing::Cycle, Nanos(passes * TICK)));
            if !self.meter.trials(&[stress; 2])?.contains(&true) {
                fails = None;
            }
        }
        let mut marginal_from = None;
        for ticks in fails.into_iter().flat_map(|fails| (fails.saturating_sub(WIDEST_ZONE).max(floor)..=fails).rev()) {
            if self.at(ticks, REPEATS)?.0 == 0 {
                break;
            }
            marginal_from = Some(ticks);
        }
        let [passes_ns, fails_ns, marginal_from_ns] =
            [passes, fails, marginal_from].map(|ticks| ticks.map(|ticks| Nanos(ticks * TICK)));
        let trials =
            self.tried.iter().map(|(ticks, &(passed, trials))| (Nanos(ticks * TICK), passed, trials)).collect();
        Ok(Margin { limit_ns, passes_ns, fails_ns, marginal_from_ns, trials })
    }
}

impl Meter<'_> {
    /// A cycle has to hold the other timings, so for it they are as short as they have been found to work.
    pub fn margins(&mut self, limits: Timings<Nanos>) -> Result<Vec<(Timing, Margin)>, NoVerdict> {
        let mut margins = Vec::new();
        for timing in Timing::ALL.into_iter().filter(|&timing| timing != Timing::Cycle).chain([Timing::Cycle]) {
            let others = if timing == Timing::Cycle { self.shortest(&margins) } else { self.relaxed };
            margins
                .push((timing, Sweep { meter: self, timing, others, tried: BTreeMap::new() }.margin(limits[timing])?));
        }
        margins.sort_by_key(|&(timing, _)| timing);
        Ok(margins)
    }

    /// The edge of a marginal zone is itself uncertain, so there they stay clear of it.
    pub fn shortest(&self, margins: &[(Timing, Margin)]) -> Timings<Nanos> {
        let safe = |margin: &Margin| {
            margin.passes_ns.map(|passes| {
                passes + margin.marginal_from_ns.map_or(Nanos::ZERO, |from| passes.since(from) + Nanos(2 * TICK))
            })
        };
        margins.iter().fold(self.relaxed, |times, (timing, margin)| {
            with(times, *timing, safe(margin).unwrap_or(times[*timing]).min(times[*timing]))
        })
    }

    /// The pulse against another timing, with one trial for each pair.
    pub fn map(
        &mut self,
        other: Timing,
        limits: Timings<Nanos>,
        shortest: Timings<Nanos>,
    ) -> Result<PassFailMap, NoVerdict> {
        let axis = |timing: Timing| {
            let (least, most) =
                (limits[timing].min(shortest[timing]).0 / 2, limits[timing].max(shortest[timing]).0 * 9 / 8);
            let step = ((most - least) / (MAP_SIDE - 1)).next_multiple_of(TICK).max(TICK);
            let values_ns = (0..MAP_SIDE).map(|index| Nanos(least / TICK * TICK + index * step)).collect();
            Axis { timing: timing.name().to_owned(), limit_ns: limits[timing], values_ns }
        };
        let (x, y, mut cells) = (axis(Timing::Pulse), axis(other), Vec::new());
        let others = if other == Timing::Cycle { shortest } else { self.relaxed };
        for &time in &y.values_ns {
            let stress = |&pulse: &Nanos| self.stress(other, with(with(others, other, time), Timing::Pulse, pulse));
            let row: Vec<_> =
                x.values_ns.iter().map(stress).map(|stress| self.can_make(stress).then_some(stress)).collect();
            let mut outcomes = self.trials(&row.iter().flatten().copied().collect::<Vec<_>>())?.into_iter();
            cells.push(
                row.iter()
                    .map(|cell| cell.and_then(|_| outcomes.next()).map_or('.', |passed| if passed { '+' } else { 'x' }))
                    .collect(),
            );
        }
        Ok(PassFailMap { x, y, cells })
    }
}
