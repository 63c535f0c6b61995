//! Whether one panel, or lot, can replace another.

mod lot;
mod rows;

pub use lot::Lot;

use crate::record::{
    CaseRecord, Comparison, ComparisonRow, Finding, Kind, Outcome, Record, RigKind, Station, Verdict, finding_codes,
};
use lcd_hil_emulator::Severity;
use std::collections::BTreeSet;
use time::OffsetDateTime;

/// A record with a result for each row.
pub fn compare(baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> Record {
    let [old, new] = both(baseline, candidate, |station| station.controller.clone());
    let mut rows = rows::measurements(baseline, candidate, tolerance_percent);
    if rows.is_empty() {
        rows = rows::limits(baseline, candidate);
    }
    rows.extend(rows::fingerprints(baseline, candidate));
    rows.extend(rows::cases(baseline, candidate, old == new));
    let warnings = warnings(baseline, candidate);

    // As real as the least real of what went into it.
    let kind =
        baseline.records().chain(candidate.records()).map(|record| record.rig.kind).min().unwrap_or(RigKind::None);
    let station = Station {
        kind,
        firmware: None,
        log: Vec::new(),
        diagnoses: warnings.clone(),
        ..candidate.0[0].1.stations[0].clone()
    };
    let result = |row: &ComparisonRow| {
        let findings = row.blocks.then(|| Finding::new(finding_codes::CHANGED, Severity::Error, row.sentence()));
        let verdict =
            Verdict::new(if row.blocks { Outcome::Failed } else { Outcome::Passed }, findings.into_iter().collect());
        CaseRecord {
            notes: (!row.blocks).then(|| row.sentence()).into_iter().collect(),
            ..CaseRecord::new(&format!("compared: {}", row.name), &station, verdict)
        }
    };
    let cases = rows.iter().map(result).collect();
    let interchangeable = !rows.iter().any(|row| row.blocks);
    let comparison = Comparison {
        interchangeable,
        tolerance_percent,
        warnings,
        baseline: baseline.sources(),
        candidate: candidate.sources(),
        rows,
    };
    Record {
        kind: Kind::Comparison,
        comparison: Some(comparison),
        ..Record::new(OffsetDateTime::now_utc(), vec![station], cases)
    }
}

/// The values of something on each side, in words.
fn both(baseline: &Lot, candidate: &Lot, value: fn(&Station) -> String) -> [BTreeSet<String>; 2] {
    [baseline, candidate].map(|lot| lot.records().flat_map(|record| &record.stations).map(value).collect())
}

fn warnings(baseline: &Lot, candidate: &Lot) -> Vec<String> {
    let mixed = |what: &str, value: fn(&Station) -> String| {
        let [old, new] = both(baseline, candidate, value);
        let words = |values: &BTreeSet<String>| values.iter().cloned().collect::<Vec<_>>().join(" and ");
        (old.union(&new).count() > 1)
            .then(|| format!("{what}: the baseline is {}, and the candidate {}", words(&old), words(&new)))
    };
    let all = || baseline.records().chain(candidate.records());
    let differs = |value: fn(&Record) -> String| all().map(value).collect::<BTreeSet<_>>().len() > 1;
    let conditions = |record: &Record| {
        format!("{:?}", record.qualification.as_ref().map(|it| (it.unit.supply_volts, it.unit.temperature_celsius)))
    };
    let only_if = |holds: bool, text: &str| holds.then(|| text.to_owned());
    [
        mixed("SIMULATED BESIDE HARDWARE", |station| {
            if station.kind == RigKind::Hardware { "hardware" } else { "simulated" }.to_owned()
        }),
        mixed("DIFFERENT PART NUMBERS", |station| station.panel.clone()),
        mixed("different controller profiles", |station| station.controller.clone()),
        only_if(
            baseline.measurements().next().is_none(),
            "the baseline has no measurements, so only its cases and limits count; `qualify` makes them",
        ),
        only_if(baseline.records().any(|record| !record.all_passed()), "the baseline has failures of its own"),
        only_if(candidate.records().any(|record| !record.all_passed()), "the candidate has failures of its own"),
        only_if(
            differs(|record| {
                record.stations.iter().filter_map(|station| station.suite_sha256.clone()).take(1).collect()
            }),
            "the records are from different suites",
        ),
        only_if(
            all().all(|record| record.qualification.is_some()) && differs(conditions),
            "the supply voltage or the temperature differs between the records",
        ),
    ]
    .into_iter()
    .flatten()
    .collect()
}
