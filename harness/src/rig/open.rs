//! Opens each kind of rig.

use super::{
    Rig, RigError, RigFile, RigSpec,
    bench::{Bench, hardware::hardware_bench_config},
    simulated::{model::Model, start_virtual_rig},
};
use crate::support::interrupt::Interrupt;
use lcd_hil_panel_sim::SimulatedPanel;

impl RigSpec {
    /// `panel` is for the simulated kinds; a bench has what is plugged in.
    pub fn open(
        &self,
        panel: impl FnOnce() -> SimulatedPanel,
        interrupt: &Interrupt,
    ) -> Result<Box<dyn Rig>, RigError> {
        let config = match self {
            Self::Model => return Ok(Box::new(Model::new(panel(), interrupt.clone()))),
            Self::Virtual => start_virtual_rig(panel())?,
            Self::Bench(file) => hardware_bench_config(RigFile::clone(file), interrupt)?,
        };
        Ok(Box::new(Bench::open(config, interrupt)?))
    }
}
