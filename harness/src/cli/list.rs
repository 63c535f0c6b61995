//! `lcd-hil list`.

use super::{ExitStatus, selection::Selection};
use crate::{
    record::finding_codes,
    report::print,
    support::{input::InputError, printable::printable},
};
use clap::{Args, Subcommand};
use lcd_hil_emulator::{Panel, Rule};
use lcd_hil_panel_sim::{Fault, Quirk};

#[derive(Debug, Args)]
pub struct List {
    #[command(subcommand)]
    what: What,
}

#[derive(Debug, Subcommand)]
enum What {
    /// The built-in modules and their controllers
    Panels,
    /// The cases of the built-in suite, or of scripts, with their tags
    Cases(Selection),
    /// What a finding can be
    Rules,
    /// What --fault takes
    Faults,
    /// What --quirk takes
    Quirks,
}

impl List {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let entries: Vec<(String, String)> = match self.what {
            What::Panels => panels(),
            What::Cases(selection) => {
                let cases = selection.cases(|_| true)?;
                cases.iter().map(|case| (printable(&case.name), format!("[{}]", case.tags.join(" ")))).collect()
            }
            What::Rules => {
                let rules = Rule::ALL.iter().map(|rule| (rule.name(), rule.severity(), rule.summary()));
                rules
                    .chain(finding_codes::ALL)
                    .map(|(name, severity, text)| (name.to_owned(), format!("{severity}: {text}")))
                    .collect()
            }
            What::Quirks => Quirk::ALL.iter().map(|quirk| (quirk.to_string(), quirk.summary().to_owned())).collect(),
            What::Faults => {
                Fault::EXAMPLES.iter().map(|&(example, text)| (example.to_owned(), text.to_owned())).collect()
            }
        };
        let width = entries.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(80);
        entries.iter().for_each(|(name, text)| print(&format!("{name:<width$}  {text}")));
        Ok(ExitStatus::Passed)
    }
}

fn panels() -> Vec<(String, String)> {
    let catalogue = Panel::catalogue();
    let entry = |variants: &[Panel]| {
        let controllers: Vec<&str> = variants.iter().map(|panel| panel.controller.as_str()).collect();
        let Panel { part, rows, columns, .. } = &variants[0];
        (part.clone(), format!("{rows}x{columns}  {}", controllers.join(" or ")))
    };
    catalogue.chunk_by(|first, second| first.part == second.part).map(entry).collect()
}
