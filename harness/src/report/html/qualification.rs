//! `report.html` for a qualification: a page to print and sign.

use super::{Fact, page, plots, run, signature, unit_facts};
use crate::{
    record::{CaseRecord, Measurement, Outcome, Qualification, Record, VisualCheck},
    report::summary::{self, OverallVerdict},
    support::printable::printable,
};
use maud::{Markup, html};

/// A qualification is of one panel on one rig, so its record has one station.
const STATION_INDEX: usize = 0;

pub fn render(record: &Record, qualification: &Qualification) -> Markup {
    let station = &record.stations[STATION_INDEX];
    let verdict = OverallVerdict::of(record);
    let suite_counts = summary::counts(record.cases.iter().filter(|case| case.is_suite_case()));
    let body = html! {
        h1 class=(verdict.outcome) { (verdict.text) }
        p { "Suite: " (suite_counts) ". " b { (qualification.visual_summary()) } }
        @for line in summary::causes(station) { p.cause { (line) } }
        table.facts {
            @for fact in facts(record, qualification) { tr { th { (fact.name) } td { (printable(&fact.value)) } } }
        }
        h2 { "Measurements" }
        @if qualification.measurements.is_empty() {
            p.cause { "Nothing was measured." }
        } @else {
            (measurements(qualification))
            (maps(qualification))
            (fingerprint(qualification))
        }
        @if !qualification.visual.is_empty() {
            h2 { "The glass" }
            table { @for check in &qualification.visual { (visual_row(check)) } }
        }
        (signature())
        div.appendix { (run::case_list(record, &appendix_cases(record))) }
    };
    let title = format!("{} {}: {}", station.panel, qualification.unit.serial, verdict.text);
    page(&title, record.rig.kind, body)
}

/// What was tested, on what, when and with which tools.
fn facts(record: &Record, qualification: &Qualification) -> Vec<Fact> {
    let station = &record.stations[STATION_INDEX];
    let mut tools = vec![format!("lcd-hil {}", record.tool_version)];
    tools.extend(summary::rig_status(record, STATION_INDEX));

    let mut facts = unit_facts(&qualification.unit);
    facts.push(Fact::new("Panel and rig", station.describe()));
    facts.push(Fact::new("Date", summary::started(record)));
    facts.push(Fact::new("Tool", tools.join("; ")));
    if let Some(hash) = &station.suite_sha256 {
        facts.push(Fact::new("Suite SHA-256", hash));
    }
    facts
}

/// The table of the measurements, with the sources of their limits as footnotes.
fn measurements(qualification: &Qualification) -> Markup {
    let sources = limit_sources(&qualification.measurements);
    html! {
        table.measurements {
            thead {
                tr {
                    th {}
                    th { "needs" }
                    th { "limit" }
                    th { "against the limit" }
                    th { "margin" }
                    th { "rig ±" }
                    th { "grade" }
                }
            }
            @for measurement in &qualification.measurements { (measurement_row(measurement, &sources)) }
        }
        p.quiet {
            "Marginal is within " (qualification.marginal_percent)
            "% of the limit. Three times are the minimum, median and maximum. A hollow bar is the rig's floor, not "
            "the panel's figure."
        }
        ol.quiet { @for source in &sources { li { (printable(source)) } } }
        p { (printable(&qualification.consistency())) }
    }
}

/// Each source of a limit once, in the order of their first use.
fn limit_sources(measurements: &[Measurement]) -> Vec<&str> {
    let mut sources = Vec::new();
    for measurement in measurements {
        let source = measurement.limit_source.as_str();
        if !sources.contains(&source) {
            sources.push(source);
        }
    }
    sources
}

fn measurement_row(measurement: &Measurement, sources: &[&str]) -> Markup {
    let source_index = sources.iter().position(|&source| source == measurement.limit_source);
    let footnote = source_index.map_or(0, |index| index + 1);
    let class = plots::grade_class(measurement.grade);
    html! {
        tr {
            th { (printable(&measurement.name)) }
            td { (measurement.figure()) " " span.quiet { (printable(&evidence(measurement))) } }
            td { (measurement.unit.show(measurement.limit)) sup { (footnote) } }
            td { (plots::bar(measurement, measurement.limit, class)) }
            td { (measurement.margin()) }
            td { (measurement.unit.show(measurement.uncertainty)) }
            td class=(class) { b { (measurement.grade) } }
        }
    }
}

/// What stands beside a figure: its note, or else its spread, or else the nearest value that failed.
fn evidence(measurement: &Measurement) -> String {
    if let Some(note) = &measurement.note {
        return note.clone();
    }
    if let Some(spread) = measurement.spread {
        return spread.map(|value| measurement.unit.show(value)).join(" / ");
    }
    // Without a value that works, the figure itself gives the one that failed.
    if measurement.value.is_some()
        && let Some(failing) = measurement.worse_than
    {
        return format!("fails at {}", measurement.unit.show(failing));
    }
    String::new()
}

fn maps(qualification: &Qualification) -> Markup {
    html! {
        h2 { "Pass/fail maps" }
        div.beside { @for map in &qualification.maps { (plots::map(map, "")) } }
        (plots::legend())
    }
}

fn fingerprint(qualification: &Qualification) -> Markup {
    html! {
        h2 { "Fingerprint" }
        p.quiet { "No datasheet settles these, so none is graded." }
        table {
            @for (question, answer) in &qualification.fingerprint {
                tr { th { (printable(question)) } td { (printable(answer)) } }
            }
        }
    }
}

fn visual_row(check: &VisualCheck) -> Markup {
    html! {
        tr {
            th { (printable(&check.step)) }
            @match check.as_expected {
                Some(true) => td.passed { "as expected" },
                Some(false) => td.failed { "not as expected" },
                None => td.skipped { "not checked" }
            }
            td { (printable(&check.remark)) }
        }
    }
}

/// The suite's cases, and any other result that did not pass. The tables already show the others that did.
fn appendix_cases(record: &Record) -> Vec<&CaseRecord> {
    record.cases.iter().filter(|case| case.is_suite_case() || case.outcome != Outcome::Passed).collect()
}
