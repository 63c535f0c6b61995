//! `lcd-hil soak`.

use super::{
    ExitStatus,
    jobs::{Output, Widths, run_jobs},
    signals::interrupt_on_signals,
    station_args::StationArgs,
    waveforms::waveform_sink,
};
use crate::{
    engine::{runner::Job, station::StationConfig},
    report::print,
    support::{duration::parse_duration, input::InputError},
    workflow::soak,
};
use clap::{Args, value_parser};

use std::{
    hash::{BuildHasher, RandomState},
    time::Duration,
};

const DEFAULT_CASES: u64 = 200;

#[derive(Debug, Args)]
pub struct Soak {
    /// The same seed gives the same cases [default: a new one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after this many cases [default: 200, unless --duration is given]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Stop after this long, such as 90s, 10min or 8h
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    duration: Option<Duration>,
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    widths: Widths,
    /// Warnings fail a case too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

impl Soak {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let (interrupt, out) = (interrupt_on_signals(), self.output.prepare()?);
        let stations = self.stations.options().resolve("virtual")?;
        let soak = soak::Soak {
            seed: self.seed.unwrap_or_else(|| RandomState::new().hash_one(0) % 1_000_000_000),
            cases: self.cases.or(self.duration.is_none().then_some(DEFAULT_CASES)),
            duration: self.duration,
            widths: self.widths.all(),
            strict: self.strict,
            out: out.clone(),
            failures: waveform_sink(&out),
        };
        print(&format!("Soaking with --seed {}", soak.seed));
        let job = |config: StationConfig| {
            let soak = soak.clone();
            Job {
                station: config.station(),
                cases: soak.reports(),
                work: Box::new(move |interrupt, report| soak.run(config, interrupt, report)),
            }
        };
        run_jobs(stations.into_iter().map(job).collect(), &out, &interrupt)
    }
}
