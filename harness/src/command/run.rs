//! `lcd-hil run`.

use super::{Exit, selection::Selection, stations::Stations};
use crate::{
    input::InputError,
    job::Job,
    printable::printable,
    record::{Outcome, Record},
    report::{OutDir, Terminal},
    runner,
};
use clap::{Args, ValueEnum};
use lcd_hil_emulator::Width;
use std::{path::PathBuf, sync::Arc};

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    stations: Stations,
    /// The bus width
    #[arg(long, value_enum, default_value = "both", ignore_case = true)]
    bus: Bus,
    #[command(flatten)]
    selection: Selection,
    /// Warnings fail a case too
    #[arg(long)]
    strict: bool,
    /// Where junit.xml and record.json go
    #[arg(long, value_name = "DIR", default_value = "lcd-hil-out")]
    out: PathBuf,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Bus {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
    Both,
}

impl Bus {
    fn widths(self) -> &'static [Width] {
        match self {
            Self::Four => &[Width::Four],
            Self::Eight => &[Width::Eight],
            Self::Both => &[Width::Four, Width::Eight],
        }
    }
}

impl Run {
    pub fn execute(self) -> Result<Exit, InputError> {
        // Every mistake in the input shows here, before any rig is touched.
        let jobs = self.jobs()?;
        let out = OutDir::prepare(&self.out)?;

        let stations: Vec<_> = jobs.iter().map(Job::station).collect();
        let mut terminal = Terminal::start(&stations, jobs.iter().map(|job| job.cases.len()).sum());
        match runner::run(jobs, |case| terminal.case(case)) {
            Ok(record) => {
                let written = out.write(&record);
                terminal.finish(&record, &self.out);
                written.map(|()| exit(&record))
            }
            Err(error) => {
                eprintln!("error: the harness failed: {}", printable(&error.to_string()));
                Ok(Exit::RigFailed)
            }
        }
    }

    fn jobs(&self) -> Result<Vec<Job>, InputError> {
        let (stations, widths) = (self.stations.resolve()?, self.bus.widths());
        let usable = |case: &crate::script::Case| {
            stations.iter().any(|(_, panel)| widths.iter().any(|&width| case.applies_to(panel, width)))
        };
        let cases: Vec<_> = self.selection.cases(usable)?.into_iter().map(Arc::new).collect();
        let mut jobs = Vec::new();
        for (spec, panel) in stations {
            let faults = self.stations.faults(&panel);
            let mut job = Job { index: jobs.len(), spec, panel, faults, strict: self.strict, cases: Vec::new() };
            for case in &cases {
                for &width in widths {
                    if case.applies_to(&job.panel, width) {
                        job.add(case, width)?;
                    }
                }
            }
            if !job.cases.is_empty() {
                jobs.push(job);
            }
        }
        Ok(jobs)
    }
}

/// A failed rig outranks a failed case: the run is incomplete, whatever else it found.
fn exit(record: &Record) -> Exit {
    if record.interrupted {
        Exit::Interrupted
    } else if record.count(Outcome::Error) > 0 {
        Exit::RigFailed
    } else if record.count(Outcome::Passed) < record.cases.len() {
        Exit::Failed
    } else {
        Exit::Passed
    }
}
