//! Measures the diagnosis: how often it names both of two faults, and whether it ever names one that is not there.
//!
//! Two faults *can be told apart* if each shows in spite of the other: the panel with both answers some case
//! differently from the panel with only the first, and some case differently from the panel with only the second. The
//! answers are the bytes read and the length of each poll, on a panel fresh from a power cycle. The diagnosis has no
//! part in that.

use crate::{
    engine::{
        NoVerdict,
        diagnosis::Cause,
        runner::Reporter,
        session::{Session, SessionOptions},
        station::{PlannedCase, StationConfig},
    },
    plan::Observations,
    record::{
        CaseRecord, Finding, Outcome, Station, Verdict,
        finding_codes::{FALSE_CAUSE, UNNAMED},
    },
    rig::power_cycle,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::Severity;
use lcd_hil_panel_sim::Fault;
use rayon::prelude::*;

/// Both faults have to be named in at least this percentage of the pairs that can be told apart.
const TARGET_PERCENT: usize = 90;

/// A suite, and the simulated station on which it is run against pairs of faults.
pub(super) struct PairTest<'a> {
    /// The station with a sound panel.
    pub config: StationConfig,
    pub cases: Vec<PlannedCase>,
    pub interrupt: &'a Interrupt,
}

/// A fault, and what a panel with only that fault answers to each case.
struct Single {
    fault: Fault,
    answers: Vec<Vec<Observations>>,
}

/// What became of one pair.
struct PairResult {
    faults: [Fault; 2],
    can_be_told_apart: bool,
    /// Those of the two that no cause names.
    unnamed: Vec<Fault>,
    /// The sentences of the causes that name neither.
    false_causes: Vec<String>,
}

