//! Margin bars and pass/fail maps.

use crate::{
    record::{Axis, Grade, Measurement, PassFailMap, Quantity},
    support::printable::printable,
};
use maud::{Markup, html};

/// Where the limit stands on a bar, and the bar's full width.
const LIMIT: f64 = 130.0;
const WIDTH: f64 = 190.0;
const CELL: usize = 28;
const LEFT: usize = 58;

pub fn class(grade: Grade) -> &'static str {
    match grade {
        Grade::Pass => "passed",
        Grade::Unresolved => "skipped",
        Grade::Marginal => "marginal",
        Grade::Fail => "failed",
    }
}

/// How much of `limit` a measurement uses up: past the line is beyond it. A mere bound is hollow.
pub fn bar(measurement: &Measurement, limit: u64, class: &str) -> Markup {
    let (value, limit) = (measurement.value.map(|value| value as f64), limit as f64);
    let share = value
        .map(|value| if measurement.unit == Quantity::Time { value / limit.max(1.0) } else { limit / value.max(1.0) });
    let length = share.map_or(WIDTH, |share| (share * LIMIT).clamp(1.0, WIDTH)).round();
    html! {
        svg class={ "bar " (class) } width=(WIDTH) viewBox={ "0 0 " (WIDTH) " 14" } role="img"
            aria-label=(printable(&measurement.figure())) {
            rect y="2.5" width=(WIDTH) height="9" fill="#eef0f2" {}
            rect y="2.5" width=(length) height="9" stroke="currentColor"
                fill=(if measurement.worse_than.is_some() { "currentColor" } else { "#fff" }) {}
            path d={ "M" (LIMIT) " 0v14" } stroke="#1b1d21" stroke-width="2" {}
        }
    }
}

/// Where the limit falls along an axis, in pixels from its first cell's edge.
fn limit(axis: &Axis) -> f64 {
    let value = |index: usize| axis.values_ns.get(index).map_or(0.0, |time| time.0 as f64);
    ((axis.limit_ns.0 as f64 - value(0)) / (value(1) - value(0)).max(1.0) + 0.5) * CELL as f64
}

pub fn map(map: &PassFailMap, caption: &str) -> Markup {
    let (width, height) = (map.x.values_ns.len() * CELL, map.y.values_ns.len() * CELL);
    html! {
        figure.map {
            figcaption { (printable(&format!("{caption}{} against {}, in ns", map.y.timing, map.x.timing))) }
            svg width=(LEFT + width + 4) viewBox={ "0 0 " (LEFT + width + 4) " " (height + 34) } role="img" {
                @for (row, (cells, time)) in map.cells.iter().zip(&map.y.values_ns).enumerate() {
                    @let y = height - (row + 1) * CELL;
                    text x=(LEFT - 5) y=(y + 18) text-anchor="end" { (time.0) }
                    @for (column, cell) in cells.chars().enumerate() {
                        @let x = LEFT + column * CELL;
                        @let (fill, mark) = match cell {
                            '+' => ("#bfe5c8", "+"),
                            'x' => ("#f2b8b3", "×"),
                            _ => ("#eef0f2", ""),
                        };
                        rect x=(x) y=(y) width=(CELL - 1) height=(CELL - 1) fill=(fill) {}
                        text x=(x + 13) y=(y + 17) text-anchor="middle" { (mark) }
                    }
                }
                @for (column, time) in map.x.values_ns.iter().enumerate() {
                    text x=(LEFT + column * CELL + 13) y=(height + 13) text-anchor="middle" { (time.0) }
                }
                path d={ "M" (LEFT as f64 + limit(&map.x)) " 0V" (height as f64 - limit(&map.y)) "H" (LEFT + width) }
                    fill="none" stroke="#1b1d21" stroke-width="2" stroke-dasharray="5 3" {}
                text x=(LEFT + width / 2) y=(height + 29) text-anchor="middle" { (printable(&map.x.timing)) }
                text transform={ "translate(10 " (height / 2) ") rotate(-90)" } text-anchor="middle" {
                    (printable(&map.y.timing))
                }
            }
        }
    }
}

pub fn legend() -> Markup {
    html! {
        p.quiet {
            "+ passed, × failed, and blank where the rig cannot make the pair. The datasheet promises what is above"
            " and right of the dashed line."
        }
    }
}
