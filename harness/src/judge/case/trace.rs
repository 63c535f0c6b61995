//! Every edge of a case as it ran.

use super::feed::Feed;
use crate::{
    plan::{BusPeer, Observations, Plan, Player},
    record::{Diagram, DiagramBuilder},
};
use lcd_hil_emulator::{BUSY_FLAG, Bits, BusState, Nanos, Panel, Pins, Width};

pub struct CaseTrace<'a> {
    pub plan: &'a Plan,
    pub seen: &'a [Observations],
    /// When it first went wrong.
    pub failed_at: Nanos,
}

impl CaseTrace<'_> {
    pub fn diagram(&self, panel: &Panel) -> Option<Diagram> {
        let mut excerpt = DiagramBuilder::default();
        excerpt.mark(self.failed_at);
        self.play(&mut |moment| excerpt.push(moment));
        excerpt.finish(panel)
    }

    /// Hands over each change of the pins and each sample, with times from the start of the case.
    pub fn play(&self, take: &mut dyn FnMut(BusState)) {
        let mut player = Player::default();
        let now = BusState { at: Nanos::ZERO, pins: Pins::IDLE, read: Bits::UNKNOWN };
        take(now);
        let mut scope = Scope { feed: Feed::default(), lines: 0, now, take };
        for (program, seen) in self.plan.programs.iter().zip(self.seen) {
            (scope.feed, scope.lines) = (Feed::new(seen), if program.width == Width::Four { 0xF0 } else { 0xFF });
            if player.play_all(program, &mut scope).is_err() {
                return;
            }
        }
    }
}

struct Scope<'a> {
    feed: Feed,
    /// The data lines in use.
    lines: u8,
    now: BusState,
    take: &'a mut dyn FnMut(BusState),
}

impl Scope<'_> {
    fn show(&mut self, at: Nanos, pins: Pins, read: Bits) {
        if (pins, read) != (self.now.pins, self.now.read) {
            self.now = BusState { at, pins, read };
            (self.take)(self.now);
        }
    }
}

impl BusPeer for Scope<'_> {
    /// A sample is shown past the fall of E, where protocol decoders look for it.
    fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = self.now.pins;
        let is_over = !pins.rw || (pins.e1 && !before.e1) || (pins.e2 && !before.e2);
        self.show(at, pins, if is_over { Bits::UNKNOWN } else { self.now.read });
    }

    fn sample(&mut self, at: Nanos) {
        let read = self.feed.sample().map_or(Bits::UNKNOWN, |byte| Bits::new(byte, self.lines));
        self.show(at, self.now.pins, read);
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        let busy = self.feed.is_busy();
        self.show(at, self.now.pins, Bits::new(if busy { BUSY_FLAG } else { 0 }, BUSY_FLAG));
        busy
    }
}
