//! `lcd-hil run`.

use super::{
    ExitStatus,
    bus_args::BusArgs,
    jobs::run_jobs,
    output::OutputArgs,
    selection::{PlannedStation, SelectionArgs},
    signals::interrupt_on_signals,
    station_args::StationArgs,
    waveforms::waveform_sink,
};
use crate::{
    engine::{
        runner::Job,
        session::{Session, SessionOptions},
        station::suite_hash,
    },
    support::input::InputError,
};
use clap::Args;

#[derive(Debug, Args)]
pub struct RunArgs {
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    bus: BusArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    /// Warnings fail a case too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: OutputArgs,
}

impl RunArgs {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let interrupt = interrupt_on_signals();
        let out = self.output.prepare()?;
        let stations = self.stations.resolve()?;
        let planned = self.selection.plan(stations, self.bus.widths(), &interrupt)?;
        let options = SessionOptions {
            strict: self.strict,
            examination_width: Some(self.bus.widest()),
            failure_sink: Some(waveform_sink(&out)),
        };
        let jobs = planned.into_iter().map(|station| job(station, options.clone())).collect();
        run_jobs(jobs, &out, &interrupt)
    }
}

fn job(planned: PlannedStation, options: SessionOptions) -> Job {
    let PlannedStation { config, cases } = planned;
    Job {
        station: config.station(),
        cases: Some(cases.len() as u64),
        work: Box::new(move |interrupt, report| {
            let mut session = Session::open(config, options, interrupt);
            for result in session.run_all(&cases) {
                report(result);
            }
            let mut station = session.finish();
            station.suite_sha256 = Some(suite_hash(&cases));
            station
        }),
    }
}
