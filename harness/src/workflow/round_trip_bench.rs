//! The benchmarks' baseline: the default run, at one host round trip for each transfer.

use crate::{
    engine::station::{DEFAULT_PANEL, Mount},
    plan,
    rig::RigSpec,
    script,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Panel, Width};
use std::time::Duration;

/// How many round trips that is on the virtual rig, and their rig time. Nothing is judged.
pub fn round_trip_baseline() -> Result<(usize, Duration), String> {
    let mount = Mount::new(RigSpec::Virtual, Panel::built_in(DEFAULT_PANEL, None).map_err(|error| error.to_string())?);
    let cases = script::load(&[]).map_err(|error| error.to_string())?;
    let mut rig = mount.open(&Interrupt::default()).map_err(|error| error.to_string())?;
    let (started, mut round_trips) = (rig.clock(), 0);
    for width in [Width::Four, Width::Eight] {
        for case in cases.iter().filter(|case| case.applies_to(&mount.panel, width)) {
            let plan = plan::plan_singly(case, mount.setup(width)).map_err(|error| error.to_string())?;
            round_trips += rig.run_plan(&plan).map_err(|error| error.to_string())?.len();
        }
    }
    Ok((round_trips, rig.clock().since(started).into()))
}
