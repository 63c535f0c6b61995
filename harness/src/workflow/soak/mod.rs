//! Seeded random cases, until one fails.

mod generate;
mod shrink;

use crate::{
    engine::{
        runner::Reporter,
        session::{FailureSink, Session, SessionOptions},
        station::{PlannedCase, StationConfig},
    },
    record::{CaseRecord, Outcome, Station, Verdict},
    report::OutDir,
    script,
    support::{input::Source, interrupt::Interrupt},
};
use lcd_hil_emulator::{Rule, Width};
use shrink::{Sequence, shrink};
use std::{
    sync::Arc,
    time::{Duration, Instant},
};

/// Later cases that pass are reported as one, so that a long soak takes no more memory than a short one.
const REPORTED_SINGLY: u64 = 1_000;

#[derive(Clone)]
pub struct Soak {
    pub seed: u64,
    /// Whichever of these two is reached first ends it.
    pub cases: Option<u64>,
    pub duration: Option<Duration>,
    pub widths: &'static [Width],
    pub strict: bool,
    /// Gets the script of a failure.
    pub out: OutDir,
    /// Gets its bus, when that script has failed again.
    pub failures: Arc<dyn FailureSink>,
}

impl Soak {
    /// How many records it reports if all goes well.
    pub fn reports(&self) -> Option<u64> {
        self.cases.filter(|&cases| cases <= REPORTED_SINGLY && self.duration.is_none())
    }

    pub fn run(&self, config: StationConfig, interrupt: &Interrupt, report: Reporter) -> Station {
        let mut session =
            Session::open(config, SessionOptions { strict: self.strict, examines: None, failures: None }, interrupt);
        let started = Instant::now();
        let goes_on = |&number: &u64| number == 1 || self.duration.is_none_or(|most| started.elapsed() < most);
        let (mut rest, mut last) = (None, None);
        for number in (1..=self.cases.unwrap_or(u64::MAX)).take_while(goes_on) {
            let width = self.widths[(number - 1) as usize % self.widths.len()];
            let draft = Draft {
                name: format!("soak {} case {number}", self.seed),
                width,
                sequence: generate::sequence(self.seed, number, &session.config.panel),
            };
            let record =
                session.run(&draft.plan(&session.config, &draft.name).expect("a test plans what the generator makes"));
            match record.outcome {
                // Random timings often stretch one another, which is worth no note.
                Outcome::Passed if number <= REPORTED_SINGLY => report(CaseRecord { notes: Vec::new(), ..record }),
                Outcome::Passed => self.fold(&mut rest, &record, number, &session.config),
                _ => {
                    last = Some(if record.outcome == Outcome::Failed {
                        self.pursue(&mut session, draft, record, number)
                    } else {
                        record
                    });
                    break;
                }
            }
        }
        rest.into_iter().chain(last).for_each(report);
        session.finish()
    }

    fn fold(&self, rest: &mut Option<CaseRecord>, case: &CaseRecord, number: u64, config: &StationConfig) {
        let rest = rest
            .get_or_insert_with(|| CaseRecord::new("", &config.station(), Verdict::new(Outcome::Passed, Vec::new())));
        rest.name = format!("soak {} cases {} to {number}", self.seed, REPORTED_SINGLY + 1);
        rest.verdict.compared_bytes += case.compared_bytes;
        rest.time += case.time;
    }

    /// Shrinks a failure, saves it, and runs what was saved. The case has failed, whatever these runs give.
    fn pursue(&self, session: &mut Session, draft: Draft, mut first: CaseRecord, number: u64) -> CaseRecord {
        let shrunk = shrink(&draft.sequence, |sequence| {
            let planned =
                Draft { sequence: sequence.clone(), name: draft.name.clone(), ..draft }.plan(&session.config, "");
            planned.is_some_and(|planned| fails_afresh(session, &planned).is_some())
        });
        let saved = Draft { sequence: shrunk.unwrap_or(draft.sequence), ..draft };
        let script = format!(
            "# Fails on {}.\n{}",
            crate::support::printable::printable(&session.config.station().describe()),
            saved.text()
        );
        let path = match self.out.add_script(&format!("soak-{}-{number}", self.seed), &script) {
            Ok(path) => path.display().to_string(),
            Err(error) => {
                first.notes.push(format!("the script could not be saved: {error}"));
                return first;
            }
        };
        session.options = SessionOptions {
            examines: self.widths.last().copied(),
            failures: Some(Arc::clone(&self.failures)),
            strict: self.strict,
        };
        let again = plan_script(&session.config, &path, &script, saved.width)
            .and_then(|planned| fails_afresh(session, &planned));
        let note = match again {
            None if session.stopped().is_some() => format!("the shrinking was cut short; the case is saved as {path}"),
            Some(_) => format!("shrunk to {} statements, and saved as {path}", saved.sequence.statements.len()),
            None => format!(
                "it did not fail again after a power cycle, so the fault may come and go; the case is saved as {path}"
            ),
        };
        let mut record = again.unwrap_or(first);
        record.notes.push(note);
        record
    }
}

/// A case as the generator and the shrinker handle it.
struct Draft {
    name: String,
    width: Width,
    sequence: Sequence,
}

impl Draft {
    fn text(&self) -> String {
        format!(
            "case \"{}\"\n  tags soak conventional\n  only bus {}\n{}end\n",
            self.name,
            self.width.bits(),
            self.sequence
        )
    }

    fn plan(&self, config: &StationConfig, file: &str) -> Option<PlannedCase> {
        plan_script(config, file, &self.text(), self.width)
    }
}

fn plan_script(config: &StationConfig, file: &str, text: &str, width: Width) -> Option<PlannedCase> {
    config.plan(Arc::new(script::parse(Source::new(file, text)).ok()?.pop()?), width).ok()
}

/// Runs it as `run` would. It counts only if the panel is at fault: a statement less may break a rule.
fn fails_afresh(session: &mut Session, planned: &PlannedCase) -> Option<CaseRecord> {
    session.require_power_cycle();
    let record = session.run(planned);
    let is_legal = record.findings.iter().all(|finding| Rule::ALL.iter().all(|rule| rule.name() != finding.rule));
    (record.outcome == Outcome::Failed && is_legal && record.blames_panel()).then_some(record)
}
