//! Takes the steps of an examination in order, and leaves out those that the faults so far would mislead.

use super::{
    Cause, behaviour, cells,
    evidence::Evidence,
    lost_writes,
    probe::{Pace, Prober},
    speed, wiring,
};
use crate::{
    plan::PlanSetup,
    rig::{Rig, RigError},
};
use lcd_hil_emulator::{Line, Width};
use lcd_hil_panel_sim::{Defect, InstructionDefect};

/// Finds out what is wrong with the cable and the panel. The list is empty if nothing is.
///
/// It power-cycles the panel many times, and the panel needs another power cycle before the next case.
pub fn examine(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Vec<Cause>, RigError> {
    let mut prober = Prober { rig, setup, pace: Pace::new(&setup.panel.limits, 1), known: Vec::new() };
    let wiring = wiring::examine(&mut prober)?;
    let mut causes = wiring.causes;
    let Some(pattern) = wiring.pattern else { return Ok(causes) };

    let bad_lines = prober.bad_lines();
    if !bad_lines.is_empty() && bad_lines.iter().all(|line| matches!(line, Line::Data(..4))) {
        // A 4-bit bus does without these lines, so the controller can still be reached cleanly. The pattern has to
        // bear that out, and may need another pace now that its instructions arrive as they are meant.
        prober.setup.width = Width::Four;
        let narrow = wiring::examine(&mut prober)?;
        for cause in narrow.causes {
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        }
        if narrow.pattern.is_none() {
            return Ok(causes);
        }
    }
    prober.pace.distrusts_cable = !prober.bad_lines().is_empty();

    let mut later_causes = Vec::new();
    let mut to_explain = Vec::new();
    if !prober.pace.distrusts_cable || can_see_through_cable(&prober, &causes, &pattern) {
        later_causes.extend(speed::examine(&mut prober)?);
        let behaviour = behaviour::examine(&mut prober, &pattern)?;
        later_causes.extend(behaviour.causes);
        if !prober.pace.distrusts_cable {
            // Only over a sound cable did these probes try what they were written for.
            to_explain = behaviour.evidence;
        }
    }
    // With the long wait after each write, these steps would keep a bench busy for too long.
    if !prober.pace.distrusts_cable {
        later_causes.extend(lost_writes::examine(&mut prober)?);
        later_causes.extend(cells::examine(&mut prober)?);
    }

    to_explain.push(pattern);
    let is_explained = has_lost_count(&prober) || to_explain.iter().all(|evidence| evidence.fits(&prober.known));
    // What was seen through a bad cable means nothing unless the cable is fully understood.
    if is_explained || !prober.pace.distrusts_cable {
        causes.extend(later_causes);
    }
    if !is_explained {
        causes.push(Cause::Unexplained(Vec::new()));
    }
    if setup.tolerances.supply_always_on {
        // No datasheet promises that the line mode can be changed without a reset.
        let no_one_line = Defect::Instruction(InstructionDefect::NoOneLine);
        causes.retain(|cause| !matches!(cause, Cause::Fault(suspects) if suspects[0].defect == no_one_line));
    }
    Ok(causes)
}

/// Whether probes still tell something about the controller, though the cable has the faults in `causes`.
fn can_see_through_cable(prober: &Prober, causes: &[Cause], pattern: &Evidence) -> bool {
    // Through a bad data line, a byte is still one transfer of the intended kind, unless it is made of nibbles.
    // Every suspect counts, since the later steps would take the effects of a bad enable for slowness.
    let only_data_is_garbled = causes.iter().flat_map(Cause::cable_lines).all(|line| matches!(line, Line::Data(_)));
    only_data_is_garbled && prober.setup.width == Width::Eight && pattern.simulation.has_known_start(&prober.known)
}

/// Whether writes are lost at an interval that no power cycle starts afresh, so that no simulation can say which.
fn has_lost_count(prober: &Prober) -> bool {
    let loses_writes = prober.known.iter().any(|fault| matches!(fault.defect, Defect::LostWrite(_)));
    loses_writes && prober.setup.tolerances.supply_always_on
}
