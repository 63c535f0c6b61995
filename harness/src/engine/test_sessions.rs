//! Sessions on a rig that a test keeps hold of, so that it can break it.

use super::{
    session::{Session, SessionOptions},
    station::StationConfig,
};
use crate::{
    rig::{Bench, BenchConfig, Rig, RigError, RigSpec, Timeouts, VirtualRig, virtual_bench_config},
    support::interrupt::Interrupt,
    testing::{KS0066U, panel},
};
use lcd_hil_panel_sim::{Fault, SimulatedPanel};
use std::{sync::Arc, time::Duration};

/// Shorter than the virtual rig's own, since these tests wait for timeouts to run out.
const TEST_TIMEOUTS: Timeouts = Timeouts { factor: 3, slack: Duration::from_secs(2) };

/// Bit 3 of the first cell is stuck low.
pub fn stuck_bit() -> Fault {
    "ddram-bit=0:3".parse().unwrap()
}

/// A virtual rig whose panel has the [`stuck_bit`].
pub fn virtual_rig() -> Arc<VirtualRig> {
    let panel = SimulatedPanel::new(&panel(KS0066U), &[stuck_bit()]);
    Arc::new(VirtualRig::start(panel).unwrap())
}

/// Makes a bench of `rig`, which the test may alter before it opens a session.
pub fn bench_config(rig: &Arc<VirtualRig>) -> BenchConfig {
    virtual_bench_config(Arc::clone(rig), TEST_TIMEOUTS)
}

/// A session on a bench. If the bench does not open, the record of each case says so.
pub fn session_on_bench(config: BenchConfig) -> Session {
    match Bench::open(config, &Interrupt::default()) {
        Ok(bench) => session_on(Ok(Box::new(bench))),
        Err(error) => session_on(Err(error)),
    }
}

/// A session on any rig, which it takes for a virtual one with the KS0066U panel.
pub fn session_on(rig: Result<Box<dyn Rig>, RigError>) -> Session {
    let config = StationConfig::new(RigSpec::Virtual, panel(KS0066U));
    Session::on(rig, config, SessionOptions::default())
}
