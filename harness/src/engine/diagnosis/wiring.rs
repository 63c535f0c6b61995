//! Names a fault of the cable by trying each on a simulated panel.

use super::test_pattern::TestPattern;
use crate::judge::pins;
use lcd_hil_emulator::{Line, Panel};
use lcd_hil_panel_sim::{Defect, Fault};

/// A garbled instruction can bring up a byte that was never written.
const STRAY_SAMPLES: usize = 2;

/// The single faults that fit `read` best, if they fit it well, and better than a sound cable does.
pub fn suspects(probe: &TestPattern, read: &[u8]) -> Vec<Defect> {
    let members = Fault::catalogue(probe.setup.panel).into_iter().flat_map(|family| family.members);
    let of_the_cable =
        members.filter(|fault| !fault.defect.lines().is_empty() && !matches!(fault.defect, Defect::Dead(_)));
    let distances: Vec<(usize, Defect)> =
        of_the_cable.map(|fault| (probe.expected(&[fault]).distance(read), fault.defect)).collect();
    let sound = probe.expected(&[]).distance(read);
    let best =
        distances.iter().map(|&(distance, _)| distance).min().filter(|&best| best <= STRAY_SAMPLES && best < sound);
    distances.into_iter().filter(|&(distance, _)| Some(distance) == best).map(|(_, defect)| defect).collect()
}

pub fn sentence(panel: &Panel, suspects: &[Defect]) -> String {
    let is_named_already =
        |defect: &&Defect| matches!(**defect, Defect::Open(line) if suspects.contains(&Defect::Stuck(line, true)));
    let words = |&defect: &Defect| match defect {
        Defect::Stuck(line, true) if suspects.contains(&Defect::Open(line)) => format!("{line} is stuck high or open"),
        Defect::Stuck(line, high) => format!("{line} is stuck {}", if high { "high" } else { "low" }),
        Defect::Bridge(first, second) => format!("{first} and {second} are bridged"),
        Defect::Swap(first, second) => format!("{first} and {second} are swapped"),
        _ => defect.lines().iter().map(|line| format!("{line} is open")).collect(),
    };
    let causes: Vec<String> = suspects.iter().filter(|defect| !is_named_already(defect)).map(words).collect();
    let lines: Vec<Line> = suspects.iter().flat_map(|defect| defect.lines()).collect();
    format!("{}: check {}", causes.join(", or "), pins(panel, &lines))
}
