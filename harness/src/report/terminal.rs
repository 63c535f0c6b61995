//! Live progress and the summary.

use super::{
    detail::{cause, detail, headline},
    summary,
};
use crate::{
    record::{CaseRecord, Outcome, Record, RigKind, Station},
    support::printable::printable,
};
use console::{StyledObject, style, truncate_str};
use indicatif::{ProgressBar, ProgressStyle};
use lcd_hil_emulator::Nanos;
use std::{io::Write, path::Path, time::Duration};

const MISMATCHES_SHOWN: usize = 8;
/// Later failures get their headline only, and none if a diagnosis explains them. The reports have all of each.
const FAILURES_IN_FULL: usize = 10;
const LONGEST_LINE: usize = 320;

/// Writes a line. A closed pipe must not cost the run its reports.
pub fn print(line: &str) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

pub struct Terminal {
    /// Drawn only on a terminal.
    bar: ProgressBar,
    /// What goes before a case's name, for each station.
    labels: Vec<String>,

    /// The stations whose rig error has been shown.
    broken: Vec<usize>,
}

impl Terminal {
    pub fn start(stations: &[Station], cases: Option<u64>) -> Self {
        for station in stations {
            print(&format!("Testing {}", printable(&station.describe())));
        }
        let label = |station: &Station| {
            if stations.len() > 1 { printable(&format!("{} {}  ", station.rig, station.panel)) } else { String::new() }
        };
        let template = ProgressStyle::with_template(if cases.is_some() {
            "{spinner} {bar:30} {pos}/{len} {elapsed}"
        } else {
            "{spinner} {pos} {elapsed}"
        });
        let bar =
            ProgressBar::new(cases.unwrap_or(0)).with_style(template.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.enable_steady_tick(Duration::from_millis(200));
        Self { bar, labels: stations.iter().map(label).collect(), broken: Vec::new() }
    }

    pub fn case(&mut self, case: &CaseRecord) {
        let word = match case.outcome {
            Outcome::Passed => style("pass ").green(),
            Outcome::Failed => style("FAIL ").red().bold(),
            Outcome::Error => style("ERROR").magenta().bold(),
            Outcome::Skipped => style("skip ").yellow(),
        };
        let more = match case.outcome {
            Outcome::Passed => detail(case, MISMATCHES_SHOWN, false),
            Outcome::Error if !self.broken.contains(&case.station) => {
                self.broken.push(case.station);
                let log = case.log.iter().map(|line| format!("firmware {}", printable(line)));
                detail(case, MISMATCHES_SHOWN, false).into_iter().chain(log).collect()
            }
            Outcome::Failed | Outcome::Error => Vec::new(),
            Outcome::Skipped => return self.bar.inc(1),
        };
        self.bar.suspend(|| self.show(word, case, &more));
        self.bar.inc(1);
    }

    fn show(&self, word: StyledObject<&str>, case: &CaseRecord, more: &[String]) {
        let bus = case.bus.map(|bus| format!("{bus}-bit  ")).unwrap_or_default();
        print(&format!("{word} {}{bus}{}", self.labels[case.station], printable(&case.name)));
        more.iter().for_each(|line| {
            print(&format!("      {}", truncate_str(line, LONGEST_LINE, " ... (the reports have all of it)")))
        });
    }

    pub fn stop_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// They come last, when it is known whether they have one cause.
    fn failures(&self, record: &Record) {
        for (index, station) in record.stations.iter().enumerate() {
            let failures = record.cases.iter().filter(|case| case.station == index && case.outcome == Outcome::Failed);
            for (number, case) in failures.take(if station.diagnoses.is_empty() { usize::MAX } else { 1 }).enumerate() {
                let more = if number < FAILURES_IN_FULL {
                    print("");
                    detail(case, MISMATCHES_SHOWN, false)
                } else {
                    cause(case).map(headline).into_iter().collect()
                };
                self.show(style("---- ").red().bold(), case, &more);
            }
        }
    }

    pub fn finish(self, record: &Record, out: &Path) {
        self.bar.finish_and_clear();
        self.failures(record);
        print("");
        for (index, station) in record.stations.iter().enumerate() {
            let counts = summary::counts(record.cases.iter().filter(|case| case.station == index));
            print(&format!("{}: {}", style(counts).bold(), printable(&station.describe())));
            summary::rig(record, index)
                .into_iter()
                .chain(summary::causes(station))
                .for_each(|line| print(&format!("  {line}")));
        }
        if record.interrupted {
            print("Interrupted.");
        }
        let kind = if record.rig.kind == RigKind::Hardware { "" } else { "simulated " };
        let time = Nanos::millis(record.time.rig_ns.0.div_ceil(1_000_000));
        let time = if time == Nanos::ZERO { String::new() } else { format!("{time} of {kind}rig time. ") };
        print(&format!("{time}Reports: {}", printable(&out.display().to_string())));
    }
}
