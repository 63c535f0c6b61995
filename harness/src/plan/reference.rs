//! The emulator as the planner and the judge use it.

use super::{PlanSetup, Tolerances};
use lcd_hil_emulator::{Emulator, Nanos, Pins};

/// The emulator, behind a rig whose supply takes time to switch.
#[derive(Debug)]
pub struct ReferenceModel {
    pub emulator: Emulator,
    /// When an enable last rose.
    pub last_rise: Option<Nanos>,
    /// When an enable last fell.
    pub last_fall: Nanos,
    tolerances: Tolerances,
    pins: Pins,
}

impl ReferenceModel {
    pub fn new(setup: PlanSetup) -> Self {
        Self {
            emulator: Emulator::new(setup.panel),
            last_rise: None,
            last_fall: Nanos::ZERO,
            tolerances: setup.tolerances,
            pins: Pins::IDLE,
        }
    }

    /// Takes the levels that the sequencer sets at `at`.
    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = self.pins;
        self.pins = pins;

        if pins.pulse_began_since(before) {
            self.last_rise = Some(at);
        } else if pins.pulse_ended_since(before) {
            self.last_fall = at;
        }

        // The scheduler leaves the bus alone for these times, so the delay puts no change out of order.
        let supply_delay = match (before.power, pins.power) {
            (false, true) => self.tolerances.power_rise,
            (true, false) => self.tolerances.power_fall,
            _ => Nanos::ZERO,
        };
        self.emulator.drive(at + supply_delay, pins);
    }
}
