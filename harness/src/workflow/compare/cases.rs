//! The rows for which cases were run, and which of them changed outcome.

use super::Lot;
use crate::record::{CaseRecord, ComparisonRow, Outcome, Record, Topic};
use std::collections::{BTreeMap, BTreeSet};

/// With another controller, a candidate has to have run this share of the baseline's cases.
const MIN_PERCENT_RUN_WITH_OTHER_CONTROLLER: usize = 90;

/// How one case did over the units of a lot.
#[derive(Debug, Clone, Copy, Default)]
struct CaseRuns {
    total: usize,
    /// The runs with any outcome but a pass.
    failed: usize,
}

impl CaseRuns {
    fn ever_failed(self) -> bool {
        self.failed > 0
    }

    fn always_failed(self) -> bool {
        self.total > 0 && self.failed == self.total
    }

    fn describe(self) -> String {
        if self.total == 0 {
            "not run".to_owned()
        } else if self.always_failed() {
            "failed".to_owned()
        } else if self.ever_failed() {
            format!("failed in {} of {}", self.failed, self.total)
        } else {
            "passed".to_owned()
        }
    }
}

/// A row for how many of the baseline's cases the candidate ran, and then one for each case that changed outcome.
pub fn rows(baseline: &Lot, candidate: &Lot) -> Vec<ComparisonRow> {
    let mut rows = vec![coverage_row(baseline, candidate)];
    let baseline_runs = runs_by_title(baseline);
    for (title, new) in runs_by_title(candidate) {
        let old = baseline_runs.get(&title).copied().unwrap_or_default();
        // One bad unit in the baseline excuses nothing: all of them have to have failed the case.
        let is_regression = new.ever_failed() && !old.always_failed();
        let is_improvement = !new.ever_failed() && old.ever_failed();
        if is_regression || is_improvement {
            rows.push(ComparisonRow {
                topic: Topic::Case,
                name: title,
                baseline: old.describe(),
                candidate: new.describe(),
                change: None,
                blocks: is_regression,
            });
        }
    }
    rows
}

fn runs_by_title(lot: &Lot) -> BTreeMap<String, CaseRuns> {
    let mut runs_by_title: BTreeMap<String, CaseRuns> = BTreeMap::new();
    for case in lot.cases() {
        let runs = runs_by_title.entry(case.title()).or_default();
        runs.total += 1;
        if case.outcome != Outcome::Passed {
            runs.failed += 1;
        }
    }
    runs_by_title
}

/// Blocks if any unit of the candidate ran too few of the baseline's cases.
fn coverage_row(baseline: &Lot, candidate: &Lot) -> ComparisonRow {
    let wanted: BTreeSet<String> =
        baseline.cases().filter(|case| case.is_suite_case()).map(CaseRecord::title).collect();
    let fewest_run = candidate.records().map(|record| count_run(record, &wanted)).min().unwrap_or(0);

    let old_controllers = baseline.station_values(|station| &station.controller);
    let new_controllers = candidate.station_values(|station| &station.controller);
    let blocks = if old_controllers == new_controllers {
        fewest_run < wanted.len()
    } else {
        // The scripts' `only` lines leave some cases out for another controller.
        fewest_run * 100 < wanted.len() * MIN_PERCENT_RUN_WITH_OTHER_CONTROLLER
    };
    ComparisonRow {
        topic: Topic::Case,
        name: "the baseline's cases".to_owned(),
        baseline: format!("{} run", wanted.len()),
        candidate: format!("{fewest_run} of them run"),
        change: None,
        blocks,
    }
}

/// How many of the cases with these titles are in `record`.
fn count_run(record: &Record, titles: &BTreeSet<String>) -> usize {
    let run: BTreeSet<String> = record.cases.iter().map(CaseRecord::title).collect();
    run.intersection(titles).count()
}
