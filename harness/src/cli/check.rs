//! `lcd-hil check`.

use super::{
    ExitStatus,
    capture_args::CaptureArgs,
    jobs::{Output, exit},
};
use crate::{
    engine::station::StationOptions,
    judge::Criteria,
    record::{CaseRecord, Outcome, Record},
    report::{Terminal, print},
    script::Expectations,
    support::{input::InputError, printable::printable},
    workflow::check::check,
};
use clap::Args;
use lcd_hil_emulator::Panel;
use std::path::PathBuf;
use time::OffsetDateTime;

#[derive(Debug, Args)]
pub struct Check {
    #[command(flatten)]
    capture: CaptureArgs,
    /// A built-in part number, a profile file, or all [default: NHD-0224BZ-FL-YBW]
    #[arg(long, value_name = "ID|FILE|all")]
    panel: Option<String>,
    /// For a module sold with more than one [default: its first]
    #[arg(long, value_name = "NAME")]
    controller: Option<String>,
    /// Check this script's `expect` lines against the final state
    #[arg(long, value_name = "SCRIPT")]
    expect: Option<PathBuf>,
    /// Print each transfer as it is decoded
    #[arg(long)]
    decode: bool,
    /// Warnings fail too
    #[arg(long)]
    strict: bool,
    /// A rule that the capture leaves unresolved fails too
    #[arg(long)]
    resolved: bool,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let file = self.capture.file();
        let out = self.output.prepare_around(&file.path)?;
        let (started, panels) = (OffsetDateTime::now_utc(), self.panels()?);
        let capture = file.open()?;

        let (stations, cases): (Vec<_>, Vec<_>) =
            check(&file.name(), capture, &panels, self.decode)?.into_iter().unzip();

        let mut terminal = Terminal::start(&stations, Some(cases.len() as u64));

        for case in &cases {
            terminal.case(case);
            show_screen(case);
        }

        let record = Record::new(started, stations, cases);
        let written = out.write(&record);
        terminal.finish(&record, out.path());
        written.map(|()| exit(&record))
    }

    fn panels(&self) -> Result<Vec<(Panel, Criteria)>, InputError> {
        let choice = StationOptions {
            panel: self.panel.clone(),
            controller: self.controller.clone(),
            ..StationOptions::default()
        };
        let with_criteria = |panel: Panel| {
            let expectations = self.expect.as_deref().map(|path| Expectations::load(path, &panel)).transpose()?;
            Ok((panel, Criteria { strict: self.strict, resolved: self.resolved, expectations }))
        };
        choice.resolve("model")?.into_iter().map(|config| with_criteria(config.panel)).collect()
    }
}

/// A failure's account has the screen already.
fn show_screen(case: &CaseRecord) {
    if case.outcome == Outcome::Passed {
        print("      screen:");
        case.screen.iter().for_each(|row| print(&format!("        |{}|", printable(row))));
    }
}
