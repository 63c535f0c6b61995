//! The rows for what the panels do where no datasheet says.

use super::{
    MISSING,
    panel::{Pairing, TestedPanel},
};
use crate::{
    record::{ComparisonRow, Topic},
    workflow::qualify::predates,
};
use std::collections::{BTreeMap, BTreeSet};

/// What a row says if one side was never asked its question.
const NOT_COMPARED: &str = "not compared, as one side was not asked";

/// How a candidate's answer stands to those of its peers. The variants are ordered from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Agreement {
    Same,
    NotCompared,
    Differs,
}

/// A row for each question, if the baseline has a fingerprint. It blocks if a panel of the candidate has an answer that
/// none of its peers gave, or lacks one that its version asks for.
pub fn rows(baseline: &[TestedPanel], candidate: &[TestedPanel], pairings: &[Pairing]) -> Vec<ComparisonRow> {
    if baseline.iter().filter_map(fingerprint).all(BTreeMap::is_empty) {
        return Vec::new();
    }
    let fingerprints = baseline.iter().chain(candidate).filter_map(fingerprint);
    let questions: BTreeSet<&String> = fingerprints.flat_map(BTreeMap::keys).collect();
    let mut rows = Vec::new();
    for question in questions {
        let old = list_answers(baseline.iter().filter_map(|panel| answer(panel, question)));
        let old = if old.is_empty() { MISSING.to_owned() } else { old };
        let new = list_answers(candidate.iter().map(|panel| answer(panel, question).unwrap_or(MISSING)));
        let worst = pairings.iter().map(|pairing| agreement(pairing, question)).max();
        rows.push(ComparisonRow {
            blocks: worst == Some(Agreement::Differs),
            change: (worst == Some(Agreement::NotCompared)).then(|| NOT_COMPARED.to_owned()),
            ..ComparisonRow::new(Topic::Fingerprint, question, old, new)
        });
    }
    rows
}

/// The questions in `rows` that only one side was asked.
pub fn not_compared(rows: &[ComparisonRow]) -> Vec<&str> {
    let open = rows.iter().filter(|row| row.topic == Topic::Fingerprint && row.change.as_deref() == Some(NOT_COMPARED));
    open.map(|row| row.name.as_str()).collect()
}

fn agreement(pairing: &Pairing, question: &str) -> Agreement {
    let known: Vec<&str> = pairing.peers.iter().filter_map(|peer| answer(peer, question)).collect();
    let is_too_old = fingerprint(pairing.candidate).is_some_and(|answers| predates(answers, question));
    match answer(pairing.candidate, question) {
        Some(answer) if known.contains(&answer) => Agreement::Same,
        Some(_) if known.is_empty() => Agreement::NotCompared,
        // The question is for other panels of the lots.
        None if known.is_empty() => Agreement::Same,
        None if is_too_old => Agreement::NotCompared,
        Some(_) | None => Agreement::Differs,
    }
}

fn fingerprint<'a>(panel: &TestedPanel<'a>) -> Option<&'a BTreeMap<String, String>> {
    Some(&panel.qualification()?.fingerprint)
}

fn answer<'a>(panel: &TestedPanel<'a>, question: &str) -> Option<&'a str> {
    fingerprint(panel)?.get(question).map(String::as_str)
}

/// Each answer once.
fn list_answers<'a>(answers: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(BTreeSet::from_iter(answers)).join(", or ")
}
