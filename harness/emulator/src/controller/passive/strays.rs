//! Passes over strays, which are the pulses that nobody meant. They are neither judged nor decoded.

use crate::{
    Nanos, Operation, Pins,
    controller::{Controller, EdgeTimes},
};

/// Lines twitch as a supply comes and goes. This many pulses without a supply are a host at work.
const DELIBERATE_UNPOWERED_PULSES: u8 = 3;

/// Which pulses are to be passed over.
#[derive(Debug, Clone, Default)]
pub struct Strays {
    /// How many of the coming pulses are strays.
    pub upcoming: usize,
    /// E is high, and this pulse is a stray.
    pub is_in_progress: bool,
    /// How often E has risen since the supply last changed, while the controller had none.
    unpowered_pulses: u8,
}

impl Controller {
    /// Follows the strays through a pin change. Returns whether the change is to be passed over.
    pub(in crate::controller) fn follow_strays(&mut self, at: Nanos, from: Pins, to: Pins) -> bool {
        let is_high = to.enable(self.enable);
        let rises = is_high && !from.enable(self.enable);
        let strays = &mut self.passive.strays;

        if !from.power || !to.power {
            // A pulse that begins without a supply is a stray even if it ends with one.
            strays.is_in_progress = is_high;
            if rises {
                strays.unpowered_pulses = strays.unpowered_pulses.saturating_add(1);
            }
            let is_used_unpowered = !to.power && strays.unpowered_pulses >= DELIBERATE_UNPOWERED_PULSES;
            return !is_used_unpowered;
        }

        if rises && strays.upcoming > 0 {
            strays.upcoming -= 1;
            strays.is_in_progress = true;
        }
        if !strays.is_in_progress {
            return false;
        }
        if !is_high {
            strays.is_in_progress = false;
            // The changes during the stray were not followed, so the times from before it are out of date.
            self.edges = EdgeTimes::default();
            self.log(at, Operation::Stray);
        }
        true
    }
}
