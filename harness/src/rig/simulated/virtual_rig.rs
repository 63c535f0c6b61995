//! The way to the virtual rig, which offers what a bench does: a probe and a serial port.

use crate::rig::{
    RigError,
    bench::{BenchConfig, device::Connection, link::Timeouts, user_firmware::RunObserver},
    config::file::{DEFAULT_BAUD, DEFAULT_SWD_KHZ},
    error::Doing,
};
use lcd_hil_emulator::BusState;
use lcd_hil_panel_sim::SimulatedPanel;
use lcd_hil_virtual_rig::{BusRecorder, VirtualRig};
use std::{sync::Arc, time::Duration};

/// A simulation on a loaded host can be far slower than the chip. No result depends on it.
const VIRTUAL_PATIENCE: Timeouts = Timeouts { factor: 50, slack: Duration::from_secs(30) };

/// Starts a virtual rig with `panel` on it.
pub fn start_virtual_rig(panel: SimulatedPanel) -> Result<BenchConfig, RigError> {
    let rig = VirtualRig::start(panel).doing("start the virtual rig")?;
    Ok(virtual_bench_config(Arc::new(rig), VIRTUAL_PATIENCE))
}

/// The rig is kept for as long as the connector.
pub fn virtual_bench_config(rig: Arc<VirtualRig>, patience: Timeouts) -> BenchConfig {
    let watched = Arc::clone(&rig);
    let connect = Box::new(move || Ok(Connection { patience, ..virtual_connection(&rig) }));
    BenchConfig {
        connect,
        watch: Box::new(move || Box::new(watched.record())),
        power_cycle: None,
        return_time: Duration::ZERO,
        _lock: None,
    }
}

pub fn virtual_connection(rig: &VirtualRig) -> Connection {
    Connection {
        probe: rig.probe(),
        port: rig.port_name(),
        baud: DEFAULT_BAUD,
        swd_khz: DEFAULT_SWD_KHZ,
        patience: VIRTUAL_PATIENCE,
    }
}

impl RunObserver for BusRecorder {
    fn elapsed(&self) -> Duration {
        self.time().map_or(Duration::MAX, Into::into)
    }

    fn take_bus(&self) -> Vec<BusState> {
        self.take()
    }
}
