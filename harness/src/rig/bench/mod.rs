//! A board that is kept going: reset, reconnected and reflashed, or power-cycled, as need be.

pub mod device;
pub mod discovery;
pub mod firmware;
pub mod hardware;
pub mod link;
pub mod lock;
pub mod log;
pub mod playback;
pub mod target;
#[cfg(all(test, unix))]
mod tests;
pub mod user_firmware;

use crate::{
    plan::{Observations, Program},
    record::Firmware,
    rig::{Rig, RigError, config::power_command::PowerCommand},
    support::interrupt::Interrupt,
};
use device::{Connection, Device};
use lcd_hil_emulator::Nanos;
use lock::Lock;
use std::{fmt, sync::Arc, time::Duration};
use target::rescue;
use user_firmware::{FirmwareEvent, RunObserver, StopReason, UserFirmware};

/// Finds the probe and the port afresh. It is all that a bench and the virtual rig differ in.
pub type Connector = Box<dyn Fn() -> Result<Connection, RigError> + Send>;

/// What is tried about a rig error, mildest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum RecoveryStep {
    Reset,
    Reconnect,
    PowerCycle,
}

impl fmt::Display for RecoveryStep {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Reset => "reset the MCU",
            Self::Reconnect => "reconnected, and checked the flash",
            Self::PowerCycle => "ran the power-cycle command",
        })
    }
}

/// The remedies that one piece of work has left. Each is tried once.
#[derive(Debug)]
pub struct RecoverySteps(std::slice::Iter<'static, RecoveryStep>);

impl Default for RecoverySteps {
    fn default() -> Self {
        Self([RecoveryStep::Reset, RecoveryStep::Reconnect, RecoveryStep::PowerCycle].iter())
    }
}

pub struct BenchConfig {
    pub connect: Connector,
    /// Starts watching a guest.
    pub watch: Box<dyn Fn() -> Box<dyn RunObserver> + Send>,
    pub power_cycle: Option<PowerCommand>,
    /// How long a probe that has dropped off the USB, or been power-cycled, is given to come back.
    pub return_time: Duration,
    pub _lock: Option<Lock>,
}

pub struct Bench {
    /// Dropped before whatever `upkeep` keeps alive or locked.
    device: Option<Device>,
    upkeep: BenchConfig,
    interrupt: Interrupt,
    /// The device's clock starts again at each reset.
    time_before: Nanos,
    /// As of the last remedy.
    firmware: Option<Firmware>,
    log: Vec<String>,
    recoveries: Vec<String>,
}

impl Bench {
    pub fn open(upkeep: BenchConfig, interrupt: &Interrupt) -> Result<Self, RigError> {
        let (time_before, firmware, log, recoveries) = Default::default();
        let mut bench =
            Self { device: None, upkeep, interrupt: interrupt.clone(), time_before, firmware, log, recoveries };
        bench.connect(Duration::ZERO).or_else(|error| bench.recover(error, &mut RecoverySteps::default()))?;
        Ok(bench)
    }

    fn connect(&mut self, patience: Duration) -> Result<(), RigError> {
        let open = || {
            let outcome = Device::open((self.upkeep.connect)()?, self.interrupt.clone());
            if let Err(RigError::NoAttach(_)) = outcome {
                // For the next attempt's sake. If it fails too, that attempt says so.
                drop((self.upkeep.connect)().and_then(|connection| rescue(connection.probe, connection.swd_khz)));
            }
            outcome
        };
        self.device = Some(self.interrupt.retry(patience, open)?);
        Ok(())
    }

    /// `None` if there is no such remedy now.
    fn apply(&mut self, remedy: RecoveryStep) -> Option<Result<(), RigError>> {
        if remedy == RecoveryStep::PowerCycle && self.upkeep.power_cycle.is_none() {
            return None;
        }
        let device = self.take_device();
        if remedy == RecoveryStep::Reset {
            return device.map(|device| device.restart().map(|device| self.device = Some(device)));
        }
        drop(device);
        Some(match &self.upkeep.power_cycle {
            Some(command) if remedy == RecoveryStep::PowerCycle => {
                command.run(&self.interrupt).and_then(|()| self.connect(self.upkeep.return_time))
            }
            // A bench that was never there is not waited for.
            _ => self.connect(if self.firmware.is_some() { self.upkeep.return_time } else { Duration::ZERO }),
        })
    }

    fn take_device(&mut self) -> Option<Device> {
        (self.time_before, self.firmware) = (self.clock(), self.firmware());
        self.log.extend(self.device.iter_mut().flat_map(Device::take_log));
        self.device.take()
    }

    fn device(&mut self) -> Result<&mut Device, RigError> {
        self.device.as_mut().ok_or(RigError::Disconnected)
    }
}

impl Rig for Bench {
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        self.device()?.run(program, next)
    }

    fn test_link(&mut self, frames: usize) -> Result<(), RigError> {
        self.device()?.test_link(frames)
    }

    fn run_user_firmware(
        &mut self,
        guest: &UserFirmware,
        see: &mut dyn FnMut(FirmwareEvent),
    ) -> Result<StopReason, RigError> {
        let mut device = self.take_device().ok_or(RigError::Disconnected)?;
        // In one probe-rs session throughout: ending it would let the halted guest run on.
        let ending = guest.run(&mut device.target, &self.upkeep.watch, &self.interrupt, see);
        let restored = device.reinstall();
        let ending = ending?;
        self.device = Some(restored?);
        Ok(ending)
    }

    fn recover(&mut self, mut error: RigError, remedies: &mut RecoverySteps) -> Result<(), RigError> {
        for &remedy in &mut remedies.0 {
            self.interrupt.check()?;
            let Some(outcome) = self.apply(remedy) else { continue };
            self.recoveries.push(format!("{remedy}, after: {error}"));
            match outcome {
                Ok(()) => return Ok(()),
                Err(next) => error = next,
            }
        }
        self.interrupt.check()?;
        Err(error)
    }

    fn clock(&self) -> Nanos {
        self.time_before + self.device.as_ref().map_or(Nanos::ZERO, Device::clock)
    }

    fn take_log(&mut self) -> Vec<String> {
        self.log.drain(..).chain(self.device.iter_mut().flat_map(Device::take_log)).collect()
    }

    fn take_recoveries(&mut self) -> Vec<String> {
        std::mem::take(&mut self.recoveries)
    }

    /// Over all the devices that it has had.
    fn firmware(&self) -> Option<Firmware> {
        match (self.device.as_ref().and_then(Device::firmware), &self.firmware) {
            (Some(now), Some(before)) => {
                Some(Firmware { flashed: now.flashed || before.flashed, resends: now.resends + before.resends, ..now })
            }
            (now, before) => now.or(before.clone()),
        }
    }
}
