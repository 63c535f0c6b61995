//! An open rig with its panel: runs and judges one case after another.

use super::{
    NoVerdict,
    case_run::{CaseRun, JudgedRun, Preparation},
    diagnosis::{Casebook, Cause, Failure, examine},
    needs_power_switch,
    stale_ram::StaleRam,
    station::{PlannedCase, StationConfig, suite_hash},
};
use crate::{
    judge::CaseTrace,
    plan::{Plan, PlanSetup},
    record::{CaseRecord, Station, Verdict},
    rig::{RecoverySteps, Rig, RigError, power_cycle},
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Nanos, Panel, Width};
use std::sync::Arc;

/// Takes the bus of each failed case, which is too large for its record.
pub trait FailureSink: Send + Sync {
    /// Keeps `trace`, and says in `case` where it is.
    fn keep(&self, case: &mut CaseRecord, config: &StationConfig, trace: &CaseTrace);
}

/// How a session judges, and what it does about failures.
#[derive(Clone, Default)]
pub struct SessionOptions {
    /// Warnings fail a case too.
    pub strict: bool,
    /// The bus width at which to examine the cable and the panel, after the first failure that points at them. The
    /// session stops if no panel is there. With `None` there is no examination, and no figure is ever relaxed.
    pub examination_width: Option<Width>,
    /// Without a sink, a failed case gets no waveform and no timing diagram.
    pub failure_sink: Option<Arc<dyn FailureSink>>,
}

/// Which try of a piece of work this is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Attempt {
    First,
    /// The rig has been recovered from an error, which may have left the panel in any state.
    Retry,
}

/// A rig with its panel, from the time that the rig is opened until its station's record is made.
pub struct Session {
    pub config: StationConfig,
    pub options: SessionOptions,
    /// `None` if it did not open.
    rig: Option<Box<dyn Rig>>,
    /// Why no more cases can run.
    stopped: Option<NoVerdict>,
    /// The station's record so far. [`Self::finish`] adds what is known only at the end.
    station: Station,
    /// The panel needs a reset before the next case.
    needs_power_cycle: bool,
    /// The cells that cannot be written, once they have been looked for.
    stale_ram: Option<StaleRam>,
    /// Why cases have failed so far, and which figures are relaxed as a result.
    casebook: Casebook,
}

/// What a power cycle showed about the rig.
enum SupplyCheck {
    Sound { waits: Nanos },
    Faulty(RigError),
}

impl Session {
    /// Opens the rig. If it will not open, the session is stopped, and the record of each case says why.
    pub fn open(config: StationConfig, options: SessionOptions, interrupt: &Interrupt) -> Self {
        let rig = config.open(interrupt);
        Self::on(rig, config, options)
    }

    /// A session on a rig that the caller has tried to open.
    pub fn on(rig: Result<Box<dyn Rig>, RigError>, config: StationConfig, options: SessionOptions) -> Self {
        let mut session = Self {
            station: config.station(),
            config,
            options,
            rig: None,
            stopped: None,
            needs_power_cycle: true,
            stale_ram: None,
            casebook: Casebook::default(),
        };
        match rig {
            Ok(mut rig) => {
                session.station.log = rig.take_log();
                session.rig = Some(rig);
            }
            Err(error) => session.stopped = Some(error.into()),
        }
        session
    }

    /// Why no more cases can run, if that is so.
    pub fn stopped(&self) -> Option<&NoVerdict> {
        self.stopped.as_ref()
    }

    /// What the examination found. `None` until there has been one.
    pub fn causes(&self) -> Option<Vec<Cause>> {
        self.casebook.causes()
    }

    /// The profile with each figure relaxed that a case has failed on, if there is any.
    pub fn relaxed_panel(&self) -> Option<&Panel> {
        self.casebook.relaxed_panel()
    }

    /// Has the next case start from a power cycle, as the first of a run does.
    pub fn require_power_cycle(&mut self) {
        self.needs_power_cycle = true;
    }

    /// Runs and judges one case.
    pub fn run(&mut self, planned: &PlannedCase) -> CaseRecord {
        self.run_followed_by(planned, None)
    }

    /// Runs the cases in order, each when the iterator is asked for its record.
    ///
    /// Each case travels to the rig while the one before it runs. If that one fails, what the rig
    /// has done of this one is dropped unread, and it starts again after a power cycle.
    pub fn run_all(&mut self, cases: &[PlannedCase]) -> impl Iterator<Item = CaseRecord> {
        cases.iter().enumerate().map(|(index, planned)| {
            // The rig must not start the next case if a power cycle has to come first.
            let next = if planned.plan.needs_power_cycle_after { None } else { cases.get(index + 1) };
            self.run_followed_by(planned, next.map(|next| &next.plan))
        })
    }

