//! The result of one case.

use super::{Diagram, Glass, RigKind, Station, Time};
use lcd_hil_emulator::{Nanos, Severity};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Passed,
    Failed,
    /// The rig failed, so there is no verdict.
    Error,
    Skipped,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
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
    /// The bus around a failed case's first fault.
    pub diagram: Option<Diagram>,
    /// What went wrong with the rig and what was done about it, if the case had to be run again.
    pub recoveries: Vec<String>,
}

impl CaseRecord {
    /// The tag of a result that stands for a qualification's measurement.
    pub const MEASUREMENT_TAG: &str = "measurement";
    /// The tag of a result that stands for the operator's look at the glass.
    pub const VISUAL_TAG: &str = "visual";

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
            diagram: None,
            recoveries: Vec::new(),
        }
    }

    /// Whether it is a case of the suite, and not a measurement or a look at the glass.
    pub fn is_of_the_suite(&self) -> bool {
        !self.tags.iter().any(|tag| tag == Self::MEASUREMENT_TAG || tag == Self::VISUAL_TAG)
    }

    /// Unique within a station.
    pub fn title(&self) -> String {
        self.bus.map_or_else(|| self.name.clone(), |bus| format!("{} [{bus}-bit]", self.name))
    }
}

/// What the judge makes of one case.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    pub outcome: Outcome,
    /// Data and status reads that were compared with something.
    pub compared_bytes: usize,
    /// As read from the panel at the end.
    pub screen: Vec<String>,
    pub expected_screen: Vec<String>,
    /// The same two as codes.
    pub glass: Glass,
    pub expected_glass: Glass,
    pub findings: Vec<Finding>,
    /// The bus transfers up to the first failure.
    pub last_transfers: Vec<String>,
    pub reads: Vec<Reads>,
}

impl Verdict {
    /// With nothing read.
    pub fn new(outcome: Outcome, findings: Vec<Finding>) -> Self {
        let (screen, expected_screen, glass, expected_glass, last_transfers, reads) = Default::default();
        Self {
            outcome,
            compared_bytes: 0,
            screen,
            expected_screen,
            glass,
            expected_glass,
            findings,
            last_transfers,
            reads,
        }
    }

    #[must_use]
    pub fn showing(self, glass: Glass, expected_glass: Glass) -> Self {
        Self { screen: glass.text(), expected_screen: expected_glass.text(), glass, expected_glass, ..self }
    }
}

/// What the `read` or `status` on one line returned, up to a limit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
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

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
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
    /// When it first happened, from the start of the case or the capture.
    pub at_ns: Option<Nanos>,
    /// How often it happened there. The message is that of the first time.
    pub count: usize,
    /// Each read that differed, up to a limit.
    pub mismatches: Vec<String>,
}

impl Finding {
    /// Whether it fails its case.
    pub fn fails(&self, strict: bool) -> bool {
        !self.declared && (strict || self.severity == Severity::Error)
    }

    pub fn new(rule: &str, severity: Severity, message: String) -> Self {
        Self {
            rule: rule.to_owned(),
            severity,
            message,
            declared: false,
            line: None,
            statement: None,
            at_ns: None,
            count: 1,
            mismatches: Vec::new(),
        }
    }
}
