//! The account of one case that all reports share. Every line is printable.

use crate::{
    record::{CaseRecord, Finding, Outcome, RigKind},
    support::printable::printable,
};
use lcd_hil_emulator::Severity;

fn summary(finding: &Finding) -> String {
    let more = if finding.count > 1 { format!(" (and {} more)", finding.count - 1) } else { String::new() };
    format!("{}{more}", finding.message)
}

/// The finding that best explains a case that did not pass.
pub fn cause(case: &CaseRecord) -> Option<&Finding> {
    case.findings.iter().min_by_key(|finding| (finding.declared, finding.severity == Severity::Warning))
}

pub fn headline(finding: &Finding) -> String {
    printable(&summary(finding))
}

/// The [`account`], and for a failure the screens and the waveform.
pub fn detail(case: &CaseRecord, most_mismatches: usize, declared: bool) -> Vec<String> {
    let mut lines = account(case, most_mismatches, declared);
    if case.outcome == Outcome::Failed && !case.screen.is_empty() {
        lines.extend(screens(case).iter().map(|line| printable(line)));
    }
    lines.extend(case.waveform.iter().map(|file| printable(&format!("waveform: {file}"))));
    lines
}

/// Notes, findings and the last transfers. With `declared`, violations that the script asked for are
/// listed too, and what the panel made of them.
pub fn account(case: &CaseRecord, most_mismatches: usize, declared: bool) -> Vec<String> {
    let mut lines: Vec<String> = case.notes.iter().map(|note| format!("note: {note}")).collect();
    lines.extend(case.recoveries.iter().map(|recovery| format!("rig trouble: {recovery}")));
    for finding in case.findings.iter().filter(|finding| declared || !finding.declared) {
        lines.extend(explain(case, finding, most_mismatches));
    }
    for reads in case.reads.iter().filter(|reads| declared && reads.uncompared) {
        let bytes: String = reads.bytes.iter().map(|byte| format!(" {byte:#04X}")).collect();
        lines.push(format!("observed, not compared: line {} read{bytes}", reads.line));
    }

    if !case.last_transfers.is_empty() {
        lines.push("last transfers:".to_owned());
        lines.extend(case.last_transfers.iter().map(|transfer| format!("  {transfer}")));
    }

    lines.iter().map(|line| printable(line)).collect()
}

fn explain(case: &CaseRecord, finding: &Finding, most_mismatches: usize) -> Vec<String> {
    let kind = if finding.declared { "declared".to_owned() } else { finding.severity.to_string() };
    let label = format!("{kind}[{}]", finding.rule);
    let mut lines = vec![match (finding.line, &finding.statement, case.outcome) {
        (Some(line), Some(statement), _) => format!("{label} {}:{line}: {statement}", case.script),
        (.., outcome) if case.script.is_empty() || matches!(outcome, Outcome::Error | Outcome::Skipped) => {
            let mut lines = vec![format!("{label} {}", summary(finding))];
            lines.extend(
                finding.mismatches.iter().take(most_mismatches).skip(1).map(|mismatch| format!("  {mismatch}")),
            );
            return lines;
        }
        _ => format!("{label} {}:{}: in the readback that closes the case", case.script, case.line),
    }];
    if finding.mismatches.is_empty() {
        lines.push(format!("  {}", summary(finding)));
        return lines;
    }
    let shown = finding.mismatches.len().min(most_mismatches);
    lines.extend(finding.mismatches[..shown].iter().map(|mismatch| format!("  {mismatch}")));
    if finding.count > shown {
        lines.push(format!("  and {} more", finding.count - shown));
    }
    lines
}

fn screens(case: &CaseRecord) -> Vec<String> {
    let boxed = |rows: &[String]| rows.iter().map(|row| format!("  |{row}|")).collect::<Vec<_>>();
    let is_read = case.rig_kind != RigKind::None;
    let mut lines = vec![if is_read { "screen as read:" } else { "screen, as far as it is certain:" }.to_owned()];
    lines.extend(boxed(&case.screen));
    if case.expected_screen != case.screen {
        lines.push(if is_read { "screen expected:" } else { "screen as the driver meant it:" }.to_owned());
        lines.extend(boxed(&case.expected_screen));
    }
    lines
}
