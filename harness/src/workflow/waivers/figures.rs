//! Holds the figures that were measured after a run against the datasheet and the waivers.

use crate::{
    engine::{
        station::StationConfig,
        waivers::{Subject, WaivableFigure, WaiverEntry, Waivers},
    },
    record::{Finding, Quantity, Waiver, WaiverStatus, finding_codes},
    support::oscillator::implied_rate,
    workflow::qualify::{FigureRange, Survey},
};
use lcd_hil_emulator::{Hertz, Limits, Nanos, Severity};

/// Busy times have the oscillator as their one cause if the rates that they imply agree to this many percent.
const AGREEMENT_PERCENT: u64 = 10;
/// An offered bound is this many percent beyond the measured value, since the next run will measure another.
const HEADROOM_PERCENT: u64 = 3;
/// These show the oscillator. Real controllers differ in how many clocks Clear takes, and may finish Home in half the time.
const CLOCKED_FIGURES: [WaivableFigure; 2] = [WaivableFigure::Instruction, WaivableFigure::Data];
/// Yet the oscillator runs at no less than this percentage of the rate that Clear implies.
const CLEAR_RATE_PERCENT: u64 = 80;

/// What a panel needs, beside what its station allows.
pub struct MeasuredFigures<'a> {
    survey: Survey,
    config: &'a StationConfig,
}

impl<'a> MeasuredFigures<'a> {
    pub fn new(survey: Survey, config: &'a StationConfig) -> Self {
        Self { survey, config }
    }

    fn datasheet(&self) -> &Limits {
        &self.config.datasheet_panel().limits
    }

    fn range(&self, figure: WaivableFigure) -> Option<FigureRange> {
        if figure == WaivableFigure::Oscillator { self.oscillator() } else { self.survey.ranges.get(&figure).copied() }
    }

    /// The rates at which the oscillator would explain the time of `figure`.
    fn implied_rates(&self, figure: WaivableFigure) -> Option<FigureRange> {
        let times = self.survey.ranges.get(&figure)?;
        let typical = Nanos(figure.stated(self.datasheet()));
        let rate = |time: u64| u64::from(implied_rate(self.datasheet(), typical, Nanos(time)).0);
        // An operation that was over before it could be seen implies no rate.
        Some(FigureRange { fails: Some(rate(times.fails?)), works: Some(rate(times.works?)) })
    }

    /// The oscillator's rate. It slows every operation, so the quickest one shows it, with those that agree.
    fn oscillator(&self) -> Option<FigureRange> {
        let implied: Vec<FigureRange> =
            CLOCKED_FIGURES.iter().map(|&figure| self.implied_rates(figure)).collect::<Option<_>>()?;
        let by_clear = self.implied_rates(WaivableFigure::Clear).and_then(|rates| rates.fails);
        let least_by_clear = by_clear.map(|rate| rate * CLEAR_RATE_PERCENT / 100);
        let highest = implied.iter().filter_map(|rates| rates.fails).chain(least_by_clear).max()?;
        let agreeing = implied.iter().filter_map(|rates| rates.works).filter(|&rate| agree(rate, highest));
        Some(FigureRange { fails: Some(highest), works: agreeing.min().or(Some(highest)) })
    }

    /// Whether the panel is shown to be worse than `limit`.
    fn breaks(&self, figure: WaivableFigure, limit: u64) -> bool {
        let fails = self.range(figure).and_then(|range| range.fails);
        fails.is_some_and(|value| !figure.is_worse(limit, value))
    }

    /// Whether the panel has a threshold that is not shown to be within `limit`.
    fn may_break(&self, figure: WaivableFigure, limit: u64) -> bool {
        let Some(FigureRange { fails: Some(_), works }) = self.range(figure) else { return false };
        works.is_none_or(|value| figure.is_worse(value, limit))
    }

    /// Says of each waived figure what was measured, and whether the waiver was needed.
    pub fn set_statuses(&self, waivers: &mut [Waiver]) {
        for (waiver, entry) in waivers.iter_mut().zip(&self.config.waivers.entries) {
            let Subject::Figure { figure, .. } = entry.subject else { continue };
            let Some(range) = self.range(figure) else { continue };
            let is_exceeded = self.breaks(figure, figure.limit(&self.config.panel.limits));
            if is_exceeded && !self.survey.is_trustworthy {
                // A bad line could be the cause of that time, so the figure stays unmeasured.
                continue;
            }
            waiver.measured = range.works;
            waiver.status = if is_exceeded {
                WaiverStatus::Exceeded
            } else if self.may_break(figure, figure.limit(self.datasheet())) {
                WaiverStatus::Needed
            } else {
                WaiverStatus::NotNeeded
            };
        }
    }

