//! Sets old beside new. The worst of one lot meets the worst of the other.

use super::Lot;
use crate::record::{CaseRecord, ComparisonRow, Measurement, Outcome, Record, Topic};
use lcd_hil_emulator::{Nanos, Timing};
use std::collections::{BTreeMap, BTreeSet};

const MISSING: &str = "missing";

pub fn measurements(baseline: &Lot, candidate: &Lot, tolerance_percent: f64) -> Vec<ComparisonRow> {
    let mut seen = BTreeSet::new();
    let names = baseline.measurements().map(|measurement| &measurement.name).filter(|&name| seen.insert(name));
    let row = |name: &String| {
        let [old, new] = [baseline, candidate].map(|lot| best_first(lot, name));
        let (change, blocks) = match (old.last(), new.last()) {
            (Some(old), Some(worst)) if new.len() == candidate.0.len() => judge(old, worst, tolerance_percent),
            _ => (Some("not measured on every candidate".to_owned()), true),
        };
        ComparisonRow {
            topic: Topic::Measurement,
            name: name.clone(),
            baseline: spread(&old),
            candidate: spread(&new),
            change,
            blocks,
        }
    };
    names.map(row).collect()
}

/// A baseline without measurements still has its profile, which its drivers were written for.
pub fn limits(baseline: &Lot, candidate: &Lot) -> Vec<ComparisonRow> {
    let row = |timing: Timing| {
        let figures = baseline
            .records()
            .flat_map(|record| &record.stations)
            .filter_map(|station| station.profile.figures.get(timing.name()));
        let limit: Nanos = figures.filter_map(|figure| figure.value.parse().ok()).max()?;
        let new = best_first(candidate, timing.name());
        let blocks = new.last()?.breaks(limit.0);
        Some(ComparisonRow {
            topic: Topic::Measurement,
            name: timing.name().to_owned(),
            baseline: format!("limited to {limit}"),
            candidate: spread(&new),
            change: None,
            blocks,
        })
    };
    Timing::ALL.into_iter().filter_map(row).collect()
}

/// A bound says less than a figure, so it never stands for a lot that has one.
fn best_first<'a>(lot: &'a Lot, name: &str) -> Vec<&'a Measurement> {
    let mut found: Vec<&Measurement> = lot.measurements().filter(|measurement| measurement.name == name).collect();
    found.sort_by_key(|it| {
        (it.worse_than.is_some(), it.value.map_or(i64::MAX, |value| it.unit.excess(value, 0) as i64))
    });
    found
}

fn spread(sorted: &[&Measurement]) -> String {
    match sorted {
        [] => MISSING.to_owned(),
        [one] => one.figure(),
        [best, .., worst] => format!(
            "{} to {} (median {}, of {})",
            best.figure(),
            worst.figure(),
            sorted[sorted.len() / 2].figure(),
            sorted.len()
        ),
    }
}

/// What changed, and whether that blocks.
fn judge(old: &Measurement, new: &Measurement, tolerance_percent: f64) -> (Option<String>, bool) {
    let unit = old.unit;
    if new.breaks(old.limit) && !old.breaks(old.limit) {
        return (Some(format!("beyond the baseline's limit of {}", unit.show(old.limit))), true);
    }
    let (Some(was), Some(is)) = (old.value, new.value) else {
        return (None, new.value.is_none() && old.value.is_some());
    };
    let excess = unit.excess(is, was);
    let step = [old, new].iter().filter_map(|it| Some(it.value?.abs_diff(it.worse_than?))).max().unwrap_or(0);
    let is_large = excess > was as f64 * tolerance_percent / 100.0
        && excess > step as f64 + old.uncertainty.max(new.uncertainty) as f64;
    match (old.worse_than, new.worse_than) {
        (_, None) => (is_large.then(|| "only a bound, so it cannot be compared".to_owned()), false),
        (None, _) if excess <= 0.0 => (None, false),
        _ if excess.abs() * 200.0 <= was as f64 && !is_large => (None, false),
        _ => {
            let size = if was == 0 { unit.show(is) } else { format!("{:.0}%", excess.abs() / was as f64 * 100.0) };
            (Some(format!("{size} {}", if excess > 0.0 { "worse" } else { "better" })), is_large)
        }
    }
}

