//! A timing diagram. Times run from nanoseconds to milliseconds, so each interval is drawn by its logarithm.
//!
//! All lengths are in pixels.

use crate::{record::Diagram, support::printable::printable};
use lcd_hil_emulator::Nanos;
use maud::{Markup, html};

/// Room for the names of the lines.
const LEFT_MARGIN: u32 = 40;
const RIGHT_MARGIN: u32 = 40;
/// Room for the label of the failure's marker.
const TOP_MARGIN: u32 = 18;
/// Room for the duration of each interval, written upwards.
const BOTTOM_MARGIN: u32 = 76;

/// The distance from one line's trace to the next one's.
const ROW_PITCH: u32 = 19;
/// The distance from a trace's high level down to its low level.
const SWING: u32 = 12;
/// Where the baseline of a line's name is, below the high level.
const NAME_BASELINE: u32 = SWING - 1;

const MIN_INTERVAL_WIDTH: u32 = 9;
/// How much wider an interval is drawn for each doubling of its duration.
const WIDTH_PER_DOUBLING: u32 = 2;
/// The last interval has no known duration.
const LAST_INTERVAL_WIDTH: u32 = 20;

/// How far a grid line reaches below the traces.
const GRID_OVERHANG: u32 = 4;
/// Where the label of a duration ends, below the traces.
const DURATION_GAP: u32 = 2;
/// How far that label's baseline is to the right of the interval's middle, which centres the upright text.
const DURATION_BASELINE: u32 = 4;
/// How far the failure's marker reaches above the traces.
const FAILURE_OVERHANG: u32 = 5;
const FAILURE_LABEL_BASELINE: u32 = 10;

const GRID_COLOUR: &str = "#e6e8eb";
const FAILURE_COLOUR: &str = "#b3261e";

/// The time from one change of the bus to the next, and its place in the picture.
struct Interval<'a> {
    start: Nanos,
    /// It is `None` for the last interval.
    duration: Option<Nanos>,
    /// One character for each line, as in [`Diagram::changes`].
    levels: &'a str,
    left: u32,
    right: u32,
}

impl Interval<'_> {
    fn level(&self, row: usize) -> TraceLevel {
        match self.levels.as_bytes().get(row) {
            Some(b'1') => TraceLevel::High,
            Some(b'0') => TraceLevel::Low,
            _ => TraceLevel::Floating,
        }
    }
}

/// The height at which a trace is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TraceLevel {
    High,
    Low,
    /// Nothing is known to drive the line.
    Floating,
}

impl TraceLevel {
    fn y(self, row: usize) -> u32 {
        match self {
            Self::High => row_top(row),
            Self::Low => row_top(row) + SWING,
            Self::Floating => row_top(row) + SWING / 2,
        }
    }
}

/// Draws a trace for each line, the duration of each interval, and a marker at the failure.
pub fn picture(diagram: &Diagram) -> Markup {
    let intervals = lay_out(diagram);
    let right = intervals.last().map_or(LEFT_MARGIN, |interval| interval.right);
    let bottom = row_top(diagram.lines.len());
    let width = right + RIGHT_MARGIN;
    let height = bottom + BOTTOM_MARGIN;
    html! {
        svg.diagram width=(width) viewBox={ "0 0 " (width) " " (height) } role="img" aria-label="timing diagram" {
            @for interval in &intervals { (grid_line_and_duration(interval, bottom)) }
            @for (row, name) in diagram.lines.iter().enumerate() { (trace(&intervals, row, name)) }
            (failure_marker(&intervals, diagram.failed_at, bottom))
        }
    }
}

/// Places the intervals side by side, from the left margin on.
fn lay_out(diagram: &Diagram) -> Vec<Interval<'_>> {
    let mut intervals = Vec::new();
    let mut left = LEFT_MARGIN;
    for (index, (start, levels)) in diagram.changes.iter().enumerate() {
        let next_change = diagram.changes.get(index + 1);
        let duration = next_change.map(|(end, _)| end.since(*start));
        let right = left + interval_width(duration);
        intervals.push(Interval { start: *start, duration, levels, left, right });
        left = right;
    }
    intervals
}

fn interval_width(duration: Option<Nanos>) -> u32 {
    let Some(Nanos(nanos)) = duration else { return LAST_INTERVAL_WIDTH };
    // Zero has no logarithm.
    let doublings = (nanos + 1).ilog2();
    MIN_INTERVAL_WIDTH + doublings * WIDTH_PER_DOUBLING
}

fn row_top(row: usize) -> u32 {
    TOP_MARGIN + ROW_PITCH * row as u32
}

fn grid_line_and_duration(interval: &Interval, bottom: u32) -> Markup {
    let label_x = interval.left.midpoint(interval.right) + DURATION_BASELINE;
    let label_y = bottom + DURATION_GAP;
    html! {
        path d={ "M" (interval.left) " " (TOP_MARGIN) "V" (bottom + GRID_OVERHANG) } stroke=(GRID_COLOUR) {}
        @if let Some(duration) = interval.duration {
            text transform={ "translate(" (label_x) " " (label_y) ") rotate(-90)" } text-anchor="end" { (duration) }
        }
    }
}

/// One line's name and waveform. The stretches in which it floats are a path of their own, which is drawn dotted.
fn trace(intervals: &[Interval], row: usize, name: &str) -> Markup {
    html! {
        text y=(row_top(row) + NAME_BASELINE) { (printable(name)) }
        path.high d=(shading_path(intervals, row)) {}
        path.wave d=(trace_path(intervals, row, &[TraceLevel::High, TraceLevel::Low])) {}
        path.floating d=(trace_path(intervals, row, &[TraceLevel::Floating])) {}
    }
}

/// An SVG path through the intervals in which a line is at one of the `drawn` levels.
fn trace_path(intervals: &[Interval], row: usize, drawn: &[TraceLevel]) -> String {
    let mut path = String::new();
    let mut previous_was_drawn = false;
    for interval in intervals {
        let level = interval.level(row);
        let is_drawn = drawn.contains(&level);
        if is_drawn {
            // `L` draws the edge from the interval before, and `M` starts afresh after a gap.
            let command = if previous_was_drawn { 'L' } else { 'M' };
            path += &format!("{command}{} {}H{}", interval.left, level.y(row), interval.right);
        }
        previous_was_drawn = is_drawn;
    }
    path
}

/// An SVG path with a rectangle for each interval in which a line is high.
fn shading_path(intervals: &[Interval], row: usize) -> String {
    let top = row_top(row);
    let mut path = String::new();
    for interval in intervals {
        if interval.level(row) == TraceLevel::High {
            let Interval { left, right, .. } = interval;
            path += &format!("M{left} {top}H{right}v{SWING}H{left}z");
        }
    }
    path
}

/// A labelled line at the last change up to the failure.
fn failure_marker(intervals: &[Interval], failed_at: Nanos, bottom: u32) -> Markup {
    let interval = intervals.iter().rfind(|interval| interval.start <= failed_at);
    let x = interval.map_or(LEFT_MARGIN, |interval| interval.left);
    html! {
        path.fault d={ "M" (x) " " (TOP_MARGIN - FAILURE_OVERHANG) "V" (bottom) } {}
        text x=(x) y=(FAILURE_LABEL_BASELINE) text-anchor="middle" fill=(FAILURE_COLOUR) { "fault" }
    }
}
