//! Turns a qualification into results that pass or fail, which are reported and counted as cases are.

use super::Measurability;
use crate::{
    engine::NoVerdict,
    record::{CaseRecord, Finding, Grade, Measurement, Outcome, Station, Verdict, VisualCheck, finding_codes},
};
use lcd_hil_emulator::{Panel, Severity};

/// The result for the measuring as a whole.
pub fn overall(outcome: Result<Measurability, NoVerdict>, panel: &Panel, station: &Station) -> CaseRecord {
    let verdict = match outcome {
        Ok(Measurability::Measurable) => passed(),
        Ok(Measurability::Unmeasurable) => {
            let message = "it does not work even with every timing relaxed, so nothing was measured";
            failed(finding_codes::UNMEASURABLE, message.to_owned())
        }
        Err(reason) => reason.verdict(panel),
    };
    tagged_record("the panel can be measured", CaseRecord::MEASUREMENT_TAG, station, verdict)
}

/// The result for one measurement. With `strict`, a marginal one fails.
pub fn of_measurement(measurement: &Measurement, station: &Station, strict: bool) -> CaseRecord {
    let message = format!("{}, against a limit of {}", measurement.figure(), measurement.unit.show(measurement.limit));
    let verdict = match measurement.grade {
        Grade::Pass => passed(),
        Grade::Unresolved => with_warning(Outcome::Passed, finding_codes::UNRESOLVED, message),
        Grade::Marginal if strict => with_warning(Outcome::Failed, finding_codes::MARGINAL, message),
        Grade::Marginal => with_warning(Outcome::Passed, finding_codes::MARGINAL, message),
        Grade::Fail => failed(finding_codes::MARGIN, message),
    };
    tagged_record(&format!("measured {}", measurement.name), CaseRecord::MEASUREMENT_TAG, station, verdict)
}

/// The result for one picture on the glass, or `None` if the operator gave no answer.
pub fn of_visual_check(check: &VisualCheck, station: &Station) -> Option<CaseRecord> {
    let as_expected = check.as_expected?;
    let verdict = if as_expected {
        passed()
    } else {
        failed(finding_codes::VISUAL, format!("the operator saw something else: {}", check.remark))
    };
    Some(tagged_record(&format!("seen: {}", check.step), CaseRecord::VISUAL_TAG, station, verdict))
}

fn passed() -> Verdict {
    Verdict::new(Outcome::Passed, Vec::new())
}

fn failed(rule: &str, message: String) -> Verdict {
    Verdict::new(Outcome::Failed, vec![Finding::new(rule, Severity::Error, message)])
}

fn with_warning(outcome: Outcome, rule: &str, message: String) -> Verdict {
    Verdict::new(outcome, vec![Finding::new(rule, Severity::Warning, message)])
}

fn tagged_record(name: &str, tag: &str, station: &Station, verdict: Verdict) -> CaseRecord {
    CaseRecord { tags: vec![tag.to_owned()], ..CaseRecord::new(name, station, verdict) }
}
