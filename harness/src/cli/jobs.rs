//! What every command that runs cases shares: the bus widths, the reports and the exit status.

use super::{Cli, ExitStatus};
use crate::{
    engine::runner::{self, Job},
    record::Record,
    report::{OutDir, Terminal},
    support::{input::InputError, interrupt::Interrupt, printable::printable},
};
use clap::{Args, CommandFactory, ValueEnum};
use lcd_hil_emulator::Width;
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

const DEFAULT_OUT: &str = "lcd-hil-out";

#[derive(Debug, Args)]
pub struct Widths {
    /// The bus width
    #[arg(long, value_enum, default_value = "both", ignore_case = true)]
    bus: Bus,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Bus {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
    Both,
}

impl Widths {
    /// It uses every line that the other does.
    pub fn widest(&self) -> Width {
        self.all()[self.all().len() - 1]
    }

    pub fn all(&self) -> &'static [Width] {
        match self.bus {
            Bus::Four => &[Width::Four],
            Bus::Eight => &[Width::Eight],
            Bus::Both => &[Width::Four, Width::Eight],
        }
    }
}

#[derive(Debug, Args)]
pub struct Output {
    /// Where the reports and waveforms go
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    pub out: PathBuf,
}

impl Output {
    /// Call it first: however the command ends from then on, it leaves no earlier report under its own name.
    pub fn prepare(&self) -> Result<OutDir, InputError> {
        OutDir::prepare(&self.out, None)
    }

    /// The same for a command whose input may be one of the last run's waveforms.
    pub fn prepare_around(&self, input: &Path) -> Result<OutDir, InputError> {
        OutDir::prepare(&self.out, Some(input))
    }
}

/// For a command line that does not parse. A CI job would otherwise publish the last run's results as its own.
pub fn withdraw_junit() {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let command = arguments.first().and_then(|name| Cli::command().find_subcommand(name).cloned());
    if command.is_some_and(|command| command.get_arguments().any(|argument| argument.get_id() == "out")) {
        let apart = arguments.windows(2).find(|pair| pair[0] == "--out").map(|pair| PathBuf::from(&pair[1]));
        let joined = arguments.iter().find_map(|argument| argument.to_str()?.strip_prefix("--out=").map(PathBuf::from));
        OutDir::withdraw_junit(&apart.or(joined).unwrap_or(DEFAULT_OUT.into()));
    }
}

/// Runs the jobs, with progress and a summary, and writes the reports.
pub fn run_jobs(jobs: Vec<Job>, out: &OutDir, interrupt: &Interrupt) -> Result<ExitStatus, InputError> {
    let stations: Vec<_> = jobs.iter().map(|job| job.station.clone()).collect();
    let mut terminal = Terminal::start(&stations, jobs.iter().map(|job| job.cases).sum());
    match runner::run(jobs, interrupt, |case| terminal.case(case)) {
        Ok(record) => {
            let written = out.write(&record);
            terminal.finish(&record, out.path());
            written.map(|()| exit(&record))
        }
        Err(error) => {
            eprintln!("error: the harness failed: {}", printable(&error.to_string()));
            Ok(ExitStatus::RigFailed)
        }
    }
}

/// A failed rig outranks a failed case: the run is incomplete, whatever else it found.
pub fn exit(record: &Record) -> ExitStatus {
    if record.interrupted {
        ExitStatus::Interrupted
    } else if record.rig_failed() {
        ExitStatus::RigFailed
    } else if record.all_passed() {
        ExitStatus::Passed
    } else {
        ExitStatus::Failed
    }
}
