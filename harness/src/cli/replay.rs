//! `lcd-hil replay`.

use super::{
    ExitStatus,
    jobs::{Output, run_jobs},
    signals::interrupt_on_signals,
};
use crate::{
    engine::{
        runner::Job,
        station::{StationConfig, StationOptions},
    },
    script::Expectations,
    support::input::InputError,
    workflow::{check::CaptureFile, replay},
};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Replay {
    #[command(flatten)]
    reading: CaptureFile,
    #[command(flatten)]
    stations: StationOptions,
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
        let out = self.output.prepare_around(&self.reading.capture)?;
        let job = |config: StationConfig| {
            let expectations =
                self.expect.as_deref().map(|path| Expectations::load(path, &config.panel)).transpose()?;
            let replay = replay::Replay::prepare(&self.reading, &config, self.strict, expectations)?;
            Ok(Job::of_one_case(config, |session| replay.run(session)))
        };
        let jobs = self.stations.resolve("virtual")?.into_iter().map(job).collect::<Result<_, InputError>>()?;
        run_jobs(jobs, &out, &interrupt_on_signals())
    }
}
