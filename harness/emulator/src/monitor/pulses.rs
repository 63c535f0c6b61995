//! Finds the pulses of E in a recording's bus states.

use crate::{
    BusState, Enable, Nanos, Pins,
    bits::HIGH_NIBBLE,
    controller::{FLOATING_PULSE, TransferKind},
};

/// A pulse of E whose rise and fall are both in the recording.
#[derive(Debug, Clone, Copy)]
pub struct RecordedPulse {
    rise: Nanos,
    pub fall: Nanos,
    /// The levels that the fall latched.
    pub pins: Pins,
}

impl RecordedPulse {
    pub fn kind(&self) -> TransferKind {
        TransferKind::of(self.pins)
    }

    pub fn is_write(&self) -> bool {
        !self.pins.rw
    }

    /// Whether this is an instruction write with the high nibble of `instruction` on DB7 to DB4.
    pub fn begins_instruction(&self, instruction: u8) -> bool {
        self.kind() == TransferKind::InstructionWrite && (self.pins.data.value() & HIGH_NIBBLE) == instruction
    }

    /// Whether this is a write with its data lines all low or all high, as they are when they float.
    /// Lines that are not driven do not count.
    pub fn is_blank(&self) -> bool {
        let data = self.pins.data;
        self.is_write() && (data.value() == 0 || data.value() == data.mask())
    }

    /// Whether this looks like E floating high while the MCU is in reset.
    pub fn is_floating(&self) -> bool {
        self.is_blank() && self.fall.since(self.rise) >= FLOATING_PULSE
    }
}

/// The whole pulses on one enable in `states`. Before the first of those, the pins are at `before`.
pub fn find_pulses(mut before: Pins, states: &[BusState], enable: Enable) -> Vec<RecordedPulse> {
    let mut pulses = Vec::new();
    let mut last_rise = None;
    for state in states {
        let was_high = before.enable(enable);
        let is_high = state.pins.enable(enable);
        if is_high && !was_high {
            // An E that comes up together with the supply is not a pulse from the host.
            last_rise = before.power.then_some(state.at);
        }
        if was_high
            && !is_high
            && let Some(rise) = last_rise
        {
            pulses.push(RecordedPulse { rise, fall: state.at, pins: before });
        }
        before = state.pins;
    }
    pulses
}
