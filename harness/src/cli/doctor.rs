//! `lcd-hil doctor`.

use super::{Exit, jobs::Widths};
use crate::{
    engine::station::Choice,
    record::RigKind,
    report::print,
    rig::discovery::Devices,
    support::{input::InputError, interrupt::Interrupt, printable::printable},
    workflow::doctor::{checkup, survey},
};
use clap::Args;
use std::path::PathBuf;

const UDEV_RULE: &str = include_str!("../../../ci/70-lcd-hil.rules");

#[derive(Debug, Args)]
pub struct Doctor {
    #[command(flatten)]
    mounts: Choice,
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
    pub fn execute(self) -> Result<Exit, InputError> {
        if self.udev_rule {
            print(UDEV_RULE.trim_end());
            return Ok(Exit::Passed);
        }
        let interrupt = Interrupt::on_signals();
        let (mounts, devices) = (self.mounts.resolve("virtual")?, Devices::list());
        let mut say = |line: &str| print(&printable(line));
        let mut exit = if survey::describe(&devices, &mut say) || !self.mounts.rig.is_empty() {
            Exit::Passed
        } else {
            Exit::RigFailed
        };
        if self.mounts.rig.is_empty() {
            let panel = self.mounts.panel.as_ref().unwrap_or(&mounts[0].panel.part);
            survey::write_starter(&devices, panel, self.mounts.controller.as_deref(), &self.write, &mut say)?;
        }
        let has_bench = mounts.iter().any(|mount| mount.spec.kind() == RigKind::Hardware);
        for mount in mounts {
            say("");
            exit = exit.max(checkup::check(mount, self.widths.widest(), &interrupt, &mut say));
        }
        if !has_bench {
            say("");
            say("No bench was checked. To flash one and test its wiring: lcd-hil doctor --rig FILE");
        }
        Ok(exit)
    }
}
