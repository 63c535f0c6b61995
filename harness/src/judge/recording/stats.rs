//! Keeps what a verdict needs of a monitor's events.

use super::Criteria;
use crate::{
    judge::describe,
    record::{DiagramBuilder, Finding, finding_codes::READBACK},
};
use lcd_hil_capture::Timestamp;
use lcd_hil_emulator::{BusState, Event, Nanos, Operation, Panel, Recording, Severity, Transfer};
use std::collections::VecDeque;

/// A finding may be held back for a screenful of transfers, and still needs its context.
const MOMENTS_KEPT: usize = 8_192;
const TRANSFERS_KEPT: usize = 1_024;
const INSTANCES_KEPT: usize = 256;

pub struct RecordingStats<'a> {
    pub panel: &'a Panel,
    pub recording: Recording,
    pub criteria: &'a Criteria,
    pub start: Timestamp,
    pub log: Option<fn(&str)>,
    /// One for each rule, with its instances as mismatches.
    pub findings: Vec<Finding>,
    pub transfers: usize,
    pub reads: usize,
    pub strays: usize,
    pub compared: usize,
    pub first_byte: Option<Nanos>,
    /// The first failure's time, and what led to it.
    pub failure: Option<(Nanos, DiagramBuilder, Vec<String>)>,
    moments: VecDeque<BusState>,
    recent: VecDeque<Transfer>,
}

fn remember<T>(items: &mut VecDeque<T>, most: usize, item: T) {
    if items.len() == most {
        items.pop_front();
    }
    items.push_back(item);
}

impl<'a> RecordingStats<'a> {
    pub fn new(panel: &'a Panel, recording: Recording, criteria: &'a Criteria) -> Self {
        Self {
            panel,
            recording,
            criteria,
            start: Timestamp::default(),
            log: None,
            findings: Vec::new(),
            transfers: 0,
            reads: 0,
            strays: 0,
            compared: 0,
            first_byte: None,
            failure: None,
            moments: VecDeque::new(),
            recent: VecDeque::new(),
        }
    }

    #[inline]
    pub fn take(&mut self, event: Event) {
        match event {
            Event::BusState(moment) => {
                remember(&mut self.moments, MOMENTS_KEPT, moment);
                self.failure.iter_mut().for_each(|(_, excerpt, _)| excerpt.push(moment));
            }
            Event::Transfer(transfer) => self.count(transfer),
            Event::Finding(finding) => {
                let on = describe::on(self.panel, &[finding.enable]);
                self.add(finding.rule.name(), finding.rule.severity(), finding.at, &on, &finding.message);
            }
            Event::Compared { at, promised, seen } => {
                self.compared += 1;
                if promised.differences(seen) != 0 {
                    let (seen, value, mask) = (seen & promised.mask(), promised.value(), promised.mask());
                    let message =
                        format!("the panel drove {seen:#04X} on lines {mask:#04X}, where {value:#04X} is promised");
                    self.add(READBACK, Severity::Error, at, "", &message);
                }
            }
        }
    }

    pub fn time(&self, at: Nanos) -> Timestamp {
        self.start.after(at)
    }

    pub fn fails(&self, finding: &Finding) -> bool {
        finding.fails(self.criteria.strict)
    }

    fn count(&mut self, transfer: Transfer) {
        match transfer.operation {
            Operation::Stray => self.strays += 1,
            Operation::Read(_) | Operation::Status(_) => self.reads += 1,
            _ => self.transfers += 1,
        }
        if !matches!(transfer.operation, Operation::Nibble(_) | Operation::Stray) {
            self.first_byte.get_or_insert(transfer.at);
        }
        remember(&mut self.recent, TRANSFERS_KEPT, transfer);
        self.log.iter().for_each(|log| log(&self.describe(&transfer)));
    }

    fn describe(&self, transfer: &Transfer) -> String {
        format!(
            "{:>15}  {}{}",
            self.time(transfer.at),
            transfer.operation,
            describe::on(self.panel, &[transfer.enable])
        )
    }

    #[cold]
    fn add(&mut self, rule: &str, severity: Severity, at: Nanos, on: &str, message: &str) {
        let index = self.findings.iter().position(|finding| finding.rule == rule).unwrap_or_else(|| {
            let mut declarations = self.criteria.expectations.iter().flat_map(|expectations| &expectations.violations);
            let declared = declarations.any(|declared| declared.rule.name() == rule);
            self.findings.push(Finding { declared, count: 0, ..Finding::new(rule, severity, String::new()) });
            self.findings.len() - 1
        });
        let time = self.time(at);
        let (finding, instance) = (&mut self.findings[index], || format!("at {time}{on}: {message}"));
        finding.count += 1;
        if finding.mismatches.len() < INSTANCES_KEPT {
            finding.mismatches.push(instance());
        }
        if finding.at_ns.is_none_or(|first| at < first) {
            (finding.at_ns, finding.message) = (Some(at), instance());
        }
        if self.fails(&self.findings[index]) && self.failure.as_ref().is_none_or(|&(first, ..)| at < first) {
            let mut excerpt = DiagramBuilder::default();
            if self.moments.front().is_some_and(|oldest| oldest.at <= at) {
                excerpt.mark(at);
                self.moments.iter().for_each(|&moment| excerpt.push(moment));
            }
            self.failure = Some((at, excerpt, self.transfers_until(at)));
        }
    }

    pub fn transfers_until(&self, at: Nanos) -> Vec<String> {
        let end = self.recent.partition_point(|transfer| transfer.at <= at);
        self.recent
            .range(end.saturating_sub(super::super::TRANSFERS_SHOWN)..end)
            .map(|transfer| self.describe(transfer))
            .collect()
    }
}
