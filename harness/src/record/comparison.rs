//! What `compare` adds to a record.

use super::{Measurement, PassFailMap, RigKind, Unit};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    pub interchangeable: bool,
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

/// One thing, old beside new.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ComparisonRow {
    pub topic: Topic,
    pub name: String,
    /// For a lot, with its spread.
    pub baseline: String,
    pub candidate: String,
    pub change: Option<String>,
    /// The candidate cannot replace the baseline because of it.
    pub blocks: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Measurement,
    Fingerprint,
    Case,
}

impl Comparison {
    pub fn verdict(&self) -> &'static str {
        if self.interchangeable { "Interchangeable" } else { "Not interchangeable" }
    }
}

impl ComparisonRow {
    pub fn sentence(&self) -> String {
        let change = self.change.as_ref().map(|change| format!(" ({change})")).unwrap_or_default();
        let quote = if self.topic == Topic::Fingerprint { "\"" } else { "" };
        format!("{}: was {quote}{}{quote}, is {quote}{}{quote}{change}", self.name, self.baseline, self.candidate)
    }
}
