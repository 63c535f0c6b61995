//! What `compare` adds to a record.

use super::{Measurement, PassFailMap, RigKind, Unit};
use serde::{Deserialize, Serialize};

/// Whether the candidate panels can replace the baseline panels, and why.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    pub interchangeable: bool,
    /// How much worse than the baseline's a measurement may be.
    pub tolerance_percent: f64,
    /// What a reader must know before trusting the answer.
    pub warnings: Vec<String>,
    pub baseline: Vec<ComparedRecord>,
    pub candidate: Vec<ComparedRecord>,
    pub rows: Vec<ComparisonRow>,
}

/// One of the records compared.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ComparedRecord {
    pub file: String,
    pub stations: Vec<String>,
    pub kind: RigKind,
    pub unit: Option<Unit>,
    pub measurements: Vec<Measurement>,
    pub maps: Vec<PassFailMap>,
}

/// One measurement, fingerprint entry or case, with the baseline's value beside the candidate's.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ComparisonRow {
    pub topic: Topic,
    pub name: String,
    /// The value as text. For a lot, it includes the spread.
    pub baseline: String,
    pub candidate: String,
    pub change: Option<String>,
    /// Whether this row keeps the candidate from replacing the baseline.
    pub blocks: bool,
}

/// What a row compares.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Measurement,
    Fingerprint,
    Case,
}

impl Comparison {
    /// The answer, in the words that head the reports.
    pub fn verdict(&self) -> &'static str {
        if self.interchangeable { "Interchangeable" } else { "Not interchangeable" }
    }
}

impl ComparisonRow {
    /// The row as one line of text.
    pub fn sentence(&self) -> String {
        let Self { name, baseline, candidate, .. } = self;
        let values = match self.topic {
            Topic::Fingerprint => format!("was \"{baseline}\", is \"{candidate}\""),
            Topic::Measurement | Topic::Case => format!("was {baseline}, is {candidate}"),
        };
        match &self.change {
            Some(change) => format!("{name}: {values} ({change})"),
            None => format!("{name}: {values}"),
        }
    }
}
