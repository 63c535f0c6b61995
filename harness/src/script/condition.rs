//! What `only` and `if` can ask about a run.

use super::token::{Parsed, Words};
use lcd_hil_emulator::{Nanos, Panel, Timing, Width};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Condition {
    Bus(Width),
    Controllers(usize),
    /// Whether the profile asks for a pause before the busy flag is read.
    DelayedBusyCheck(bool),
    /// The profile has a limit above zero for this timing, so a script can break it.
    Limit(Timing),
}

impl Condition {
    pub(super) fn parse(words: &mut Words) -> Parsed<Self> {
        type Parser = fn(&mut Words) -> Parsed<Condition>;
        let kinds: [(&str, Parser); 4] = [
            ("limit", |words| {
                words.choose("timing", &Timing::ALL.map(|timing| (timing.name(), timing))).map(Self::Limit)
            }),
            ("bus", |words| words.choose("width", &[("4", Width::Four), ("8", Width::Eight)]).map(Self::Bus)),
            ("controllers", |words| words.choose("count", &[("1", 1), ("2", 2)]).map(Self::Controllers)),
            ("busy-check", |words| {
                words.choose("kind", &[("immediate", false), ("delayed", true)]).map(Self::DelayedBusyCheck)
            }),
        ];
        words.choose("condition", &kinds)?(words)
    }

    pub fn holds(&self, panel: &Panel, width: Width) -> bool {
        match *self {
            Self::Limit(timing) => panel.limits.bus[timing] != Nanos::ZERO,
            Self::Bus(wanted) => wanted == width,
            Self::Controllers(count) => count == panel.enables().len(),
            Self::DelayedBusyCheck(delayed) => delayed == (panel.limits.busy_check_delay != Nanos::ZERO),
        }
    }
}
