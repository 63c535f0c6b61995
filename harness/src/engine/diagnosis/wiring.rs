//! Names a fault of the cable by trying each on a simulated panel.

use super::test_pattern::TestPattern;
use crate::judge::pins;
use lcd_hil_emulator::{Line, Panel};
use lcd_hil_panel_sim::{Defect, Fault};

/// How many samples may contradict a fault that still counts as a suspect. A garbled instruction can bring up a byte
/// that was never written.
const MISMATCHES_TOLERATED: usize = 2;

/// The single defects that fit `samples` best, if they fit well, and better than a sound cable does.
pub(super) fn suspects(pattern: &TestPattern, samples: &[u8]) -> Vec<Defect> {
    let mut best = Vec::new();
    let mut fewest_mismatches = usize::MAX;
    for fault in cable_faults(pattern.setup.panel) {
        let mismatches = pattern.count_mismatches(samples, &[fault]);
        if mismatches < fewest_mismatches {
            fewest_mismatches = mismatches;
            best.clear();
        }
        if mismatches == fewest_mismatches {
            best.push(fault.defect);
        }
    }
    let mismatches_if_sound = pattern.count_mismatches(samples, &[]);
    let is_convincing = fewest_mismatches <= MISMATCHES_TOLERATED && fewest_mismatches < mismatches_if_sound;
    if is_convincing { best } else { Vec::new() }
}

/// Every single fault of the cable. A dead controller is left out, since it has a symptom of its own.
fn cable_faults(panel: &Panel) -> Vec<Fault> {
    let faults = Fault::catalogue(panel).into_iter().flat_map(|family| family.members);
    faults.filter(|fault| !fault.defect.lines().is_empty() && !matches!(fault.defect, Defect::Dead(_))).collect()
}

/// Lists the suspects, and the pins to check.
pub(super) fn sentence(panel: &Panel, suspects: &[Defect]) -> String {
    let causes: Vec<String> = suspects.iter().filter_map(|&defect| describe(defect, suspects)).collect();
    let lines: Vec<Line> = suspects.iter().flat_map(|defect| defect.lines()).collect();
    format!("{}: check {}", causes.join(", or "), pins(panel, &lines))
}

/// The words for one of `suspects`. `None` if the words for another cover it.
fn describe(defect: Defect, suspects: &[Defect]) -> Option<String> {
    let words = match defect {
        // The pull-ups take an open line high, so these two often fit equally well. They are named together, once.
        Defect::Stuck { line, high: true } if suspects.contains(&Defect::Open(line)) => {
            format!("{line} is stuck high or open")
        }
        Defect::Open(line) if suspects.contains(&Defect::Stuck { line, high: true }) => return None,
        Defect::Stuck { line, high: true } => format!("{line} is stuck high"),
        Defect::Stuck { line, high: false } => format!("{line} is stuck low"),
        Defect::Bridge(first, second) => format!("{first} and {second} are bridged"),
        Defect::Swap(first, second) => format!("{first} and {second} are swapped"),
        Defect::Open(line) => format!("{line} is open"),
        // No other defect is among the `cable_faults`. `Defect` is non-exhaustive, so one that is added to them
        // keeps its own name until it is given words here.
        _ => format!("{defect:?}"),
    };
    Some(words)
}
