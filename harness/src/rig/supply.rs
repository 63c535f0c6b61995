//! The panel's supply switch.

use super::{Rig, RigError};
use crate::plan::{self, Setup};
use lcd_hil_emulator::Nanos;

/// Resets the panel, and returns the waits that took. The data lines are pulled up to the
/// panel's supply, so they show whether the switch and the transceiver work.
pub fn power_cycle(rig: &mut dyn Rig, setup: Setup) -> Result<Nanos, RigError> {
    let plan = plan::power_cycle(setup);
    match rig.sample(&plan)?[..] {
        [_, 0x00] => Err(RigError::NoSupply),
        [0x00, _] => Ok(plan.programs.iter().flat_map(|program| &program.items).map(|item| item.required).sum()),
        [off, _] => Err(RigError::SupplyStaysOn(off)),
        _ => Err(RigError::Nonsense),
    }
}
