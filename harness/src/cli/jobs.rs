//! Sets up and runs a command's jobs, and reports on them.

use super::{ExitStatus, bus_args::BusArgs, waveforms::waveform_sink};
use crate::{
    engine::{
        runner::{self, Job},
        session::SessionOptions,
    },
    record::{Record, Station},
    report::{OutDir, Terminal},
    support::{input::InputError, interrupt::Interrupt, printable::printable},
};

/// The options of a session that runs a suite: a failure has the wiring examined, and leaves its waveform in `out`.
pub fn suite_options(strict: bool, bus: &BusArgs, out: &OutDir) -> SessionOptions {
    SessionOptions { strict, examination_width: Some(bus.widest()), failure_sink: Some(waveform_sink(out)) }
}

/// Runs the jobs, with progress and a summary, and writes the reports.
pub fn run_jobs(jobs: Vec<Job>, out: &OutDir, interrupt: &Interrupt) -> Result<ExitStatus, InputError> {
    let stations: Vec<Station> = jobs.iter().map(|job| job.station.clone()).collect();
    // The total is unknown if that of any job is.
    let total_cases: Option<u64> = jobs.iter().map(|job| job.cases).sum();
    let mut terminal = Terminal::start(&stations, total_cases);
    match runner::run(jobs, interrupt, |case| terminal.case(case)) {
        Ok(record) => finish(&record, terminal, out),
        Err(error) => {
            eprintln!("error: the harness failed: {}", printable(&error.to_string()));
            Ok(ExitStatus::RigFailed)
        }
    }
}

/// Writes the reports, and ends the terminal's output with the summary.
pub fn finish(record: &Record, terminal: Terminal, out: &OutDir) -> Result<ExitStatus, InputError> {
    // The results are shown even if they cannot be saved.
    let written = out.write(record);
    terminal.finish(record, out.path());
    written?;
    Ok(ExitStatus::of(record))
}
