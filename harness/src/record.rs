//! The result of a run, as `record.json` holds it. Every report is a view of this.

use lcd_hil_emulator::{Nanos, Severity};
use serde::Serialize;
use std::{collections::BTreeMap, fmt};
use time::OffsetDateTime;

pub const FORMAT: u32 = 1;

#[derive(Debug, Serialize)]
pub struct Record {
    pub format: u32,
    pub tool_version: &'static str,
    #[serde(with = "time::serde::rfc3339")]
    pub started: OffsetDateTime,
    pub interrupted: bool,
    pub rig: Overall,
    pub time: Time,
    pub stations: Vec<Station>,
    pub cases: Vec<CaseRecord>,
    /// Measured timing margins, of which `run` has none.
    pub margins: BTreeMap<String, ()>,
}

impl Record {
    pub fn new(started: OffsetDateTime, stations: Vec<Station>, cases: Vec<CaseRecord>) -> Self {
        let mut time = Time::default();
        cases.iter().for_each(|case| time += case.time);
        Self {
            format: FORMAT,
            tool_version: env!("CARGO_PKG_VERSION"),
            started: started.truncate_to_second(),
            interrupted: false,
            rig: Overall { kind: stations.iter().map(|station| station.kind).min().unwrap_or(RigKind::None) },
            time,
            stations,
            cases,
            margins: BTreeMap::new(),
        }
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.cases.iter().filter(|case| case.outcome == outcome).count()
    }
}

/// With several rigs, the least real of them: a record says `hardware` only if all of it is.
#[derive(Debug, Serialize)]
pub struct Overall {
    pub kind: RigKind,
}

/// From the least real to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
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
#[derive(Debug, Clone, Serialize)]
pub struct Station {
    pub rig: String,
    pub kind: RigKind,
    pub panel: String,
    pub controller: String,
    pub second_hand_limits: bool,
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

impl Station {
    /// Says what kind of rig it is, so that no simulated result passes for a hardware one.
    pub fn describe(&self) -> String {
        let rig = match self.kind {
            RigKind::Hardware => format!("hardware rig {}", self.rig),
            RigKind::Virtual => "virtual rig (simulated MCU and panel, no hardware)".to_owned(),
            RigKind::Model | RigKind::None => format!("{} rig (simulated panel, no firmware, no hardware)", self.kind),
        };
        let quirks = self.quirks.iter().map(|quirk| format!(", quirk {quirk}"));
        let faults: String = self.faults.iter().map(|fault| format!(", fault {fault}")).chain(quirks).collect();
        let limits = if self.second_hand_limits { ", second-hand limits" } else { "" };
        format!("{} ({}{limits}{faults}) on the {rig}", self.panel, self.controller)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Firmware {
    pub build_id: String,
    /// False if it was there already.
    pub flashed: bool,
    pub baud: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Passed,
    Failed,
    /// The rig failed, so there is no verdict.
    Error,
    Skipped,
}

#[derive(Debug, Clone, Serialize)]
pub struct CaseRecord {
    pub name: String,
    pub panel: String,
    /// `None` for a result that is not of one bus width.
    pub bus: Option<u8>,
    /// Its index in `stations`.
    pub station: usize,
    pub rig_kind: RigKind,
    pub script: String,
    pub line: u32,
    pub tags: Vec<String>,
    #[serde(flatten)]
    pub verdict: Verdict,
    pub notes: Vec<String>,
    pub log: Vec<String>,
    pub time: Time,
    /// The VCD of a failed case, from the folder of the record.
    pub waveform: Option<String>,
}

impl CaseRecord {
    /// A result with no script behind it.
    pub fn new(name: &str, station: &Station, verdict: Verdict) -> Self {
        Self {
            name: name.to_owned(),
            panel: station.panel.clone(),
            bus: None,
            station: 0,
            rig_kind: station.kind,
            script: String::new(),
            line: 0,
            tags: Vec::new(),
            verdict,
            notes: Vec::new(),
            log: Vec::new(),
            time: Time::default(),
            waveform: None,
        }
    }

    /// Unique within a station.
    pub fn title(&self) -> String {
        self.bus.map_or_else(|| self.name.clone(), |bus| format!("{} [{bus}-bit]", self.name))
    }
}

/// What the judge makes of one case.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Verdict {
    pub outcome: Outcome,
    /// Data and status reads that were compared with something.
    pub compared_bytes: usize,
    /// As read from the panel at the end.
    pub screen: Vec<String>,
    pub expected_screen: Vec<String>,
    pub findings: Vec<Finding>,
    /// The bus transfers up to the first failure.
    pub last_transfers: Vec<String>,
    pub reads: Vec<Reads>,
}

impl Verdict {
    /// With nothing read.
    pub fn new(outcome: Outcome, findings: Vec<Finding>) -> Self {
        let (screen, expected_screen, last_transfers, reads) = Default::default();
        Self { outcome, compared_bytes: 0, screen, expected_screen, findings, last_transfers, reads }
    }
}

/// What the `read` or `status` on one line returned, up to a limit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Reads {
    pub line: u32,
    pub bytes: Vec<u8>,
    /// The emulator knew none of them, so they show what this panel happens to do.
    pub uncompared: bool,
}

impl std::ops::Deref for CaseRecord {
    type Target = Verdict;

    fn deref(&self) -> &Verdict {
        &self.verdict
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Finding {
    pub rule: String,
    pub severity: Severity,
    pub message: String,
    /// The script asked for it with `expect violation`.
    pub declared: bool,
    /// `None` for the closing readback, or the case as a whole.
    pub line: Option<u32>,
    /// The text of that line.
    pub statement: Option<String>,
    /// How often it happened there. The message is that of the first time.
    pub count: usize,
    /// Each read that differed, up to a limit.
    pub mismatches: Vec<String>,
}

impl Finding {
    pub fn new(rule: &str, severity: Severity, message: String) -> Self {
        Self {
            rule: rule.to_owned(),
            severity,
            message,
            declared: false,
            line: None,
            statement: None,
            count: 1,
            mismatches: Vec::new(),
        }
    }
}
