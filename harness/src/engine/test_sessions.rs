//! Sessions on a rig that a test keeps hold of, so that it can break it.

use super::{session::Session, station::StationConfig};
use crate::{
    rig::{
        Rig, RigError, RigSpec,
        bench::{Bench, BenchConfig, link::Timeouts},
        simulated::VirtualRig,
    },
    testing::{KS0066U, panel},
};
use lcd_hil_panel_sim::SimulatedPanel;
use std::{sync::Arc, time::Duration};

pub const PATIENT: Timeouts = Timeouts { factor: 3, slack: Duration::from_secs(2) };

/// Its panel has bit 3 of the first cell stuck low.
pub fn virtual_rig() -> Arc<VirtualRig> {
    Arc::new(VirtualRig::start(SimulatedPanel::new(&panel(KS0066U), &["ddram-bit=0:3".parse().unwrap()])).unwrap())
}

pub fn session_on(rig: Result<Box<dyn Rig>, RigError>) -> Session {
    Session::on(rig, StationConfig::new(RigSpec::Virtual, panel(KS0066U)), Default::default())
}

pub fn session(upkeep: BenchConfig) -> Session {
    session_on(Bench::open(upkeep, &Default::default()).map(|bench| Box::new(bench) as _))
}
