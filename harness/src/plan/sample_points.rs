//! When a program looks at the panel.

use super::{BusPeer, Player, Program};
use lcd_hil_emulator::{Nanos, Pins};

/// The times of a program's polls, samples and pulses.
#[derive(Debug, Default)]
pub struct SamplePoints {
    /// For each poll, the time from the end of the transfer before it to the start of its first reading.
    pub polls: Vec<Nanos>,
    /// For each sample, the time since the supply was last switched on. Polls before it count as ready at once.
    pub since_power_on: Vec<Nanos>,
    /// The time of each fall of an enable, from the program's start.
    pub falls: Vec<Nanos>,
}

/// Finds the times of a program's polls and samples, without a rig.
pub fn sample_points(program: &Program) -> SamplePoints {
    let mut recorder = SamplePointRecorder {
        points: SamplePoints::default(),
        pins: Pins::IDLE,
        last_rise: Nanos::ZERO,
        last_fall: Nanos::ZERO,
        last_power_on: Nanos::ZERO,
    };
    Player::default().play_all(program, &mut recorder).expect("each poll is ready at once");
    recorder.points
}

/// Stands in for a panel that is always ready, and notes when it is read.
struct SamplePointRecorder {
    points: SamplePoints,
    pins: Pins,
    /// When an enable last rose.
    last_rise: Nanos,
    /// When an enable last fell.
    last_fall: Nanos,
    last_power_on: Nanos,
}

impl BusPeer for SamplePointRecorder {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        if pins.pulse_began_since(self.pins) {
            self.last_rise = at;
        } else if pins.pulse_ended_since(self.pins) {
            self.last_fall = at;
            self.points.falls.push(at);
        } else if pins.power && !self.pins.power {
            self.last_power_on = at;
        }
        self.pins = pins;
    }

    fn sample(&mut self, _at: Nanos) {
        self.points.since_power_on.push(self.last_rise.since(self.last_power_on));
    }

    fn is_busy(&mut self, _at: Nanos) -> bool {
        self.points.polls.push(self.last_rise.since(self.last_fall));
        false
    }
}
