//! `report.html` for a qualification: a page to print and sign.

use super::{page, plots, run, signature, unit_facts};
use crate::{
    record::{Measurement, Outcome, Qualification, Record},
    report::summary,
    support::printable::printable,
};
use maud::{Markup, html};

pub fn render(record: &Record, qualification: &Qualification) -> Markup {
    let (station, (class, verdict)) = (&record.stations[0], summary::verdict(record));
    let title = format!("{} {}: {verdict}", station.panel, qualification.unit.serial);
    let mut facts = unit_facts(&qualification.unit);
    facts.extend([("Panel and rig", station.describe()), ("Date", summary::started(record))]);
    facts.push((
        "Tool",
        [format!("lcd-hil {}", record.tool_version)]
            .into_iter()
            .chain(summary::rig(record, 0))
            .collect::<Vec<_>>()
            .join("; "),
    ));
    facts.extend(station.suite_sha256.clone().map(|hash| ("Suite SHA-256", hash)));
    let body = html! {
        h1 class=(class) { (verdict) }
        p {
            "Suite: " (summary::counts(record.cases.iter().filter(|case| case.is_of_the_suite()))) ". "
            b { (qualification.glass()) }
        }
        @for line in summary::causes(station) { p.cause { (line) } }
        table.facts { @for (name, value) in facts { tr { th { (name) } td { (printable(&value)) } } } }
        h2 { "Measurements" }
        @if qualification.measurements.is_empty() { p.cause { "Nothing was measured." } } @else {
            (measurements(qualification))
            p { (printable(&qualification.consistency())) }
            h2 { "Pass/fail maps" }
            div.beside { @for map in &qualification.maps { (plots::map(map, "")) } }
            (plots::legend())
            h2 { "Fingerprint" }
            p.quiet { "No datasheet settles these, so none is graded." }
            table {
                @for (question, answer) in &qualification.fingerprint {
                    tr { th { (printable(question)) } td { (printable(answer)) } }
                }
            }
        }
        @if !qualification.visual.is_empty() {
            h2 { "The glass" }
            table { @for look in &qualification.visual { tr {
                th { (printable(&look.step)) }
                @match look.as_expected {
                    Some(true) => td.passed { "as expected" },
                    Some(false) => td.failed { "not as expected" },
                    None => td.skipped { "not checked" }
                }
                td { (printable(&look.remark)) }
            } } }
        }
        (signature())
        div.appendix { (run::cases(record, |case| case.is_of_the_suite() || case.outcome != Outcome::Passed)) }
    };
    page(&title, record.rig.kind, body)
}

fn measurements(qualification: &Qualification) -> Markup {
    let mut sources: Vec<&str> = Vec::new();
    let mut footnote = |source| {
        sources.extend((!sources.contains(&source)).then_some(source));
        sources.iter().position(|&known| known == source).map_or(0, |index| index + 1)
    };
    let footnotes: Vec<usize> =
        qualification.measurements.iter().map(|it| footnote(it.limit_source.as_str())).collect();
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
            @for (it, footnote) in qualification.measurements.iter().zip(footnotes) { tr {
                th { (printable(&it.name)) }
                td { (it.figure()) " " span.quiet { (printable(&evidence(it))) } }
                td { (it.unit.show(it.limit)) sup { (footnote) } }
                td { (plots::bar(it, it.limit, plots::class(it.grade))) }
                td { (it.margin()) }
                td { (it.unit.show(it.uncertainty)) }
                td class=(plots::class(it.grade)) { b { (it.grade) } }
            } }
        }
        p.quiet {
            "Marginal is within " (qualification.marginal_percent)
            "% of the limit. Three times are the minimum, median and maximum. A hollow bar is the rig's floor, not "
            "the panel's figure."
        }
        ol.quiet { @for source in sources { li { (printable(source)) } } }
    }
}

fn evidence(it: &Measurement) -> String {
    match (it.spread, it.value.and(it.worse_than), &it.note) {
        (.., Some(note)) => note.clone(),
        (Some(spread), ..) => spread.map(|value| it.unit.show(value)).join(" / "),
        (_, Some(fails), _) => format!("fails at {}", it.unit.show(fails)),
        _ => String::new(),
    }
}
