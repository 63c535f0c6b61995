//! `lcd-hil run`.

use super::{
    Exit,
    jobs::{Output, Widths, conduct},
    selection::Selection,
};
use crate::{
    engine::{
        runner::Job,
        session::{Manner, Session},
        station::{Choice, Mount, PlannedCase, suite_hash},
    },
    record::Station,
    support::{input::InputError, interrupt::Interrupt},
};
use clap::Args;

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    mounts: Choice,
    #[command(flatten)]
    widths: Widths,
    #[command(flatten)]
    selection: Selection,
    /// Warnings fail a case too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub fn execute(self) -> Result<Exit, InputError> {
        let (interrupt, out) = (Interrupt::on_signals(), self.output.prepare()?);
        let planned = self.selection.plan(self.mounts.resolve("virtual")?, self.widths.all(), &interrupt)?;
        let manner = Manner { strict: self.strict, examines: Some(self.widths.widest()), out: Some(out.clone()) };
        conduct(planned.into_iter().map(|(mount, cases)| job(mount, cases, manner.clone())).collect(), &out, &interrupt)
    }
}

fn job(mount: Mount, cases: Vec<PlannedCase>, manner: Manner) -> Job {
    Job {
        station: mount.station(),
        cases: Some(cases.len() as u64),
        work: Box::new(move |interrupt, report| {
            let mut session = Session::open(mount, manner, interrupt);
            session.run_all(&cases).for_each(report);
            Station { suite_sha256: Some(suite_hash(&cases)), ..session.finish() }
        }),
    }
}
