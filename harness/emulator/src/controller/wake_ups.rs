//! Recognises Hitachi's three wake-ups, which bring a controller to 8-bit mode from any state.

use crate::{Bits, Limits, Nanos, Pins, Rule, bits::HIGH_NIBBLE, rule::Breach};

/// A wake-up is a function set for 8-bit mode, of which only DB7 to DB4 matter.
pub const WAKE_UP: u8 = 0x30;
pub const WAKE_UPS_NEEDED: usize = 3;

/// The messages for the two gaps, in the order of [`Limits::wake_up`].
pub const GAP_TEMPLATES: [&str; 2] =
    ["the second wake-up came {} after the first", "the third wake-up came {} after the second"];

/// The breach for a read between two wake-ups. The busy flag may not be read before the third.
pub fn read_between_wake_ups() -> Breach {
    Breach::new(Rule::InitSequence, "the controller was read between two wake-ups")
}

/// Whether a write pulse that latches `pins` has the form of a wake-up.
pub fn is_wake_up(pins: Pins) -> bool {
    !pins.rs && pins.data.only(HIGH_NIBBLE) == Bits::new(WAKE_UP, HIGH_NIBBLE)
}

/// Counts the wake-ups that have come in a row with long enough gaps, in strict mode.
#[derive(Debug, Clone, Default)]
pub struct WakeUpCounter {
    /// This is at most two, since the third wake-up ends the attempt.
    count: usize,
    /// When the last one came, unless `count` is zero.
    last_at: Nanos,
    was_read_since_last: bool,
    /// This attempt has had a finding, and gets no second one.
    is_reported: bool,
}

/// What a pulse was to the count of wake-ups.
pub enum WakeUpOutcome {
    NotAWakeUp,
    /// The pulse counts as the first or the second wake-up.
    Counted,
    /// The pulse is the third wake-up.
    Complete,
    /// The pulse is a wake-up that came too soon or after a read. The count starts again from it.
    Faulty(Breach),
}

impl WakeUpCounter {
    /// Takes a write pulse that ends at `at`.
    pub fn note_write(&mut self, at: Nanos, pins: Pins, limits: &Limits) -> WakeUpOutcome {
        if !is_wake_up(pins) {
            *self = Self::default();
            return WakeUpOutcome::NotAWakeUp;
        }
        let gap = self.check_gap(at, limits);
        self.last_at = at;
        self.was_read_since_last = false;

        if let Err(breach) = gap {
            self.count = 1;
            if self.is_reported {
                return WakeUpOutcome::Counted;
            }
            self.is_reported = true;
            return WakeUpOutcome::Faulty(breach);
        }
        self.count += 1;
        if self.count < WAKE_UPS_NEEDED {
            return WakeUpOutcome::Counted;
        }
        *self = Self::default();
        WakeUpOutcome::Complete
    }

    /// Fails if a wake-up at `at` comes too soon after the last one, or after a read.
    fn check_gap(&self, at: Nanos, limits: &Limits) -> Result<(), Breach> {
        if !self.is_under_way() {
            return Ok(());
        }
        if self.was_read_since_last {
            return Err(read_between_wake_ups());
        }
        let gap = self.count - 1;
        let waited = at.since(self.last_at);
        let required = limits.wake_up[gap];
        if waited < required {
            return Err(Breach::too_short(Rule::InitSequence, GAP_TEMPLATES[gap], waited, required));
        }
        Ok(())
    }

    /// Takes a read pulse.
    pub fn note_read(&mut self) {
        self.was_read_since_last = self.is_under_way();
    }

    /// Notes that this attempt has had its finding from elsewhere.
    pub fn mark_reported(&mut self) {
        self.is_reported = true;
    }

    /// Whether one or two wake-ups have come.
    pub fn is_under_way(&self) -> bool {
        self.count > 0
    }

    /// When the next wake-up may come, if they are under way.
    pub fn next_allowed_at(&self, limits: &Limits) -> Option<Nanos> {
        if !self.is_under_way() {
            return None;
        }
        Some(self.last_at + limits.wake_up[self.count - 1])
    }
}
