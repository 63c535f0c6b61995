//! The work of one rig with one panel: its planned cases, run and judged in order.

use crate::{
    input::InputError,
    interrupt::Interrupt,
    judge::{Judgement, Tally, judge, unjudged},
    plan::{self, Plan, Setup},
    record::{CaseRecord, Outcome, Station, Time, Verdict},
    rig::{Observations, Rig, RigError, RigSpec},
    script::Case,
};
use lcd_hil_emulator::{Nanos, Panel, Width};
use lcd_hil_virtual_rig::Fault;
use std::sync::Arc;

pub struct Job {
    /// Its index among the run's jobs.
    pub index: usize,
    pub spec: RigSpec,
    pub panel: Panel,
    pub faults: Vec<Fault>,
    pub strict: bool,
    pub cases: Vec<PlannedCase>,
}

pub struct PlannedCase {
    case: Arc<Case>,
    width: Width,
    plan: Plan,
}

impl Job {
    pub fn add(&mut self, case: &Arc<Case>, width: Width) -> Result<(), InputError> {
        let plan = plan::plan(case, self.setup(width))?;
        self.cases.push(PlannedCase { case: Arc::clone(case), width, plan });
        Ok(())
    }

    fn setup(&self, width: Width) -> Setup<'_> {
        Setup { panel: &self.panel, width, tolerances: self.spec.tolerances() }
    }

    /// The station before it has been opened.
    pub fn station(&self) -> Station {
        Station {
            rig: self.spec.name(),
            kind: self.spec.kind(),
            panel: self.panel.part.clone(),
            controller: self.panel.controller.clone(),
            second_hand_limits: self.panel.second_hand,
            faults: self.faults.iter().map(Fault::to_string).collect(),
            firmware: None,
            log: Vec::new(),
            error: None,
            diagnoses: Vec::new(),
        }
    }

    /// Opens the rig and reports on every case, whatever happens.
    pub fn run(&self, interrupt: &Interrupt, report: &mut dyn FnMut(CaseRecord)) -> Station {
        match interrupt.check().and_then(|()| self.spec.open(&self.panel, &self.faults, interrupt)) {
            Ok(mut open) => self.run_on(open.rig.as_mut(), report),
            Err(error) => self.abandon(self.station(), &error, &self.cases, report),
        }
    }

    pub fn run_on(&self, rig: &mut dyn Rig, report: &mut dyn FnMut(CaseRecord)) -> Station {
        let mut station = Station { firmware: rig.firmware(), log: rig.take_log(), ..self.station() };
        let mut tally = Tally::default();
        for (done, planned) in self.cases.iter().enumerate() {
            let started = rig.clock();
            let (verdict, floor_ns, error) = match self.run_case(rig, planned, done == 0) {
                Ok(judgement) => {
                    tally.merge(&judgement.tally);
                    (judgement.verdict, judgement.floor, None)
                }
                Err(error) => (self.no_verdict(&error, ""), Nanos::ZERO, Some(error)),
            };
            let time = Time { rig_ns: rig.clock().since(started), floor_ns };
            report(CaseRecord { log: rig.take_log(), time, ..self.record(planned, verdict) });
            if let Some(error) = error {
                station = self.abandon(station, &error, &self.cases[done + 1..], report);
                break;
            }
        }
        Station { diagnoses: tally.diagnoses(&self.panel), ..station }
    }

    fn run_case(&self, rig: &mut dyn Rig, planned: &PlannedCase, first: bool) -> Result<Judgement, RigError> {
        let setup = self.setup(planned.width);
        let preparation = if first { power_cycle(rig, setup)? } else { Nanos::ZERO };
        let seen = run_plan(rig, &planned.plan)?;
        let mut judgement = judge(&planned.case, setup, &planned.plan, &seen, self.strict)?;
        judgement.floor += preparation;
        // The panel is in doubt now, and so is the rig: the failure counts only if the rig is still sound.
        if judgement.verdict.outcome != Outcome::Passed {
            judgement.floor += power_cycle(rig, setup)?;
        }
        Ok(judgement)
    }

    fn abandon(
        &self,
        station: Station,
        error: &RigError,
        rest: &[PlannedCase],
        report: &mut dyn FnMut(CaseRecord),
    ) -> Station {
        rest.iter().for_each(|planned| report(self.record(planned, self.no_verdict(error, "not run: "))));
        Station { error: (!matches!(error, RigError::Interrupted)).then(|| error.to_string()), ..station }
    }

    fn no_verdict(&self, error: &RigError, prefix: &str) -> Verdict {
        let outcome = if matches!(error, RigError::Interrupted) { Outcome::Skipped } else { Outcome::Error };
        unjudged(&self.panel, outcome, format!("{prefix}{error}"))
    }

    fn record(&self, planned: &PlannedCase, verdict: Verdict) -> CaseRecord {
        let case = &planned.case;
        CaseRecord {
            name: case.name.clone(),
            panel: self.panel.part.clone(),
            bus: planned.width.bits(),
            station: self.index,
            rig_kind: self.spec.kind(),
            script: case.source.name.clone(),
            line: case.place.line,
            tags: case.tags.clone(),
            verdict,
            notes: planned.plan.notes.clone(),
            log: Vec::new(),
            time: Time::default(),
        }
    }
}

/// Resets the panel, and returns the waits that took. The data lines are pulled up to the
/// panel's supply, so they show whether the switch and the transceiver work.
fn power_cycle(rig: &mut dyn Rig, setup: Setup) -> Result<Nanos, RigError> {
    let plan = plan::power_cycle(setup);
    let samples: Vec<u8> = run_plan(rig, &plan)?.into_iter().flat_map(|seen| seen.samples).collect();
    match samples[..] {
        [_, 0x00] => Err(RigError::NoSupply),
        [0x00, _] => Ok(plan.programs.iter().flat_map(|program| &program.items).map(|item| item.required).sum()),
        [off, _] => Err(RigError::SupplyStaysOn(off)),
        _ => Err(RigError::Nonsense),
    }
}

/// Runs a plan's programs, up to one in which the panel never became ready.
pub fn run_plan(rig: &mut dyn Rig, plan: &Plan) -> Result<Vec<Observations>, RigError> {
    let mut seen: Vec<Observations> = Vec::new();
    for program in &plan.programs {
        if seen.last().is_none_or(|last| !last.still_busy) {
            seen.push(rig.run(program)?);
        }
    }
    Ok(seen)
}
