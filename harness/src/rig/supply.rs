//! Power-cycles the panel, and checks the switch of its supply on the way.

use super::{Rig, RigError};
use crate::plan::{self, PlanSetup};
use lcd_hil_emulator::Nanos;

/// Switches the panel off and on, and returns how long the required waits took.
///
/// The data lines are pulled up to the panel's supply, so they show whether the switch and the transceiver work.
pub fn power_cycle(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Nanos, RigError> {
    let plan = plan::power_cycle(setup);
    let samples = rig.sample(&plan)?;
    let [while_off, while_on] = samples[..] else {
        return Err(RigError::SupplySamples(samples.len()));
    };
    if while_on == 0x00 {
        return Err(RigError::NoSupply);
    }
    if while_off != 0x00 {
        return Err(RigError::SupplyStaysOn(while_off));
    }
    let items = plan.programs.iter().flat_map(|program| &program.items);
    Ok(items.map(|item| item.required_wait).sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        plan::{Observations, Program},
        testing::{KS0066U, ideal, panel},
    };
    use lcd_hil_emulator::Width;
    use std::sync::Arc;

    /// Returns three samples, whatever the program.
    struct ThreeSampleRig;

    impl Rig for ThreeSampleRig {
        fn run(&mut self, _program: &Arc<Program>, _next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
            Ok(Observations { samples: vec![0x00, 0xFF, 0xFF], ..Observations::default() })
        }

        fn clock(&self) -> Nanos {
            Nanos::ZERO
        }
    }

    #[test]
    fn a_wrong_number_of_samples_is_given() {
        let error = power_cycle(&mut ThreeSampleRig, ideal(&panel(KS0066U), Width::Eight)).unwrap_err();
        assert_eq!(
            error.to_string(),
            "the supply check takes 2 samples, one with the supply off and one with it on, and the rig returned 3; \
             this is a bug in lcd-hil"
        );
    }
}
