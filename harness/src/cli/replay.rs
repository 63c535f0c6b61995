//! `lcd-hil replay`.

use super::{
    ExitStatus,
    capture_args::CaptureArgs,
    jobs::{Output, run_jobs},
    signals::interrupt_on_signals,
    station_args::StationArgs,
};
use crate::{
    engine::{runner::Job, station::StationConfig},
    script::Expectations,
    support::input::InputError,
    workflow::replay,
};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Replay {
    #[command(flatten)]
    capture: CaptureArgs,
    #[command(flatten)]
    stations: StationArgs,
    /// Check this script's `expect` lines against what the panel then holds
    #[arg(long, value_name = "SCRIPT")]
    expect: Option<PathBuf>,
    /// Warnings fail too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

impl Replay {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let file = self.capture.file();
        let out = self.output.prepare_around(&file.path)?;
        let job = |config: StationConfig| {
            let expectations =
                self.expect.as_deref().map(|path| Expectations::load(path, &config.panel)).transpose()?;
            let replay = replay::Replay::prepare(&file, &config, self.strict, expectations)?;
            Ok(Job::of_one_case(config, |session| replay.run(session)))
        };
        let jobs =
            self.stations.options().resolve("virtual")?.into_iter().map(job).collect::<Result<_, InputError>>()?;
        run_jobs(jobs, &out, &interrupt_on_signals())
    }
}
