//! `report.html` for a comparison: old beside new.

use super::{page, plots, signature, unit_facts};
use crate::{
    record::{ComparedRecord, Comparison, ComparisonRow, Record, Topic},
    report::summary,
    support::printable::printable,
};
use maud::{Markup, html};

const REASONS_SHOWN: usize = 12;

const TOPICS: [(Topic, &str); 3] = [
    (Topic::Measurement, "Measurements"),
    (Topic::Fingerprint, "Fingerprint"),
    (Topic::Case, "Cases that changed outcome"),
];

pub fn render(record: &Record, comparison: &Comparison) -> Markup {
    let reasons: Vec<&ComparisonRow> = comparison.rows.iter().filter(|row| row.blocks).collect();
    let sides = [("Baseline", &comparison.baseline), ("Candidate", &comparison.candidate)];
    let body = html! {
        h1 class=(if comparison.interchangeable { "passed" } else { "failed" }) { (comparison.verdict()) }
        @for warning in &comparison.warnings { p.warning { (printable(warning)) } }
        @for row in reasons.iter().take(REASONS_SHOWN) { p.cause { (printable(&row.sentence())) } }
        @if reasons.len() > REASONS_SHOWN { p { "and " (reasons.len() - REASONS_SHOWN) " more, below." } }
        p.quiet {
            "A measurement may get " (comparison.tolerance_percent)
            "% worse, or as much as the rig's uncertainty. Of a lot, the worst unit counts. "
            "lcd-hil " (printable(&record.tool_version)) ", " (summary::started(record))
        }
        table.facts {
            @for (side, sources) in sides { @for source in sources { tr { th { (side) } td { (describe(source)) } } } }
        }
        @for (topic, title) in TOPICS {
            @if comparison.rows.iter().any(|row| row.topic == topic) {
                h2 { (title) }
                table {
                    thead {
                        tr {
                            th {}
                            th { "baseline" }
                            th { "candidate" }
                            @if topic == Topic::Measurement { th { "old over new, against the old limit" } }
                            th {}
                        }
                    }
                    @for row in comparison.rows.iter().filter(|row| row.topic == topic) { tr {
                        th { (printable(&row.name)) }
                        td { (printable(&row.baseline)) }
                        td { (printable(&row.candidate)) }
                        @if topic == Topic::Measurement { td { (bars(comparison, row)) } }
                        td.failed[row.blocks] {
                            @if row.blocks { b { "blocks " } } (printable(row.change.as_deref().unwrap_or_default()))
                        }
                    } }
                }
            }
        }
        @if sides.iter().all(|(_, sources)| !sources[0].maps.is_empty()) {
            h2 { "Pass/fail maps of the first unit on each side" }
            @for (old, new) in comparison.baseline[0].maps.iter().zip(&comparison.candidate[0].maps) {
                div.beside { (plots::map(old, "Baseline: ")) (plots::map(new, "Candidate: ")) }
            }
            (plots::legend())
        }
        (signature())
    };
    page(&format!("lcd-hil: {}", comparison.verdict()), record.rig.kind, body)
}

fn describe(source: &ComparedRecord) -> Markup {
    let facts: Vec<String> =
        source.unit.iter().flat_map(unit_facts).map(|(name, value)| format!("{name} {value}")).collect();
    html! {
        b { (printable(&facts.join(", "))) }
        " " (printable(&source.stations.join("; "))) " " span.quiet { (printable(&source.file)) }
    }
}

/// A bar for each unit, which shows a lot's spread.
fn bars(comparison: &Comparison, row: &ComparisonRow) -> Markup {
    let [old, new] = [&comparison.baseline, &comparison.candidate].map(|sources| {
        sources
            .iter()
            .flat_map(|source| &source.measurements)
            .filter(|measurement| measurement.name == row.name)
            .collect::<Vec<_>>()
    });
    let limit = old.first().or(new.first()).map_or(0, |measurement| measurement.limit);
    html! {
        @for measurement in old { (plots::bar(measurement, limit, "skipped")) }
        @for measurement in new { (plots::bar(measurement, limit, if row.blocks { "failed" } else { "passed" })) }
    }
}
