//! Tests the cable and the panel on a rig, starting with transfers so slow that no timing can matter.

use super::{
    Symptom,
    busy_flag::{self, BusyFlagFault},
    test_pattern::{PatternMode, TestPattern},
    wiring,
};
use crate::{
    plan::PlanSetup,
    rig::{Rig, RigError},
};
use lcd_hil_emulator::{Enable, Timing};
use lcd_hil_panel_sim::{Defect, Fault};

/// The order in which timings are tried at their limits. A short pulse brings a short read delay with it, and a short
/// cycle everything else, so those two come last.
const TIMING_ORDER: [Timing; 7] = [
    Timing::AddressSetup,
    Timing::AddressHold,
    Timing::DataSetup,
    Timing::DataHold,
    Timing::ReadDelay,
    Timing::Pulse,
    Timing::Cycle,
];

/// Finds out what is wrong with the cable or the panel, if anything is.
///
/// It power-cycles the panel several times, and the panel needs another power cycle before the next case.
pub fn examine(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Symptom, RigError> {
    let pattern = TestPattern::new(setup, PatternMode::Slow);
    let samples = pattern.run(rig)?;

    let silent = pattern.silent_controllers(&samples);
    if silent == setup.panel.enables() {
        return Ok(Symptom::NoPanel);
    }
    if pattern.fits(&samples, &[]) {
        // Every line works, so only speed and the busy flag are left.
        return examine_at_speed(rig, setup);
    }
    if let Some(symptom) = find_single_fault(&pattern, &samples, &silent) {
        return Ok(symptom);
    }

    // The pattern relies on the power-on reset, so it also fails on a good cable if the controller misses that.
    let passes_after_wake_ups = TestPattern::new(setup, PatternMode::SlowAfterWakeUps).passes_on(rig)?;
    if passes_after_wake_ups {
        return Ok(Symptom::NoReset);
    }
    Ok(Symptom::Unexplained(pattern.constant_lines(&samples)))
}

/// Examines a panel that passes the slow pattern: first each timing at its limit, then the busy flag.
fn examine_at_speed(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Symptom, RigError> {
    let timings = timings_failing_at_limit(rig, setup)?;
    if !timings.is_empty() {
        // The test of the busy flag runs at the usual speed, so it could not be trusted on this panel.
        return Ok(Symptom::Timings(timings));
    }
    for &enable in setup.panel.enables() {
        let fault = busy_flag::examine(rig, setup, enable)?;
        if let Some(fault) = fault {
            return Ok(Symptom::BusyFlag(enable, fault));
        }
    }
    Ok(Symptom::Sound)
}

/// Plays the pattern with each timing at its limit in turn, and returns those with which it fails.
fn timings_failing_at_limit(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Vec<Timing>, RigError> {
    let mut failing = Vec::new();
    for timing in TIMING_ORDER {
        let includes_a_failing_timing = match timing {
            Timing::Pulse => failing.contains(&Timing::ReadDelay),
            Timing::Cycle => !failing.is_empty(),
            _ => false,
        };
        if includes_a_failing_timing {
            // It would fail whether or not this timing is at fault.
            continue;
        }
        let passes = TestPattern::new(setup, PatternMode::AtLimit(timing)).passes_on(rig)?;
        if !passes {
            failing.push(timing);
        }
    }
    Ok(failing)
}

/// Looks for one fault with which a simulated panel returns the same wrong `samples`. It does not use the rig.
fn find_single_fault(pattern: &TestPattern, samples: &[u8], silent: &[Enable]) -> Option<Symptom> {
    if let [enable] = *silent
        && pattern.fits(samples, &[Defect::Dead(enable).into()])
    {
        return Some(Symptom::Silent(enable));
    }
    if let Some(enable) = find_busy_flag_stuck_high(pattern, samples) {
        return Some(Symptom::BusyFlag(enable, BusyFlagFault::NeverLow));
    }
    let suspects = wiring::suspects(pattern, samples);
    if suspects.is_empty() { None } else { Some(Symptom::Wiring(suspects)) }
}

/// The first controller whose busy flag is stuck high, if that explains `samples`.
fn find_busy_flag_stuck_high(pattern: &TestPattern, samples: &[u8]) -> Option<Enable> {
    let defect = Defect::BusyStuck { high: true };
    let on_every_controller = Fault { defect, on: None };
    if pattern.fits(samples, &[on_every_controller]) {
        return Some(Enable::E1);
    }
    let mut enables = pattern.setup.panel.enables().iter().copied();
    enables.find(|&enable| pattern.fits(samples, &[Fault { defect, on: Some(enable) }]))
}