    /// Runs and reports all of a station's cases, and puts the hash of their scripts into the station's record.
    pub fn run_suite(&mut self, cases: &[PlannedCase], mut report: impl FnMut(CaseRecord)) {
        for record in self.run_all(cases) {
            report(record);
        }
        self.station.suite_sha256 = Some(suite_hash(cases));
    }

    /// Does `work`, and gathers the rig's time, log and recoveries for it.
    pub fn with_usage<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, RigUsage) {
        let started = self.rig.as_ref().map(|rig| rig.clock());
        let outcome = work(self);
        let mut usage = RigUsage::default();
        if let Some(rig) = &mut self.rig
            && let Some(started) = started
        {
            usage.rig_ns = rig.clock().since(started);
            usage.log = rig.take_log();
            usage.recoveries = rig.take_recoveries();
        }
        (outcome, usage)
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

    /// Power-cycles the panel to check the rig's supply and clock, and returns the waits that this took.
    ///
    /// A failure counts only if those two are sound. Other rig errors cannot have caused it.
    pub fn power_cycle_and_check(&mut self, width: Width) -> Result<Nanos, NoVerdict> {
        let relaxed = self.casebook.relaxed_panel().cloned();
        let check =
            self.with_recovery(|rig, config, _| match power_cycle(rig, setup(config, relaxed.as_ref(), width)) {
                Ok(waits) => Ok(SupplyCheck::Sound { waits }),
                // These get no recovery. If one cured the fault, a failure that the fault had caused would stand.
                Err(
                    error @ (RigError::NoSupply { .. }
                    | RigError::SupplyStaysOn(_)
                    | RigError::NoPullUps
                    | RigError::Clock { .. }),
                ) => Ok(SupplyCheck::Faulty(error)),
                Err(error) => Err(error),
            })?;
        match check {
            SupplyCheck::Sound { waits } => {
                self.needs_power_cycle = false;
                Ok(waits)
            }
            SupplyCheck::Faulty(error) => Err(error.into()),
        }
    }

    /// The cells that may hold an earlier run's work. They are looked for once, before the first power cycle.
    fn stale_ram(&mut self) -> Result<StaleRam, NoVerdict> {
        if let Some(stale_ram) = &self.stale_ram {
            return Ok(stale_ram.clone());
        }
        let stale_ram = StaleRam::find(self)?;
        self.stale_ram = Some(stale_ram.clone());
        Ok(stale_ram)
    }

    /// Closes the rig, and returns the station's record with the diagnosis of its failures.
    pub fn finish(self) -> Station {
        let error = match self.stopped {
            Some(NoVerdict::Rig(error)) => Some(error),
            Some(NoVerdict::Interrupted | NoVerdict::NoPanel) | None => None,
        };
        let causes = self.casebook.summary(&self.config.panel);
        let diagnoses = causes.iter().map(|cause| cause.message.clone()).collect();
        let firmware = self.rig.and_then(|rig| rig.firmware());
        Station { error, diagnoses, causes, firmware, ..self.station }
    }

    /// Makes the record of one case, whether or not it gets a verdict. `next` is the plan that is likely to follow.
    fn run_followed_by(&mut self, planned: &PlannedCase, next: Option<&Plan>) -> CaseRecord {
        if let Some(reason) = &self.stopped {
            return self.record(planned, reason.verdict_not_run(&self.config.panel));
        }
        if planned.plan.needs_power_switch {
            return self.record(planned, needs_power_switch(&self.config.panel));
        }
        let (result, usage) = self.with_usage(|session| {
            let stale_ram = session.stale_ram()?;
            let mut record = session.run_to_verdict(planned, next)?;
            stale_ram.check(&mut record.verdict);
            Ok::<_, NoVerdict>(record)
        });
        let record = match result {
            Ok(record) => record,
            Err(reason) => self.record(planned, reason.verdict(&self.config.panel)),
        };
        usage.add_to(record)
    }

    /// Runs and judges one case, under the relaxed figures if there are any.
    fn run_to_verdict(&mut self, planned: &PlannedCase, next: Option<&Plan>) -> Result<CaseRecord, NoVerdict> {
        // The next case will be planned again too, so the rig must not start on the plan that it has now.
        let next = if self.casebook.relaxed_panel().is_some() { None } else { next };
        match self.casebook.replan(&self.config, planned, self.options.strict) {
            None => self.run_and_follow_up(planned, None, next),
            Some(relaxed) => {
                let record = self.run_and_follow_up(&relaxed.planned, Some(&relaxed.panel), next)?;
                Ok(CaseRecord { relaxed: relaxed.figures, ..record })
            }
        }
    }

    /// Runs and judges one case, and follows up a failure. `relaxed` is the panel that it is planned for, if that is
    /// not the station's.
    fn run_and_follow_up(
        &mut self,
        planned: &PlannedCase,
        relaxed: Option<&Panel>,
        next: Option<&Plan>,
    ) -> Result<CaseRecord, NoVerdict> {
        let JudgedRun { observations, judgement } = self.play_and_judge(planned, relaxed, next)?;
        let points_at_panel = judgement.points_at_panel();
        let mut record = self.record(planned, judgement.verdict);
        record.time.floor_ns = judgement.floor;
        record.time.busy_ns = judgement.busy;
        // A failure may have left the panel in any state.
        self.needs_power_cycle = planned.plan.needs_power_cycle_after || judgement.failed_at.is_some();

        if let Some(failed_at) = judgement.failed_at {
            // If the rig is at fault, the case ends here: it gets no verdict, and its reads stay out of the tally.
            let waits = self.power_cycle_and_check(planned.width)?;
            record.time.floor_ns += waits;
            if points_at_panel {
                self.examine_once();
            }
            record.causes = self.account_for(planned, relaxed, &record, points_at_panel);
            let trace = CaseTrace { plan: &planned.plan, observations: &observations, failed_at };
            self.keep_trace(&mut record, &trace);
        }
        self.casebook.tally.add_case(&judgement.tally);
        Ok(record)
    }

    /// Makes attempts at a case until one gives a judgement, or the rig cannot be recovered.
    fn play_and_judge(
        &mut self,
        planned: &PlannedCase,
        relaxed: Option<&Panel>,
        next: Option<&Plan>,
    ) -> Result<JudgedRun, NoVerdict> {
        let needs_power_cycle = self.needs_power_cycle;
        let mut run = CaseRun::new(planned, next, self.options.strict);
        self.with_recovery(|rig, config, attempt| {
            let preparation = if needs_power_cycle || attempt == Attempt::Retry {
                Preparation::PowerCycle
            } else {
                Preparation::None
            };
            run.attempt(rig, setup(config, relaxed, planned.width), preparation)
        })
    }

    /// Examines the cable and the panel, if the options ask for that and it has not been done yet.
    fn examine_once(&mut self) {
        let Some(width) = self.options.examination_width else { return };
        if self.casebook.causes().is_some() {
            return;
        }
        self.needs_power_cycle = true;
        // After an error this case keeps its verdict. The session is stopped, so the next case reports the error.
        let Ok(causes) = self.with_recovery(|rig, config, _| examine(rig, config.setup(width))) else { return };
        if causes.contains(&Cause::NoPanel) {
            self.stopped = Some(NoVerdict::NoPanel);
        }
        self.casebook.add_examination(causes);
    }

    /// Returns the ids of a failed case's causes, and relaxes the figures that it has failed on.
    fn account_for(
        &mut self,
        planned: &PlannedCase,
        relaxed: Option<&Panel>,
        record: &CaseRecord,
        points_at_panel: bool,
    ) -> Vec<String> {
        let relaxed_before = self.casebook.relaxed_panel().cloned();
        let setup = setup(&self.config, relaxed, planned.width);
        let failure = Failure { planned, setup, record, points_at_panel, strict: self.options.strict };
        let causes = self.casebook.account_for(&self.config, &failure);
        if self.casebook.relaxed_panel() != relaxed_before.as_ref() {
            // The last power cycle may have left the panel too little time for its reset.
            self.needs_power_cycle = true;
        }
        causes
    }

    /// Gives a failed case its timing diagram, and hands its bus to the sink, if there is a sink.
    fn keep_trace(&self, record: &mut CaseRecord, trace: &CaseTrace) {
        if let Some(sink) = &self.options.failure_sink {
            record.diagram = trace.diagram(&self.config.panel);
            sink.keep(record, &self.config, trace);
        }
    }

    fn record(&self, planned: &PlannedCase, verdict: Verdict) -> CaseRecord {
        let case = &planned.case;
        CaseRecord {
            bus: Some(planned.width.bits()),
            script: case.source.name.clone(),
            line: case.place.line,
            sha256: Some(case.sha256()),
            tags: case.tags.clone(),
            notes: planned.plan.notes.clone(),
            ..CaseRecord::new(&case.name, &self.station, verdict)
        }
    }
}

/// The station's setup, with the `relaxed` panel in place of its own if there is one.
fn setup<'a>(config: &'a StationConfig, relaxed: Option<&'a Panel>, width: Width) -> PlanSetup<'a> {
    PlanSetup { panel: relaxed.unwrap_or(&config.panel), ..config.setup(width) }
}

/// What a stretch of work cost on the rig's side.
#[derive(Debug, Default)]
pub struct RigUsage {
    /// How long it took by the rig's clock.
    rig_ns: Nanos,
    /// What the firmware logged meanwhile.
    log: Vec<String>,
    /// What was done to recover the rig, and why.
    pub recoveries: Vec<String>,
}

impl RigUsage {
    /// Puts it into the record of the case that the work was for.
    pub fn add_to(self, mut record: CaseRecord) -> CaseRecord {
        record.time.rig_ns = self.rig_ns;
        record.log = self.log;
        record.recoveries = self.recoveries;
        record
    }
}
