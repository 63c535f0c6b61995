//! Rebuilds every edge of a failed case as it ran, for its waveform and its timing diagram.

use super::observation_queue::ObservationQueue;
use crate::{
    plan::{BusPeer, Observations, Plan, Player},
    record::{Diagram, DiagramBuilder},
};
use lcd_hil_emulator::{BUSY_FLAG, Bits, BusState, Nanos, Panel, Pins};

/// The bus of a failed case. It stores no edges, and works them out each time that it is played.
pub struct CaseTrace<'a> {
    pub plan: &'a Plan,
    pub observations: &'a [Observations],
    /// When the case first went wrong.
    pub failed_at: Nanos,
}

impl CaseTrace<'_> {
    /// The few edges around the failure.
    pub fn diagram(&self, panel: &Panel) -> Option<Diagram> {
        let mut diagram = DiagramBuilder::default();
        diagram.mark(self.failed_at);
        self.play(&mut |state| diagram.push(state));
        diagram.finish(panel)
    }

    /// Calls `emit` with each change of the pins and each sample. Times count from the start of the case.
    pub fn play(&self, emit: &mut dyn FnMut(BusState)) {
        let idle = BusState { at: Nanos::ZERO, pins: Pins::IDLE, read: Bits::UNKNOWN };
        emit(idle);
        let mut player = Player::default();
        let mut tracer = BusTracer { queue: ObservationQueue::default(), data_mask: 0, state: idle, emit };
        for (program, observations) in self.plan.programs.iter().zip(self.observations) {
            tracer.queue = ObservationQueue::new(observations);
            tracer.data_mask = program.width.data_lines();
            let played = player.play_all(program, &mut tracer);
            if played.is_err() {
                // A poll timed out, and the rig stopped there.
                return;
            }
        }
    }
}

/// Answers a plan with what the rig observed, and emits the state of the bus whenever it changes.
struct BusTracer<'a> {
    queue: ObservationQueue,
    /// The data lines in use.
    data_mask: u8,
    /// The state that was emitted last.
    state: BusState,
    emit: &'a mut dyn FnMut(BusState),
}

impl BusTracer<'_> {
    fn update(&mut self, at: Nanos, pins: Pins, read: Bits) {
        if pins != self.state.pins || read != self.state.read {
            self.state = BusState { at, pins, read };
            (self.emit)(self.state);
        }
    }
}

impl BusPeer for BusTracer<'_> {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        let enable_rises = pins.either_enable_rose_since(self.state.pins);
        // A sample stays on the lines past the fall of E, where protocol decoders look for it.
        let read = if pins.rw && !enable_rises { self.state.read } else { Bits::UNKNOWN };
        self.update(at, pins, read);
    }

    fn sample(&mut self, at: Nanos) {
        let sample = self.queue.next_sample();
        let read = sample.map_or(Bits::UNKNOWN, |byte| Bits::new(byte, self.data_mask));
        self.update(at, self.state.pins, read);
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        let is_busy = self.queue.next_busy_flag();
        let flag = if is_busy { BUSY_FLAG } else { 0 };
        self.update(at, self.state.pins, Bits::new(flag, BUSY_FLAG));
        is_busy
    }
}
