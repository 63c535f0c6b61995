//! `lcd-hil driver`.

use super::{
    ExitStatus,
    jobs::{Output, run_jobs},
    signals::interrupt_on_signals,
    station_args::StationArgs,
};
use crate::{
    engine::{runner::Job, station::StationConfig},
    record::RigKind,
    rig::UserFirmware,
    script::Expectations,
    support::{duration::parse_duration, input::InputError},
    workflow::driver::DriverTest,
};
use clap::Args;
use std::{path::PathBuf, time::Duration};

#[derive(Debug, Args)]
pub struct Driver {
    /// Firmware for the rig's RP2040, which drives the panel on the rig's pins
    elf: PathBuf,
    /// A script whose `expect` lines say what the panel has to hold afterwards
    #[arg(long, value_name = "SCRIPT")]
    expect: PathBuf,
    /// Stop it after this long, if it reaches no breakpoint
    #[arg(long, visible_alias = "timeout", value_name = "TIME", default_value = "2s", value_parser = parse_duration)]
    time_limit: Duration,
    /// On the virtual rig, judge its wait as if the panel's supply came on as it starts
    #[arg(long)]
    cold_start: bool,
    #[command(flatten)]
    stations: StationArgs,
    /// Warnings fail too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

impl Driver {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let (interrupt, out) = (interrupt_on_signals(), self.output.prepare()?);
        let guest = UserFirmware::read(&self.elf, self.time_limit)?;
        let job = |config: StationConfig| {
            if config.spec.kind() == RigKind::Model {
                return Err(InputError::new(
                    "the model rig has no MCU to run firmware on; use --rig virtual, or a rig file",
                ));
            }
            let (name, expectations) =
                (self.elf.display().to_string(), Expectations::load(&self.expect, &config.panel)?);
            let test = DriverTest {
                name,
                guest: guest.clone(),
                expectations,
                strict: self.strict,
                cold_start: self.cold_start,
            };
            Ok(Job::of_one_case(config, move |session| test.run(session)))
        };
        run_jobs(
            self.stations.options().resolve("virtual")?.into_iter().map(job).collect::<Result<_, _>>()?,
            &out,
            &interrupt,
        )
    }
}
