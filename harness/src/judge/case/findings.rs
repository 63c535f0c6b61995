//! Collects a case's findings, one for each rule and script line.

use crate::{
    plan::Origin,
    record::{
        Finding, Verdict,
        finding_codes::{BUSY_TIME, MISSING_VIOLATION, NOTHING_COMPARED, READBACK, UNPROMISED, UNREAD},
    },
    script::{Case, DeclaredViolation},
};
use lcd_hil_emulator::{Nanos, Rule, Severity};
use std::collections::HashMap;

const MISMATCHES_KEPT: usize = 256;

pub struct Findings<'a> {
    case: &'a Case,
    strict: bool,
    list: Vec<Finding>,
    index: HashMap<(&'static str, Origin), usize>,
    fail: bool,
    /// The script has waited too little for some panels that are within the datasheet.
    hurried: Option<Rule>,
}

impl<'a> Findings<'a> {
    pub fn new(case: &'a Case, strict: bool) -> Self {
        Self { case, strict, list: Vec::new(), index: HashMap::new(), fail: false, hurried: None }
    }

    /// Whether those so far fail the case.
    pub fn fail(&self) -> bool {
        self.fail
    }

    /// The script broke a rule.
    pub fn broken(&mut self, origin: Origin, finding: lcd_hil_emulator::Finding) {
        let declared = self.case.violations.iter().any(|violation| violation.rule == finding.rule);
        let severity = finding.rule.severity();
        self.hurried = self.hurried.or((severity == Severity::Warning).then_some(finding.rule));
        let strict = self.strict;
        let added = self.add(finding.rule.name(), severity, origin, finding.message);
        added.declared = declared;
        added.at_ns.get_or_insert(finding.at);
        self.fail |= added.fails(strict);
    }

    /// Gives the newest findings a time, if they have none.
    pub fn date(&mut self, at: Nanos) {
        self.list
            .iter_mut()
            .rev()
            .take_while(|finding| finding.at_ns.is_none())
            .for_each(|finding| finding.at_ns = Some(at));
    }

    pub fn first_failure(&self) -> Option<Nanos> {
        self.list.iter().find(|finding| finding.fails(self.strict))?.at_ns
    }

    pub fn failure(&mut self, rule: &'static str, origin: Origin, message: String) -> &mut Finding {
        self.fail = true;
        self.add(rule, Severity::Error, origin, message)
    }

    pub fn unpromised(&mut self, origin: Origin) {
        let message = "nothing in this case makes that value certain: it may be chance, or left by another case";
        self.fail |= self.strict;
        self.add(UNPROMISED, Severity::Warning, origin, message.to_owned());
    }

    pub fn mismatch(&mut self, rule: &'static str, origin: Origin, mut text: String) {
        if let Some(warning) = self.hurried {
            text += &format!("; after the `{warning}` warning, a good panel may do this");
        }
        let finding = self.failure(rule, origin, text.clone());
        if finding.mismatches.len() < MISMATCHES_KEPT {
            finding.mismatches.push(text);
        }
    }

    /// Adds what can only be said of a case that ran to its end.
    pub fn conclude(&mut self, compared_bytes: usize, unread_cells: usize) {
        for &DeclaredViolation { rule, line } in &self.case.violations {
            if !self.list.iter().any(|finding| finding.rule == rule.name()) {
                self.failure(
                    MISSING_VIOLATION,
                    Origin::Line(line),
                    format!("the case declares `{rule}`, but did not break it"),
                );
            }
        }
        let whole_case = Origin::Line(self.case.place.line);
        if !self.fail && unread_cells > 0 {
            let message = format!(
                "{unread_cells} known cells were not read back; pace the case so that \
                 its end does not depend on what it reads"
            );
            self.failure(UNREAD, whole_case, message);
        }
        if !self.fail && compared_bytes == 0 {
            let message = "the case compared nothing, so it shows nothing about the panel; \
                           it needs `init`, and RAM that is still known at its end";
            self.failure(NOTHING_COMPARED, whole_case, message.to_owned());
        }
    }

    pub fn into_list(mut self) -> Vec<Finding> {
        let first = self.case.place.line;
        let last = self.list.iter().filter_map(|finding| finding.line).max().unwrap_or(first);
        let text = &self.case.source.text[self.case.place.span.start..];
        let lines: Vec<&str> = text.lines().take((last - first) as usize + 1).collect();
        for finding in &mut self.list {
            finding.statement = finding.line.map(|line| lines[(line - first) as usize].trim().to_owned());
        }
        self.list
    }

    fn add(&mut self, rule: &'static str, severity: Severity, origin: Origin, message: String) -> &mut Finding {
        let index = *self.index.entry((rule, origin)).or_insert(self.list.len());
        if index == self.list.len() {
            let line = match origin {
                Origin::Line(line) => Some(line),
                Origin::Closing => None,
            };
            self.list.push(Finding { line, count: 0, ..Finding::new(rule, severity, message) });
        }
        self.list[index].count += 1;
        &mut self.list[index]
    }
}

impl Verdict {
    /// Whether the panel did anything that the emulator rules out.
    pub fn blames_panel(&self) -> bool {
        self.findings.iter().any(|finding| [READBACK, BUSY_TIME].contains(&finding.rule.as_str()))
    }
}
