//! The rows for what the panels do where no datasheet says.

use super::{Lot, MISSING};
use crate::record::{ComparisonRow, Topic};
use std::collections::{BTreeMap, BTreeSet};

/// A row for each question in the baseline's fingerprint. It blocks if the candidate has no answer, or has one that no
/// unit of the baseline gave.
pub fn rows(baseline: &Lot, candidate: &Lot) -> Vec<ComparisonRow> {
    let candidate_answers = answers_by_question(candidate);
    let mut rows = Vec::new();
    for (question, old) in answers_by_question(baseline) {
        let new = candidate_answers.get(question);
        rows.push(ComparisonRow {
            topic: Topic::Fingerprint,
            name: question.to_owned(),
            baseline: list_answers(&old),
            candidate: new.map_or(MISSING.to_owned(), list_answers),
            change: None,
            blocks: new.is_none_or(|new| !new.is_subset(&old)),
        });
    }
    rows
}

/// The distinct answers that the units of a lot gave to each question.
fn answers_by_question(lot: &Lot) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut answers: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for qualification in lot.qualifications() {
        for (question, answer) in &qualification.fingerprint {
            answers.entry(question).or_default().insert(answer);
        }
    }
    answers
}

fn list_answers(answers: &BTreeSet<&str>) -> String {
    answers.iter().copied().collect::<Vec<_>>().join(", or ")
}
