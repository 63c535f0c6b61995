//! `lcd-hil compare`.

use super::{
    ExitStatus,
    jobs::{Output, exit},
    qualify::number,
};
use crate::{
    report::tables,
    support::input::InputError,
    workflow::compare::{Lot, compare},
};
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Debug, Args)]
pub struct Compare {
    /// The old panel's record.json, or a folder of records
    baseline: PathBuf,
    /// The new one's
    candidate: PathBuf,
    /// How much worse a measurement may get, if that is also more than the rig's uncertainty
    #[arg(long, value_name = "PERCENT", default_value = "15", value_parser = |text: &str| number(text, "%", 0.0..=1_000.0))]
    tolerance: f64,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let lots = Lot::load(&self.baseline)
            .and_then(Lot::into_baseline)
            .and_then(|baseline| Ok([baseline, Lot::load(&self.candidate)?]));
        let ours = self.output.out.join("record.json").canonicalize().ok();
        let is_ours = |path: &Path| {
            ours.is_some()
                && [path.to_owned(), path.join("record.json")].iter().any(|path| path.canonicalize().ok() == ours)
        };
        let is_input = [&self.baseline, &self.candidate]
            .into_iter()
            .chain(lots.iter().flatten().flat_map(|lot| &lot.0).map(|(path, _)| path))
            .any(|path| is_ours(path));
        if is_input {
            return Err(InputError::new(format!(
                "{} holds a record that is being compared; give another --out",
                self.output.out.display()
            )));
        }
        let out = self.output.prepare()?;
        let [baseline, candidate] = lots?;
        let record = compare(&baseline, &candidate, self.tolerance);
        let written = out.write(&record);
        tables::comparison(&record, out.path());
        written.map(|()| exit(&record))
    }
}
