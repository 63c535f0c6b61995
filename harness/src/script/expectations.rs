//! A script as a list of what must hold once a user's driver has run.

use super::{Action, Case, DeclaredViolation, Expectation, Place, limits::MAX_STEPS, parse, parse_statements};
use crate::support::input::{InputError, Source};
use lcd_hil_emulator::{Enable, Lines, Panel, Ram, Width};
use std::{path::Path, sync::Arc};

/// The `expect` lines of a script. Of its other statements only `select`, `init` and the blocks count.
#[derive(Debug, Clone)]
pub struct Expectations {
    pub source: Arc<Source>,
    pub lines: Vec<ExpectLine>,
    pub violations: Vec<DeclaredViolation>,
    /// The line mode of the last `init`, for a readback that has no other way to know it.
    pub line_mode: Option<Lines>,
}

/// One expectation, with where it stands and which controllers it is about.
#[derive(Debug, Clone)]
pub struct ExpectLine {
    pub place: Place,
    /// The selected controllers, each of which has to meet it. A row belongs to one controller, whichever is selected.
    pub enables: &'static [Enable],
    pub expectation: Expectation,
}

impl Expectations {
    /// Reads a file of cases, or of bare statements. Loops and conditions are run for `panel`.
    pub fn load(path: &Path, panel: &Panel) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let has_cases = source.text.lines().any(starts_a_case);
        let cases = if has_cases { parse(source)? } else { vec![parse_statements("expect", source)?] };
        let applicable = applicable_cases(&cases, panel);
        check_total_steps(&applicable, panel)?;

        let Some((first_case, _)) = applicable.first() else {
            return Err(nothing_to_check(path, panel));
        };
        let mut expectations =
            Self { source: Arc::clone(&first_case.source), lines: Vec::new(), violations: Vec::new(), line_mode: None };
        for (case, width) in applicable {
            expectations.add_case(case, panel, width)?;
        }
        if expectations.lines.is_empty() && expectations.violations.is_empty() {
            return Err(nothing_to_check(path, panel));
        }
        Ok(expectations)
    }

    fn add_case(&mut self, case: &Case, panel: &Panel, width: Width) -> Result<(), InputError> {
        // With `each controller`, one pass with both selected stands for the two.
        let initial_enables = case.passes(panel);
        let mut enables = initial_enables;
        case.unroll(panel, width, &mut |place, action| {
            match *action {
                Action::Select(selected) => {
                    if !selected.iter().all(|enable| panel.enables().contains(enable)) {
                        return Err(format!("{} has one controller; remove this line", panel.part));
                    }
                    enables = selected;
                }
                Action::Init { lines, .. } => {
                    enables = initial_enables;
                    self.line_mode = Some(lines);
                }
                Action::Expect(ref expectation) => {
                    check_can_hold(expectation, panel)?;
                    self.lines.push(ExpectLine { place: place.clone(), enables, expectation: expectation.clone() });
                }
                // The driver has done the work in place of these.
                Action::Wake { .. }
                | Action::Power(_)
                | Action::Command(_)
                | Action::Nibble(_)
                | Action::Write(_)
                | Action::Read(_)
                | Action::Status
                | Action::Pace(_)
                | Action::Wait(_)
                | Action::Timing(_) => {}
            }
            Ok(())
        })?;
        self.violations.extend(&case.violations);
        Ok(())
    }
}

/// Whether the first word of `line` is `case`.
fn starts_a_case(line: &str) -> bool {
    let first_word = line.split([' ', '\t', '"']).find(|word| !word.is_empty());
    first_word.is_some_and(|word| word.to_lowercase() == "case")
}

/// The cases that apply to `panel`, each with the first bus width on which it does.
fn applicable_cases<'a>(cases: &'a [Case], panel: &Panel) -> Vec<(&'a Case, Width)> {
    let mut applicable = Vec::new();
    for case in cases {
        let width = [Width::Four, Width::Eight].into_iter().find(|&width| case.applies_to(panel, width));
        if let Some(width) = width {
            applicable.push((case, width));
        }
    }
    applicable
}

/// The lines of all cases are held together, so they share the limit of one case.
fn check_total_steps(cases: &[(&Case, Width)], panel: &Panel) -> Result<(), InputError> {
    let mut steps = 0;
    for &(case, width) in cases {
        steps += case.unroll(panel, width, &mut |_, _| Ok(()))?;
        if steps > MAX_STEPS.into() {
            return Err(case.error(&format!("with this case the script passes {MAX_STEPS} steps; repeat less")));
        }
    }
    Ok(())
}

/// Fails if no driver could leave `panel` as `expectation` says.
fn check_can_hold(expectation: &Expectation, panel: &Panel) -> Result<(), String> {
    let Panel { part, rows, columns, .. } = panel;
    match *expectation {
        Expectation::Row { row, .. } if row > *rows => Err(format!("{part} has {rows} rows; give the right --panel")),
        Expectation::Row { ref bytes, .. } if bytes.len() > usize::from(*columns) => {
            Err(format!("a row of {part} has {columns} characters, not {}; give the right --panel", bytes.len()))
        }
        Expectation::Ram { ram: Ram::Ddram, start, .. } if !is_ddram_address_in_some_mode(start) => {
            Err(format!("DDRAM has no cell at {start:#04X}; its last is at 0x67"))
        }
        Expectation::Busy { busy: true, .. } => {
            Err("in its final state the panel is at rest; remove this line".to_owned())
        }
        _ => Ok(()),
    }
}

/// The driver chooses the line mode, so an address of either mode may turn out right.
fn is_ddram_address_in_some_mode(address: u8) -> bool {
    Lines::One.index(address).is_some() || Lines::Two.index(address).is_some()
}

fn nothing_to_check(path: &Path, panel: &Panel) -> InputError {
    InputError::new(format!("{} has no `expect` line for {}, so it would check nothing", path.display(), panel.part))
}
