//! `lcd-hil selftest`.

use super::{
    Exit,
    jobs::{Output, Widths, conduct},
    selection::Selection,
};
use crate::{
    engine::{
        runner::Job,
        station::{Choice, Mount, PlannedCase},
    },
    record::RigKind,
    support::{input::InputError, interrupt::Interrupt},
    workflow::selftest::Selftest as Trial,
};
use clap::Args;
use lcd_hil_emulator::{Enable, Line};
use lcd_hil_panel_sim::{Family, Fault};

const TWO_CONTROLLERS: &str = "NHD-0440AZ-FL-GBW";

#[derive(Debug, Args)]
#[command(mut_arg("rig", |arg| arg.help("A simulated rig [default: model]").value_name("model|virtual")))]
#[command(mut_arg("fault", |arg| arg.help("Try only this fault, not the catalogue; may be repeated")))]
pub struct Selftest {
    #[command(flatten)]
    mounts: Choice,
    #[command(flatten)]
    widths: Widths,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: Output,
}

impl Selftest {
    pub fn execute(self) -> Result<Exit, InputError> {
        let (interrupt, out) = (Interrupt::on_signals(), self.output.prepare()?);
        let mut mounts = self.mounts.resolve("model")?;
        if mounts.iter().any(|mount| mount.spec.kind() == RigKind::Hardware) {
            return Err(InputError::new("selftest injects faults, so it needs a simulated rig; use --rig model"));
        }
        // The default panel has no E2, so a second module stands in for the faults that need one.
        let adds_e2 = self.mounts.panel.is_none() && self.mounts.fault.is_empty();
        if adds_e2 {
            mounts.extend(
                Choice { panel: Some(TWO_CONTROLLERS.to_owned()), controller: None, ..self.mounts.clone() }
                    .resolve("model")?,
            );
        }
        let job = |(mut mount, cases): (Mount, Vec<PlannedCase>)| {
            let mut families: Vec<Family> =
                std::mem::take(&mut mount.faults).into_iter().map(|fault| Family { members: vec![fault] }).collect();
            if self.mounts.fault.is_empty() {
                families = Fault::catalogue(&mount.panel);
            }
            if adds_e2 && mount.panel.part == TWO_CONTROLLERS {
                families
                    .iter_mut()
                    .for_each(|family| family.members.retain(|fault| fault.involves(Line::Enable(Enable::E2))));
                families.retain(|family| !family.members.is_empty());
            }
            let (station, count) = (mount.station(), 1 + families.len() as u64);
            Job {
                station,
                cases: Some(count),
                work: Box::new(move |interrupt, report| Trial { mount, cases, interrupt }.run(&families, report)),
            }
        };
        let jobs = self.selection.plan(mounts, self.widths.all(), &interrupt)?.into_iter().map(job).collect();
        conduct(jobs, &out, &interrupt)
    }
}
