//! Plays one case on a rig and judges it, in such a way that a rig error cannot hide a failure.

use super::station::PlannedCase;
use crate::{
    judge::{Judgement, judge},
    plan::{Observations, Plan, PlanSetup},
    rig::{Rig, RigError, power_cycle},
};
use lcd_hil_emulator::Nanos;

/// One case on its way to a judgement. It may take several attempts, with a recovery of the rig between them.
pub(super) struct CaseRun<'a> {
    planned: &'a PlannedCase,
    /// The plan that is likely to follow, which the rig may start early.
    next: Option<&'a Plan>,
    /// Warnings fail the case too.
    strict: bool,
    /// A failure that an earlier attempt had seen before a rig error cut it short.
    earlier_failure: Option<JudgedRun>,
}

/// What the rig observed of a case, and what the judge made of that.
pub(super) struct JudgedRun {
    pub observations: Vec<Observations>,
    pub judgement: Judgement,
}

/// What the panel needs before a case.
#[derive(Debug, Clone, Copy)]
pub(super) enum Preparation {
    None,
    PowerCycle,
}

impl<'a> CaseRun<'a> {
    pub fn new(planned: &'a PlannedCase, next: Option<&'a Plan>, strict: bool) -> Self {
        Self { planned, next, strict, earlier_failure: None }
    }

    /// Makes one attempt. After an error, recover the rig and call it again.
    pub fn attempt(
        &mut self,
        rig: &mut dyn Rig,
        setup: PlanSetup,
        preparation: Preparation,
    ) -> Result<JudgedRun, RigError> {
        let earlier_failure = self.earlier_failure.take();
        if let Some(failure) = earlier_failure {
            // A failure that has been seen stands. Running the case again could turn it into a pass.
            return Ok(failure);
        }
        let preparation_time = match preparation {
            Preparation::None => Nanos::ZERO,
            Preparation::PowerCycle => power_cycle(rig, setup)?,
        };

        let mut observations = Vec::new();
        let played = rig.run_into(&self.planned.plan, self.next, &mut observations);
        if let Err(error) = played {
            self.earlier_failure = self.failure_so_far(setup, observations);
            return Err(error);
        }

        // Observations that do not fit the plan say nothing about the panel, so they count as an error of the rig.
        let mut judgement = judge(&self.planned.case, setup, &self.planned.plan, &observations, self.strict)
            .map_err(|error| RigError::ResultsDoNotFitPlan(error.into()))?;
        judgement.floor += preparation_time;
        Ok(JudgedRun { observations, judgement })
    }

    /// Judges the programs that ran before a rig error. `None` unless they fail the case already.
    fn failure_so_far(&self, setup: PlanSetup, observations: Vec<Observations>) -> Option<JudgedRun> {
        let finished_programs = self.planned.plan.programs[..observations.len()].to_vec();
        let plan = Plan { programs: finished_programs, ..Plan::default() };
        let mut judgement = judge(&self.planned.case, setup, &plan, &observations, self.strict).ok()?;
        let findings = &mut judgement.verdict.findings;
        // Findings without a time are about the case's end, which has not come.
        findings.retain(|finding| finding.at_ns.is_some());
        let has_failed = findings.iter().any(|finding| finding.fails(self.strict));
        if has_failed { Some(JudgedRun { observations, judgement }) } else { None }
    }
}
