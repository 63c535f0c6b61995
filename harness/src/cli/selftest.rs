//! `lcd-hil selftest`.

use super::{
    ExitStatus,
    jobs::{Output, Widths, run_jobs},
    selection::Selection,
    signals::interrupt_on_signals,
    station_args::StationArgs,
};
use crate::{
    engine::{
        runner::Job,
        station::{PlannedCase, StationConfig, StationOptions},
    },
    record::RigKind,
    support::input::InputError,
    workflow::selftest::Selftest as Trial,
};
use clap::Args;
use lcd_hil_emulator::{Enable, Line};
use lcd_hil_panel_sim::{Fault, FaultFamily};

const TWO_CONTROLLERS: &str = "NHD-0440AZ-FL-GBW";

#[derive(Debug, Args)]
#[command(mut_arg("rig", |arg| arg.help("A simulated rig [default: model]").value_name("model|virtual")))]
#[command(mut_arg("fault", |arg| arg.help("Try only this fault, not the catalogue; may be repeated")))]
pub struct Selftest {
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    widths: Widths,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: Output,
}

impl Selftest {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let (interrupt, out) = (interrupt_on_signals(), self.output.prepare()?);
        let mut stations = self.stations.options().resolve("model")?;
        if stations.iter().any(|config| config.spec.kind() == RigKind::Hardware) {
            return Err(InputError::new("selftest injects faults, so it needs a simulated rig; use --rig model"));
        }
        // The default panel has no E2, so a second module stands in for the faults that need one.
        let adds_e2 = self.stations.panel.is_none() && self.stations.fault.is_empty();
        if adds_e2 {
            stations.extend(
                StationOptions { panel: Some(TWO_CONTROLLERS.to_owned()), controller: None, ..self.stations.options() }
                    .resolve("model")?,
            );
        }
        let job = |(mut config, cases): (StationConfig, Vec<PlannedCase>)| {
            let mut families: Vec<FaultFamily> = std::mem::take(&mut config.faults)
                .into_iter()
                .map(|fault| FaultFamily { members: vec![fault] })
                .collect();
            if self.stations.fault.is_empty() {
                families = Fault::catalogue(&config.panel);
            }
            if adds_e2 && config.panel.part == TWO_CONTROLLERS {
                families
                    .iter_mut()
                    .for_each(|family| family.members.retain(|fault| fault.involves(Line::Enable(Enable::E2))));
                families.retain(|family| !family.members.is_empty());
            }
            let (station, count) = (config.station(), 1 + families.len() as u64);
            Job {
                station,
                cases: Some(count),
                work: Box::new(move |interrupt, report| Trial { config, cases, interrupt }.run(&families, report)),
            }
        };
        let jobs = self.selection.plan(stations, self.widths.all(), &interrupt)?.into_iter().map(job).collect();
        run_jobs(jobs, &out, &interrupt)
    }
}
