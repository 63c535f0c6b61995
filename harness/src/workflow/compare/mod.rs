//! Says whether one panel, or lot, can replace another.
//!
//! A comparison is a table with the baseline beside the candidate. A row *blocks* if it keeps the candidate from being
//! interchangeable. What a record does not show counts against the candidate. This file puts the rows into a record.
//!
//! | file | what it does |
//! | --- | --- |
//! | `files`, `lot` | find and check the records of a side, and sort them into units |
//! | `panel` | pairs each panel of the candidate with those of the baseline that it is held to |
//! | `measurements`, `profiles`, `setup`, `deviations`, `faults`, `fingerprints` | each make the rows of one topic |
//! | `coverage`, `cases` | make the rows for the cases that are lacking, and for those that fail |
//! | `excuse` | decides whether the baseline excuses a failure |
//! | `statistics` | works out the mean, sigma and Cpk of a lot |
//! | `warnings` | says what makes the comparison doubtful |

mod cases;
mod coverage;
mod deviations;
mod excuse;
mod faults;
mod files;
mod fingerprints;
mod lot;
mod measurements;
mod panel;
mod profiles;
mod setup;
mod statistics;
#[cfg(test)]
mod tests;
mod warnings;

pub use files::LotFiles;
pub use lot::Lot;

use crate::record::{
    CaseRecord, ComparedRecord, Comparison, ComparisonRow, Finding, Kind, Outcome, Record, RigKind, Side, Station,
    Verdict, finding_codes,
};
use lcd_hil_emulator::Severity;
use panel::Pairing;
use time::OffsetDateTime;

/// What a row shows for a side that has no value.
const MISSING: &str = "missing";

/// Returns the comparison as a record, with a result for each row.
pub fn compare(baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> Record {
    let old_units = baseline.summaries();
    let new_units = candidate.summaries();
    let rows = rows((baseline, &old_units), (candidate, &new_units), tolerance_percent);
    let interchangeable = !rows.iter().any(|row| row.blocks);

    let mut statistics = statistics::of_lot(Side::Baseline, baseline, &old_units, &old_units);
    statistics.extend(statistics::of_lot(Side::Candidate, candidate, &new_units, &old_units));
    let comparison = Comparison {
        interchangeable,
        tolerance_percent,
        warnings: warnings::warnings(baseline, candidate, &rows),
        baseline: old_units,
        candidate: new_units,
        caveats: if interchangeable { warnings::caveats(baseline, candidate, &rows) } else { Vec::new() },
        rows,
        statistics,
    };

    let station = Station {
        kind: least_real_rig(baseline, candidate),
        firmware: None,
        log: Vec::new(),
        diagnoses: [comparison.warnings.clone(), comparison.waiver_lines()].concat(),
        // These are of the first unit alone.
        causes: Vec::new(),
        waivers: Vec::new(),
        waiver_offer: None,
        ..candidate.first_station().clone()
    };
    let results = comparison.rows.iter().map(|row| row_result(row, &station)).collect();
    Record {
        kind: Kind::Comparison,
        comparison: Some(comparison),
        ..Record::new(OffsetDateTime::now_utc(), vec![station], results)
    }
}

/// The rows of every topic. Each side comes with its units.
fn rows(
    (baseline, old_units): (&Lot, &[ComparedRecord]),
    (candidate, new_units): (&Lot, &[ComparedRecord]),
    tolerance_percent: f64,
) -> Vec<ComparisonRow> {
    let old_panels = baseline.panels();
    let new_panels = candidate.panels();
    let pairings: Vec<Pairing> = new_panels.iter().map(|panel| Pairing::new(panel, &old_panels)).collect();

    let mut rows = measurements::rows(old_units, new_units, &pairings, tolerance_percent);
    rows.extend(profiles::rows(&pairings));
    rows.extend(setup::rows(&old_panels, &new_panels));
    rows.extend(deviations::rows(&pairings, tolerance_percent));
    rows.extend(faults::rows(&pairings));
    rows.extend(fingerprints::rows(&old_panels, &new_panels, &pairings));
    rows.push(coverage::row(&pairings));
    rows.extend(cases::rows(&old_panels, &new_panels, &pairings, tolerance_percent));
    rows
}

/// Of the rows that several pairs of panels gave under one name, keeps the first that blocks, or else the first.
fn first_of_each_name(rows: Vec<ComparisonRow>) -> Vec<ComparisonRow> {
    let mut kept: Vec<ComparisonRow> = Vec::new();
    for row in rows {
        match kept.iter_mut().find(|earlier| earlier.name == row.name) {
            Some(earlier) if row.blocks && !earlier.blocks => *earlier = row,
            Some(_) => {}
            None => kept.push(row),
        }
    }
    kept
}

/// A comparison is only as real as the least real of the rigs that its records come from.
fn least_real_rig(baseline: &Lot, candidate: &Lot) -> RigKind {
    let records = baseline.records().chain(candidate.records());
    records.map(|record| record.rig.kind).min().unwrap_or(RigKind::None)
}

/// A row as a result, which fails if the row blocks.
fn row_result(row: &ComparisonRow, station: &Station) -> CaseRecord {
    let name = format!("compared: {}", row.name);
    if row.blocks {
        let finding = Finding::new(finding_codes::CHANGED, Severity::Error, row.sentence());
        CaseRecord::new(&name, station, Verdict::new(Outcome::Failed, vec![finding]))
    } else {
        let verdict = Verdict::new(Outcome::Passed, Vec::new());
        CaseRecord { notes: vec![row.sentence()], ..CaseRecord::new(&name, station, verdict) }
    }
}
