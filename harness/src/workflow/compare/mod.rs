//! Says whether one panel, or lot, can replace another.
//!
//! A comparison is a table with the baseline beside the candidate. A row *blocks* if it keeps the candidate from being
//! interchangeable. `lot` loads each side; `measurements`, `fingerprints` and `cases` each make the rows of one topic;
//! and `warnings` says what makes the comparison doubtful. This file puts them together into a record.

mod cases;
mod fingerprints;
mod lot;
mod measurements;
mod warnings;

pub use lot::Lot;

use crate::record::{
    CaseRecord, Comparison, ComparisonRow, Finding, Kind, Outcome, Record, RigKind, Station, Verdict, finding_codes,
};
use lcd_hil_emulator::Severity;
use time::OffsetDateTime;

/// What a row shows for a side that has no value.
const MISSING: &str = "missing";

/// Returns the comparison as a record, with a result for each row.
pub fn compare(baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> Record {
    let mut rows = measurements::rows(baseline, candidate, tolerance_percent);
    rows.extend(fingerprints::rows(baseline, candidate));
    rows.extend(cases::rows(baseline, candidate));
    let warnings = warnings::warnings(baseline, candidate);

    let station = Station {
        kind: least_real_rig(baseline, candidate),
        firmware: None,
        log: Vec::new(),
        diagnoses: warnings.clone(),
        ..candidate.first_station().clone()
    };
    let results = rows.iter().map(|row| row_result(row, &station)).collect();
    let comparison = Comparison {
        interchangeable: !rows.iter().any(|row| row.blocks),
        tolerance_percent,
        warnings,
        baseline: baseline.summaries(),
        candidate: candidate.summaries(),
        rows,
    };
    Record {
        kind: Kind::Comparison,
        comparison: Some(comparison),
        ..Record::new(OffsetDateTime::now_utc(), vec![station], results)
    }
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