impl PairTest<'_> {
    /// Reports a result for each fault but the last, paired with those after it, and then one for all pairs.
    pub fn run(&self, faults: &[Fault], report: Reporter) -> Station {
        let station = self.config.station();
        if let Err(reason) = self.try_all(faults, report) {
            report(CaseRecord::new("every pair is tried", &station, reason.verdict(&self.config.panel)));
        }
        station
    }

    fn try_all(&self, faults: &[Fault], report: Reporter) -> Result<(), NoVerdict> {
        let singles: Vec<Single> = faults.par_iter().map(|&fault| self.single(fault)).collect::<Result<_, _>>()?;
        let mut all_results = Vec::new();
        for (index, first) in singles.iter().enumerate().take(singles.len().saturating_sub(1)) {
            let seconds = singles[index + 1..].par_iter();
            let results: Vec<PairResult> =
                seconds.map(|second| self.try_pair(first, second)).collect::<Result<_, _>>()?;
            report(self.record_of_row(first.fault, &results));
            all_results.extend(results);
        }
        report(self.record_of_share(&all_results));
        Ok(())
    }

    fn single(&self, fault: Fault) -> Result<Single, NoVerdict> {
        let answers = self.cases.iter().map(|planned| self.answers(&[fault], planned)).collect::<Result<_, _>>()?;
        Ok(Single { fault, answers })
    }

    fn try_pair(&self, first: &Single, second: &Single) -> Result<PairResult, NoVerdict> {
        let faults = [first.fault, second.fault];
        let causes = self.causes_named(&faults)?;
        let mut unnamed = faults.to_vec();
        unnamed.retain(|&fault| !causes.iter().any(|cause| cause.names(fault)));

        let mut false_causes = Vec::new();
        for cause in &causes {
            // To say that something is unexplained is to name nothing.
            let is_modest = matches!(cause, Cause::Unexplained(_));
            if !is_modest && !faults.iter().any(|&fault| cause.names(fault)) {
                false_causes.push(cause.sentence(&self.config.panel));
            }
        }
        let can_be_told_apart = self.can_be_told_apart(first, second)?;
        Ok(PairResult { faults, can_be_told_apart, unnamed, false_causes })
    }

    /// Runs the suite as `run` does, as far as the examination, and returns what that found.
    fn causes_named(&self, faults: &[Fault]) -> Result<Vec<Cause>, NoVerdict> {
        let widest = self.cases.iter().map(|planned| planned.width).max_by_key(|width| width.bits());
        let options = SessionOptions { examination_width: widest, ..SessionOptions::default() };
        let mut session = Session::open(self.with_faults(faults), options, self.interrupt);
        for planned in &self.cases {
            session.run(planned);
            if let Some(causes) = session.causes() {
                return Ok(causes);
            }
            if let Some(reason) = session.stopped() {
                return Err(reason.clone());
            }
        }
        Ok(Vec::new())
    }

    fn can_be_told_apart(&self, first: &Single, second: &Single) -> Result<bool, NoVerdict> {
        let mut first_shows = false;
        let mut second_shows = false;
        for (index, planned) in self.cases.iter().enumerate() {
            let with_both = self.answers(&[first.fault, second.fault], planned)?;
            first_shows |= with_both != second.answers[index];
            second_shows |= with_both != first.answers[index];
            if first_shows && second_shows {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What a new panel with `faults` returns for one case.
    fn answers(&self, faults: &[Fault], planned: &PlannedCase) -> Result<Vec<Observations>, NoVerdict> {
        let mut rig = self.with_faults(faults).open(self.interrupt)?;
        power_cycle(rig.as_mut(), self.config.setup(planned.width))?;
        let mut answers = rig.run_plan(&planned.plan)?;
        // A sample has all eight lines, and no read on a 4-bit bus includes the lower four.
        for sample in answers.iter_mut().flat_map(|observations| &mut observations.samples) {
            *sample &= planned.width.data_lines();
        }
        Ok(answers)
    }

    fn with_faults(&self, faults: &[Fault]) -> StationConfig {
        StationConfig { faults: faults.to_vec(), ..self.config.clone() }
    }

    /// The result for the pairs that begin with `first`. It fails on a false cause, and notes each fault that is missed.
    fn record_of_row(&self, first: Fault, results: &[PairResult]) -> CaseRecord {
        let mut findings = Vec::new();
        let mut notes = Vec::new();
        for PairResult { faults: [_, second], can_be_told_apart, unnamed, false_causes } in results {
            for sentence in false_causes {
                let message = format!("with {first} and {second}, the diagnosis says: {sentence}");
                findings.push(Finding::new(FALSE_CAUSE, Severity::Error, message));
            }
            if *can_be_told_apart && !unnamed.is_empty() {
                let unnamed: Vec<String> = unnamed.iter().map(Fault::to_string).collect();
                notes.push(format!("with {second}, it does not name {}", unnamed.join(" or ")));
            }
        }
        self.record(&format!("no false cause is named for {first} with each later fault"), findings, notes)
    }

    fn record_of_share(&self, results: &[PairResult]) -> CaseRecord {
        let distinct = results.iter().filter(|result| result.can_be_told_apart);
        let told_apart = distinct.clone().count();
        let both_named = distinct.filter(|result| result.unnamed.is_empty()).count();
        let false_causes: usize = results.iter().map(|result| result.false_causes.len()).sum();
        let percent = 100.0 * both_named as f64 / told_apart.max(1) as f64;
        let summary = format!(
            "of {} pairs, {told_apart} can be told apart; both faults are named in {both_named} of those \
             ({percent:.1}%); {false_causes} false causes",
            results.len()
        );

        let name = format!("both faults are named in {TARGET_PERCENT}% of the pairs that can be told apart");
        // With no such pair, nothing has been shown.
        if told_apart > 0 && 100 * both_named >= TARGET_PERCENT * told_apart {
            self.record(&name, Vec::new(), vec![summary])
        } else {
            self.record(&name, vec![Finding::new(UNNAMED, Severity::Error, summary)], Vec::new())
        }
    }

    fn record(&self, name: &str, findings: Vec<Finding>, notes: Vec<String>) -> CaseRecord {
        let outcome = if findings.is_empty() { Outcome::Passed } else { Outcome::Failed };
        CaseRecord { notes, ..CaseRecord::new(name, &self.config.station(), Verdict::new(outcome, findings)) }
    }
}