    /// The worst value of `figure` that `waivers` cover on this panel.
    fn covered(&self, figure: WaivableFigure, waivers: &Waivers) -> u64 {
        let mut limits = self.datasheet().clone();
        if let Some(up_to) = waivers.up_to(figure) {
            return figure.worse_of(up_to, figure.limit(&limits));
        }
        if let Some(up_to) = waivers.up_to(WaivableFigure::Oscillator) {
            // The busy times stretch only as far as the oscillator is slow, or its waiver would cover a slow operation.
            let rate = self.slowest_likely_rate().max(up_to);
            limits.oscillator_min = limits.oscillator_min.min(Hertz(rate.try_into().unwrap_or(u32::MAX)));
        }
        figure.limit(&limits)
    }

    /// The lowest rate that agrees with the quickest operation. That of a sound oscillator is the datasheet's.
    fn slowest_likely_rate(&self) -> u64 {
        let oscillator = WaivableFigure::Oscillator;
        let datasheet = oscillator.limit(self.datasheet());
        match self.oscillator().and_then(|rates| rates.fails) {
            Some(highest) if self.may_break(oscillator, datasheet) => highest * (100 - AGREEMENT_PERCENT) / 100,
            // Unless the ordinary operations were timed, nothing shows that the oscillator is slow.
            _ => datasheet,
        }
    }

    /// A finding for each time that is beyond what the waivers cover. A slow oscillator shows in the busy times.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (&figure, range) in &self.survey.ranges {
            let limit = self.covered(figure, &self.config.waivers);
            if let Some(fails) = range.fails
                && self.breaks(figure, limit)
            {
                let show = |value| figure.unit().show(value);
                let message =
                    format!("`{}` needs over {}, and its limit is {}", figure.name(), show(fails), show(limit));
                findings.push(Finding::new(finding_codes::MARGIN, Severity::Error, message));
            }
        }
        findings
    }

    /// A waiver for each figure that the station's waivers do not cover, or `None` if one cannot be waived.
    pub fn missing_waivers(&self) -> Option<Vec<WaiverEntry>> {
        let mut figures: Vec<WaivableFigure> = self.survey.ranges.keys().copied().collect();
        figures.retain(|&figure| self.may_break(figure, self.covered(figure, &self.config.waivers)));

        let mut entries = Vec::new();
        let has_late_operation = figures.iter().any(|figure| WaivableFigure::BUSY_TIMES.contains(figure));
        if has_late_operation && self.has_slow_oscillator() {
            let entry = self.waiver_of(WaivableFigure::Oscillator)?;
            let waived = self.config.waivers.with(std::slice::from_ref(&entry));
            // One cause gets one waiver.
            figures.retain(|&figure| self.may_break(figure, self.covered(figure, &waived)));
            entries.push(entry);
        }
        for figure in figures {
            entries.push(self.waiver_of(figure)?);
        }
        Some(entries)
    }

    /// Whether every operation that shows the oscillator is late, by more than the station allows for.
    fn has_slow_oscillator(&self) -> bool {
        let oscillator = WaivableFigure::Oscillator;
        self.may_break(oscillator, self.covered(oscillator, &self.config.waivers))
    }

    fn waiver_of(&self, figure: WaivableFigure) -> Option<WaiverEntry> {
        let measured = self.range(figure)?.works?;
        let up_to = bound_for(measured, figure.unit());
        if figure.is_worse(up_to, figure.worst_waivable()) {
            return None;
        }
        let reason = format!("measured at {}", figure.unit().show(measured)).replace('µ', "u");
        Some(WaiverEntry::new(Subject::Figure { figure, up_to }, reason))
    }
}

fn agree(rate: u64, highest: u64) -> bool {
    rate * 100 >= highest * (100 - AGREEMENT_PERCENT)
}

/// A value of two significant digits that is a little worse than `measured`.
fn bound_for(measured: u64, unit: Quantity) -> u64 {
    let step = |value: u64| 10_u64.pow(value.max(1).ilog10().saturating_sub(1));
    match unit {
        Quantity::Time => {
            let time = measured * (100 + HEADROOM_PERCENT) / 100;
            time.next_multiple_of(step(time))
        }
        Quantity::Rate => {
            let rate = measured * (100 - HEADROOM_PERCENT) / 100;
            rate - rate % step(rate)
        }
    }
}
