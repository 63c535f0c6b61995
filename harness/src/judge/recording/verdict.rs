//! From the account of a recording to its verdict.

use super::{
    RecordingVerdict,
    expect::{self, Held},
    notes,
    stats::RecordingStats,
};
use crate::{
    record::{
        Finding, Glass, Outcome, Verdict,
        finding_codes::{MISSING_VIOLATION, NO_TRANSFERS, UNPROMISED, UNRESOLVED},
    },
    script::{DeclaredViolation, Expectations},
};
use lcd_hil_emulator::{Nanos, Severity, Summary};

pub fn conclude(mut account: RecordingStats, summary: Summary) -> RecordingVerdict {
    let (panel, criteria) = (account.panel, account.criteria);
    let mut unresolved = if account.transfers > 0 { notes::unresolved(&account, &summary) } else { Vec::new() };
    let mut findings = std::mem::take(&mut account.findings);
    findings.sort_by_key(|finding| finding.at_ns);

    if account.transfers == 0 && !findings.iter().any(|finding| account.fails(finding)) {
        let message = "nothing was written to the panel; check the channel of E, the trigger and the sample rate";
        findings.push(Finding::new(NO_TRANSFERS, Severity::Error, message.to_owned()));
    }
    if criteria.resolved {
        let finding = |(rules, why)| Finding::new(UNRESOLVED, Severity::Error, format!("{rules}: {why}"));
        findings.extend(unresolved.drain(..).map(finding));
    }
    let mut notes: Vec<String> = unresolved.iter().map(|(rules, why)| format!("unresolved[{rules}] {why}")).collect();

    let mut compared_bytes = account.compared;
    if let Some(expectations) = &criteria.expectations {
        let memory = |enable| summary.promised.controller(enable).memory();
        let held = Held {
            layout: &summary.promised,
            ram: &|enable, ram, address| memory(enable).get(ram, address),
            address: &|enable| Some(memory(enable).address()?.1),
        };
        let (unmet, compared) = expect::check(expectations, panel, &held);
        let missing = missing_violations(expectations, &findings);
        compared_bytes += compared;
        if unmet.is_empty() && compared > 0 && summary.rests_on_assumptions {
            let message = "the `expect` lines hold only if the settings assumed for a start in mid-stream do";
            findings.push(Finding::new(UNPROMISED, Severity::Warning, message.to_owned()));
        }
        findings.extend(unmet.into_iter().chain(missing));
    }

    let has_failed = findings.iter().any(|finding| account.fails(finding));
    notes.extend(notes::others(&account, &summary, has_failed));
    let (diagram, last_transfers) = match account.failure.take() {
        Some((_, excerpt, transfers)) => (excerpt.finish(panel), transfers),
        None if has_failed => (None, account.transfers_until(Nanos(u64::MAX))),
        None => (None, Vec::new()),
    };
    let outcome = if has_failed { Outcome::Failed } else { Outcome::Passed };
    let verdict = Verdict { compared_bytes, last_transfers, ..Verdict::new(outcome, findings) }
        .showing(Glass::expected(panel, &summary.promised), Glass::expected(panel, &summary.meant));
    RecordingVerdict { verdict, notes, diagram, summary, first_byte: account.first_byte }
}

fn missing_violations(expectations: &Expectations, findings: &[Finding]) -> Vec<Finding> {
    let missing = expectations
        .violations
        .iter()
        .filter(|declared| !findings.iter().any(|found| found.rule == declared.rule.name()));
    missing
        .map(|&DeclaredViolation { rule, line }| {
            let message = format!("the script declares `{rule}`, but the recording does not break it");
            expect::finding(MISSING_VIOLATION, expectations, line, &message)
        })
        .collect()
}
