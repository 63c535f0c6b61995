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

/// How many round trips that is on the virtual rig, and their rig time. Nothing is judged.
pub fn round_trip_baseline() -> Result<(usize, Duration), String> {
    let config =
        StationConfig::new(RigSpec::Virtual, Panel::built_in(DEFAULT_PANEL, None).map_err(|error| error.to_string())?);
    let cases = script::load(&[]).map_err(|error| error.to_string())?;
    let mut rig = config.open(&Interrupt::default()).map_err(|error| error.to_string())?;
    let (started, mut round_trips) = (rig.clock(), 0);
    for width in [Width::Four, Width::Eight] {
        for case in cases.iter().filter(|case| case.applies_to(&config.panel, width)) {
            let plan = plan::plan_with_round_trips(case, config.setup(width)).map_err(|error| error.to_string())?;
            round_trips += rig.run_plan(&plan).map_err(|error| error.to_string())?.len();
        }
    }
    Ok((round_trips, rig.clock().since(started).into()))
}
