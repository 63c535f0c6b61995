//! The rows for what `qualify` measured. The worst unit of one lot is held against the worst of the other.

use super::{Lot, MISSING};
use crate::record::{ComparisonRow, Measurement, Topic};
use lcd_hil_emulator::{Nanos, Timing};
use std::collections::BTreeSet;

/// A change of no more than one part in this many is half a percent at most, which is not worth showing.
const NEGLIGIBLE_ONE_PART_IN: f64 = 200.0;

/// How a candidate's measurement differs from the baseline's.
struct MeasurementChange {
    /// `None` if there is nothing to say beyond the two figures.
    description: Option<String>,
    blocks: bool,
}

impl MeasurementChange {
    const NONE: Self = Self { description: None, blocks: false };

    fn blocking(description: String) -> Self {
        Self { description: Some(description), blocks: true }
    }
}

/// A row for each measurement of the baseline, or if it has none, for each of its bus limits.
pub fn rows(baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> Vec<ComparisonRow> {
    let names = measurement_names(baseline);
    if names.is_empty() {
        // The baseline was never measured, but its record has its profile. Existing drivers were written for the limits
        // in that profile, so the candidate is held to those.
        return Timing::ALL.into_iter().filter_map(|timing| limit_row(timing, baseline, candidate)).collect();
    }
    names.into_iter().map(|name| measurement_row(name, baseline, candidate, tolerance_percent)).collect()
}

/// Each name once, in the order of the records.
fn measurement_names(lot: &Lot) -> Vec<&str> {
    let mut seen = BTreeSet::new();
    let mut names = Vec::new();
    for measurement in lot.measurements() {
        let name = measurement.name.as_str();
        let is_new = seen.insert(name);
        if is_new {
            names.push(name);
        }
    }
    names
}

fn measurement_row(name: &str, baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> ComparisonRow {
    let old = best_first(baseline, name);
    let new = best_first(candidate, name);
    let change = if new.len() == candidate.unit_count()
        && let Some(worst_old) = old.last()
        && let Some(worst_new) = new.last()
    {
        assess_change(worst_old, worst_new, tolerance_percent)
    } else {
        MeasurementChange::blocking("not measured on every candidate".to_owned())
    };
    ComparisonRow {
        topic: Topic::Measurement,
        name: name.to_owned(),
        baseline: describe_spread(&old),
        candidate: describe_spread(&new),
        change: change.description,
        blocks: change.blocks,
    }
}

/// Holds the candidate's measurement of a timing against the baseline's limit. `None` if either is missing.
fn limit_row(timing: Timing, baseline: &Lot, candidate: &Lot) -> Option<ComparisonRow> {
    let figures = baseline.stations().filter_map(|station| station.profile.figures.get(timing.name()));
    let limit: Nanos = figures.filter_map(|figure| figure.value.parse().ok()).max()?;
    let new = best_first(candidate, timing.name());
    let worst_new = new.last()?;
    Some(ComparisonRow {
        topic: Topic::Measurement,
        name: timing.name().to_owned(),
        baseline: format!("limited to {limit}"),
        candidate: describe_spread(&new),
        change: None,
        blocks: worst_new.breaks(limit.0),
    })
}

/// A lot's measurements of that name. The last is the worst, and stands for the lot.
fn best_first<'a>(lot: &'a Lot, name: &str) -> Vec<&'a Measurement> {
    let mut found: Vec<&Measurement> = lot.measurements().filter(|measurement| measurement.name == name).collect();
    found.sort_by_key(|measurement| {
        // A bound says less than a figure, so bounds come first, and never stand for a lot that has a figure.
        let is_figure = !measurement.is_bound();
        let badness = match measurement.value {
            Some(value) => measurement.unit.excess(value, 0) as i64,
            // The unit worked at no value that was tried.
            None => i64::MAX,
        };
        (is_figure, badness)
    });
    found
}

fn describe_spread(best_first: &[&Measurement]) -> String {
    match best_first {
        [] => MISSING.to_owned(),
        [only] => only.figure(),
        [best, .., worst] => {
            let count = best_first.len();
            let median = best_first[count / 2];
            format!("{} to {} (median {}, of {count})", best.figure(), worst.figure(), median.figure())
        }
    }
}

/// Says what changed from `old` to `new`, and whether that blocks.
fn assess_change(old: &Measurement, new: &Measurement, tolerance_percent: f64) -> MeasurementChange {
    let unit = old.unit;
    if new.breaks(old.limit) && !old.breaks(old.limit) {
        // No tolerance excuses this.
        return MeasurementChange::blocking(format!("beyond the baseline's limit of {}", unit.show(old.limit)));
    }
    let Some(old_value) = old.value else {
        // The baseline worked at no value that was tried, so the candidate cannot be worse.
        return MeasurementChange::NONE;
    };
    let Some(new_value) = new.value else {
        // The baseline worked, and the candidate did not.
        return MeasurementChange { description: None, blocks: true };
    };

    let worse_by = unit.excess(new_value, old_value);
    let tolerance = old_value as f64 * tolerance_percent / 100.0;
    let is_much_worse = worse_by > tolerance && worse_by > measurement_error(old, new);
    if new.is_bound() {
        // The candidate's own figure may be far better than its bound.
        let description = is_much_worse.then(|| "only a bound, so it cannot be compared".to_owned());
        return MeasurementChange { description, blocks: false };
    }
    if old.is_bound() && worse_by <= 0.0 {
        // The baseline's own figure may be better still, so no improvement is claimed.
        return MeasurementChange::NONE;
    }
    let is_negligible = worse_by.abs() * NEGLIGIBLE_ONE_PART_IN <= old_value as f64;
    if is_negligible && !is_much_worse {
        return MeasurementChange::NONE;
    }

    let size = if old_value == 0 {
        // There is no percentage of zero.
        unit.show(new_value)
    } else {
        format!("{:.0}%", worse_by.abs() / old_value as f64 * 100.0)
    };
    let direction = if worse_by > 0.0 { "worse" } else { "better" };
    MeasurementChange { description: Some(format!("{size} {direction}")), blocks: is_much_worse }
}

/// How far two measurements of the same panel may differ: the coarser step, plus the greater uncertainty.
fn measurement_error(old: &Measurement, new: &Measurement) -> f64 {
    let step = step_size(old).max(step_size(new));
    let uncertainty = old.uncertainty.max(new.uncertainty);
    step as f64 + uncertainty as f64
}

/// The gap between the value that worked and the one that did not, or zero if either is unknown.
fn step_size(measurement: &Measurement) -> u64 {
    match (measurement.value, measurement.worse_than) {
        (Some(value), Some(worse_than)) => value.abs_diff(worse_than),
        _ => 0,
    }
}
