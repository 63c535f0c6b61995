//! Margin bars and pass/fail maps. All lengths are in pixels.

use crate::{
    record::{Axis, Grade, Measurement, PassFailMap, Quantity},
    support::printable::printable,
};
use lcd_hil_emulator::Nanos;
use maud::{Markup, html};

const BAR_WIDTH: f64 = 190.0;
/// Where the limit stands on a bar.
const BAR_LIMIT_X: f64 = 130.0;
const BAR_MIN_LENGTH: f64 = 1.0;
/// The height of the picture, all of which the limit's line takes. The bar is thinner, and lies in the middle.
const BAR_HEIGHT: f64 = 14.0;
const BAR_THICKNESS: f64 = 9.0;
const BAR_TOP: f64 = (BAR_HEIGHT - BAR_THICKNESS) / 2.0;

/// The distance from one square of a map to the next.
const SQUARE_PITCH: usize = 28;
const SQUARE_SIZE: usize = SQUARE_PITCH - 1;
/// Room for the title and the values of the y axis.
const MAP_LEFT_MARGIN: usize = 58;
const MAP_RIGHT_MARGIN: usize = 4;
/// Room for the values and the title of the x axis.
const MAP_BOTTOM_MARGIN: usize = 34;

/// Where the baselines of a square's mark and of its row's value are, below the square's top.
const MARK_BASELINE: usize = 17;
const Y_VALUE_BASELINE: usize = 18;
/// The space between the values of the y axis and the squares.
const Y_VALUE_GAP: usize = 5;
/// Where the baseline of the y axis's upright title is, from the left.
const Y_TITLE_BASELINE: usize = 10;
/// Where the baselines of the x axis's values and title are, below the squares.
const X_VALUE_BASELINE: usize = 13;
const X_TITLE_BASELINE: usize = 29;

const EMPTY_COLOUR: &str = "#eef0f2";
const PASS_COLOUR: &str = "#bfe5c8";
const FAIL_COLOUR: &str = "#f2b8b3";
const LIMIT_COLOUR: &str = "#1b1d21";

/// The CSS class that gives a grade its colour.
pub fn grade_class(grade: Grade) -> &'static str {
    match grade {
        Grade::Pass => "passed",
        Grade::Unresolved => "skipped",
        Grade::Marginal => "marginal",
        Grade::Fail => "failed",
    }
}

/// Draws how much of `limit` a measurement uses up, with a line at the limit. The bar of a mere bound is hollow.
pub fn bar(measurement: &Measurement, limit: u64, class: &str) -> Markup {
    let fill = if measurement.is_bound() { "#fff" } else { "currentColor" };
    html! {
        svg class={ "bar " (class) } width=(BAR_WIDTH) viewBox={ "0 0 " (BAR_WIDTH) " " (BAR_HEIGHT) } role="img"
            aria-label=(printable(&measurement.figure())) {
            rect y=(BAR_TOP) width=(BAR_WIDTH) height=(BAR_THICKNESS) fill=(EMPTY_COLOUR) {}
            rect y=(BAR_TOP) width=(bar_length(measurement, limit)) height=(BAR_THICKNESS)
                stroke="currentColor" fill=(fill) {}
            path d={ "M" (BAR_LIMIT_X) " 0v" (BAR_HEIGHT) } stroke=(LIMIT_COLOUR) stroke-width="2" {}
        }
    }
}

fn bar_length(measurement: &Measurement, limit: u64) -> f64 {
    let Some(value) = measurement.value else {
        // No value worked, so the bar runs off the scale.
        return BAR_WIDTH;
    };
    // A longer bar is always worse, so a rate is inverted. Neither divisor may be zero.
    let share_of_limit = match measurement.unit {
        Quantity::Time => value as f64 / limit.max(1) as f64,
        Quantity::Rate => limit as f64 / value.max(1) as f64,
    };
    (share_of_limit * BAR_LIMIT_X).clamp(BAR_MIN_LENGTH, BAR_WIDTH).round()
}

