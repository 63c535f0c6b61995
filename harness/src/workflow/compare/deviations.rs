//! The rows for what panels need beyond their datasheets, whether a case failed on it or a waiver accepted it.
//!
//! Once such a figure is known, the other cases are judged with it and pass. So their outcomes do not show how slow a
//! panel is, and the figures themselves are compared.

use super::{first_of_each_name, panel::Pairing};
use crate::record::{CaseRecord, ComparisonRow, Measurement, Overrun, Quantity, Station, Topic, WaiverStatus};
use std::collections::BTreeMap;

/// What a panel needs of one figure, which is more than its datasheet allows.
#[derive(Debug, Clone, Copy)]
struct Deviation {
    unit: Quantity,
    /// `None` if no value is known to be enough.
    needs: Option<u64>,
    is_waived: bool,
}

impl Deviation {
    fn of(overrun: &Overrun) -> Self {
        let needs = if overrun.timed_out { None } else { Some(overrun.measured_ns.0) };
        Self { unit: Quantity::Time, needs, is_waived: false }
    }

    /// A value that is unknown may be worse than any other, and shows nothing about another panel's.
    fn is_as_good_as(self, old: Self, tolerance_percent: f64) -> bool {
        let (Some(new), Some(old)) = (self.needs, old.needs) else { return false };
        self.unit.excess(new, old) <= old as f64 * tolerance_percent / 100.0
    }

    fn describe(self) -> String {
        let needs = self.needs.map_or("unknown".to_owned(), |needs| self.unit.show(needs));
        if self.is_waived { format!("{needs} with a waiver") } else { needs }
    }
}

/// The deviations of one panel, by figure.
pub struct Deviations<'a>(BTreeMap<&'a str, Deviation>);

impl<'a> Deviations<'a> {
    pub fn of(station: &'a Station, cases: impl Iterator<Item = &'a CaseRecord>) -> Self {
        let mut deviations = Self(BTreeMap::new());
        let findings = cases.flat_map(|case| &case.verdict.findings);
        let of_cases = findings.flat_map(|finding| &finding.overruns);
        let of_station = station.causes.iter().flat_map(|cause| &cause.overruns);
        for overrun in of_cases.chain(of_station) {
            deviations.add(&overrun.figure, Deviation::of(overrun));
        }
        for waiver in &station.waivers {
            let (Some(figure), Some(unit)) = (&waiver.figure, waiver.unit) else { continue };
            if waiver.status != WaiverStatus::NotNeeded {
                deviations.add(figure, Deviation { unit, needs: waiver.measured, is_waived: true });
            }
        }
        deviations
    }

    /// Adds what a qualification found of E's low time, which it lists only if that is beyond the limit.
    pub fn add_enable_low(&mut self, measurements: &[Measurement]) {
        if let Some(low) = measurements.iter().find(|measurement| measurement.name == Measurement::ENABLE_LOW) {
            self.add(Measurement::ENABLE_LOW, Deviation { unit: low.unit, needs: low.value, is_waived: false });
        }
    }

    /// Whether the panel has this overrun too, or one that is within the tolerance of it.
    pub fn cover(&self, overrun: &Overrun, tolerance_percent: f64) -> bool {
        let known = self.0.get(overrun.figure.as_str());
        known.is_some_and(|&known| Deviation::of(overrun).is_as_good_as(known, tolerance_percent))
    }

    /// Keeps the worst for each figure.
    fn add(&mut self, figure: &'a str, deviation: Deviation) {
        let worst = self.0.entry(figure).or_insert(deviation);
        if worst.needs.is_some() && !deviation.is_as_good_as(*worst, 0.0) {
            *worst = deviation;
        }
    }
}

/// A row for each figure that a candidate exceeds. It blocks unless every peer exceeds it about as far.
pub fn rows(pairings: &[Pairing], tolerance_percent: f64) -> Vec<ComparisonRow> {
    let mut rows = Vec::new();
    for pairing in pairings {
        for (figure, &new) in &pairing.candidate.deviations.0 {
            for peer in &pairing.peers {
                let old = peer.deviations.0.get(figure).copied();
                rows.push(row(figure, old, new, tolerance_percent));
            }
        }
    }
    first_of_each_name(rows)
}

fn row(figure: &str, old: Option<Deviation>, new: Deviation, tolerance_percent: f64) -> ComparisonRow {
    let baseline = old.map_or("not seen".to_owned(), Deviation::describe);
    let row = ComparisonRow::new(Topic::Deviation, format!("{figure} beyond the datasheet"), baseline, new.describe());
    match old {
        Some(old) if new.is_as_good_as(old, tolerance_percent) => row,
        Some(_) => row.blocking("not shown to be within the tolerance"),
        None if new.is_waived => row.blocking("a waiver does not make it interchangeable"),
        None => row.blocking("a new deviation"),
    }
}
