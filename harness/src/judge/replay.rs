//! Puts a rig's observations back on the plan's timeline, beside the emulator.

use crate::{
    plan::{Bus, Reference, Setup},
    rig::Observations,
};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Controller, Enable, Nanos, Pins};
use std::collections::VecDeque;

pub struct Replay {
    pub reference: Reference,
    /// What was promised and what was read, for each sample since this was last emptied.
    pub taken: Vec<(Bits, u8)>,
    /// The last time that a poll saw the flag high.
    pub last_busy: Option<Nanos>,
    /// A poll saw it high after any panel within the datasheet would have been done.
    pub overdue: bool,
    busy_readings: VecDeque<u16>,
    samples: VecDeque<u8>,
    /// The poll after the last that ended has yet to be replayed.
    endless_poll: bool,
    in_endless_poll: bool,
    ran_short: bool,
}

impl Replay {
    pub fn new(setup: Setup) -> Self {
        Self {
            reference: Reference::new(setup),
            taken: Vec::new(),
            last_busy: None,
            overdue: false,
            busy_readings: VecDeque::new(),
            samples: VecDeque::new(),
            endless_poll: false,
            in_endless_poll: false,
            ran_short: false,
        }
    }

    pub fn controller(&self, enable: Enable) -> &Controller {
        self.reference.emulator.controller(enable)
    }

    pub fn load(&mut self, seen: &Observations) {
        (self.busy_readings, self.samples) = (seen.busy_readings.clone().into(), seen.samples.clone().into());
        self.endless_poll = seen.still_busy;
    }

    /// Whether the observations were exactly as many as the program asked for.
    pub fn is_used_up(&self) -> bool {
        !self.ran_short
            && self.busy_readings.is_empty()
            && self.samples.is_empty()
            && self.endless_poll == self.in_endless_poll
    }
}

impl Bus for Replay {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        self.reference.drive(at, pins);
    }

    fn sample(&mut self, at: Nanos) {
        match self.samples.pop_front() {
            Some(read) => self.taken.push((self.reference.emulator.sample(at, Some(read)), read)),
            None => self.ran_short = true,
        }
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        let busy = match self.busy_readings.front_mut() {
            Some(0) => {
                self.busy_readings.pop_front();
                false
            }
            Some(left) => {
                *left -= 1;
                true
            }
            None => {
                self.in_endless_poll = true;
                true
            }
        };
        let flag = if busy { BUSY_FLAG } else { 0 };
        self.overdue |= self.reference.emulator.sample(at, Some(flag)).only(BUSY_FLAG).differences(flag) != 0;
        if busy {
            self.last_busy = Some(at);
        }
        busy
    }
}
