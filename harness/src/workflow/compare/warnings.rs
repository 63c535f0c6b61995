//! What a reader should know before trusting a comparison. No warning changes its verdict.

use super::{Lot, fingerprints, lot::Entry, panel::TestedPanel};
use crate::record::{ComparisonRow, Qualification, Record, RigKind, Side, Station};
use std::collections::BTreeSet;

const GLASS_NOT_CHECKED: &str = "the candidate's glass was not checked as the baseline's was";
const FINGERPRINTS_IN_PART: &str = "the fingerprints were compared only in part";
const SHARED_RECORD: &str = "the candidate holds a copy of a record of the baseline";

/// The warnings that leave so much open that they are repeated beside the verdict.
pub fn caveats(baseline: &Lot, candidate: &Lot, rows: &[ComparisonRow]) -> Vec<String> {
    let mut caveats = Vec::new();
    if !pictures_not_checked(baseline, candidate).is_empty() {
        caveats.push(GLASS_NOT_CHECKED.to_owned());
    }
    if !fingerprints::not_compared(rows).is_empty() {
        caveats.push(FINGERPRINTS_IN_PART.to_owned());
    }
    if find_shared(baseline, candidate, Entry::is_same_run).is_some() {
        caveats.push(SHARED_RECORD.to_owned());
    }
    caveats
}

/// Returns each warning that applies.
pub fn warnings(baseline: &Lot, candidate: &Lot, rows: &[ComparisonRow]) -> Vec<String> {
    let mut warnings = Vec::new();
    warnings.extend(mixed_stations("SIMULATED BESIDE HARDWARE", baseline, candidate, hardware_or_simulated));
    warnings.extend(mixed_stations("DIFFERENT PART NUMBERS", baseline, candidate, |station| &station.panel));
    warnings
        .extend(mixed_stations("different controller profiles", baseline, candidate, |station| &station.controller));

    let pictures = pictures_not_checked(baseline, candidate);
    if !pictures.is_empty() {
        warnings.push(format!("{GLASS_NOT_CHECKED}: it lacks {}", Vec::from_iter(pictures).join(", ")));
    }
    let questions = fingerprints::not_compared(rows);
    if !questions.is_empty() {
        warnings.push(format!("{FINGERPRINTS_IN_PART}, as only one side was asked about: {}", questions.join("; ")));
    }
    if let Some((old, new)) = find_shared(baseline, candidate, Entry::is_same_run) {
        warnings.push(format!("{SHARED_RECORD}: {} and {} are of one run", old.path.display(), new.path.display()));
    } else if let Some((old, new)) = find_shared(baseline, candidate, Entry::is_same_unit) {
        warnings.push(format!(
            "both sides have one unit: {} and {} share a serial number",
            old.path.display(),
            new.path.display()
        ));
    }
    for (side, lot) in [(Side::Baseline, baseline), (Side::Candidate, candidate)] {
        warnings.extend(of_one_side(side, lot));
    }

    if baseline.qualifications().count() == 0 {
        let warning = "the baseline has no measurements, so only its cases and limits count; `qualify` makes them";
        warnings.push(warning.to_owned());
    }

    let records: Vec<&Record> = baseline.records().chain(candidate.records()).collect();
    if suites_differ(&records) {
        warnings.push("the records are from different suites".to_owned());
    }
    if conditions_differ(baseline, candidate) {
        warnings.push("the supply voltage or the temperature differs between the records".to_owned());
    }
    warnings
}

fn of_one_side(side: Side, lot: &Lot) -> Vec<String> {
    let mut warnings = Vec::new();
    for entries in lot.units().iter().filter(|entries| entries.len() > 1) {
        let files: Vec<String> = entries.iter().map(|entry| entry.path.display().to_string()).collect();
        let are_copies = entries.iter().all(|entry| entry.is_same_run(&entries[0]));
        let what = if are_copies { "the same record" } else { "the same serial number" };
        let times = entries.len();
        warnings.push(format!("the {side} has {what} {times} times, which counts as one unit: {}", files.join(", ")));
    }
    if !lot.records().all(Record::all_passed) {
        warnings.push(format!("the {side} has failures of its own"));
    }
    if let Some(missing) = lot.qualifications().find_map(Qualification::missing) {
        warnings.push(format!("the {side} has a partial qualification, which lacks {missing}"));
    }
    let changed = lot.qualifications().flat_map(|qualification| &qualification.changed_figures);
    let changed: BTreeSet<&str> = changed.map(|figure| figure.name.as_str()).collect();
    if !changed.is_empty() {
        let names = Vec::from_iter(changed).join(", ");
        warnings.push(format!("the {side} was held to other figures than the built-in profile's: {names}"));
    }
    if lot.records().any(|record| record.cases.iter().all(|case| case.script.is_empty())) {
        let advice = "which shows only that this traffic works; to compare two drivers, use their `--baseline`";
        warnings.push(format!("the {side} has a record of `replay` or `driver`, {advice}"));
    }
    warnings
}

/// The pictures that an operator judged on the baseline, and not on every unit of the candidate.
fn pictures_not_checked<'a>(baseline: &'a Lot, candidate: &Lot) -> BTreeSet<&'a str> {
    let wanted: BTreeSet<&str> = baseline.records().flat_map(pictures_checked).collect();
    let mut not_checked = BTreeSet::new();
    for entries in candidate.units() {
        let checked: BTreeSet<&str> = entries.iter().flat_map(|entry| pictures_checked(&entry.record)).collect();
        not_checked.extend(wanted.iter().filter(|&picture| !checked.contains(picture)));
    }
    not_checked
}

fn pictures_checked(record: &Record) -> impl Iterator<Item = &str> {
    let checks = record.qualification.iter().flat_map(|qualification| &qualification.visual);
    checks.filter(|check| check.as_expected.is_some()).map(|check| check.step.as_str())
}

/// A record of the baseline and one of the candidate that `are_alike`.
fn find_shared<'a>(
    baseline: &'a Lot,
    candidate: &'a Lot,
    are_alike: fn(&Entry, &Entry) -> bool,
) -> Option<(&'a Entry, &'a Entry)> {
    for old in baseline.entries() {
        if let Some(new) = candidate.entries().find(|new| are_alike(old, new)) {
            return Some((old, new));
        }
    }
    None
}

/// A warning under `heading`, unless `property` is the same for every station of both lots.
fn mixed_stations(heading: &str, baseline: &Lot, candidate: &Lot, property: fn(&Station) -> &str) -> Option<String> {
    let old = baseline.station_values(property);
    let new = candidate.station_values(property);
    if old.union(&new).count() <= 1 {
        return None;
    }
    let old = Vec::from_iter(old).join(" and ");
    let new = Vec::from_iter(new).join(" and ");
    Some(format!("{heading}: the baseline is {old}, and the candidate {new}"))
}

fn hardware_or_simulated(station: &Station) -> &str {
    if station.kind == RigKind::Hardware { "hardware" } else { "simulated" }
}

fn suites_differ(records: &[&Record]) -> bool {
    let mut hashes = BTreeSet::new();
    for record in records {
        let hash = record.stations.iter().find_map(|station| station.suite_sha256.as_deref());
        hashes.insert(hash.unwrap_or_default());
    }
    hashes.len() > 1
}

/// Whether any two records state other supply voltages or temperatures, however slightly.
fn conditions_differ(baseline: &Lot, candidate: &Lot) -> bool {
    let panels: Vec<TestedPanel> = baseline.panels().into_iter().chain(candidate.panels()).collect();
    panels.iter().any(|panel| panel.conditions() != panels[0].conditions())
}
