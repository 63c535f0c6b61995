//! `report.html` for a run of cases.

use super::{diagram, lcd, page};
use crate::{
    record::{CaseRecord, Outcome, Record, RigKind, Station},
    report::{
        detail::{account, cause, headline},
        summary,
    },
    support::printable::printable,
};
use maud::{Markup, html};

const MISMATCHES_SHOWN: usize = 16;
/// A station's later failures start folded.
const FAILURES_OPEN: usize = 3;

pub fn render(record: &Record) -> Markup {
    let (class, verdict) = summary::verdict(record);
    let body = html! {
        h1 class=(class) { (verdict) ": " (summary::counts(record.cases.iter())) }
        p.quiet { "lcd-hil " (printable(&record.tool_version)) ", " (summary::started(record)) }
        (cases(record, |_| true))
    };
    page(&format!("lcd-hil: {verdict}"), record.rig.kind, body)
}

/// The filter, and a section for each station with its `shown` cases.
pub(super) fn cases(record: &Record, shown: impl Fn(&CaseRecord) -> bool) -> Markup {
    let cases: Vec<&CaseRecord> = record.cases.iter().filter(|case| shown(case)).collect();
    html! {
        (lcd::definitions(cases.iter().flat_map(|case| [&case.glass, &case.expected_glass])))
        form.filter {
            label { input #all type="radio" name="outcome" checked; " all " (cases.len()) }
            @for outcome in [Outcome::Passed, Outcome::Failed, Outcome::Error, Outcome::Skipped] {
                label class=(outcome) {
                    input id=(outcome) type="radio" name="outcome"; " " (outcome) " "
                        (cases.iter().filter(|case| case.outcome == outcome).count())
                }
            }
        }
        @for (index, station) in record.stations.iter().enumerate() {
            @let mut own: Vec<&CaseRecord> = cases.iter().copied().filter(|case| case.station == index).collect();
            @let () = own.sort_by_key(|case| (case.outcome != Outcome::Failed, case.outcome != Outcome::Error));
            section {
                h2 { (printable(&station.describe())) }
                @for line in summary::rig(record, index) { p.quiet { (line) } }
                @for line in summary::causes(station) { p.cause { (line) } }
                @for (number, case) in own.iter().enumerate() {
                    (one(case, station, cases.len() == 1 || (number < FAILURES_OPEN && case.outcome == Outcome::Failed)))
                }
            }
        }
    }
}

fn one(case: &CaseRecord, station: &Station, open: bool) -> Markup {
    let lines = account(case, MISMATCHES_SHOWN, true);
    let is_read_back = station.kind != RigKind::None;
    html! {
        details.case data-outcome=(case.outcome) open[open] {
            summary {
                b class=(case.outcome) { (case.outcome) } (printable(&case.title()))
                @if let Some(finding) = cause(case).filter(|finding| !finding.declared) {
                    " " span.quiet { (headline(finding)) }
                }
                @if !case.recoveries.is_empty() { " " span.error { "(rig trouble)" } }
            }
            @if !case.glass.rows.is_empty() {
                div.beside {
                    @if is_read_back || case.glass != case.expected_glass {
                        figure {
                            figcaption { "Expected" }
                            (lcd::picture(&case.expected_glass, &case.glass, station.profile.colours))
                        }
                    }
                    figure {
                        figcaption {
                            @if is_read_back { "Read back; " (case.compared_bytes) " bytes compared" } @else {
                                "As the recorded bus leaves it"
                            }
                        }
                        (lcd::picture(&case.glass, &case.expected_glass, station.profile.colours))
                    }
                }
            }
            @if !lines.is_empty() { pre { (lines.join("\n")) } }
            @if let Some(diagram) = &case.diagram {
                figure {
                    figcaption {
                        "The bus around the first fault, at " (diagram.fault_ns)
                        ". Widths are not to scale; dotted is undriven or not sampled."
                    }
                    (diagram::picture(diagram))
                }
            }
            @if let Some(file) = &case.waveform { p { "Waveform: " a href={ "./" (file) } { (printable(file)) } } }
        }
    }
}
