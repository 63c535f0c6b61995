//! An open rig with its panel: runs and judges one case after another.

use crate::{
    engine::{
        NoVerdict,
        diagnosis::{Symptom, diagnose, examine},
        station::{PlannedCase, StationConfig},
    },
    judge::{CaseTrace, Judgement, Tally, judge},
    plan::{Observations, Plan, Setup},
    record::{CaseRecord, Station, Time, Verdict},
    rig::{RecoverySteps, Rig, RigError, power_cycle},
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Nanos, Width};
use std::sync::Arc;

/// Takes the bus of each failed case, which is too large for its record.
pub trait FailureSink: Send + Sync {
    /// Keeps `trace`, and says in `case` where it is.
    fn keep(&self, case: &mut CaseRecord, config: &StationConfig, trace: &CaseTrace);
}

/// What a session does besides running cases.
#[derive(Clone, Default)]
pub struct SessionOptions {
    /// Warnings fail a case too.
    pub strict: bool,
    /// Examines this much of the bus after the first failure, and stops if no panel is there.
    pub examines: Option<Width>,
    /// Without one, a failed case gets no waveform and no timing diagram.
    pub failures: Option<Arc<dyn FailureSink>>,
}

/// Which try of a piece of work this is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    First,
    /// The rig has been recovered from an error, which may have left the panel in any state.
    Retry,
}

pub struct Session {
    pub config: StationConfig,
    pub options: SessionOptions,
    rig: Option<Box<dyn Rig>>,
    /// Why no more cases can run.
    stopped: Option<NoVerdict>,
    station: Station,
    /// The panel needs a reset before the next case.
    needs_power_cycle: bool,
    tally: Tally,
    examination: Option<Symptom>,
}

impl Session {
    /// A rig that will not open shows in the record of each case.
    pub fn open(config: StationConfig, options: SessionOptions, interrupt: &Interrupt) -> Self {
        let rig = config.open(interrupt);
        Self::on(rig, config, options)
    }

    pub fn on(rig: Result<Box<dyn Rig>, RigError>, config: StationConfig, options: SessionOptions) -> Self {
        let (mut rig, stopped) = rig.map_or_else(|error| (None, Some(error.into())), |rig| (Some(rig), None));
        let station = Station { log: rig.iter_mut().flat_map(|rig| rig.take_log()).collect(), ..config.station() };
        Self {
            config,
            options,
            rig,
            stopped,
            station,
            needs_power_cycle: true,
            tally: Tally::default(),
            examination: None,
        }
    }

    pub fn stopped(&self) -> Option<&NoVerdict> {
        self.stopped.as_ref()
    }

    /// Has the next case start from a power cycle, as the first of a run does.
    pub fn require_power_cycle(&mut self) {
        self.needs_power_cycle = true;
    }

    pub fn run(&mut self, planned: &PlannedCase) -> CaseRecord {
        self.run_before(planned, None)
    }

    /// Each case travels to the rig while the one before it runs. If that one fails, what the rig
    /// has done of this one is dropped unread, and it starts again after a power cycle.
    pub fn run_all(&mut self, cases: &[PlannedCase]) -> impl Iterator<Item = CaseRecord> {
        cases.iter().enumerate().map(|(index, planned)| {
            let next = cases.get(index + 1).filter(|_| !planned.plan.needs_power_cycle_after);
            self.run_before(planned, next.map(|next| &next.plan))
        })
    }

    fn run_before(&mut self, planned: &PlannedCase, next: Option<&Plan>) -> CaseRecord {
        if let Some(why) = &self.stopped {
            return self.record(planned, why.verdict_not_run(&self.config.panel));
        }
        let (record, account) = self.with_usage(|session| session.attempt(planned, next));
        let record = record.unwrap_or_else(|why| self.record(planned, why.verdict(&self.config.panel)));
        account.add_to(record)
    }

