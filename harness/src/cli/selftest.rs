//! `lcd-hil selftest`.

use super::{
    ExitStatus,
    bus_args::BusArgs,
    jobs::run_jobs,
    output::OutputArgs,
    selection::{PlannedStation, SelectionArgs},
    signals::interrupt_on_signals,
    station_args::StationArgs,
};
use crate::{
    engine::{
        runner::Job,
        station::{StationConfig, StationOptions},
    },
    record::RigKind,
    support::input::InputError,
    workflow::selftest::Selftest,
};
use clap::Args;
use lcd_hil_emulator::{Enable, Line};
use lcd_hil_panel_sim::{Fault, FaultFamily};

/// The default panel has no E2, so this module stands in for the faults that need one.
const PANEL_WITH_E2: &str = "NHD-0440AZ-FL-GBW";

#[derive(Debug, Args)]
#[command(mut_arg("rig", |arg| arg.help("A simulated rig [default: model]").value_name("model|virtual")))]
#[command(mut_arg("fault", |arg| arg.help("Try only this fault, not the catalogue; may be repeated")))]
pub struct SelftestArgs {
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    bus: BusArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl SelftestArgs {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let interrupt = interrupt_on_signals();
        let out = self.output.prepare()?;
        let stations = self.stations()?;
        let planned = self.selection.plan(stations, self.bus.widths(), &interrupt)?;
        let jobs = planned.into_iter().map(|station| self.job(station)).collect();
        run_jobs(jobs, &out, &interrupt)
    }

    /// Whether [`PANEL_WITH_E2`] is tested as well. Someone who names a panel or a fault wants only that.
    fn adds_panel_with_e2(&self) -> bool {
        self.stations.panel.is_none() && self.stations.fault.is_empty()
    }

    fn stations(&self) -> Result<Vec<StationConfig>, InputError> {
        let options = self.stations.options();
        let mut stations = options.resolve("model")?;
        if stations.iter().any(|config| config.spec.kind() == RigKind::Hardware) {
            return Err(InputError::new("selftest injects faults, so it needs a simulated rig; use --rig model"));
        }
        if self.adds_panel_with_e2() {
            let with_e2 = StationOptions { panel: Some(PANEL_WITH_E2.to_owned()), controller: None, ..options };
            stations.extend(with_e2.resolve("model")?);
        }
        Ok(stations)
    }

    /// The faults to try on one station.
    fn families(&self, config: &StationConfig) -> Vec<FaultFamily> {
        if !self.stations.fault.is_empty() {
            return config.faults.iter().map(|&fault| FaultFamily { members: vec![fault] }).collect();
        }
        let mut families = Fault::catalogue(&config.panel);
        if self.adds_panel_with_e2() && config.panel.part == PANEL_WITH_E2 {
            // The default panel meets all the others.
            for family in &mut families {
                family.members.retain(|fault| fault.involves(Line::Enable(Enable::E2)));
            }
            families.retain(|family| !family.members.is_empty());
        }
        families
    }

    fn job(&self, planned: PlannedStation) -> Job {
        let PlannedStation { mut config, cases } = planned;
        let families = self.families(&config);
        // The selftest starts from a sound panel, and injects the faults one at a time.
        config.faults.clear();
        // One result for the sound panel, and one for each family.
        let results = 1 + families.len() as u64;
        Job {
            station: config.station(),
            cases: Some(results),
            work: Box::new(move |interrupt, report| Selftest { config, cases, interrupt }.run(&families, report)),
        }
    }
}
