//! A rig runs programs and returns what it sampled. It knows no verdicts.
//!
//! A bench and the virtual rig are both a [`Device`]. They differ only in where the probe
//! and the port come from, and in how long the host waits for them.

mod device;
mod discovery;
mod error;
mod file;
mod firmware;
mod link;
mod model;
mod spec;
mod target;
#[cfg(test)]
mod tests;

pub use error::RigError;
pub use file::RigFile;
pub use spec::{OpenRig, RigSpec};

use crate::{
    plan::{Plan, Program},
    record::Firmware,
};
use lcd_hil_emulator::Nanos;

/// What a rig saw during one program.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Observations {
    /// For each poll that ended, how many readings were busy.
    pub busy_readings: Vec<u16>,
    /// The data lines at each sample point.
    pub samples: Vec<u8>,
    /// The poll after those reached its limit, and the program stopped there.
    pub still_busy: bool,
}

pub trait Rig {
    fn run(&mut self, program: &Program) -> Result<Observations, RigError>;

    /// Runs a plan's programs, up to one in which the panel never became ready.
    fn run_plan(&mut self, plan: &Plan) -> Result<Vec<Observations>, RigError> {
        let mut seen: Vec<Observations> = Vec::new();
        for program in &plan.programs {
            if seen.last().is_none_or(|last| !last.still_busy) {
                seen.push(self.run(program)?);
            }
        }
        Ok(seen)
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
