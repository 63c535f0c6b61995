//! What a well-timed pulse does in strict mode: power-on wait, wake-ups, nibble phase, then execution.

use super::{
    Controller, InterfaceState, TransferKind, WakeUpCounter, interface::nibble_phase_breach, wake_ups::WakeUpOutcome,
};
use crate::{Bits, Nanos, Pins, Rule, Width, rule::Breach};

impl Controller {
    /// Takes a pulse that ends at `at` and has met the bus timings. An error leaves the controller's state unknown.
    pub(super) fn take_strict_pulse(&mut self, at: Nanos, pins: Pins) -> Result<(), Breach> {
        let kind = TransferKind::of(pins);
        self.check_power_on_wait(at, kind)?;

        let outcome = self.count_strict_wake_up(at, pins);
        let is_third_wake_up = matches!(outcome, WakeUpOutcome::Complete);
        self.apply_wake_up_outcome(at, pins, outcome);

        self.decode_strict(at, pins)?;
        if is_third_wake_up {
            // Whatever its width and nibble phase were, the controller has now taken an 8-bit function set.
            self.complete_wake_ups();
            self.execute_transfer(at, kind, pins.data)?;
        }
        Ok(())
    }

    fn count_strict_wake_up(&mut self, at: Nanos, pins: Pins) -> WakeUpOutcome {
        if pins.rw {
            self.wake_ups.note_read();
            if self.has_missed_wake_ups() {
                // This read gets a finding of its own, so the wake-up after it needs none.
                self.wake_ups.mark_reported();
            }
            return WakeUpOutcome::NotAWakeUp;
        }
        if self.may_replace_wake_ups(pins) {
            self.wake_ups = WakeUpCounter::default();
            return WakeUpOutcome::NotAWakeUp;
        }
        self.wake_ups.note_write(at, pins, &self.limits)
    }

    fn apply_wake_up_outcome(&mut self, at: Nanos, pins: Pins, outcome: WakeUpOutcome) {
        let is_unknown = self.interface.is_unknown();
        match outcome {
            WakeUpOutcome::NotAWakeUp => self.note_ordinary_pulse(at, pins),
            WakeUpOutcome::Counted if is_unknown => self.become_busy_with_wake_up(at),
            WakeUpOutcome::Faulty(breach) if self.needs_wake_ups() => {
                self.report(at, breach);
                self.lose_track(at);
            }
            // A controller in a known state needs no wake-ups, and takes them as ordinary function sets.
            WakeUpOutcome::Counted | WakeUpOutcome::Faulty(_) => {}
            // The third takes effect once it has been decoded in the old state, where it may still break a rule.
            WakeUpOutcome::Complete => {}
        }
    }

    /// Takes a pulse that is not a wake-up.
    fn note_ordinary_pulse(&mut self, at: Nanos, pins: Pins) {
        if self.has_missed_wake_ups() {
            let message = "the controller was used before the three wake-ups; start with `init`";
            self.report(at, Breach::new(Rule::InitSequence, message));
        }
        if self.interface.is_unknown() {
            // The controller may have taken this pulse for anything, so the wait starts again.
            self.lose_track(at);
        }
        if !pins.rw {
            self.is_just_reset = false;
        }
    }

    /// Whether the state is unknown because the wake-ups have not come, and no finding has said so yet.
    fn has_missed_wake_ups(&self) -> bool {
        self.interface == InterfaceState::Unknown { explained: false }
    }

    /// Takes the pulse as a byte or as half of one, and executes a byte that is complete.
    fn decode_strict(&mut self, at: Nanos, pins: Pins) -> Result<(), Breach> {
        let kind = TransferKind::of(pins);
        match self.interface {
            // There is no telling what the controller makes of the pulse.
            InterfaceState::Unknown { .. } => Ok(()),
            InterfaceState::Ready(Width::Eight) => {
                self.check_busy(at, kind)?;
                self.execute_transfer(at, kind, pins.data)
            }
            InterfaceState::Ready(Width::Four) => {
                self.check_busy(at, kind)?;
                self.interface = InterfaceState::mid_byte(pins);
                Ok(())
            }
            InterfaceState::MidByte { kind: first_kind, first_half } => {
                if kind != first_kind {
                    return Err(nibble_phase_breach(first_kind, kind));
                }
                self.interface = InterfaceState::Ready(Width::Four);
                self.execute_transfer(at, kind, Bits::from_nibbles(first_half, pins.data))
            }
        }
    }
}
