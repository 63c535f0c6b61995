//! Owns the two rigs that need no hardware. No other folder names the virtual rig's crate.
//!
//! - `model` plays programs straight on the simulated panel.
//! - `virtual_rig` hands a simulated probe and serial port to the code in `bench/`, which does the rest.

mod model;
#[cfg(unix)]
mod virtual_rig;

pub(super) use model::ModelRig;
#[cfg(unix)]
pub(super) use virtual_rig::start_virtual_rig;

// Tests in other folders break the virtual rig on purpose.
#[cfg(all(test, unix))]
pub(super) use virtual_rig::virtual_connection;
#[cfg(all(test, unix))]
pub use {
    lcd_hil_virtual_rig::{BusRecorder, Glitch, LinkDirection, RigFault, VirtualRig},
    virtual_rig::virtual_bench_config,
};

/// The virtual rig's serial port is a pseudo-terminal, which this system lacks.
#[cfg(not(unix))]
pub(super) fn start_virtual_rig(
    _panel: lcd_hil_panel_sim::SimulatedPanel,
) -> Result<super::bench::BenchConfig, super::RigError> {
    Err(super::RigError::Access {
        action: "start the virtual rig".to_owned(),
        cause: "it needs a Unix pseudo-terminal; use --rig model".to_owned(),
    })
}
