//! Opens each kind of rig.

use super::{
    Rig, RigError, RigFile, RigSpec,
    bench::{Bench, hardware_bench_config},
    simulated::{ModelRig, start_virtual_rig},
};
use crate::support::interrupt::Interrupt;
use lcd_hil_panel_sim::SimulatedPanel;

impl RigSpec {
    /// Opens the rig. Only the simulated kinds call `make_panel`: a bench has whatever is plugged in.
    pub fn open(
        &self,
        make_panel: impl FnOnce() -> SimulatedPanel,
        interrupt: &Interrupt,
    ) -> Result<Box<dyn Rig>, RigError> {
        let config = match self {
            Self::Model => return Ok(Box::new(ModelRig::new(make_panel(), interrupt.clone()))),
            Self::Virtual => start_virtual_rig(make_panel())?,
            Self::Bench(file) => hardware_bench_config(RigFile::clone(file), interrupt)?,
        };
        let bench = Bench::open(config, interrupt)?;
        Ok(Box::new(bench))
    }
}
