//! One panel as one record has it, and which panels of the baseline each of the candidate's is held to.

use super::deviations::Deviations;
use crate::record::{CaseRecord, Measurement, Qualification, Record, RigKind, Station};
use std::{collections::BTreeMap, fmt};

/// What a record that states no conditions is taken to have been made at.
const USUAL: Conditions = Conditions { volts: 5.0, celsius: 25.0 };
/// Conditions are alike if they differ by no more than this: 5% of 5 V, and what a room's temperature may vary.
const ALIKE_WITHIN: Conditions = Conditions { volts: 0.25, celsius: 10.0 };

/// The supply and the temperature of a test.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conditions {
    volts: f64,
    celsius: f64,
}

impl Conditions {
    pub fn are_like(self, other: Self) -> bool {
        (self.volts - other.volts).abs() <= ALIKE_WITHIN.volts
            && (self.celsius - other.celsius).abs() <= ALIKE_WITHIN.celsius
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} V at {} °C", self.volts, self.celsius)
    }
}

/// One station of a record, with its results.
pub struct TestedPanel<'a> {
    pub record: &'a Record,
    pub station: &'a Station,
    /// Each result with its title.
    pub cases: Vec<(String, &'a CaseRecord)>,
    by_title: BTreeMap<String, &'a CaseRecord>,
    pub deviations: Deviations<'a>,
}

impl<'a> TestedPanel<'a> {
    pub fn new(record: &'a Record, station_index: usize) -> Self {
        // A case that the rig could not run shows nothing, just as if it had been left out.
        let run = record.cases_of(station_index).filter(|case| !case.lacks_power_switch());
        let cases: Vec<(String, &CaseRecord)> = run.map(|case| (case.title(), case)).collect();
        let by_title = cases.iter().cloned().collect();
        let station = &record.stations[station_index];
        let mut deviations = Deviations::of(station, record.cases_of(station_index));
        if let Some(qualification) = &record.qualification {
            deviations.add_enable_low(&qualification.measurements);
        }
        Self { record, station, cases, by_title, deviations }
    }

    pub fn case(&self, title: &str) -> Option<&'a CaseRecord> {
        self.by_title.get(title).copied()
    }

    pub fn qualification(&self) -> Option<&'a Qualification> {
        self.record.qualification.as_ref()
    }

    pub fn measurement(&self, name: &str) -> Option<&'a Measurement> {
        self.qualification()?.measurements.iter().find(|measurement| measurement.name == name)
    }

    pub fn is_hardware(&self) -> bool {
        self.station.kind == RigKind::Hardware
    }

    pub fn conditions(&self) -> Conditions {
        // Version 0.1 has them only in a qualification's unit.
        let unit = self.qualification().map(|qualification| &qualification.unit);
        let volts = self.station.supply_volts.or(unit.and_then(|unit| unit.supply_volts));
        let celsius = self.station.temperature_celsius.or(unit.and_then(|unit| unit.temperature_celsius));
        Conditions { volts: volts.unwrap_or(USUAL.volts), celsius: celsius.unwrap_or(USUAL.celsius) }
    }
}

/// A panel of the candidate, with its *peers*: the panels of the baseline that it is held to. It has at least one.
pub struct Pairing<'a> {
    pub candidate: &'a TestedPanel<'a>,
    pub peers: Vec<&'a TestedPanel<'a>>,
}

impl<'a> Pairing<'a> {
    /// The peers are those most like the candidate. Otherwise a hot unit of the baseline would excuse a cool one that
    /// is as slow, and a simulated one a real one.
    pub fn new(candidate: &'a TestedPanel<'a>, baseline: &'a [TestedPanel<'a>]) -> Self {
        let mut peers: Vec<&TestedPanel> = baseline.iter().collect();
        prefer(&mut peers, |peer| peer.station.panel == candidate.station.panel);
        prefer(&mut peers, |peer| peer.conditions().are_like(candidate.conditions()));
        prefer(&mut peers, |peer| peer.is_hardware());
        Self { candidate, peers }
    }
}

/// Keeps only the items that are preferred, unless none is.
pub fn prefer<T>(items: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if items.iter().any(&is_preferred) {
        items.retain(is_preferred);
    }
}