/// A behaviour that no unit of the baseline has blocks.
pub fn fingerprints(baseline: &Lot, candidate: &Lot) -> Vec<ComparisonRow> {
    let [old, new] = [baseline, candidate].map(|lot| {
        let mut answers: BTreeMap<&String, BTreeSet<&str>> = BTreeMap::new();
        for (question, answer) in lot.records().flat_map(|record| &record.qualification).flat_map(|it| &it.fingerprint)
        {
            answers.entry(question).or_default().insert(answer);
        }
        answers
    });
    let words = |answers: &BTreeSet<&str>| answers.iter().copied().collect::<Vec<_>>().join(", or ");
    let row = |(&question, was): (&&String, &BTreeSet<&str>)| {
        let is = new.get(question);
        let blocks = !is.is_some_and(|is| is.is_subset(was));
        ComparisonRow {
            topic: Topic::Fingerprint,
            name: question.clone(),
            baseline: words(was),
            candidate: is.map_or(MISSING.to_owned(), words),
            change: None,
            blocks,
        }
    };
    old.iter().map(row).collect()
}

/// How often a case did not pass, and how often it ran.
type Count = (usize, usize);

fn counts(lot: &Lot) -> BTreeMap<String, Count> {
    let mut counts: BTreeMap<String, Count> = BTreeMap::new();
    for case in lot.records().flat_map(|record| &record.cases) {
        let count = counts.entry(case.title()).or_default();
        *count = (count.0 + usize::from(case.outcome != Outcome::Passed), count.1 + 1);
    }
    counts
}

fn outcome(count: Option<&Count>) -> String {
    match count {
        None => "not run".to_owned(),
        Some((0, _)) => "passed".to_owned(),
        Some((failed, ran)) if failed == ran => "failed".to_owned(),
        Some((failed, ran)) => format!("failed in {failed} of {ran}"),
    }
}

/// The cases that changed outcome, and a row for what the candidate did not run. `same_controller` says
/// that no `only` line can be the reason for that.
pub fn cases(baseline: &Lot, candidate: &Lot, same_controller: bool) -> Vec<ComparisonRow> {
    let (old, new) = (counts(baseline), counts(candidate));
    let fails = |count: Option<&Count>| count.is_some_and(|&(failed, _)| failed > 0);
    let changed = |(name, count): (&String, &Count)| {
        let (was, is) = (old.get(name), Some(count));
        let row = || ComparisonRow {
            topic: Topic::Case,
            name: name.clone(),
            baseline: outcome(was),
            candidate: outcome(is),
            change: None,
            blocks: fails(is),
        };
        // One bad unit in the baseline excuses nothing.
        let always_failed = was.is_some_and(|&(failed, ran)| failed == ran);
        if fails(is) { !always_failed } else { fails(was) }.then(row)
    };
    let wanted: BTreeSet<String> = baseline
        .records()
        .flat_map(|record| &record.cases)
        .filter(|case| case.is_of_the_suite())
        .map(CaseRecord::title)
        .collect();
    let ran = |record: &Record| {
        record.cases.iter().map(CaseRecord::title).filter(|title| wanted.contains(title)).collect::<BTreeSet<_>>().len()
    };
    let fewest = candidate.records().map(ran).min().unwrap_or(0);
    let coverage = ComparisonRow {
        topic: Topic::Case,
        name: "the baseline's cases".to_owned(),
        baseline: format!("{} run", wanted.len()),
        candidate: format!("{fewest} of them run"),
        change: None,
        blocks: if same_controller { fewest < wanted.len() } else { fewest * 10 < wanted.len() * 9 },
    };
    [coverage].into_iter().chain(new.iter().filter_map(changed)).collect()
}
