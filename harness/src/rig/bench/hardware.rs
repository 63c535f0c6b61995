//! The way to a real bench: its lock, its probe and its port.

use super::{BenchConfig, device::Connection, discovery, link::Timeouts, lock::Lock};
use crate::{
    rig::{RigError, RigFile},
    support::interrupt::Interrupt,
};
use std::time::{Duration, Instant};

const BENCH_PATIENCE: Timeouts = Timeouts { factor: 1, slack: Duration::from_millis(500) };
const USB_RETURN_TIME: Duration = Duration::from_secs(10);

pub fn hardware_bench_config(file: RigFile, interrupt: &Interrupt) -> Result<BenchConfig, RigError> {
    let _lock = Some(Lock::take(&discovery::full_name(&file.probe), file.lock_wait, interrupt)?);
    let power_cycle = file.power_cycle.clone();
    let connect = Box::new(move || {
        let (probe, port) = discovery::open(&file.probe, file.port.as_deref())?;
        Ok(Connection { probe, port, baud: file.baud, swd_khz: file.swd_khz, patience: BENCH_PATIENCE })
    });
    Ok(BenchConfig {
        connect,
        watch: Box::new(|| Box::new(Instant::now())),
        power_cycle,
        return_time: USB_RETURN_TIME,
        _lock,
    })
}
