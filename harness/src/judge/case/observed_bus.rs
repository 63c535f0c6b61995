//! Puts a rig's observations back on the plan's timeline, beside the emulator.

use super::feed::Feed;
use crate::plan::{BusPeer, ReferenceModel, Setup};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Controller, Enable, Nanos, Pins};

pub struct Rerun {
    pub reference: ReferenceModel,
    pub feed: Feed,
    /// What was promised and what was read, for each sample since this was last emptied.
    pub taken: Vec<(Bits, u8)>,
    /// The last time that a poll saw the flag high.
    pub last_busy: Option<Nanos>,
    /// A poll saw it high after any panel within the datasheet would have been done.
    pub overdue: bool,
}

impl Rerun {
    pub fn new(setup: Setup) -> Self {
        Self {
            reference: ReferenceModel::new(setup),
            feed: Feed::default(),
            taken: Vec::new(),
            last_busy: None,
            overdue: false,
        }
    }

    pub fn controller(&self, enable: Enable) -> &Controller {
        self.reference.emulator.controller(enable)
    }
}

impl BusPeer for Rerun {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        self.reference.drive(at, pins);
    }

    fn sample(&mut self, at: Nanos) {
        if let Some(read) = self.feed.sample() {
            self.taken.push((self.reference.emulator.sample(at, Some(read)), read));
        }
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        let busy = self.feed.is_busy();
        let flag = if busy { BUSY_FLAG } else { 0 };
        self.overdue |= self.reference.emulator.sample(at, Some(flag)).only(BUSY_FLAG).differences(flag) != 0;
        if busy {
            self.last_busy = Some(at);
        }
        busy
    }

    /// A high flag changes nothing in the emulator, and if any is overdue, the last is.
    fn skip(&mut self, _at: Nanos, _period: Nanos, most: u16) -> u16 {
        self.feed.skip(most)
    }
}
