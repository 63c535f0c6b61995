//! Gathers lines into cases and blocks.

use super::{
    Block, Case, DeclaredViolation, Place, Statement, Step,
    limits::{MAX_LINE_BYTES, MAX_NESTING, within_steps},
    scope::Scope,
    statement::{self, Line},
    token::{Mistake, Parsed, Word, Words},
};
use crate::support::input::{InputError, Source};
use std::sync::Arc;

/// The cases of one script.
pub fn parse(source: Source) -> Result<Vec<Case>, InputError> {
    let source = Arc::new(source);
    cases(&source, None).map_err(|mistake| InputError::at(&source, mistake.span, &mistake.message))
}

/// One case, from the lines that would stand between `case` and `end`.
pub fn parse_statements(name: &str, source: Source) -> Result<Case, InputError> {
    let source = Arc::new(source);
    let open = OpenCase::new(name.to_owned(), &source, Place { line: 1, span: 0..0 });
    let case = cases(&source, Some(open)).map(|mut cases| cases.remove(0));
    case.map_err(|mistake| InputError::at(&source, mistake.span, &mistake.message))
}

/// A case that is `open` from the start is the only one, and the end of the text closes it.
fn cases(source: &Arc<Source>, mut open: Option<OpenCase>) -> Parsed<Vec<Case>> {
    let (mut cases, mut start, is_bare) = (Vec::new(), 0, open.is_some());
    for (text, number) in source.text.split('\n').zip(1..) {
        if text.len() > MAX_LINE_BYTES {
            let message = format!("this line is longer than {} KiB; split it", MAX_LINE_BYTES >> 10);
            return Err(Mistake { span: start..start + 1, message });
        }
        let scope = open.as_ref().map(OpenCase::scope).unwrap_or_default();
        let mut words = Words::split(Word { text, start }, &scope)?;
        start += text.len() + 1;
        let varies = words.has_variable();
        let Some(line) = statement::parse(&mut words)? else { continue };
        let place = Place { line: number, span: words.all.span() };
        match (open.take(), line) {
            (None, Line::Case(name)) => open = Some(OpenCase::new(name, source, place)),
            (Some(_), Line::Case(_)) if is_bare => {
                return Err(place.mistake("these lines are a case already; remove `case` and its `end`"));
            }
            (Some(case), Line::End) if case.blocks.is_empty() && !is_bare => cases.push(case.case),
            (open, Line::End) if open.as_ref().is_none_or(|case| case.blocks.is_empty()) => {
                return Err(place.mistake("this `end` closes nothing; remove it"));
            }
            (None, _) => {
                return Err(place.mistake("this is outside any case; put it between `case \"name\"` and `end`"));
            }

            (Some(mut case), line) => {
                case.take(line, place, varies)?;
                open = Some(case);
            }
        }
    }
    match open {
        None => Ok(cases),
        Some(case) if is_bare && case.blocks.is_empty() => Ok(vec![case.case]),
        Some(case) => Err(case.unclosed()),
    }
}

struct OpenCase {
    case: Case,
    /// The open blocks, outermost first, each with whether its `else` has come.
    blocks: Vec<(Statement, bool)>,
    /// The least that it expands to, so that a huge case is refused before it is planned.
    steps: u64,
}

impl OpenCase {
    fn new(name: String, source: &Arc<Source>, place: Place) -> Self {
        let (tags, only, violations, body) = Default::default();
        let case =
            Case { name, source: Arc::clone(source), place, tags, only, each_controller: false, violations, body };
        Self { case, blocks: Vec::new(), steps: 0 }
    }

    fn open_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks
            .iter()
            .filter_map(|(statement, _)| if let Step::Open(block) = &statement.step { Some(block) } else { None })
    }

    fn scope(&self) -> Scope<'static> {
        let variable = |block: &Block| if let Block::For(name, _) = block { Some((name.clone(), 0)) } else { None };
        Scope { panel: None, bound: self.open_blocks().filter_map(variable).collect() }
    }

    fn unclosed(&self) -> Mistake {
        let place = self.blocks.last().map_or(&self.case.place, |(statement, _)| &statement.place);
        place.mistake("this is never closed; each `case`, `repeat`, `for` and `if` needs its own `end`")
    }

    fn take(&mut self, line: Line, place: Place, varies: bool) -> Parsed<()> {
        let is_about_the_case =
            matches!(line, Line::Tags(_) | Line::Only(_) | Line::EachController | Line::Violation(_));
        if is_about_the_case && self.open_blocks().any(|block| matches!(block, Block::If(_))) {
            return Err(place.mistake("this line is about the whole case; move it out of the `if`"));
        }
        match line {
            Line::Case(_) => return Err(self.unclosed()),
            Line::Tags(tags) => self.case.tags.extend(tags),
            Line::Only(condition) => {
                if self
                    .case
                    .only
                    .iter()
                    .any(|other| std::mem::discriminant(other) == std::mem::discriminant(&condition))
                {
                    return Err(place.mistake("this condition is given twice; keep one"));
                }
                self.case.only.push(condition);
            }
            Line::EachController => self.case.each_controller = true,
            Line::Violation(rule) => self.case.violations.push(DeclaredViolation { rule, line: place.line }),
            Line::Else => match self.blocks.last_mut() {
                Some((Statement { step: Step::Open(Block::If(_)), .. }, seen @ false)) => *seen = true,
                _ => return Err(place.mistake("this `else` belongs to no `if`; remove it, or close the block above")),
            },
            Line::End => {
                let block =
                    self.blocks.pop().filter(|(block, _)| !(block.body.is_empty() && block.otherwise.is_empty()));
                block.into_iter().for_each(|(block, _)| self.push(block));
            }
            Line::Step(step) => {
                let repeated =
                    self.open_blocks().fold(step.weight(), |steps, block| steps.saturating_mul(block.least_turns()));
                self.steps = self.steps.saturating_add(repeated);
                within_steps(self.steps, &place)?;
                let statement = Statement { place, step, varies, body: Vec::new(), otherwise: Vec::new() };
                match statement.step {
                    Step::Open(_) if self.blocks.len() == MAX_NESTING => {
                        return Err(statement
                            .place
                            .mistake(format!("nested too deeply; use at most {MAX_NESTING} levels")));
                    }
                    Step::Open(_) => self.blocks.push((statement, false)),
                    _ => self.push(statement),
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, statement: Statement) {
        match self.blocks.last_mut() {
            None => self.case.body.push(statement),
            Some((block, false)) => block.body.push(statement),
            Some((block, true)) => block.otherwise.push(statement),
        }
    }
}
