//! The rigs that need no hardware.

pub mod model;
#[cfg(unix)]
pub mod virtual_rig;

#[cfg(unix)]
pub use virtual_rig::start_virtual_rig;

// Tests in other folders break the virtual rig on purpose.
#[cfg(all(test, unix))]
pub use lcd_hil_virtual_rig::{BusRecorder, Glitch, LinkDirection, RigFault, VirtualRig};

/// The virtual rig's serial port is a pseudo-terminal, which this system lacks.
#[cfg(not(unix))]
pub fn start_virtual_rig(
    _panel: lcd_hil_panel_sim::SimulatedPanel,
) -> Result<super::bench::BenchConfig, super::RigError> {
    Err(super::RigError::Access {
        doing: "start the virtual rig".to_owned(),
        cause: "it needs a Unix pseudo-terminal; use --rig model".to_owned(),
    })
}
