//! What an examination can find, and how each result is put to the user.

use super::{busy_flag::BusyFlagFault, wiring};
use crate::judge::{named_pins, pins};
use lcd_hil_emulator::{Enable, Line, Nanos, Panel, Timing};
use lcd_hil_panel_sim::Defect;

/// What an examination shows about the cable and the panel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Symptom {
    /// Every line works, at any legal speed.
    Sound,
    /// No controller answers.
    NoPanel,
    /// This controller does not answer, and the other does.
    Silent(Enable),
    /// The cable has one of these defects. Readback cannot tell them apart.
    Wiring(Vec<Defect>),
    /// Slow transfers work, and fail with each of these timings at its limit.
    Timings(Vec<Timing>),
    /// The controller works after the wake-ups, and not straight from power-on.
    NoReset,
    /// The lines work, and this controller's busy flag does not.
    BusyFlag(Enable, BusyFlagFault),
    /// The readback is wrong, as no single fault of the wiring would make it. These data lines never left a level.
    Unexplained(Vec<ConstantLine>),
}

/// A data line that had the same level in every sample of the test pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ConstantLine {
    pub line: Line,
    pub is_high: bool,
}

impl Symptom {
    /// Says what is wrong, and what to check.
    pub fn sentence(&self, panel: &Panel) -> String {
        match self {
            Self::Sound => "every line works".to_owned(),
            Self::NoPanel => describe_no_panel(panel),
            Self::Silent(enable) => {
                format!("the controller on {enable} does not answer: check {}", pins(panel, &[Line::Enable(*enable)]))
            }
            Self::Wiring(suspects) => wiring::sentence(panel, suspects),
            Self::Timings(timings) => describe_failing_timings(panel, timings),
            Self::NoReset => "every line works, but the controller does not reset itself at power-on: \
                              check that its supply drains, and rises in 0.1 to 10 ms"
                .to_owned(),
            Self::BusyFlag(enable, fault) => fault.sentence(panel, *enable),
            Self::Unexplained(constant_lines) => describe_unexplained(panel, constant_lines),
        }
    }
}

fn describe_no_panel(panel: &Panel) -> String {
    // A panel drives the data lines only while its enable and R/W are high.
    let mut lines: Vec<Line> = panel.enables().iter().map(|&enable| Line::Enable(enable)).collect();
    lines.push(Line::Rw);
    format!("no panel answers: check that it is plugged in and powered, and {}", named_pins(panel, &lines))
}

fn describe_failing_timings(panel: &Panel, timings: &[Timing]) -> String {
    let mut limits = Vec::new();
    for &timing in timings {
        let mut limit = format!("`{timing}` at its limit of {}", panel.limits.bus[timing]);
        // Where the time that E is low has a limit too, the test of the cycle cannot tell the two apart.
        if timing == Timing::Cycle && panel.limits.enable_low > Nanos::ZERO {
            limit += " (or E low that briefly)";
        }
        limits.push(limit);
    }
    format!(
        "slow transfers work, but not those with {}: check that the controller is a {}, \
         and the rig file's `skew` and `read-latency`",
        limits.join(" or "),
        panel.controller
    )
}

fn describe_unexplained(panel: &Panel, constant_lines: &[ConstantLine]) -> String {
    let mut sentence =
        "the readback fits no single fault of the cable, so there are several, or the controller is bad".to_owned();
    for constant in constant_lines {
        let missing_level = if constant.is_high { "low" } else { "high" };
        sentence += &format!("; {} never reads {missing_level}", named_pins(panel, &[constant.line]));
    }
    sentence
}
