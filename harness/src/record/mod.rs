//! The result of a run, as `record.json` holds it. Every report is a view of this.

mod case;
mod comparison;
mod diagram;
pub mod finding_codes;
mod glass;
mod load;
mod qualification;

pub use case::{CaseRecord, Finding, Outcome, Reads, Verdict};
pub use comparison::{ComparedRecord, Comparison, ComparisonRow, Topic};
pub use diagram::{Diagram, DiagramBuilder};
pub use glass::Glass;
pub use qualification::{Axis, Grade, Margin, Measurement, PassFailMap, Qualification, Quantity, Unit, VisualCheck};

use lcd_hil_emulator::{Colours, Figure, Nanos, Panel};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt};
use time::OffsetDateTime;

pub const FORMAT: u32 = 1;
/// Stands at the start of every report.
pub const TOOL: &str = "lcd-hil";

#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    pub tool: String,
    pub kind: Kind,
    pub tool_version: String,
    #[serde(with = "time::serde::rfc3339")]
    pub started: OffsetDateTime,
    pub interrupted: bool,
    pub rig: RigSummary,
    pub time: Time,
    pub stations: Vec<Station>,
    pub cases: Vec<CaseRecord>,
    /// By the timing's name. Only a qualification has any.
    pub margins: BTreeMap<String, Margin>,
    pub qualification: Option<Qualification>,
    pub comparison: Option<Comparison>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Run,
    Qualification,
    Comparison,
}

impl Record {
    pub fn new(started: OffsetDateTime, stations: Vec<Station>, cases: Vec<CaseRecord>) -> Self {
        let mut time = Time::default();
        cases.iter().for_each(|case| time += case.time);
        Self {
            format: FORMAT,
            tool: TOOL.to_owned(),
            kind: Kind::Run,
            tool_version: env!("CARGO_PKG_VERSION").to_owned(),
            started: started.truncate_to_second(),
            interrupted: false,
            rig: RigSummary { kind: stations.iter().map(|station| station.kind).min().unwrap_or(RigKind::None) },
            time,
            stations,
            cases,
            margins: BTreeMap::new(),
            qualification: None,
            comparison: None,
        }
    }

    pub fn rig_failed(&self) -> bool {
        self.count(Outcome::Error) > 0 || self.stations.iter().any(|station| station.error.is_some())
    }

    /// A run without cases has not passed.
    pub fn all_passed(&self) -> bool {
        !self.cases.is_empty() && self.count(Outcome::Passed) == self.cases.len()
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.cases.iter().filter(|case| case.outcome == outcome).count()
    }
}

/// With several rigs, the least real of them: a record says `hardware` only if all of it is.
#[derive(Debug, Serialize, Deserialize)]
pub struct RigSummary {
    pub kind: RigKind,
}

/// From the least real to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RigKind {
    None,
    Model,
    Virtual,
    Hardware,
}

impl fmt::Display for RigKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Time {
    /// How long the rig was kept, by its own clock.
    pub rig_ns: Nanos,
    /// The panel's busy times and the required waits.
    pub floor_ns: Nanos,
}

impl std::ops::AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        self.rig_ns += other.rig_ns;
        self.floor_ns += other.floor_ns;
    }
}

/// One rig with one panel on it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Station {
    pub rig: String,
    pub kind: RigKind,
    pub panel: String,
    pub controller: String,
    pub second_hand_limits: bool,
    pub profile: Profile,
    /// Of the scripts that the cases came from.
    pub suite_sha256: Option<String>,
    pub faults: Vec<String>,
    pub quirks: Vec<String>,
    pub firmware: Option<Firmware>,
    /// The firmware's log before the first case.
    pub log: Vec<String>,
    /// Why the rig failed, if it did.
    pub error: Option<String>,
    /// What the failures have in common.
    pub diagnoses: Vec<String>,
}

/// The profile as it applied, so that a record can be read without it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Profile {
    pub rows: u8,
    pub columns: u8,
    pub pins: BTreeMap<String, u8>,
    pub colours: Colours,
    pub figures: BTreeMap<String, Figure>,
}

impl Station {
    /// Before anything has run. With no rig, `rig` names the recording.
    pub fn new(rig: String, kind: RigKind, panel: &Panel) -> Self {
        let (faults, quirks, log, diagnoses) = Default::default();
        Self {
            rig,
            kind,
            panel: panel.part.clone(),
            controller: panel.controller.clone(),
            second_hand_limits: panel.second_hand,
            profile: Profile {
                rows: panel.rows,
                columns: panel.columns,
                pins: panel.pins.iter().map(|(line, &pin)| (line.to_string(), pin)).collect(),
                colours: panel.colours,
                figures: panel.figures.clone(),
            },
            suite_sha256: None,
            faults,
            quirks,
            firmware: None,
            log,
            error: None,
            diagnoses,
        }
    }

    /// Says what kind of rig it is, so that no simulated result passes for a hardware one.
    pub fn describe(&self) -> String {
        let rig = match self.kind {
            RigKind::Hardware => format!("hardware rig {}", self.rig),
            RigKind::Virtual => "virtual rig (simulated MCU and panel, no hardware)".to_owned(),
            RigKind::Model => "model rig (simulated panel, no firmware, no hardware)".to_owned(),
            RigKind::None => format!("bus recorded in {} (no rig, and nothing read back)", self.rig),
        };
        let quirks = self.quirks.iter().map(|quirk| format!(", quirk {quirk}"));
        let faults: String = self.faults.iter().map(|fault| format!(", fault {fault}")).chain(quirks).collect();
        let limits = if self.second_hand_limits { ", second-hand limits" } else { "" };
        format!("{} ({}{limits}{faults}) on the {rig}", self.panel, self.controller)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Firmware {
    pub build_id: String,
    /// False if it was there already.
    pub flashed: bool,
    pub baud: u32,
    /// How many requests had to be sent again.
    pub resends: u32,
}
