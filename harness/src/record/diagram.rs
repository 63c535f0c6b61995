//! The few edges around a failure, for a timing diagram.

use lcd_hil_emulator::{BusState, Line, Nanos, Panel};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// How many changes are kept up to the failure.
const CHANGES_BEFORE: usize = 36;
/// How many more there is room for after it.
const CHANGES_AFTER: usize = 8;

/// The levels of a panel's lines shortly before and after a failure.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagram {
    /// When the failure happened.
    #[serde(rename = "fault_ns")]
    pub failed_at: Nanos,
    /// The name of each line.
    pub lines: Vec<String>,
    /// The time of each change, and from then on `0`, `1` or `z` for each line.
    pub changes: Vec<(Nanos, String)>,
}

/// Keeps what a diagram needs of a stream of changes.
#[derive(Debug, Clone, Default)]
pub struct DiagramBuilder {
    states: VecDeque<BusState>,
    failed_at: Option<Nanos>,
}

impl DiagramBuilder {
    /// Notes the time of a failure, which the stream need not have reached yet. Only the first call counts.
    pub fn mark(&mut self, failed_at: Nanos) {
        if self.failed_at.is_none() {
            self.failed_at = Some(failed_at);
        }
    }

    /// Takes the next state of the bus.
    pub fn push(&mut self, state: BusState) {
        // The window slides along until the failure. From there on it only grows, until it is full.
        let is_after_failure = self.failed_at.is_some_and(|failed_at| state.at > failed_at);
        if !is_after_failure && self.states.len() == CHANGES_BEFORE {
            self.states.pop_front();
        }
        if self.states.len() < CHANGES_BEFORE + CHANGES_AFTER {
            self.states.push_back(state);
        }
    }

    /// The diagram of the lines that `panel` has, or `None` if no failure was marked.
    pub fn finish(self, panel: &Panel) -> Option<Diagram> {
        let failed_at = self.failed_at?;
        let lines: Vec<Line> = panel.pins.keys().copied().collect();
        let changes = self.states.iter().map(|state| (state.at, levels(state, &lines))).collect();
        Some(Diagram { failed_at, lines: lines.iter().map(Line::to_string).collect(), changes })
    }
}

/// One character for the level of each of `lines`.
fn levels(state: &BusState, lines: &[Line]) -> String {
    lines
        .iter()
        .map(|&line| match state.level(line) {
            Some(true) => '1',
            Some(false) => '0',
            None => 'z',
        })
        .collect()
}
