//! Measures a suite by the faults that it catches.

use crate::{
    engine::{
        NoVerdict,
        runner::Reporter,
        session::{Session, SessionOptions},
        station::{PlannedCase, StationConfig},
    },
    record::{
        CaseRecord, Finding, Outcome, Station, Verdict,
        finding_codes::{FALSE_ALARM, SURVIVED},
    },
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::Severity;
use lcd_hil_panel_sim::{Fault, FaultFamily};
use rayon::prelude::*;

/// How many faults one thread takes at a time.
const BATCH: usize = 32;

pub struct Selftest<'a> {
    /// With a sound panel.
    pub config: StationConfig,
    pub cases: Vec<PlannedCase>,
    pub interrupt: &'a Interrupt,
}

impl Selftest<'_> {
    /// Reports a case for the sound panel, and one for each family.
    pub fn run(&self, families: &[FaultFamily], report: Reporter) -> Station {
        let alarms = self.failures(None, &self.in_order(), usize::MAX);
        // A case that fails anyway would catch every fault.
        let is_sound = alarms.as_ref().is_ok_and(Vec::is_empty);
        let alarm = |&case: &usize| {
            Finding::new(
                FALSE_ALARM,
                Severity::Error,
                format!(
                    "\"{}\" fails on a sound panel, on the {}-bit bus",
                    self.cases[case].case.name,
                    self.cases[case].width.bits()
                ),
            )
        };
        report(
            self.record("a sound panel passes", alarms.map(|alarms| (alarms.iter().map(alarm).collect(), Vec::new()))),
        );
        for batch in families.chunks(2 * rayon::current_num_threads()).filter(|_| is_sound) {
            batch
                .par_iter()
                .map(|family| self.try_family(family))
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(&mut *report);
        }
        self.config.station()
    }

    fn try_family(&self, family: &FaultFamily) -> CaseRecord {
        let name = match family.members.len() - 1 {
            0 => format!("{} is caught", family.members[0]),
            others => format!("{} and {others} like it are caught", family.members[0]),
        };
        self.record(&name, self.hunt(&family.members))
    }

    /// The first fault meets every case. The others meet cases until one catches them, the likeliest first.
    fn hunt(&self, faults: &[Fault]) -> Result<(Vec<Finding>, Vec<String>), NoVerdict> {
        let catchers = self.failures(Some(faults[0]), &self.in_order(), usize::MAX)?;
        let mut likeliest = self.in_order();
        likeliest.sort_by_key(|case| !catchers.contains(case));
        let hunt_batch = |batch: &[Fault]| {
            let mut order = likeliest.clone();
            let first_catcher = |&fault: &Fault| {
                let catcher = self.failures(Some(fault), &order, 1)?.pop();
                order.sort_by_key(|&case| Some(case) != catcher);
                Ok(catcher)
            };
            batch.iter().map(first_catcher).collect::<Result<Vec<_>, NoVerdict>>()
        };
        let others = faults[1..].par_chunks(BATCH).map(hunt_batch).collect::<Result<Vec<_>, _>>()?.concat();

        let firsts = [catchers.first().copied()].into_iter().chain(others.iter().copied());
        let survivor =
            |(fault, _): (&Fault, _)| Finding::new(SURVIVED, Severity::Error, format!("no case catches {fault}"));
        let findings = faults.iter().zip(firsts).filter(|(_, catcher)| catcher.is_none()).map(survivor).collect();
        let mut notes = Vec::new();
        for (who, cases) in [
            (format!("{} fails", faults[0]), catchers),
            ("the others first fail".to_owned(), others.into_iter().flatten().collect()),
        ] {
            notes.extend(self.names(cases).map(|names| format!("{who} {names}")));
        }
        Ok((findings, notes))
    }

    /// Which of these cases fail, up to `most`, when they run in this order on one panel.
    fn failures(&self, fault: Option<Fault>, order: &[usize], most: usize) -> Result<Vec<usize>, NoVerdict> {
        let config = StationConfig { faults: fault.into_iter().collect(), ..self.config.clone() };
        let mut session = Session::open(config, SessionOptions::default(), self.interrupt);
        let fails = |case: &usize| session.run(&self.cases[*case]).outcome == Outcome::Failed;
        let failures = order.iter().copied().filter(fails).take(most).collect();
        session.stopped().map_or(Ok(failures), |why| Err(why.clone()))
    }

    fn in_order(&self) -> Vec<usize> {
        (0..self.cases.len()).collect()
    }

    /// Each name once, in the order of the suite.
    fn names(&self, mut cases: Vec<usize>) -> Option<String> {
        cases.sort_unstable();
        let mut names: Vec<String> = cases.iter().map(|&case| format!("\"{}\"", self.cases[case].case.name)).collect();
        names.dedup();
        let noun = if names.len() == 1 { "case" } else { "cases" };
        (!names.is_empty()).then(|| format!("{} {noun}: {}", names.len(), names.join(", ")))
    }

    fn record(&self, name: &str, result: Result<(Vec<Finding>, Vec<String>), NoVerdict>) -> CaseRecord {
        let (verdict, notes) = match result {
            Ok((findings, notes)) => {
                (Verdict::new(if findings.is_empty() { Outcome::Passed } else { Outcome::Failed }, findings), notes)
            }
            Err(why) => (why.verdict(&self.config.panel), Vec::new()),
        };
        CaseRecord { notes, ..CaseRecord::new(name, &self.config.station(), verdict) }
    }
}
