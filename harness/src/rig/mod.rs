//! A rig runs programs and returns what it sampled. It knows no verdicts.
//!
//! A bench and the virtual rig are both a `Bench` around a `Device`. They differ only in where the probe
//! and the port come from, and in how long the host waits for them.

pub mod bench;
pub mod config;
mod error;
mod open;
pub mod simulated;
mod supply;

pub use bench::{
    RecoverySteps, discovery,
    firmware::FirmwareImage,
    user_firmware::{FirmwareEvent, StopReason, UserFirmware},
};
pub use config::{file::RigFile, spec::RigSpec};
pub use error::RigError;
pub use supply::power_cycle;

use crate::{
    plan::{Observations, Plan, Program},
    record::Firmware,
};
use lcd_hil_emulator::Nanos;
use std::sync::Arc;

pub trait Rig: Send {
    /// The rig may start `next` as soon as `program` has finished. If the next call is for
    /// another program, what it saw of that one is dropped unread.
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError>;

    /// Runs a plan's programs, up to one in which the panel never became ready.
    fn run_plan(&mut self, plan: &Plan) -> Result<Vec<Observations>, RigError> {
        let mut seen = Vec::new();
        self.run_into(plan, None, &mut seen).map(|()| seen)
    }

    /// The same, for the samples alone.
    fn sample(&mut self, plan: &Plan) -> Result<Vec<u8>, RigError> {
        Ok(self.run_plan(plan)?.into_iter().flat_map(|seen| seen.samples).collect())
    }

    /// As [`Self::run_plan`], keeping what was seen before an error. `next` is the plan that is likely to follow.
    fn run_into(&mut self, plan: &Plan, next: Option<&Plan>, seen: &mut Vec<Observations>) -> Result<(), RigError> {
        for (index, program) in plan.programs.iter().enumerate() {
            // A program's results wait for the start of the next, and a rig error meanwhile would lose them.
            let next = plan.programs.get(index + 1).or(next.and_then(|next| next.programs.first()));
            if seen.last().is_none_or(|last| !last.still_busy) {
                seen.push(self.run(program, next.filter(|next| next.is_brief()))?);
            }
        }
        Ok(())
    }

    /// Has this many full frames echoed, if there is a link.
    fn test_link(&mut self, _frames: usize) -> Result<(), RigError> {
        Ok(())
    }

    /// Runs someone's firmware in place of its own, and puts its own back without disturbing the panel.
    fn run_user_firmware(
        &mut self,
        _guest: &UserFirmware,
        _see: &mut dyn FnMut(FirmwareEvent),
    ) -> Result<StopReason, RigError> {
        Err(RigError::Disconnected)
    }

    /// Gets the rig going again after `error`, or gives the last error once no remedy is left.
    fn recover(&mut self, error: RigError, _remedies: &mut RecoverySteps) -> Result<(), RigError> {
        Err(error)
    }

    /// What [`Self::recover`] has done since the last call, and why.
    fn take_recoveries(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// The rig's own clock as of its last answer.
    fn clock(&self) -> Nanos;

    /// The firmware's log since the last call.
    fn take_log(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// The firmware that it runs, if any.
    fn firmware(&self) -> Option<Firmware> {
        None
    }
}
