//! Runs a case's loops, conditions and fills for one panel and bus width, leaving plain actions.

use super::{
    Action, Block, Case, Expectation, Place, Statement, Step,
    limits::within_steps,
    scope::{ADDRESS, Scope},
    statement::{self, Line},
    token::{Mistake, Parsed, Word, Words},
};
use crate::support::input::InputError;
use lcd_hil_emulator::{CGRAM_SIZE, EntryMode, Instruction, Lines, Panel, Ram, Width};

/// A line with variables is read again each time, which counts as a step for this many of its bytes.
const BYTES_PER_STEP: usize = 4;

/// Takes each action in turn. Its error reads "what is wrong; what to try".
pub type Sink<'a> = &'a mut dyn FnMut(&Place, &Action) -> Result<(), String>;

impl Case {
    /// Returns how many steps that was.
    pub fn unroll(&self, panel: &Panel, width: Width, sink: Sink) -> Result<u64, InputError> {
        let scope = Scope { panel: Some((panel, Lines::Two)), bound: Vec::new() };
        let mut unroller = Unroller { case: self, panel, width, scope, steps: 0, sink };
        unroller.follow(&self.body).map_err(|mistake| InputError::at(&self.source, mistake.span, &mistake.message))?;
        Ok(unroller.steps)
    }
}

struct Unroller<'a> {
    case: &'a Case,
    panel: &'a Panel,
    width: Width,
    scope: Scope<'a>,
    steps: u64,
    sink: Sink<'a>,
}

impl Unroller<'_> {
    fn follow(&mut self, statements: &[Statement]) -> Parsed<()> {
        for statement in statements {
            let resolved = self.resolve(statement)?;
            let step = resolved.as_ref().unwrap_or(&statement.step);
            self.steps += step.weight();
            within_steps(self.steps, &statement.place)?;
            match step {
                Step::Act(action) => self.emit(&statement.place, action)?,
                &Step::Fill { ram, expect, .. } => self.fill(statement, ram, expect)?,
                Step::Open(Block::Repeat(count)) => (0..*count).try_for_each(|_| self.follow(&statement.body))?,
                Step::Open(Block::If(condition)) if condition.holds(self.panel, self.width) => {
                    self.follow(&statement.body)?
                }
                Step::Open(Block::If(_)) => self.follow(&statement.otherwise)?,
                Step::Open(Block::For(name, ranges)) => {
                    for &(from, to) in ranges {
                        let values =
                            (0..=from.abs_diff(to)).map(|done| if from <= to { from + done } else { from - done });
                        for value in values {
                            self.with(name, value, |unroller| unroller.follow(&statement.body))?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// A line with variables is read again, now that they have values.
    fn resolve(&mut self, statement: &Statement) -> Parsed<Option<Step>> {
        if !statement.varies {
            return Ok(None);
        }
        let span = statement.place.span.clone();
        self.steps += (span.len() / BYTES_PER_STEP) as u64;
        let line = Word { start: span.start, text: &self.case.source.text[span] };
        match statement::parse(&mut Words::split(line, &self.scope)?)? {
            Some(Line::Step(step)) => Ok(Some(step)),
            _ => unreachable!("it was a step when it was checked"),
        }
    }

    fn with<T>(&mut self, name: &str, value: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.bound.push((name.to_owned(), value));
        let outcome = work(self);
        self.scope.bound.pop();
        outcome
    }

    fn emit(&mut self, place: &Place, action: &Action) -> Result<(), Mistake> {
        if let Action::Init { lines, .. } | Action::Wake { lines, .. } = *action {
            self.scope.panel = Some((self.panel, lines));
        }
        (self.sink)(place, action).map_err(|message| place.mistake(message))
    }

    /// Line by line, so as to rely on no wrap.
    fn fill(&mut self, statement: &Statement, ram: Ram, expect: bool) -> Parsed<()> {
        let runs: &[(u8, u8)] = match (ram, self.scope.panel) {
            (Ram::Cgram, _) => &[(0x00, CGRAM_SIZE as u8)],
            (_, Some((_, Lines::One))) => &[(0x00, Lines::One.length())],
            _ => &[(0x00, Lines::Two.length()), (0x40, Lines::Two.length())],
        };
        let mut actions =
            if expect { Vec::new() } else { vec![Action::from(Instruction::Entry(EntryMode::INCREMENT))] };
        let mut cells = 0..;
        for &(start, length) in runs {
            let mut bytes = Vec::new();
            for (address, cell) in (start..start + length).zip(&mut cells) {
                let resolved = self.with(ADDRESS, address.into(), |unroller| unroller.resolve(statement))?;
                if let Step::Fill { pattern, .. } = resolved.as_ref().unwrap_or(&statement.step) {
                    bytes.push(pattern[cell % pattern.len()]);
                }
            }
            if expect {
                actions.push(Action::Expect(Expectation::Ram { ram, start, bytes }));
            } else {
                actions.extend([Action::from(Instruction::SetAddress(ram, start)), Action::Write(bytes)]);
            }
        }
        actions.iter().try_for_each(|action| self.emit(&statement.place, action))
    }
}
