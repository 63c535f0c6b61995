//! When a program looks at the panel.

use super::{BusPeer, Player, Program};
use lcd_hil_emulator::{Nanos, Pins};

#[derive(Debug, Default)]
pub struct SamplePoints {
    /// For each poll, from the end of the transfer before it to the start of its first reading.
    pub polls: Vec<Nanos>,
    /// For each sample, from the last time that the supply was switched on. Polls before it count as short.
    pub since_power_on: Vec<Nanos>,
    pins: Option<Pins>,
    rise: Nanos,
    fall: Nanos,
    power_on: Nanos,
}

pub fn sample_points(program: &Program) -> SamplePoints {
    let mut points = SamplePoints::default();
    Player::default().play_all(program, &mut points).expect("each poll is ready at once");
    points
}

impl BusPeer for SamplePoints {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = self.pins.replace(pins).unwrap_or(Pins::IDLE);
        match (before.e1 || before.e2, pins.e1 || pins.e2) {
            (false, true) => self.rise = at,
            (true, false) => self.fall = at,
            _ if pins.power && !before.power => self.power_on = at,
            _ => {}
        }
    }

    fn sample(&mut self, _at: Nanos) {
        self.since_power_on.push(self.rise.since(self.power_on));
    }

    fn is_busy(&mut self, _at: Nanos) -> bool {
        self.polls.push(self.rise.since(self.fall));
        false
    }
}