    /// Does `work`, and gathers what the rig has to say about that time.
    pub fn with_usage<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, RigUsage) {
        let started = self.rig.as_ref().map(|rig| rig.clock());
        let outcome = work(self);
        let account = |(rig, started): (&mut Box<dyn Rig>, Nanos)| RigUsage {
            rig_ns: rig.clock().since(started),
            log: rig.take_log(),
            recoveries: rig.take_recoveries(),
        };
        (outcome, self.rig.as_mut().zip(started).map(account).unwrap_or_default())
    }

    /// Does `work`, and does it again after each recovery from a rig error. With no recovery step left, the
    /// session stops.
    pub fn with_recovery<T>(
        &mut self,
        mut work: impl FnMut(&mut dyn Rig, &StationConfig, Attempt) -> Result<T, RigError>,
    ) -> Result<T, NoVerdict> {
        if let Some(reason) = &self.stopped {
            return Err(reason.clone());
        }
        let rig = self.rig.as_mut().expect("a session whose rig did not open is stopped");
        let mut steps = RecoverySteps::default();
        let mut attempt = Attempt::First;
        loop {
            let error = match work(rig.as_mut(), &self.config, attempt) {
                Ok(outcome) => return Ok(outcome),
                Err(error) => error,
            };
            if let Err(fatal) = rig.recover(error, &mut steps) {
                // No step is left, so no later case can run either.
                let reason = NoVerdict::from(fatal);
                self.stopped = Some(reason.clone());
                return Err(reason);
            }
            attempt = Attempt::Retry;
        }
    }

    pub fn finish(self) -> Station {
        let error = if let Some(NoVerdict::Rig(error)) = self.stopped { Some(error) } else { None };
        let diagnoses = diagnose(&self.config.panel, &self.tally, self.examination.as_ref());
        Station { error, diagnoses, firmware: self.rig.and_then(|rig| rig.firmware()), ..self.station }
    }

    fn attempt(&mut self, planned: &PlannedCase, next: Option<&Plan>) -> Result<CaseRecord, NoVerdict> {
        let (needs_power_cycle, strict, mut cut_short) = (self.needs_power_cycle, self.options.strict, None);
        let (seen, Judgement { verdict, floor, tally, failed_at }) = self.with_recovery(|rig, config, attempt| {
            // A failure that has been seen stands. Running the case again could turn it into a pass.
            if let Some(failure) = cut_short.take() {
                return Ok(failure);
            }
            let (setup, mut seen) = (config.setup(planned.width), Vec::new());
            let preparation =
                if needs_power_cycle || attempt == Attempt::Retry { power_cycle(rig, setup)? } else { Nanos::ZERO };
            if let Err(error) = rig.run_into(&planned.plan, next, &mut seen) {
                cut_short = failure_so_far(planned, setup, seen, strict);
                return Err(error);
            }
            let judgement = judge(&planned.case, setup, &planned.plan, &seen, strict)
                .map_err(|error| RigError::ResultsDoNotFitPlan(error.into()))?;
            Ok((seen, Judgement { floor: judgement.floor + preparation, ..judgement }))
        })?;
        let mut record = self.record(planned, verdict);
        (record.time.floor_ns, self.needs_power_cycle) =
            (floor, planned.plan.needs_power_cycle_after || failed_at.is_some());
        if let Some(failed_at) = failed_at {
            record.time.floor_ns += self.check_supply(planned.width)?;
            if record.blames_panel() || tally.has_mismatches() {
                self.examine();
            }
            if let Some(failures) = &self.options.failures {
                let trace = CaseTrace { plan: &planned.plan, seen: &seen, failed_at };
                record.diagram = trace.diagram(&self.config.panel);
                failures.keep(&mut record, &self.config, &trace);
            }
        }
        self.tally.merge(&tally, failed_at.is_some());
        Ok(record)
    }

    /// A failure counts only if the rig's supply and clock are sound. Other rig errors cannot have caused it.
    pub fn check_supply(&mut self, width: Width) -> Result<Nanos, NoVerdict> {
        let waits = self.with_recovery(|rig, config, _| match power_cycle(rig, config.setup(width)) {
            Err(error @ (RigError::NoSupply | RigError::SupplyStaysOn(_) | RigError::Clock { .. })) => Ok(Err(error)),
            outcome => outcome.map(Ok),
        })??;
        self.needs_power_cycle = false;
        Ok(waits)
    }

    /// If the rig fails in it, the next case says so.
    fn examine(&mut self) {
        if let (Some(width), None) = (self.options.examines, &self.examination) {
            self.needs_power_cycle = true;
            self.examination = self.with_recovery(|rig, config, _| examine(rig, config.setup(width))).ok();
            if self.examination == Some(Symptom::NoPanel) {
                self.stopped = Some(NoVerdict::NoPanel);
            }
        }
    }

    fn record(&self, planned: &PlannedCase, verdict: Verdict) -> CaseRecord {
        let case = &planned.case;
        CaseRecord {
            bus: Some(planned.width.bits()),
            script: case.source.name.clone(),
            line: case.place.line,
            tags: case.tags.clone(),
            notes: planned.plan.notes.clone(),
            ..CaseRecord::new(&case.name, &self.station, verdict)
        }
    }
}

/// What a stretch of work cost on the rig's side.
#[derive(Debug, Default)]
pub struct RigUsage {
    rig_ns: Nanos,
    log: Vec<String>,
    pub recoveries: Vec<String>,
}

impl RigUsage {
    pub fn add_to(self, record: CaseRecord) -> CaseRecord {
        let time = Time { rig_ns: self.rig_ns, ..record.time };
        CaseRecord { time, log: self.log, recoveries: self.recoveries, ..record }
    }
}

/// The judgement of the programs that ran before a rig error, if they fail the case already.
fn failure_so_far(
    planned: &PlannedCase,
    setup: Setup,
    seen: Vec<Observations>,
    strict: bool,
) -> Option<(Vec<Observations>, Judgement)> {
    let plan = Plan { programs: planned.plan.programs[..seen.len()].to_vec(), ..Plan::default() };
    let mut judgement = judge(&planned.case, setup, &plan, &seen, strict).ok()?;
    // Those without a time are about the case's end, which has not come.
    judgement.verdict.findings.retain(|finding| finding.at_ns.is_some());
    judgement.verdict.findings.iter().any(|finding| finding.fails(strict)).then_some((seen, judgement))
}
