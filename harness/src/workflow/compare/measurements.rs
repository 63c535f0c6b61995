//! The rows for what `qualify` measured. Each panel of the candidate is held against the worst of its peers.

use super::{
    MISSING,
    panel::{Pairing, TestedPanel, prefer},
    profiles,
};
use crate::record::{ComparedRecord, ComparisonRow, Measurement, Quantity, Topic, distinct_names};
use lcd_hil_emulator::Timing;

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
pub fn rows(
    baseline: &[ComparedRecord],
    candidate: &[ComparedRecord],
    pairings: &[Pairing],
    tolerance_percent: f64,
) -> Vec<ComparisonRow> {
    let mut names = distinct_names(baseline.iter().flat_map(|unit| &unit.measurements));
    // A sound panel lacks this one, so it is compared as a deviation.
    names.retain(|&name| name != Measurement::ENABLE_LOW);
    if names.is_empty() {
        // The baseline was never measured, but its record has its profile. Existing drivers were written for the limits
        // in that profile, so the candidate is held to those.
        return Timing::ALL.into_iter().filter_map(|timing| limit_row(timing.name(), candidate, pairings)).collect();
    }
    let mut rows = Vec::new();
    for name in names {
        let change = worst_change(name, pairings, tolerance_percent);
        let old = describe_spread(&best_first(baseline, name));
        let new = describe_spread(&best_first(candidate, name));
        let row = ComparisonRow::new(Topic::Measurement, name, old, new);
        rows.push(ComparisonRow { change: change.description, blocks: change.blocks, ..row });
    }
    rows
}

/// The change of the worst panel among those that block, or if none does, among all.
fn worst_change(name: &str, pairings: &[Pairing], tolerance_percent: f64) -> MeasurementChange {
    let mut changes = Vec::new();
    for pairing in pairings {
        let Some(new) = pairing.candidate.measurement(name) else {
            return MeasurementChange::blocking("not measured on every candidate".to_owned());
        };
        let Some((peer, old)) = reference(name, pairing) else { continue };
        let change = if new.name == Measurement::OSCILLATOR && !oscillators_compare(peer, pairing.candidate) {
            let description = "not compared; the busy times are".to_owned();
            MeasurementChange { description: Some(description), blocks: false }
        } else {
            assess_change(old, new, tolerance_percent)
        };
        changes.push((change, badness(new)));
    }
    let worst = changes.into_iter().max_by_key(|(change, badness)| (change.blocks, *badness));
    worst.map_or(MeasurementChange::NONE, |(change, _)| change)
}

/// The peer that a candidate is held to, with its measurement.
fn reference<'a>(name: &str, pairing: &Pairing<'a>) -> Option<(&'a TestedPanel<'a>, &'a Measurement)> {
    let mut measured: Vec<_> = pairing.peers.iter().filter_map(|&peer| Some((peer, peer.measurement(name)?))).collect();
    // A bad unit among good ones excuses nothing.
    prefer(&mut measured, |(_, found)| found.value.is_some() && !found.breaks(found.limit));
    // A bound says less than a figure, so it never stands for a lot that has one.
    prefer(&mut measured, |(_, found)| !found.is_bound());
    measured.into_iter().max_by_key(|(_, found)| badness(found))
}

/// The oscillator only restates a busy time that has a row of its own, so nothing is lost where it is left out.
fn oscillators_compare(old: &TestedPanel, new: &TestedPanel) -> bool {
    let is_figure =
        |panel: &TestedPanel| panel.measurement(Measurement::OSCILLATOR).is_some_and(|found| !found.is_bound());
    // Version 0.1, which does not say what it left out, took the oscillator from Clear.
    let is_from_clear = |panel: &TestedPanel| panel.qualification().is_some_and(|found| found.left_out.is_none());
    is_figure(old) && is_figure(new) && is_from_clear(old) == is_from_clear(new)
}

/// Holds the candidate's measurements of a timing against the baseline's limit. `None` if either is missing.
fn limit_row(name: &str, candidate: &[ComparedRecord], pairings: &[Pairing]) -> Option<ComparisonRow> {
    let mut limits = Vec::new();
    for pairing in pairings {
        let Some(new) = pairing.candidate.measurement(name) else { continue };
        let of_peers = pairing.peers.iter().filter_map(|peer| profiles::value(peer.station, name));
        if let Some(limit) = of_peers.map(|(_, limit)| limit).max() {
            limits.push((new.breaks(limit), limit));
        }
    }
    let (blocks, limit) = limits.into_iter().max()?;
    let old = format!("limited to {}", Quantity::Time.show(limit));
    let new = describe_spread(&best_first(candidate, name));
    Some(ComparisonRow { blocks, ..ComparisonRow::new(Topic::Measurement, name, old, new) })
}

/// A number that is greater for a worse measurement.
pub fn badness(measurement: &Measurement) -> i64 {
    match measurement.value {
        Some(value) => measurement.unit.excess(value, 0) as i64,
        // The unit worked at no value that was tried.
        None => i64::MAX,
    }
}

/// A lot's measurements of that name.
fn best_first<'a>(units: &'a [ComparedRecord], name: &str) -> Vec<&'a Measurement> {
    let mut found: Vec<&Measurement> = units.iter().filter_map(|unit| unit.measurement(name)).collect();
    found.sort_by_key(|measurement| badness(measurement));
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
    let Some(new_value) = new.value else {
        // Even if the baseline did no better, nothing shows that the candidate is as good.
        return MeasurementChange::blocking("it worked at no value that was tried".to_owned());
    };
    let Some(old_value) = old.value else {
        // The baseline worked at no value that was tried, so the candidate is no worse.
        return MeasurementChange::NONE;
    };

    let worse_by = unit.excess(new_value, old_value);
    let step = step_size(old).max(step_size(new)) as f64;
    let seems_beyond = |found: &Measurement| Measurement { uncertainty: 0, ..found.clone() }.breaks(old.limit);
    if seems_beyond(new) && !seems_beyond(old) && worse_by > step {
        // Only the rig's uncertainty keeps this from being proved, and a rig file may claim any.
        return MeasurementChange::blocking(format!("may be beyond the baseline's limit of {}", unit.show(old.limit)));
    }

    let tolerance = old_value as f64 * tolerance_percent / 100.0;
    // The better rig's, so that testing one side on a poor rig makes no room for a poor panel.
    let uncertainty = old.uncertainty.min(new.uncertainty) as f64;
    let is_much_worse = worse_by > tolerance && worse_by > step + uncertainty;
    if new.is_bound() && is_much_worse {
        return MeasurementChange::blocking("only a bound, so not shown to be as good".to_owned());
    }
    if new.is_bound() {
        // The candidate's own figure may be far better than its bound.
        return MeasurementChange::NONE;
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

/// The gap between the value that worked and the one that did not, or zero if either is unknown.
fn step_size(measurement: &Measurement) -> u64 {
    match (measurement.value, measurement.worse_than) {
        (Some(value), Some(worse_than)) => value.abs_diff(worse_than),
        _ => 0,
    }
}
