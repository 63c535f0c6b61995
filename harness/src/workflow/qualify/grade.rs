//! Holds what was measured against a profile's limits.

use super::{
    busy::{BusyTimes, ExecutionFigure, FlagFallWindow, instruction_classes},
    clock::Clock,
    enable_low::{LowTime, enable_low_limit},
};
use crate::{
    plan::Tolerances,
    record::{Grade, Margin, Measurement, Quantity},
};
use lcd_hil_emulator::{Limits, Nanos, Panel, ProfileError, Timing, Width};
use std::collections::BTreeMap;

/// An oscillator seems too fast once it is this many times the datasheet's highest rate.
const TOO_FAST_FACTOR: f64 = 1.02;
const POWER_ON_RESET: &str = "power-on reset";

/// The names of the measurements that a whole qualification has.
pub fn measurement_names() -> Vec<String> {
    let mut names = Timing::ALL.map(|timing| timing.name().to_owned()).to_vec();
    // Both widths have the same classes.
    names.extend(instruction_classes(Width::Eight).iter().map(|class| class.measurement_name()));
    names.extend([Measurement::OSCILLATOR, POWER_ON_RESET].map(str::to_owned));
    names
}

/// What the panel did, before any limit is applied.
pub struct RawMeasurements {
    pub margins: BTreeMap<Timing, Margin>,
    /// `None` unless the panel needs E low for longer than its datasheet allows.
    pub enable_low_overrun: Option<LowTime>,
    pub busy_times: Vec<BusyTimes>,
    pub clock: Clock,
    /// When each power-on reset ended.
    pub resets: Vec<FlagFallWindow>,
    /// Those of the rig that measured it.
    pub tolerances: Tolerances,
}

impl RawMeasurements {
    /// Returns the bus timings, the busy times, the oscillator and the reset, each graded by its limit in `profile`.
    pub fn grade_against(&self, profile: &Panel, marginal_percent: f64) -> Vec<Measurement> {
        let mut measurements = Vec::new();
        for (&timing, margin) in &self.margins {
            measurements.push(self.bus_timing(profile, timing, margin));
        }
        if let Some(low) = self.enable_low_overrun {
            measurements.push(self.enable_low(profile, low));
        }
        for times in &self.busy_times {
            measurements.push(self.busy_time(profile, times));
        }
        measurements.push(self.oscillator(profile));
        if !self.resets.is_empty() {
            measurements.push(self.power_on_reset(profile));
        }

        for measurement in &mut measurements {
            // A flag that never rises makes any oscillator seem fast.
            let is_too_fast = seems_too_fast(measurement, &profile.limits) && self.clock.has_working_flag();
            measurement.grade = grade(measurement, marginal_percent, is_too_fast);
            measurement.margin_percent = margin_percent(measurement);
        }
        measurements
    }

    /// The names of the built-in controllers whose limits, at the conditions of `tested`, no measurement fails.
    pub fn consistent_controllers(&self, tested: &Panel) -> Vec<String> {
        let mut names = Vec::new();
        for file in lcd_hil_fixtures::CONTROLLERS {
            let name = file.path.trim_start_matches("controllers/").trim_end_matches(".toml");
            let profile =
                plain_module(name, tested).expect("each built-in controller's file is named after its `name` key");
            // Only a failure counts here, so no margin is asked for.
            let measurements = self.grade_against(&profile, 0.0);
            if measurements.iter().all(|measurement| measurement.grade != Grade::Fail) {
                names.push(profile.controller);
            }
        }
        names
    }

    fn bus_timing(&self, profile: &Panel, timing: Timing, margin: &Margin) -> Measurement {
        let mut measurement = self.blank(profile, timing.name(), timing.name(), profile.limits.bus[timing].0);
        measurement.value = margin.passes_ns.map(|time| time.0);
        measurement.worse_than = margin.fails_ns.map(|time| time.0);
        if timing == Timing::ReadDelay {
            measurement.uncertainty += self.tolerances.read_latency.0;
        }
        if let Some(zone_start) = margin.marginal_from_ns
            && let Some(longest_failure) = margin.fails_ns
        {
            measurement.set_marginal_zone(zone_start, longest_failure);
        } else if timing == Timing::Cycle && measurement.is_bound() {
            measurement.note = Some("the pulse and E's low time allow no less".to_owned());
        }
        measurement
    }

    fn enable_low(&self, profile: &Panel, low: LowTime) -> Measurement {
        let name = Measurement::ENABLE_LOW;
        let mut measurement = self.blank(profile, name, name, enable_low_limit(&profile.limits).0);
        if profile.limits.enable_low == Nanos::ZERO {
            measurement.limit_source = "the limit on the cycle, less that on the pulse".to_owned();
        }
        measurement.value = low.works.map(|time| time.0);
        measurement.worse_than = low.fails.map(|time| time.0);
        measurement
    }

    /// The limit of a busy time is the profile's figure at its slowest oscillator.
    fn busy_time(&self, profile: &Panel, times: &BusyTimes) -> Measurement {
        let limits = &profile.limits;
        let class = &times.class;
        let limit = limits.at_slowest_oscillator(class.figure.typical(limits));
        let mut measurement = self.blank(profile, &class.measurement_name(), class.figure.name(), limit.0);
        measurement.limit_source += &format!(", scaled to {}", limits.oscillator_min);

        if let Some(overrun) = times.hidden_overrun {
            measurement.value = overrun.first_ready.map(|time| time.0);
            measurement.worse_than = overrun.last_busy.map(|time| time.0);
            measurement.note = Some("timed by when the next instruction is taken, as the flag was low".to_owned());
            return measurement;
        }
        // Where the profile wants half a clock after the flag falls, that belongs to the operation.
        let guard = self.clock.ready_guard(limits);
        let windows: Vec<FlagFallWindow> = times.windows.iter().map(|&window| guard.after(window)).collect();
        set_from_windows(&mut measurement, &windows);
        measurement
    }

