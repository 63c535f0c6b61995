//! Chooses what to tell the user, from the examination's symptom and from the tally of the cases' reads.

use super::Symptom;
use crate::judge::Tally;
use lcd_hil_emulator::Panel;

/// What a session's failures have in common, as a sentence for each cause. `symptom` is `None` if there was no
/// examination.
pub fn diagnose(panel: &Panel, tally: &Tally, symptom: Option<&Symptom>) -> Vec<String> {
    match symptom {
        // The examination has named no cause, so the cases' own reads have to.
        None | Some(Symptom::Sound) => causes_in_tally(panel, tally),
        Some(symptom @ Symptom::Unexplained(_)) => {
            let mut causes = causes_in_tally(panel, tally);
            // This sentence is vague. It is the last resort, and is not offered for a few failures.
            if causes.is_empty() && tally.is_widespread() {
                causes.push(symptom.sentence(panel));
            }
            causes
        }
        Some(symptom) => vec![describe_named_cause(panel, tally, symptom)],
    }
}

/// The stuck data lines, or else the one bad cell, or else nothing.
fn causes_in_tally(panel: &Panel, tally: &Tally) -> Vec<String> {
    let stuck_lines = tally.stuck_lines(panel);
    if stuck_lines.is_empty() {
        tally.bad_cell(panel).into_iter().collect()
    } else {
        stuck_lines.into_iter().map(|stuck| stuck.sentence).collect()
    }
}

/// The sentence for a symptom that names a cause.
fn describe_named_cause(panel: &Panel, tally: &Tally, symptom: &Symptom) -> String {
    if let Symptom::Wiring(suspects) = symptom {
        for stuck in tally.stuck_lines(panel) {
            // Where both name the same line, the tally's sentence is the better one, since it has the numbers.
            if suspects.iter().all(|suspect| suspect.lines() == [stuck.line]) {
                return stuck.sentence;
            }
        }
    }
    symptom.sentence(panel)
}
