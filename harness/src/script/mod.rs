//! The `.lcd` script language. docs/scripts.md is its manual.

mod condition;
mod expectations;
mod limits;
mod load;
mod parse;
mod rig_time;
mod scope;
mod statement;
#[cfg(test)]
mod tests;
mod token;
mod unroll;

pub use expectations::{ExpectLine, Expectations, expected_cells};
pub use limits::check_limits;
pub use load::load;
pub use parse::{parse, parse_statements};
pub use rig_time::RigTimeEstimate;

use crate::support::input::Source;
use condition::Condition;
use lcd_hil_emulator::{Enable, Instruction, Lines, Nanos, Panel, Ram, Rule, Timing, Width};
use std::{ops::Range, sync::Arc};

/// A place in a script.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    /// Counting from 1.
    pub line: u32,
    pub span: Range<usize>,
}

impl Place {
    fn mistake(&self, message: impl Into<String>) -> token::Mistake {
        token::Mistake { span: self.span.clone(), message: message.into() }
    }
}

#[derive(Debug)]
pub struct Case {
    pub name: String,
    pub source: Arc<Source>,
    pub place: Place,
    pub tags: Vec<String>,
    only: Vec<Condition>,
    /// Its statements run once for each controller.
    each_controller: bool,
    pub violations: Vec<DeclaredViolation>,
    body: Vec<Statement>,
}

impl Case {
    /// The controller of each pass through its statements.
    pub fn passes(&self, panel: &Panel) -> &'static [Enable] {
        if self.each_controller { panel.enables() } else { &[Enable::E1] }
    }

    pub fn applies_to(&self, panel: &Panel, width: Width) -> bool {
        self.only.iter().all(|condition| condition.holds(panel, width))
    }
}

#[derive(Debug)]
struct Statement {
    place: Place,
    /// If the line `varies`, this has stand-ins for the values of its variables.
    step: Step,
    varies: bool,
    /// What a block holds, before and after any `else`.
    body: Vec<Statement>,
    otherwise: Vec<Statement>,
}

#[derive(Debug)]
enum Step {
    Act(Action),
    Fill { ram: Ram, pattern: Vec<u8>, expect: bool },
    Open(Block),
}

impl Step {
    /// What it counts for against the limit on a case's steps: roughly its transfers.
    fn weight(&self) -> u64 {
        match self {
            Self::Act(Action::Write(bytes) | Action::Expect(Expectation::Ram { bytes, .. })) => {
                bytes.len().max(1) as u64
            }
            Self::Act(Action::Read(count)) => (*count).into(),
            Self::Act(Action::Init { .. } | Action::Wake { .. }) => 10,
            Self::Act(Action::Expect(Expectation::Row { .. })) => 40,
            Self::Fill { pattern, .. } => 80 * pattern.len() as u64,
            Self::Act(_) | Self::Open(_) => 1,
        }
    }
}

#[derive(Debug)]
enum Block {
    Repeat(u32),
    /// A variable, and the first and last value of each run.
    For(String, Vec<(u32, u32)>),
    If(Condition),
}

impl Block {
    /// How often its body is sure to run. A range's ends may be stand-ins, so each counts once.
    fn least_turns(&self) -> u64 {
        match self {
            Self::Repeat(count) => (*count).into(),
            Self::For(_, ranges) => ranges.len() as u64,
            Self::If(_) => 0,
        }
    }
}

/// What the planner is asked to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    Init {
        lines: Lines,
        tall: bool,
    },
    /// The wake-ups and the function set alone.
    Wake {
        lines: Lines,
        tall: bool,
    },
    Power(Power),
    Command(u8),
    Nibble(u8),
    Write(Vec<u8>),
    Read(u32),
    Status,
    Select(&'static [Enable]),
    Pace(Pace),
    Wait(Nanos),
    Timing(Vec<(Timing, TimingSetting)>),
    Expect(Expectation),
}

impl From<Instruction> for Action {
    fn from(instruction: Instruction) -> Self {
        Self::Command(instruction.into())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Power {
    Off,
    On,
    Cycle,
}

/// What follows each transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    Poll,
    Fixed,
    None,
}

/// The value of one bus timing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TimingSetting {
    /// Comfortably inside the limit.
    #[default]
    Default,
    Exactly(Nanos),
    AboveLimit(Nanos),
    BelowLimit(Nanos),
    /// For the pulse: all that the cycle leaves for it.
    Longest,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expectation {
    Address(u8),
    /// The busy flag, and the address counter if that is given.
    Busy {
        busy: bool,
        address: Option<u8>,
    },
    Ram {
        ram: Ram,
        start: u8,
        bytes: Vec<u8>,
    },
    /// `row` counts from 1.
    Row {
        row: u8,
        bytes: Vec<u8>,
    },
}

/// An `expect violation` line: the case breaks this rule on purpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DeclaredViolation {
    pub rule: Rule,
    pub line: u32,
}
