//! Pages that need no network, no other file and no script. `maud` escapes all text.

mod diagram;
pub mod font;
mod lcd;
mod run;

pub use run::render;

use crate::{
    printable::printable,
    record::{RigKind, TOOL},
};
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("style.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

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

fn rgb([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
