//! A qualification and a comparison on the terminal.

use super::{print, summary::OverallVerdict};
use crate::{
    record::{ComparedRecord, ComparisonRow, Grade, Measurement, Record, RigKind, Topic},
    support::printable::printable,
};
use console::style;
use std::path::Path;

/// How many of the cases that changed outcome are listed.
const CASES_SHOWN: usize = 10;

/// Prints the measurements and the verdict of a qualification. Any other record prints nothing.
pub fn qualification(record: &Record) {
    let Some(qualification) = &record.qualification else { return };
    print("");
    if !qualification.measurements.is_empty() {
        print(&columns("", "needs", "limit", "margin"));
        for measurement in &qualification.measurements {
            print_measurement(measurement);
        }
        print_escaped(&qualification.consistency());
    }
    print_escaped(&qualification.visual_summary());

    let verdict = OverallVerdict::of(record);
    let line = format!("{}: {}{}", qualification.unit.serial, verdict.text, simulation_notice(record));
    print(&style(printable(&line)).bold().to_string());
}

fn print_measurement(measurement: &Measurement) {
    let limit = measurement.unit.show(measurement.limit);
    let figures = columns(&measurement.name, &measurement.figure(), &limit, &measurement.margin());
    // Of the notes, only the one on a marginal zone is shown here. The HTML report has the others.
    let marginal_zone = measurement.marginal_zone_note().unwrap_or_default();
    let line = format!("{figures}  {} {marginal_zone}", measurement.grade);
    let line = line.trim_end();
    if measurement.grade >= Grade::Marginal {
        print(&style(line).bold().to_string());
    } else {
        print(line);
    }
}

/// Lines up the cells that the header and the rows of the measurements have in common.
fn columns(name: &str, needs: &str, limit: &str, margin: &str) -> String {
    format!("{name:<22} {needs:>18} {limit:>10} {margin:>7}")
}

/// Prints the two sides of a comparison, their differences and the verdict. Any other record prints nothing.
pub fn comparison(record: &Record, out: &Path) {
    let Some(comparison) = &record.comparison else { return };
    print_sources("baseline ", &comparison.baseline);
    print_sources("candidate", &comparison.candidate);
    print("");
    print_rows(&comparison.rows);
    print("");
    for warning in &comparison.warnings {
        let line = printable(&format!("WARNING: {warning}"));
        print(&style(line).yellow().bold().to_string());
    }

    let verdict = style(comparison.verdict()).bold();
    let folder = printable(&out.display().to_string());
    print(&format!("{verdict}{}. Reports: {folder}", simulation_notice(record)));
}

fn print_sources(side: &str, sources: &[ComparedRecord]) {
    for source in sources {
        print_escaped(&format!("{side}  {}: {}", source.file, source.stations.join("; ")));
    }
}

/// Prints every measurement and each fingerprint entry that blocks, and after them the first few cases.
fn print_rows(rows: &[ComparisonRow]) {
    let mut cases = Vec::new();
    for row in rows {
        match row.topic {
            Topic::Measurement => print_row(row),
            Topic::Fingerprint if row.blocks => print_row(row),
            Topic::Fingerprint => {}
            Topic::Case => cases.push(row),
        }
    }
    for row in cases.iter().take(CASES_SHOWN) {
        print_row(row);
    }
    if cases.len() > CASES_SHOWN {
        print(&format!("      and {} more cases changed outcome", cases.len() - CASES_SHOWN));
    }
}

fn print_row(row: &ComparisonRow) {
    let status = if row.blocks { style("FAIL ").red().bold() } else { style("ok   ").green() };
    print(&format!("{status} {}", printable(&row.sentence())));
}

/// What follows a verdict that does not come from hardware alone.
fn simulation_notice(record: &Record) -> &'static str {
    if record.rig.kind == RigKind::Hardware { "" } else { " (simulated, not a hardware result)" }
}

/// Prints a line that may hold other people's text.
fn print_escaped(line: &str) {
    print(&printable(line));
}
