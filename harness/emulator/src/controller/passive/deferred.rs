//! Findings whose meaning depends on what comes next.
//!
//! An MCU that resets leaves E afloat, or a byte half sent. The wake-ups are there to recover from
//! that, so they excuse it. And a lost or extra nibble pairs the wrong halves until RS or R/W next
//! changes, which looks like bad waits and addresses: `nibble-phase` then speaks for them all.

use super::{
    super::{Controller, Interface},
    FLOATING,
    wake_ups::Part,
};
use crate::{Finding, Nanos, Pins, Rule, Severity, Width};

/// More than a screenful of doubtful findings are reported as they are.
const MOST_HELD: usize = 256;

impl Controller {
    /// Sorts the findings of the pulse that ends at `at`.
    pub(super) fn hold_back(&mut self, at: Nanos, pins: Pins, part: Part) {
        let rise = self.pulse.rise;
        let is_afloat = at.since(rise) >= FLOATING;
        let (findings, watch) = (&mut self.findings, &mut self.watch);
        watch.afloat = (is_afloat && part == Part::None).then_some(rise);
        let is_new_kind = std::mem::replace(&mut watch.last_kind, (pins.rs, pins.rw)) != (pins.rs, pins.rw);
        if findings.is_empty() && watch.before_wake_ups.is_empty() && watch.in_doubtful_phase.is_empty() {
            watch.run.is_spoiled &= part != Part::First;
            return;
        }

        let is_excusable = |finding: &mut Finding| match (part, finding.rule) {
            (Part::First, Rule::NibblePhase | Rule::IllegalAddress) => true,
            (Part::First, Rule::AddressHold) | (Part::None, _) => is_afloat && finding.at >= rise,
            _ => false,
        };
        let excusable: Vec<_> = findings.extract_if(.., is_excusable).collect();
        if part == Part::First {
            watch.run.is_spoiled = findings.iter().any(|finding| finding.rule.severity() == Severity::Error);
        }

        let has_slipped = findings.iter().any(|finding| finding.rule == Rule::NibblePhase);
        let in_nibbles = matches!(self.interface, Interface::Ready(Width::Four) | Interface::Half { .. });
        let depends_on_phase = |finding: &mut Finding| {
            in_nibbles && matches!(finding.rule, Rule::WriteWhileBusy | Rule::SlowOscillator | Rule::IllegalAddress)
        };
        let doubtful: Vec<_> = findings.extract_if(.., depends_on_phase).collect();
        if has_slipped {
            watch.in_doubtful_phase.clear();
        } else if is_new_kind || watch.in_doubtful_phase.len() >= MOST_HELD {
            findings.append(&mut watch.in_doubtful_phase);
        }
        watch.in_doubtful_phase.extend(doubtful);

        if part == Part::None || watch.before_wake_ups.len() >= MOST_HELD {
            findings.append(&mut watch.before_wake_ups);
        }
        watch.before_wake_ups.extend(excusable);
    }

    /// Nothing more will come to explain what is held.
    pub(crate) fn release_all(&mut self) {
        self.end_run();
        self.findings.append(&mut self.watch.before_wake_ups);
        self.findings.append(&mut self.watch.in_doubtful_phase);
    }
}
