//! Power-cycles the panel, and checks the switch of its supply on the way.

use super::{Rig, RigError};
use crate::plan::{self, Setup};
use lcd_hil_emulator::Nanos;

/// Switches the panel off and on, and returns how long the required waits took.
///
/// The data lines are pulled up to the panel's supply, so they show whether the switch and the transceiver work.
pub fn power_cycle(rig: &mut dyn Rig, setup: Setup) -> Result<Nanos, RigError> {
    let plan = plan::power_cycle(setup);
    let samples = rig.sample(&plan)?;
    let [while_off, while_on] = samples[..] else {
        return Err(RigError::Nonsense);
    };
    if while_on == 0x00 {
        return Err(RigError::NoSupply);
    }
    if while_off != 0x00 {
        return Err(RigError::SupplyStaysOn(while_off));
    }
    let items = plan.programs.iter().flat_map(|program| &program.items);
    Ok(items.map(|item| item.required).sum())
}
