//! `lcd-hil replay`.

use super::{
    Exit,
    jobs::{Output, conduct},
};
use crate::{
    engine::{
        runner::Job,
        station::{Choice, Mount},
    },
    script::Expectations,
    support::{input::InputError, interrupt::Interrupt},
    workflow::{check::Reading, replay},
};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Replay {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    mounts: Choice,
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
    pub fn execute(self) -> Result<Exit, InputError> {
        let out = self.output.prepare_around(&self.reading.capture)?;
        let job = |mount: Mount| {
            let expectations = self.expect.as_deref().map(|path| Expectations::load(path, &mount.panel)).transpose()?;
            let replay = replay::Replay::prepare(&self.reading, &mount, self.strict, expectations)?;
            Ok(Job::of_one_case(mount, |session| replay.run(session)))
        };
        let jobs = self.mounts.resolve("virtual")?.into_iter().map(job).collect::<Result<_, InputError>>()?;
        conduct(jobs, &out, &Interrupt::on_signals())
    }
}
