//! What a reader should know before trusting a comparison. No warning changes its verdict.

use super::Lot;
use crate::record::{Record, RigKind, Station};
use std::collections::BTreeSet;

/// Returns each warning that applies.
pub fn warnings(baseline: &Lot, candidate: &Lot) -> Vec<String> {
    let mut warnings = Vec::new();
    warnings.extend(mixed_stations("SIMULATED BESIDE HARDWARE", baseline, candidate, hardware_or_simulated));
    warnings.extend(mixed_stations("DIFFERENT PART NUMBERS", baseline, candidate, |station| &station.panel));
    warnings
        .extend(mixed_stations("different controller profiles", baseline, candidate, |station| &station.controller));

    if baseline.measurements().count() == 0 {
        let warning = "the baseline has no measurements, so only its cases and limits count; `qualify` makes them";
        warnings.push(warning.to_owned());
    }
    if !baseline.records().all(Record::all_passed) {
        warnings.push("the baseline has failures of its own".to_owned());
    }
    if !candidate.records().all(Record::all_passed) {
        warnings.push("the candidate has failures of its own".to_owned());
    }

    let records: Vec<&Record> = baseline.records().chain(candidate.records()).collect();
    if suites_differ(&records) {
        warnings.push("the records are from different suites".to_owned());
    }
    if conditions_differ(&records) {
        warnings.push("the supply voltage or the temperature differs between the records".to_owned());
    }
    warnings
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

/// Whether the operators gave different supply voltages or temperatures.
fn conditions_differ(records: &[&Record]) -> bool {
    let mut conditions = BTreeSet::new();
    for record in records {
        let Some(qualification) = &record.qualification else {
            // Only a qualification states its conditions.
            return false;
        };
        let unit = &qualification.unit;
        // As text, because a set cannot hold floats.
        conditions.insert(format!("{:?} {:?}", unit.supply_volts, unit.temperature_celsius));
    }
    conditions.len() > 1
}
