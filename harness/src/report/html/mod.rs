//! Pages that need no network, no other file and no script. `maud` escapes all text.

mod comparison;
mod diagram;
mod font;
mod lcd;
mod plots;
mod qualification;
mod run;

pub use lcd::dots;

use crate::{
    record::{Record, RigKind, TOOL, Unit},
    support::printable::printable,
};
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("style.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub fn render(record: &Record) -> String {
    match (&record.qualification, &record.comparison) {
        (Some(qualification), _) => qualification::render(record, qualification),
        (_, Some(comparison)) => comparison::render(record, comparison),
        _ => run::render(record),
    }
    .into_string()
}

/// `kind` is the least real rig that anything on the page comes from.
fn page(title: &str, kind: RigKind, body: Markup) -> Markup {
    let warning = match kind {
        RigKind::Hardware => None,
        RigKind::Virtual | RigKind::Model => Some("SIMULATED: this is not a hardware result"),
        RigKind::None => Some("FROM A RECORDING: nothing was read back from a panel"),
    };
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="generator" content=(TOOL);
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (printable(title)) }
                style {
                    (PreEscaped(STYLE))
                    // In the margin of every printed page. The text is one of the two above.
                    @if let Some(warning) = warning {
                        (PreEscaped(format!("@page {{ @top-center {{ content: \"{warning}\"; font: bold 10pt sans-serif; }} }}")))
                    }
                }
            }
            body {
                @if let Some(warning) = warning { p.banner { (warning) } }
                main { (body) }
            }
        }
    }
}

/// Those that the operator gave.
fn unit_facts(unit: &Unit) -> Vec<(&'static str, String)> {
    let facts = [
        ("Serial", Some(unit.serial.clone())),
        ("Lot", unit.lot.clone()),
        ("Revision", unit.revision.clone()),
        ("Operator", unit.operator.clone()),
        ("Supply", unit.supply_volts.map(|volts| format!("{volts} V"))),
        ("Temperature", unit.temperature_celsius.map(|degrees| format!("{degrees} °C"))),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

fn signature() -> Markup {
    html! { div.signature { span { "Name" } span { "Date" } span { "Signature" } } }
}

fn rgb([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
