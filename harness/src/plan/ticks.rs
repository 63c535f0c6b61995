//! Converts between times and the sequencer's ticks.

use lcd_hil_emulator::Nanos;
use lcd_hil_protocol::program::{TICK_NS, Ticks};

/// The fewest ticks that last at least `time`, which has to be under 34 seconds.
pub fn ticks_at_least(time: Nanos) -> u32 {
    time.0.div_ceil(TICK_NS.into()) as u32
}

/// The most ticks that last at most `time`, which has to be under 4 seconds.
pub fn ticks_at_most(time: Nanos) -> u32 {
    time.0 as u32 / TICK_NS
}

/// How long these ticks last.
pub fn nanos(ticks: Ticks) -> Nanos {
    Nanos(u64::from(ticks.0) * u64::from(TICK_NS))
}
