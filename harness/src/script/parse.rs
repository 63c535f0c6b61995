//! Gathers lines into cases and `repeat` blocks.

use super::{
    Action, Case, Expectation, Place, Statement,
    statement::{self, Line, MAX_STEPS},
    words::{Mistake, Parsed, Word, Words},
};
use crate::input::{InputError, Source};
use std::sync::Arc;

const MAX_NESTING: usize = 16;

/// The cases of one script.
pub fn parse(source: Source) -> Result<Vec<Case>, InputError> {
    let source = Arc::new(source);
    cases(&source).map_err(|mistake| InputError::at(&source, mistake.span, &mistake.message))
}

fn mistake(place: &Place, message: impl Into<String>) -> Mistake {
    Mistake { span: place.span.clone(), message: message.into() }
}

fn cases(source: &Arc<Source>) -> Parsed<Vec<Case>> {
    let (mut cases, mut open, mut start) = (Vec::new(), None::<OpenCase>, 0);
    for (text, number) in source.text.split('\n').zip(1..) {
        let mut words = Words::split(Word { text, start })?;
        start += text.len() + 1;
        let Some(line) = statement::parse(&mut words)? else { continue };
        let place = Place { line: number, span: words.all.span() };
        match (open.take(), line) {
            (None, Line::Case(name)) => open = Some(OpenCase::new(name, source, place)),
            (None, Line::End) => return Err(mistake(&place, "this `end` closes nothing; remove it")),
            (None, _) => {
                return Err(mistake(&place, "this is outside any case; put it between `case \"name\"` and `end`"));
            }
            (Some(case), Line::End) if case.repeats.is_empty() => cases.push(case.case),
            (Some(mut case), line) => {
                case.take(line, place)?;
                open = Some(case);
            }
        }
    }
    open.map_or(Ok(cases), |case| Err(case.unclosed()))
}

struct OpenCase {
    case: Case,
    /// The open `repeat`s, outermost first.
    repeats: Vec<(Place, u32, Vec<Statement>)>,
    steps: u64,
}

impl OpenCase {
    fn new(name: String, source: &Arc<Source>, place: Place) -> Self {
        let (tags, violations, body) = Default::default();
        let case = Case {
            name,
            source: Arc::clone(source),
            place,
            tags,
            only_bus: None,
            only_controllers: None,
            violations,
            body,
        };
        Self { case, repeats: Vec::new(), steps: 0 }
    }

    fn unclosed(&self) -> Mistake {
        let place = self.repeats.last().map_or(&self.case.place, |(place, ..)| place);
        mistake(place, "this is never closed; each `case` and each `repeat` needs its own `end`")
    }

    fn take(&mut self, line: Line, place: Place) -> Parsed<()> {
        match line {
            Line::Case(_) => return Err(self.unclosed()),
            Line::Tags(tags) => self.case.tags.extend(tags),
            Line::OnlyBus(width) if self.case.only_bus.is_none() => self.case.only_bus = Some(width),
            Line::OnlyControllers(count) if self.case.only_controllers.is_none() => {
                self.case.only_controllers = Some(count)
            }
            Line::OnlyBus(_) | Line::OnlyControllers(_) => {
                return Err(mistake(&place, "this condition is given twice; keep one"));
            }
            Line::Violation(rule) => self.case.violations.push((rule, place.line)),
            Line::Repeat(_) if self.repeats.len() == MAX_NESTING => {
                return Err(mistake(&place, format!("nested too deeply; use at most {MAX_NESTING} levels")));
            }
            Line::Repeat(count) => {
                self.count(1, &place)?;
                self.repeats.push((place, count, Vec::new()));
            }
            Line::End => match self.repeats.pop() {
                Some((place, count, body)) if !body.is_empty() => self.push(place, Action::Repeat(count, body)),
                _ => {}
            },
            Line::Action(action) => {
                let steps = match &action {
                    Action::Write(bytes) | Action::Expect(Expectation::Ram(_, _, bytes)) => bytes.len().max(1) as u64,
                    Action::Read(count) => (*count).into(),
                    // Roughly their transfers.
                    Action::Init { .. } => 10,
                    Action::Expect(Expectation::Row(..)) => 40,
                    _ => 1,
                };
                self.count(steps, &place)?;
                self.push(place, action);
            }
        }
        Ok(())
    }

    fn count(&mut self, steps: u64, place: &Place) -> Parsed<()> {
        let repeated = self.repeats.iter().fold(steps, |steps, &(_, count, _)| steps.saturating_mul(count.into()));
        self.steps = self.steps.saturating_add(repeated);
        if self.steps > MAX_STEPS.into() {
            return Err(mistake(
                place,
                format!("here the case passes {MAX_STEPS} steps; repeat less, or split the case"),
            ));
        }
        Ok(())
    }

    fn push(&mut self, place: Place, action: Action) {
        let body = self.repeats.last_mut().map_or(&mut self.case.body, |(_, _, body)| body);
        body.push(Statement { place, action });
    }
}
