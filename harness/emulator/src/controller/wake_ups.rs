//! Recognises Hitachi's three wake-ups, which bring a controller to 8-bit mode from any state.

use crate::{Bits, Limits, Nanos, Rule, rule::Breach};

pub const GAPS: [&str; 2] =
    ["the second wake-up came {} after the first", "the third wake-up came {} after the second"];
pub const READ_BETWEEN: &str = "the controller was read between two wake-ups";

/// Whether a write pulse has the form of a wake-up.
pub fn is_wake_up(rs: bool, data: Bits) -> bool {
    !rs && data.only(0xF0) == Bits::new(0x30, 0xF0)
}

#[derive(Debug, Clone, Default)]
pub struct WakeUps {
    /// How many have come in a row, and when the last did.
    seen: Option<(usize, Nanos)>,
    read_since: bool,
    /// This attempt has been faulted once already.
    reported: bool,
}

/// What a write pulse was.
pub enum Pulse {
    Other,
    WakeUp,
    /// The third wake-up.
    Last,
    /// A wake-up that came too soon or after a read. The count starts again from it.
    Spoiled(Breach),
}

impl WakeUps {
    pub fn write(&mut self, at: Nanos, rs: bool, data: Bits, limits: &Limits) -> Pulse {
        if !is_wake_up(rs, data) {
            *self = Self::default();
            return Pulse::Other;
        }
        let read_since = std::mem::take(&mut self.read_since);
        let Some((count, last)) = self.seen.replace((1, at)) else { return Pulse::WakeUp };
        let outcome = if read_since {
            Err(Breach(Rule::InitSequence, READ_BETWEEN.to_owned()))
        } else {
            Breach::at_least(Rule::InitSequence, GAPS[count - 1], at.since(last), limits.wake_up[count - 1])
        };
        match outcome {
            Ok(()) if count == 2 => {
                *self = Self::default();
                Pulse::Last
            }
            Ok(()) => {
                self.seen = Some((2, at));
                Pulse::WakeUp
            }
            Err(_) if self.reported => Pulse::WakeUp,
            Err(breach) => {
                self.reported = true;
                Pulse::Spoiled(breach)
            }
        }
    }

    pub fn read(&mut self, reported: bool) {
        self.read_since = self.seen.is_some();
        self.reported |= reported;
    }

    /// When the next wake-up may come, if some have.
    pub fn next(&self, limits: &Limits) -> Option<Nanos> {
        self.seen.map(|(count, last)| last + limits.wake_up[count - 1])
    }
}
