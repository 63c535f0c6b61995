//! The `.lcd` script language. docs/scripts.md is its manual.

mod load;
mod parse;
mod statement;
#[cfg(test)]
mod tests;
mod words;

pub use load::load;
pub use parse::parse;

use crate::input::Source;
use lcd_hil_emulator::{Enable, Lines, Nanos, Panel, Ram, Rule, Timing, Width};
use std::{ops::Range, sync::Arc};

/// A place in a script.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    /// Counting from 1.
    pub line: u32,
    pub span: Range<usize>,
}

#[derive(Debug)]
pub struct Case {
    pub name: String,
    pub source: Arc<Source>,
    pub place: Place,
    pub tags: Vec<String>,
    pub only_bus: Option<Width>,
    pub only_controllers: Option<usize>,
    /// The rules that it breaks on purpose, each with the line that says so.
    pub violations: Vec<(Rule, u32)>,
    pub body: Vec<Statement>,
}

impl Case {
    pub fn applies_to(&self, panel: &Panel, width: Width) -> bool {
        self.only_bus.is_none_or(|only| only == width)
            && self.only_controllers.is_none_or(|only| only == panel.enables().len())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Statement {
    pub place: Place,
    pub action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    Init { lines: Lines, tall: bool },
    Power(Power),
    Command(u8),
    Nibble(u8),
    Write(Vec<u8>),
    Read(u32),
    Status,
    Select(&'static [Enable]),
    Pace(Pace),
    Wait(Nanos),
    Timing(Vec<(Timing, Setting)>),
    Repeat(u32, Vec<Statement>),
    Expect(Expectation),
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
pub enum Setting {
    /// Comfortably inside the limit.
    #[default]
    Default,
    Exactly(Nanos),
    AboveLimit(Nanos),
    BelowLimit(Nanos),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expectation {
    Address(u8),
    Busy(bool),
    Ram(Ram, u8, Vec<u8>),
    /// Counting from 1.
    Row(u8, Vec<u8>),
}
