//! Runs someone's firmware on the rig's MCU, and reads the panel back.

#[cfg(all(test, unix))]
mod tests;

use crate::{
    engine::{
        NoVerdict,
        inspect::inspect,
        session::{Attempt, Session},
    },
    judge::{Criteria, RecordingJudge, judge_contents},
    record::{CaseRecord, Finding, Outcome, Verdict, finding_codes},
    report::print,
    rig::{FirmwareEvent, StopReason, UserFirmware, power_cycle},
    script::Expectations,
    support::printable::printable,
};
use lcd_hil_emulator::{Lines, Nanos, Recording, Severity, Width};

const LOG_LINES_KEPT: usize = 1_000;

pub struct DriverTest {
    pub name: String,
    pub guest: UserFirmware,
    pub expectations: Expectations,
    pub strict: bool,
    pub cold_start: bool,
}

impl DriverTest {
    pub fn run(&self, session: &mut Session) -> CaseRecord {
        let (mut log, station) = (Vec::new(), session.config.station());
        let (record, account) = session.with_usage(|session| self.attempt(session, &mut log));
        let record =
            record.unwrap_or_else(|why| CaseRecord::new(&self.name, &station, why.verdict(&session.config.panel)));
        CaseRecord { log, ..account.add_to(record) }
    }

    fn attempt(&self, session: &mut Session, log: &mut Vec<String>) -> Result<CaseRecord, NoVerdict> {
        let criteria = Criteria::for_readback(self.strict, Some(&self.expectations));
        let recording = Recording { sample_period: Nanos::ZERO, powered_for: self.cold_start.then_some(Nanos::ZERO) };
        let (station, panel) = (session.config.station(), session.config.panel.clone());
        // What an earlier run left in the panel must not pass for this firmware's work.
        session.check_supply(Width::Four)?;
        let mut has_started = false;
        let hosted = session.with_recovery(|rig, config, attempt| {
            // Once it has started it is not run again: a second run could hide a failure, or a reset of its own making.
            if has_started {
                return Ok(None);
            }
            if attempt == Attempt::Retry {
                power_cycle(rig, config.setup(Width::Four))?;
            }
            let mut watcher = None;
            let ending = rig.run_user_firmware(&self.guest, &mut |sighting| match sighting {
                FirmwareEvent::Start => has_started = true,
                FirmwareEvent::Bus(moment) => {
                    watcher.get_or_insert_with(|| RecordingJudge::new(&panel, recording, &criteria)).push(moment)
                }
                FirmwareEvent::Log(line) => {
                    print(&format!("      {}", printable(&line)));
                    log.extend((log.len() < LOG_LINES_KEPT).then_some(line));
                }
            })?;
            Ok(Some((ending, watcher.map(RecordingJudge::finish))))
        })?;
        let spoiled = |when: &str| {
            NoVerdict::Rig(format!("it needed recovering {when}, which may have changed what the panel holds"))
        };
        let (ending, watched) = hosted.ok_or_else(|| spoiled("while the firmware ran"))?;

        let meant = watched.as_ref().map(|watched| watched.summary.meant.clone());
        let lines = |enable| {
            meant
                .as_ref()
                .and_then(|meant| meant.controller(enable).memory().lines())
                .unwrap_or(self.expectations.line_mode.unwrap_or(Lines::Two))
        };
        let inspected = session.with_recovery(|rig, config, attempt| {
            (attempt == Attempt::First).then(|| inspect(rig, config.setup(Width::Four), lines)).transpose()
        })?;
        let contents = inspected.ok_or_else(|| spoiled("during the readback"))?;
        let mut record = match watched {
            Some(watched) => watched.into_case(&self.name, &station),
            None => {
                let note =
                    "a bench does not record the bus, so no timing rule was checked, and no display shift is applied";
                CaseRecord {
                    notes: vec![note.to_owned()],
                    ..CaseRecord::new(&self.name, &station, Verdict::new(Outcome::Passed, Vec::new()))
                }
            }
        };
        record.verdict =
            judge_contents(record.verdict, &panel, meant.as_ref(), contents.as_ref(), Some(&self.expectations));
        record.notes.iter_mut().for_each(|note| {
            *note = note.replace("record the rise of VDD, or give --power-on", "give --cold-start to judge it")
        });
        match ending {
            StopReason::Breakpoint => record.notes.push("it ran to a breakpoint".to_owned()),
            StopReason::TimeLimit => {
                record.notes.push(format!("it reached no breakpoint in {:?}", self.guest.time_limit))
            }
            StopReason::Crash(how) => {
                record
                    .verdict
                    .findings
                    .insert(0, Finding::new(finding_codes::CRASH, Severity::Error, format!("the firmware {how}")));
                record.verdict.outcome = Outcome::Failed;
            }
        }
        if record.outcome == Outcome::Failed {
            session.check_supply(Width::Four)?;
        }
        Ok(record)
    }
}
