//! A qualification and a comparison on the terminal.

use super::{print, summary};
use crate::{
    record::{ComparisonRow, Grade, Record, RigKind, Topic},
    support::printable::printable,
};
use console::style;
use std::path::Path;

const CASES_SHOWN: usize = 10;

fn say(line: &str) {
    print(&printable(line));
}

fn simulated(record: &Record) -> &'static str {
    if record.rig.kind == RigKind::Hardware { "" } else { " (simulated, not a hardware result)" }
}

pub fn qualification(record: &Record) {
    let Some(qualification) = &record.qualification else { return };
    print("");
    if !qualification.measurements.is_empty() {
        say(&format!("{:<22} {:>18} {:>10} {:>7}", "", "needs", "limit", "margin"));
        for it in &qualification.measurements {
            let zone = it.note.as_deref().filter(|note| note.starts_with("marginal")).unwrap_or_default();
            let line = format!(
                "{:<22} {:>18} {:>10} {:>7}  {} {zone}",
                it.name,
                it.figure(),
                it.unit.show(it.limit),
                it.margin(),
                it.grade
            );
            print(
                &if it.grade >= Grade::Marginal { style(line.trim_end()).bold() } else { style(line.trim_end()) }
                    .to_string(),
            );
        }
        say(&qualification.consistency());
    }
    say(&qualification.glass());
    print(
        &style(printable(&format!(
            "{}: {}{}",
            qualification.unit.serial,
            summary::verdict(record).1,
            simulated(record)
        )))
        .bold()
        .to_string(),
    );
}

pub fn comparison(record: &Record, out: &Path) {
    let Some(comparison) = &record.comparison else { return };
    for (side, sources) in [("baseline ", &comparison.baseline), ("candidate", &comparison.candidate)] {
        sources.iter().for_each(|source| say(&format!("{side}  {}: {}", source.file, source.stations.join("; "))));
    }
    print("");
    let (cases, others): (Vec<_>, Vec<_>) = comparison.rows.iter().partition(|row| row.topic == Topic::Case);
    let is_news = |row: &&ComparisonRow| row.blocks || row.topic != Topic::Fingerprint;
    for row in others.into_iter().filter(is_news).chain(cases.iter().copied().take(CASES_SHOWN)) {
        print(&format!(
            "{} {}",
            if row.blocks { style("FAIL ").red().bold() } else { style("ok   ").green() },
            printable(&row.sentence())
        ));
    }
    if cases.len() > CASES_SHOWN {
        say(&format!("      and {} more cases changed outcome", cases.len() - CASES_SHOWN));
    }
    print("");
    comparison
        .warnings
        .iter()
        .for_each(|warning| print(&style(printable(&format!("WARNING: {warning}"))).yellow().bold().to_string()));
    print(&format!(
        "{}{}. Reports: {}",
        style(comparison.verdict()).bold(),
        simulated(record),
        printable(&out.display().to_string())
    ));
}
