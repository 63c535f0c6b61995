//! A timing diagram. Times run from nanoseconds to milliseconds, so each gap is drawn by its logarithm.

use crate::{record::Diagram, support::printable::printable};
use lcd_hil_emulator::Nanos;
use maud::{Markup, html};

const LEFT: u32 = 40;
const TOP: u32 = 18;
const ROW: u32 = 19;
const HIGH: u32 = 12;
/// Room for the length of each gap, written upwards.
const FOOT: u32 = 76;

pub fn picture(diagram: &Diagram) -> Markup {
    let ends = diagram.changes.iter().skip(1).map(|&(at, _)| Some(at)).chain([None]);
    let mut x = LEFT;
    let mut span = |((at, levels), end): (&(Nanos, String), Option<Nanos>)| {
        let length = end.map(|end| end.since(*at));
        let width = length.map_or(20, |length| 9 + (length.0 + 1).ilog2() * 2);
        x += width;
        (x - width..x, *at, length, levels.clone())
    };
    let spans: Vec<_> = diagram.changes.iter().zip(ends).map(&mut span).collect();
    let bottom = TOP + ROW * diagram.lines.len() as u32;
    let fault = spans.iter().rfind(|(_, at, ..)| *at <= diagram.fault_ns).map_or(LEFT, |(across, ..)| across.start);
    // A line's solid path, or with `floating` the stretches in which nothing is known to drive it.
    let path = |row: usize, floating: bool| {
        let (mut path, mut is_joined) = (String::new(), false);
        for (across, .., levels) in &spans {
            let drop = match levels.as_bytes().get(row) {
                Some(b'1') => 0,
                Some(b'0') => HIGH,
                _ => HIGH / 2,
            };
            let (y, is_drawn) = (TOP + ROW * row as u32 + drop, (drop == HIGH / 2) == floating);
            if is_drawn {
                path += &format!("{}{} {y}H{}", if is_joined { 'L' } else { 'M' }, across.start, across.end);
            }
            is_joined = is_drawn;
        }
        path
    };
    let shade = |row: usize| -> String {
        let high = spans.iter().filter(|(.., levels)| levels.as_bytes().get(row) == Some(&b'1'));
        high.map(|(across, ..)| format!("M{} {}H{}v{HIGH}H{0}z", across.start, TOP + ROW * row as u32, across.end))
            .collect()
    };
    html! {
        svg.diagram width=(x + 40) viewBox={ "0 0 " (x + 40) " " (bottom + FOOT) } role="img"
            aria-label="timing diagram" {
            @for (across, _, length, _) in &spans {
                path d={ "M" (across.start) " " (TOP) "V" (bottom + 4) } stroke="#e6e8eb" {}
                @if let Some(length) = length {
                    @let middle = across.start.midpoint(across.end) + 4;
                    text transform={ "translate(" (middle) " " (bottom + 2) ") rotate(-90)" }
                        text-anchor="end" {
                        (length)
                    }
                }
            }
            @for (row, line) in diagram.lines.iter().enumerate() {
                text y=(TOP + ROW * row as u32 + HIGH - 1) { (printable(line)) }
                path.high d=(shade(row)) {}
                path.wave d=(path(row, false)) {}
                path.floating d=(path(row, true)) {}
            }
            path.fault d={ "M" (fault) " " (TOP - 5) "V" (bottom) } {}
            text x=(fault) y="10" text-anchor="middle" fill="#b3261e" { "fault" }
        }
    }
}
