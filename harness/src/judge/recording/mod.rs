//! Judges a bus that someone else drove, as a stream.

mod expect;
mod notes;
mod readback;
mod stats;
mod verdict;

pub use readback::judge_contents;

use crate::{
    record::{CaseRecord, Diagram, Station, Verdict},
    script::Expectations,
};
use lcd_hil_capture::Timestamp;
use lcd_hil_emulator::{BusState, Monitor, Nanos, Panel, Recording, Summary};
use stats::RecordingStats;

/// What it takes to pass, besides breaking no rule.
#[derive(Debug, Clone, Default)]
pub struct Criteria {
    /// Warnings fail too.
    pub strict: bool,
    /// Unresolved rules fail too.
    pub resolved: bool,
    /// Checked against the emulator's final state.
    pub expectations: Option<Expectations>,
}

impl Criteria {
    /// For a bus whose panel is read back, so that the `expect` lines are checked against that.
    pub fn for_readback(strict: bool, expectations: Option<&Expectations>) -> Self {
        let violations = expectations.map(|expectations| Expectations { lines: Vec::new(), ..expectations.clone() });
        Self { strict, resolved: false, expectations: violations }
    }
}

/// Takes the moments of a bus one by one, in bounded memory.
pub struct RecordingJudge<'a> {
    monitor: Monitor,
    account: RecordingStats<'a>,
}

/// What a [`RecordingJudge`] made of a bus.
pub struct RecordingVerdict {
    pub verdict: Verdict,
    /// Among them the unresolved rules.
    pub notes: Vec<String>,
    pub diagram: Option<Diagram>,
    pub summary: Summary,
    /// When the first whole byte ended.
    pub first_byte: Option<Nanos>,
}

impl<'a> RecordingJudge<'a> {
    pub fn new(panel: &'a Panel, recording: Recording, criteria: &'a Criteria) -> Self {
        Self { monitor: Monitor::new(panel, recording), account: RecordingStats::new(panel, recording, criteria) }
    }

    /// Messages then give times on an axis on which the first moment is at `start`.
    #[must_use]
    pub fn starting_at(mut self, start: Timestamp) -> Self {
        self.account.start = start;
        self
    }

    /// Hands over a line for each transfer.
    pub fn log_to(&mut self, log: fn(&str)) {
        self.account.log = Some(log);
    }

    /// As [`Monitor::push`].
    pub fn push(&mut self, moment: BusState) {
        self.monitor.push(moment, &mut |event| self.account.take(event));
    }

    pub fn finish(mut self) -> RecordingVerdict {
        let summary = self.monitor.finish(&mut |event| self.account.take(event));
        verdict::conclude(self.account, summary)
    }
}

impl RecordingVerdict {
    pub fn into_case(self, name: &str, station: &Station) -> CaseRecord {
        let mut notes = self.notes;
        notes.extend(notes::oscillator(&self.summary));
        CaseRecord { notes, diagram: self.diagram, ..CaseRecord::new(name, station, self.verdict) }
    }
}
