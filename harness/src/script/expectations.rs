//! A script as a list of what must hold once someone else's driver has run.

use super::{Action, Case, DeclaredViolation, Expectation, Place, limits::MAX_STEPS, parse, parse_statements};
use crate::support::input::{InputError, Source};
use lcd_hil_emulator::{Bits, CGRAM_SIZE, CGRAM_VISIBLE, Enable, Lines, Panel, Ram, Width};
use std::{path::Path, sync::Arc};

/// The `expect` lines of a script. Of its other statements only `select` and the blocks count.
#[derive(Debug, Clone)]
pub struct Expectations {
    pub source: Arc<Source>,
    pub lines: Vec<ExpectLine>,
    pub violations: Vec<DeclaredViolation>,
    /// That of the last `init`, for a readback that has no other way to know it.
    pub line_mode: Option<Lines>,
}

#[derive(Debug, Clone)]
pub struct ExpectLine {
    pub place: Place,
    /// The selected controllers, each of which has to meet it. A row names its own.
    pub enables: &'static [Enable],
    pub expectation: Expectation,
}

impl Expectations {
    /// From cases, or from bare statements. Loops and conditions are run for `panel`.
    pub fn load(path: &Path, panel: &Panel) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let first_word = |line: &str| line.split([' ', '\t', '"']).find(|word| !word.is_empty()).map(str::to_lowercase);
        let has_cases = source.text.lines().any(|line| first_word(line).as_deref() == Some("case"));
        let cases = if has_cases { parse(source)? } else { vec![parse_statements("expect", source)?] };
        let width = |case: &Case| [Width::Four, Width::Eight].into_iter().find(|&width| case.applies_to(panel, width));
        let usable: Vec<_> = cases.iter().filter_map(|case| Some((case, width(case)?))).collect();
        // The lines of all cases are held together, so they share the limit of one.
        let mut steps = 0;
        for &(case, width) in &usable {
            steps += case.unroll(panel, width, &mut |_, _| Ok(()))?;
            if steps > MAX_STEPS.into() {
                let message = format!("with this case the script passes {MAX_STEPS} steps; repeat less");
                return Err(InputError::at(&case.source, case.place.span.clone(), &message));
            }
        }
        let mut found: Option<Self> = None;
        for (case, width) in usable {
            let found = found.get_or_insert_with(|| Self {
                source: Arc::clone(&case.source),
                lines: vec![],
                violations: vec![],
                line_mode: None,
            });
            found.lines.extend(lines(case, panel, width, &mut found.line_mode)?);
            found.violations.extend(&case.violations);
        }
        found.filter(|found| !(found.lines.is_empty() && found.violations.is_empty())).ok_or_else(|| {
            InputError::new(format!(
                "{} has no `expect` line for {}, so it would check nothing",
                path.display(),
                panel.part
            ))
        })
    }
}

fn lines(
    case: &Case,
    panel: &Panel,
    width: Width,
    line_mode: &mut Option<Lines>,
) -> Result<Vec<ExpectLine>, InputError> {
    let first = case.passes(panel);
    let (mut lines, mut enables) = (Vec::new(), first);
    case.unroll(panel, width, &mut |place, action| {
        match action {
            Action::Select(selected) if selected.iter().all(|enable| panel.enables().contains(enable)) => {
                enables = selected
            }
            Action::Select(_) => return Err(format!("{} has one controller; remove this line", panel.part)),
            Action::Init { lines, .. } => (enables, *line_mode) = (first, Some(*lines)),
            Action::Expect(expectation) => {
                fits(expectation, panel)?;
                lines.push(ExpectLine { place: place.clone(), enables, expectation: expectation.clone() });
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(lines)
}

fn fits(expectation: &Expectation, panel: &Panel) -> Result<(), String> {
    let Panel { part, rows, columns, .. } = panel;
    match *expectation {
        Expectation::Row { row, .. } if row > *rows => Err(format!("{part} has {rows} rows; give the right --panel")),
        Expectation::Row { ref bytes, .. } if bytes.len() > usize::from(*columns) => {
            Err(format!("a row of {part} has {columns} characters, not {}; give the right --panel", bytes.len()))
        }
        Expectation::Ram { ram: Ram::Ddram, start, .. }
            if Lines::One.index(start).or(Lines::Two.index(start)).is_none() =>
        {
            Err(format!("DDRAM has no cell at {start:#04X}; its last is at 0x67"))
        }
        Expectation::Busy { busy: true, .. } => {
            Err("in its final state the panel is at rest; remove this line".to_owned())
        }
        _ => Ok(()),
    }
}

/// The address and value of each cell of an `expect ddram` or `expect cgram`. `None` if there is no cell at `start`.
pub fn expected_cells(ram: Ram, lines: Lines, start: u8, bytes: &[u8]) -> Option<Vec<(u8, Bits)>> {
    let cell = |(offset, &byte): (usize, &u8)| match ram {
        Ram::Ddram => Some((lines.address(lines.index(start)? + offset), Bits::known(byte))),
        Ram::Cgram => Some((((usize::from(start) + offset) % CGRAM_SIZE) as u8, Bits::new(byte, CGRAM_VISIBLE))),
    };
    bytes.iter().enumerate().map(cell).collect()
}
