//! Live progress and the summary.

use super::detail::{cause, detail, headline};
use crate::{
    printable::printable,
    record::{CaseRecord, Outcome, Record, RigKind, Station},
};
use console::style;
use indicatif::{ProgressBar, ProgressStyle};
use lcd_hil_emulator::Nanos;
use std::{io::Write, path::Path, time::Duration};

const MISMATCHES_SHOWN: usize = 8;
/// Later failures get their headline only. The reports have all of each.
const FAILURES_IN_FULL: usize = 10;

/// Writes a line. A closed pipe must not cost the run its reports.
pub fn print(line: &str) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

pub struct Terminal {
    /// Drawn only on a terminal.
    bar: ProgressBar,
    /// What goes before a case's name, for each station.
    labels: Vec<String>,
    failures: usize,
    /// The stations whose rig error has been shown.
    broken: Vec<usize>,
}

impl Terminal {
    pub fn start(stations: &[Station], cases: usize) -> Self {
        for station in stations {
            print(&format!("Testing {}", printable(&station.describe())));
        }
        let label = |station: &Station| {
            if stations.len() > 1 { printable(&format!("{} {}  ", station.rig, station.panel)) } else { String::new() }
        };
        let template = ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} {elapsed}");
        let bar = ProgressBar::new(cases as u64).with_style(template.unwrap_or_else(|_| ProgressStyle::default_bar()));
        bar.enable_steady_tick(Duration::from_millis(200));
        Self { bar, labels: stations.iter().map(label).collect(), failures: 0, broken: Vec::new() }
    }

    pub fn case(&mut self, case: &CaseRecord) {
        let word = match case.outcome {
            Outcome::Passed => style("pass ").green(),
            Outcome::Failed => style("FAIL ").red().bold(),
            Outcome::Error => style("ERROR").magenta().bold(),
            Outcome::Skipped => style("skip ").yellow(),
        };
        self.failures += usize::from(case.outcome == Outcome::Failed);
        let more = match case.outcome {
            Outcome::Failed if self.failures > FAILURES_IN_FULL => cause(case).map(headline).into_iter().collect(),
            Outcome::Passed | Outcome::Failed => detail(case, MISMATCHES_SHOWN, false),
            Outcome::Error if !self.broken.contains(&case.station) => {
                self.broken.push(case.station);
                let log = case.log.iter().map(|line| format!("firmware {}", printable(line)));
                detail(case, MISMATCHES_SHOWN, false).into_iter().chain(log).collect()
            }
            Outcome::Error | Outcome::Skipped => Vec::new(),
        };
        self.bar.suspend(|| {
            print(&format!("{word} {}{}-bit  {}", self.labels[case.station], case.bus, printable(&case.name)));
            more.iter().for_each(|line| print(&format!("      {line}")));
        });
        self.bar.inc(1);
    }

    pub fn finish(self, record: &Record, out: &Path) {
        self.bar.finish_and_clear();
        print("");
        for (index, station) in record.stations.iter().enumerate() {
            let count =
                |outcome| record.cases.iter().filter(|case| case.station == index && case.outcome == outcome).count();
            let mut counts = format!("{} passed, {} failed", count(Outcome::Passed), count(Outcome::Failed));
            for (outcome, words) in [(Outcome::Error, "without a verdict"), (Outcome::Skipped, "skipped")] {
                if count(outcome) > 0 {
                    counts += &format!(", {} {words}", count(outcome));
                }
            }
            print(&format!("{}: {}", style(counts).bold(), printable(&station.describe())));
            if let Some(firmware) = &station.firmware {
                let how = if firmware.flashed { "flashed" } else { "already in flash" };
                print(&format!("  firmware {} ({how}), link at {} baud", firmware.build_id, firmware.baud));
            }
            if let Some(error) = &station.error {
                print(&format!("  the rig failed, which says nothing about the panel: {}", printable(error)));
            }
            station.diagnoses.iter().for_each(|diagnosis| print(&format!("  {diagnosis}")));
        }
        if record.interrupted {
            print("Interrupted.");
        }
        let kind = if record.rig.kind == RigKind::Hardware { "" } else { "simulated " };
        let time = Nanos::millis(record.time.rig_ns.0.div_ceil(1_000_000));
        print(&format!("{time} of {kind}rig time. Reports: {}", printable(&out.display().to_string())));
    }
}
