//! The benchmarks' baseline: the default run, at one host round trip for each transfer.

use crate::{
    engine::station::{DEFAULT_PANEL, StationConfig},
    plan,
    rig::RigSpec,
    script,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Panel, Width};
use std::time::Duration;

/// Plays the built-in suite on the virtual rig, with a round trip for each transfer. Returns how many round trips
/// that takes, and their rig time. Nothing is judged.
pub fn round_trip_baseline() -> Result<(usize, Duration), String> {
    let panel = Panel::built_in(DEFAULT_PANEL, None).map_err(|error| error.to_string())?;
    let config = StationConfig::new(RigSpec::Virtual, panel);
    let cases = script::load(&[]).map_err(|error| error.to_string())?;
    let mut rig = config.open(&Interrupt::default()).map_err(|error| error.to_string())?;

    let started = rig.clock();
    let mut round_trips = 0;
    for width in [Width::Four, Width::Eight] {
        for case in cases.iter().filter(|case| case.applies_to(&config.panel, width)) {
            let plan = plan::plan_with_round_trips(case, config.setup(width)).map_err(|error| error.to_string())?;
            let observations = rig.run_plan(&plan).map_err(|error| error.to_string())?;
            round_trips += observations.len();
        }
    }
    let rig_time = rig.clock().since(started);
    Ok((round_trips, rig_time.into()))
}