    /// The oscillator's rate, as the busy time of an ordinary operation implies it.
    fn oscillator(&self, profile: &Panel) -> Measurement {
        let limits = &profile.limits;
        let rate = self.clock.rate(limits);
        let operation = if rate.figure == ExecutionFigure::Data { "a data write" } else { "an ordinary instruction" };
        let origin = match rate.below {
            Some(_) => format!("from {operation}"),
            None => format!("only a bound, as the flag is low when it is first read after {operation}"),
        };
        // The skew is as large a share of the rate as it is of the operation's time.
        let uncertainty = rate.below.map_or(0, |below| {
            let time = rate.figure.typical(limits).0 * u64::from(limits.oscillator_typ.0) / below;
            below * self.tolerances.skew.0 / (time + self.tolerances.skew.0).max(1)
        });
        Measurement {
            unit: Quantity::Rate,
            value: rate.at_least,
            worse_than: rate.below,
            uncertainty,
            note: Some(format!("{origin}; the datasheet's range ends at {}", limits.oscillator_max)),
            ..self.blank(profile, Measurement::OSCILLATOR, "oscillator-min", limits.oscillator_min.0.into())
        }
    }

    fn power_on_reset(&self, profile: &Panel) -> Measurement {
        let mut measurement = self.blank(profile, POWER_ON_RESET, "power-on", profile.limits.power_on.0);
        set_from_windows(&mut measurement, &self.resets);
        measurement
    }

    /// A measurement of a time, with its limit but no value or grade. `figure` is that limit's key in the profile.
    fn blank(&self, profile: &Panel, name: &str, figure: &str, limit: u64) -> Measurement {
        Measurement {
            name: name.to_owned(),
            unit: Quantity::Time,
            value: None,
            worse_than: None,
            spread: None,
            uncertainty: self.tolerances.skew.0,
            limit,
            limit_source: profile.figures.get(figure).map(|figure| figure.source.clone()).unwrap_or_default(),
            margin_percent: None,
            grade: Grade::Fail,
            note: None,
            marginal_zone_note: None,
        }
    }
}

/// Gives a measurement the longest of several times as its figure.
fn set_from_windows(measurement: &mut Measurement, windows: &[FlagFallWindow]) {
    let longest_busy = windows.iter().filter_map(|window| window.last_busy).max();
    measurement.worse_than = longest_busy.map(|time| time.0);

    let mut ready_times = Vec::new();
    for window in windows {
        let Some(time) = window.first_ready else {
            // The flag did not fall that time, so no value is known to be enough.
            return;
        };
        ready_times.push(time.0);
    }
    ready_times.sort_unstable();
    let Some(&longest) = ready_times.last() else { return };
    measurement.value = Some(longest);
    // If the flag was never seen high, the times are those of the rig's first read, and say nothing of a spread.
    if longest_busy.is_some() {
        let median = ready_times[ready_times.len() / 2];
        measurement.spread = Some([ready_times[0], median, longest]);
    }
}

/// A failure has to be proved, and so has a pass. What is neither is marginal or unresolved.
fn grade(measurement: &Measurement, marginal_percent: f64, is_too_fast: bool) -> Grade {
    let Some(headroom) = headroom(measurement) else {
        // The panel worked at no value that was tried.
        return Grade::Fail;
    };
    if measurement.breaks(measurement.limit) {
        return Grade::Fail;
    }
    if is_too_fast {
        // Even a bound proves that. An instruction that is quick is no fault, so it is only marginal.
        return Grade::Marginal;
    }
    if measurement.unit == Quantity::Rate && measurement.is_bound() {
        // Any other bound leaves the oscillator free to be beyond the top of its range.
        return Grade::Unresolved;
    }

    let wanted_headroom = measurement.limit as f64 * marginal_percent / 100.0;
    // A bound is never marginal, since the panel may have all the headroom that is wanted.
    if !measurement.is_bound() && headroom < wanted_headroom {
        Grade::Marginal
    } else if headroom < wanted_headroom.max(measurement.uncertainty as f64) {
        Grade::Unresolved
    } else {
        Grade::Pass
    }
}

/// Whether this is an oscillator that runs above the range in `limits`.
pub fn seems_too_fast(measurement: &Measurement, limits: &Limits) -> bool {
    let too_fast_above = f64::from(limits.oscillator_max.0) * TOO_FAST_FACTOR;
    measurement.unit == Quantity::Rate && measurement.value.is_some_and(|rate| rate as f64 > too_fast_above)
}

/// How much better than its limit the value is. It is negative beyond the limit.
fn headroom(measurement: &Measurement) -> Option<f64> {
    let value = measurement.value?;
    Some(-measurement.unit.excess(value, measurement.limit))
}

/// The headroom as a percentage of the limit, to one decimal. A limit of zero has none.
fn margin_percent(measurement: &Measurement) -> Option<f64> {
    if measurement.limit == 0 || measurement.is_ungraded() {
        return None;
    }
    let per_mille = headroom(measurement)? / measurement.limit as f64 * 1000.0;
    Some(per_mille.round() / 10.0)
}

/// A module that has this built-in controller and adds no figure of its own, at the conditions of `like`.
pub fn plain_module(controller: &str, like: &Panel) -> Result<Panel, ProfileError> {
    Panel::built_in("16x2", Some(controller))?.with_conditions(like.conditions)
}
