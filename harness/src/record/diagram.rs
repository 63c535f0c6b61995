//! The few edges around a fault, for a timing diagram.

use lcd_hil_emulator::{BusState, Line, Nanos, Panel};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// How many changes are kept up to the fault, and after it.
const BEFORE: usize = 36;
const AFTER: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagram {
    pub fault_ns: Nanos,
    pub lines: Vec<String>,
    /// The time of each change, and from then on `0`, `1` or `z` for each line.
    pub changes: Vec<(Nanos, String)>,
}

/// Keeps what a diagram needs of a stream of changes.
#[derive(Debug, Clone, Default)]
pub struct DiagramBuilder {
    moments: VecDeque<BusState>,
    fault: Option<Nanos>,
}

impl DiagramBuilder {
    /// Only the first fault counts. It may be given ahead of its time.
    pub fn mark(&mut self, fault: Nanos) {
        self.fault.get_or_insert(fault);
    }

    pub fn push(&mut self, moment: BusState) {
        let is_after = self.fault.is_some_and(|fault| moment.at > fault);
        if !is_after && self.moments.len() == BEFORE {
            self.moments.pop_front();
        }
        if self.moments.len() < BEFORE + AFTER {
            self.moments.push_back(moment);
        }
    }

    pub fn finish(self, panel: &Panel) -> Option<Diagram> {
        let lines: Vec<Line> = panel.pins.keys().copied().collect();
        let levels = |moment: &BusState| {
            lines.iter().map(|&line| moment.level(line).map_or('z', |high| if high { '1' } else { '0' })).collect()
        };
        let changes = self.moments.iter().map(|moment| (moment.at, levels(moment))).collect();
        Some(Diagram { fault_ns: self.fault?, lines: lines.iter().map(Line::to_string).collect(), changes })
    }
}
