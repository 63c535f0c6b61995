//! `lcd-hil run`.

use super::{
    ExitStatus,
    jobs::{Output, Widths, run_jobs},
    selection::Selection,
    signals::interrupt_on_signals,
    station_args::StationArgs,
    waveforms::waveform_sink,
};
use crate::{
    engine::{
        runner::Job,
        session::{Session, SessionOptions},
        station::{PlannedCase, StationConfig, suite_hash},
    },
    record::Station,
    support::input::InputError,
};
use clap::Args;

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    widths: Widths,
    #[command(flatten)]
    selection: Selection,
    /// Warnings fail a case too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let (interrupt, out) = (interrupt_on_signals(), self.output.prepare()?);
        let planned =
            self.selection.plan(self.stations.options().resolve("virtual")?, self.widths.all(), &interrupt)?;
        let options = SessionOptions {
            strict: self.strict,
            examines: Some(self.widths.widest()),
            failures: Some(waveform_sink(&out)),
        };
        run_jobs(
            planned.into_iter().map(|(config, cases)| job(config, cases, options.clone())).collect(),
            &out,
            &interrupt,
        )
    }
}

fn job(config: StationConfig, cases: Vec<PlannedCase>, options: SessionOptions) -> Job {
    Job {
        station: config.station(),
        cases: Some(cases.len() as u64),
        work: Box::new(move |interrupt, report| {
            let mut session = Session::open(config, options, interrupt);
            session.run_all(&cases).for_each(report);
            Station { suite_sha256: Some(suite_hash(&cases)), ..session.finish() }
        }),
    }
}
