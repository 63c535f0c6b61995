//! `lcd-hil doctor`.

use super::{ExitStatus, jobs::Widths, signals::interrupt_on_signals, station_args::StationArgs};
use crate::{
    record::RigKind,
    report::print,
    rig::discovery::Devices,
    support::{input::InputError, printable::printable},
    workflow::doctor::{
        checkup::{self, Health},
        survey,
    },
};
use clap::Args;
use std::path::PathBuf;

const UDEV_RULE: &str = include_str!("../../../ci/70-lcd-hil.rules");

#[derive(Debug, Args)]
pub struct Doctor {
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    widths: Widths,
    /// Where a starter rig file goes, if there is one probe and no --rig. An existing file is left alone
    #[arg(long, value_name = "FILE", default_value = "lcd-hil-rig.toml")]
    write: PathBuf,
    /// Print the udev rule that lets users open a Debug Probe, and do nothing else
    #[arg(long)]
    udev_rule: bool,
}

impl Doctor {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        if self.udev_rule {
            print(UDEV_RULE.trim_end());
            return Ok(ExitStatus::Passed);
        }
        let interrupt = interrupt_on_signals();
        let (stations, devices) = (self.stations.options().resolve("virtual")?, Devices::list());
        let mut say = |line: &str| print(&printable(line));
        let mut exit = if survey::describe(&devices, &mut say) || !self.stations.rig.is_empty() {
            ExitStatus::Passed
        } else {
            ExitStatus::RigFailed
        };
        if self.stations.rig.is_empty() {
            let panel = self.stations.panel.as_ref().unwrap_or(&stations[0].panel.part);
            survey::write_starter(&devices, panel, self.stations.controller.as_deref(), &self.write, &mut say)?;
        }
        let has_bench = stations.iter().any(|config| config.spec.kind() == RigKind::Hardware);
        for config in stations {
            say("");
            let health = checkup::check(config, self.widths.widest(), &interrupt, &mut say);
            exit = exit.max(exit_status(health));
        }
        if !has_bench {
            say("");
            say("No bench was checked. To flash one and test its wiring: lcd-hil doctor --rig FILE");
        }
        Ok(exit)
    }
}

fn exit_status(health: Health) -> ExitStatus {
    match health {
        Health::Sound => ExitStatus::Passed,
        Health::PanelOrWiringFault => ExitStatus::Failed,
        Health::RigFault => ExitStatus::RigFailed,
        Health::Interrupted => ExitStatus::Interrupted,
    }
}