/// Draws a map as a grid of squares, with its first row at the bottom. The caption starts with `caption_prefix`.
pub fn map(map: &PassFailMap, caption_prefix: &str) -> Markup {
    let caption = format!("{caption_prefix}{} against {}, in ns", map.y.timing, map.x.timing);
    let grid_height = axis_length(&map.y);
    let width = MAP_LEFT_MARGIN + axis_length(&map.x) + MAP_RIGHT_MARGIN;
    let height = grid_height + MAP_BOTTOM_MARGIN;
    html! {
        figure.map {
            figcaption { (printable(&caption)) }
            svg width=(width) viewBox={ "0 0 " (width) " " (height) } role="img" {
                @for (row, (results, &time)) in map.cells.iter().zip(&map.y.values_ns).enumerate() {
                    @let top = grid_height - (row + 1) * SQUARE_PITCH;
                    (map_row(results, time, top))
                }
                (x_values(map))
                (limit_line(map))
                (axis_titles(map))
            }
        }
    }
}

/// One value of the y axis, and its squares. `results` is a row of [`PassFailMap::cells`].
fn map_row(results: &str, time: Nanos, top: usize) -> Markup {
    html! {
        text x=(MAP_LEFT_MARGIN - Y_VALUE_GAP) y=(top + Y_VALUE_BASELINE) text-anchor="end" { (time.0) }
        @for (column, result) in results.chars().enumerate() {
            @match result {
                '+' => (square(column, top, PASS_COLOUR, "+")),
                'x' => (square(column, top, FAIL_COLOUR, "×")),
                _ => (square(column, top, EMPTY_COLOUR, "")),
            }
        }
    }
}

fn square(column: usize, top: usize, fill: &str, mark: &str) -> Markup {
    html! {
        rect x=(column_left(column)) y=(top) width=(SQUARE_SIZE) height=(SQUARE_SIZE) fill=(fill) {}
        text x=(column_middle(column)) y=(top + MARK_BASELINE) text-anchor="middle" { (mark) }
    }
}

fn x_values(map: &PassFailMap) -> Markup {
    let baseline = axis_length(&map.y) + X_VALUE_BASELINE;
    html! {
        @for (column, time) in map.x.values_ns.iter().enumerate() {
            text x=(column_middle(column)) y=(baseline) text-anchor="middle" { (time.0) }
        }
    }
}

/// The dashed line that runs down at the limit of x, and then to the right at the limit of y.
fn limit_line(map: &PassFailMap) -> Markup {
    let corner_x = MAP_LEFT_MARGIN as f64 + limit_offset(&map.x);
    let corner_y = axis_length(&map.y) as f64 - limit_offset(&map.y);
    let right = MAP_LEFT_MARGIN + axis_length(&map.x);
    html! {
        path d={ "M" (corner_x) " 0V" (corner_y) "H" (right) }
            fill="none" stroke=(LIMIT_COLOUR) stroke-width="2" stroke-dasharray="5 3" {}
    }
}

fn axis_titles(map: &PassFailMap) -> Markup {
    let grid_height = axis_length(&map.y);
    let middle_x = MAP_LEFT_MARGIN + axis_length(&map.x) / 2;
    let middle_y = grid_height / 2;
    html! {
        text x=(middle_x) y=(grid_height + X_TITLE_BASELINE) text-anchor="middle" { (printable(&map.x.timing)) }
        text transform={ "translate(" (Y_TITLE_BASELINE) " " (middle_y) ") rotate(-90)" } text-anchor="middle" {
            (printable(&map.y.timing))
        }
    }
}

/// Where the limit falls along an axis, from the outer edge of its first square. The values are taken to be evenly
/// spaced.
fn limit_offset(axis: &Axis) -> f64 {
    let value = |index: usize| axis.values_ns.get(index).map_or(0.0, |time| time.0 as f64);
    let step = (value(1) - value(0)).max(1.0);
    let steps_to_limit = (axis.limit_ns.0 as f64 - value(0)) / step;
    // A value belongs to the middle of its square.
    (steps_to_limit + 0.5) * SQUARE_PITCH as f64
}

fn axis_length(axis: &Axis) -> usize {
    axis.values_ns.len() * SQUARE_PITCH
}

fn column_left(column: usize) -> usize {
    MAP_LEFT_MARGIN + column * SQUARE_PITCH
}

fn column_middle(column: usize) -> usize {
    column_left(column) + SQUARE_SIZE / 2
}

/// Explains the marks of the maps.
pub fn legend() -> Markup {
    html! {
        p.quiet {
            "+ passed, × failed, and blank where the rig cannot make the pair. The datasheet promises what is above"
            " and right of the dashed line."
        }
    }
}
