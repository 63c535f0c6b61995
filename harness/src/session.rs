//! An open rig with its panel: runs and judges one case after another.

use crate::{
    diagnosis::{Examination, Tally, diagnose, examine},
    interrupt::Interrupt,
    judge::{Judgement, Trace, Unjudged, judge},
    mount::{Mount, PlannedCase},
    plan::{self, Setup},
    record::{CaseRecord, Station, Time, Verdict},
    report::OutDir,
    rig::{OpenRig, Rig, RigError},
};
use lcd_hil_emulator::{Nanos, Width};

/// What a session does besides running cases.
#[derive(Debug, Clone, Default)]
pub struct Manner {
    /// Warnings fail a case too.
    pub strict: bool,
    /// Examines the wiring after a failure, and stops if no panel is there.
    pub examines: bool,
    /// Where the waveforms of failed cases go.
    pub out: Option<OutDir>,
}

pub struct Session {
    pub mount: Mount,
    pub manner: Manner,
    /// Or why no more cases can run.
    rig: Result<OpenRig, Unjudged>,
    station: Station,
    /// The panel needs a reset before the next case.
    in_doubt: bool,
    tally: Tally,
    examinations: Vec<Examination>,
}

impl Session {
    /// A rig that will not open shows in the record of each case.
    pub fn open(mount: Mount, manner: Manner, interrupt: &Interrupt) -> Self {
        let rig = mount.open(interrupt);
        Self::on(rig, mount, manner)
    }

    pub fn on(rig: Result<OpenRig, RigError>, mount: Mount, manner: Manner) -> Self {
        let (mut rig, mut station) = (rig.map_err(Unjudged::from), mount.station());
        if let Ok(open) = &mut rig {
            (station.firmware, station.log) = (open.rig.firmware(), open.rig.take_log());
        }
        Self { mount, manner, rig, station, in_doubt: true, tally: Tally::default(), examinations: Vec::new() }
    }

    /// Why no more cases can run, if none can.
    pub fn stopped(&self) -> Option<&Unjudged> {
        self.rig.as_ref().err()
    }

    /// Has the next case start from a power cycle, as the first of a run does.
    pub fn distrust(&mut self) {
        self.in_doubt = true;
    }

    pub fn run(&mut self, planned: &PlannedCase) -> CaseRecord {
        let mut open = match std::mem::replace(&mut self.rig, Err(Unjudged::Interrupted)) {
            Ok(open) => open,
            Err(why) => {
                let record = self.record(planned, why.verdict(&self.mount.panel, "not run: "));
                self.rig = Err(why);
                return record;
            }
        };
        let started = open.rig.clock();
        let outcome = self.attempt(open.rig.as_mut(), planned).map_err(Unjudged::from);
        let mut record = outcome.clone().unwrap_or_else(|why| self.record(planned, why.verdict(&self.mount.panel, "")));
        (record.time.rig_ns, record.log) = (open.rig.clock().since(started), open.rig.take_log());
        let is_absent = self.examinations.iter().any(Examination::found_no_panel);
        self.rig = outcome.and(if is_absent { Err(Unjudged::NoPanel) } else { Ok(open) });
        record
    }

    pub fn finish(self) -> Station {
        let error = if let Err(Unjudged::Rig(error)) = self.rig { Some(error) } else { None };
        Station { error, diagnoses: diagnose(&self.mount.panel, &self.tally, &self.examinations), ..self.station }
    }

    fn attempt(&mut self, rig: &mut dyn Rig, planned: &PlannedCase) -> Result<CaseRecord, RigError> {
        let setup = self.mount.setup(planned.width);
        let preparation = if self.in_doubt { power_cycle(rig, setup)? } else { Nanos::ZERO };
        let seen = rig.run_plan(&planned.plan)?;
        let Judgement { verdict, floor, tally, failed_at } =
            judge(&planned.case, setup, &planned.plan, &seen, self.manner.strict)?;
        let mut record = CaseRecord {
            time: Time { floor_ns: preparation + floor, ..Time::default() },
            ..self.record(planned, verdict)
        };
        self.in_doubt = planned.plan.leaves_doubt;
        if let Some(failed_at) = failed_at {
            // The panel is in doubt now, and so is the rig: the failure counts only if the rig is still sound.
            record.time.floor_ns += power_cycle(rig, setup)?;
            self.in_doubt = record.blames_panel() && self.examine(rig, planned.width)?;
            if let Some(out) = &self.manner.out {
                let trace = Trace { plan: &planned.plan, seen: &seen, failed_at };
                record.diagram = trace.diagram(&self.mount.panel);
                out.add_waveform(&mut record, &self.mount, &trace);
            }
        }
        self.tally.merge(&tally);
        Ok(record)
    }

    /// Once for each bus width, until something is found. Returns whether it did.
    fn examine(&mut self, rig: &mut dyn Rig, width: Width) -> Result<bool, RigError> {
        let is_due =
            self.manner.examines && self.examinations.iter().all(|done| done.width != width && done.is_clean());
        if is_due {
            self.examinations.push(examine(rig, self.mount.setup(width))?);
        }
        Ok(is_due)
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

/// Resets the panel, and returns the waits that took. The data lines are pulled up to the
/// panel's supply, so they show whether the switch and the transceiver work.
fn power_cycle(rig: &mut dyn Rig, setup: Setup) -> Result<Nanos, RigError> {
    let plan = plan::power_cycle(setup);
    let samples: Vec<u8> = rig.run_plan(&plan)?.into_iter().flat_map(|seen| seen.samples).collect();
    match samples[..] {
        [_, 0x00] => Err(RigError::NoSupply),
        [0x00, _] => Ok(plan.programs.iter().flat_map(|program| &program.items).map(|item| item.required).sum()),
        [off, _] => Err(RigError::SupplyStaysOn(off)),
        _ => Err(RigError::Nonsense),
    }
}
