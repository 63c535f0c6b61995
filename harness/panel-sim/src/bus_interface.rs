//! One controller's bus interface. It has real timing thresholds, and misreads a signal that violates them.

use crate::{Defect, Fault, controller::SimulatedController, wires::Wires};
use lcd_hil_emulator::{Enable, Limits, Line, Nanos, Timing, Timings};

/// How long the outputs take to let go after E falls. No datasheet gives a maximum.
const RELEASE_TIME: Nanos = Nanos(60);
/// How long a drifting threshold stays at one value.
const DRIFT_PERIOD: Nanos = Nanos::millis(5);
/// The fractional part of the golden ratio, in 16-bit fixed point.
const GOLDEN_RATIO: u64 = 0x9E37;

/// The part of a controller that turns edges on the lines into enable pulses, and drives the data lines in a read.
#[derive(Debug, Clone)]
pub struct BusInterface {
    pub controller: SimulatedController,
    /// The enable line to which it listens.
    enable: Wires,
    /// What this controller really needs for each timing, as opposed to the datasheet's limit.
    thresholds: Timings<Nanos>,
    /// How long E really has to be low.
    enable_low_threshold: Nanos,
    /// The most by which the threshold for the pulse wanders upwards.
    max_drift: Nanos,
    /// How long read data stays valid after E falls.
    read_hold: Nanos,
    /// When each line last changed.
    last_change: [Option<Nanos>; Wires::COUNT],
    last_rise: Option<Nanos>,
    last_fall: Option<Nanos>,
    /// RS and R/W as the pulse in progress took them. It is `None` if the controller missed the pulse.
    address_lines: Option<Wires>,
    /// What the last pulse put out, if it was a read.
    read_byte: Option<u8>,
    pending_pulse: Option<PendingPulse>,
}

/// A pulse that has ended, but that the controller has not been given yet.
#[derive(Debug, Clone, Copy)]
struct PendingPulse {
    fell_at: Nanos,
    /// The lines as taken at the fall. They can still change during the hold times.
    lines: Wires,
}

impl BusInterface {
    /// The interface of the controller on `enable`, with those of `faults` that are in that controller.
    pub fn new(enable: Enable, limits: &Limits, faults: &[Fault]) -> Self {
        let defects: Vec<Defect> =
            faults.iter().filter(|fault| fault.is_in(enable)).map(|fault| fault.defect).collect();
        let mut thresholds = Timings::from_fn(|timing| typical_threshold(limits.bus[timing]));
        let mut enable_low_threshold = typical_threshold(limits.enable_low);
        let mut max_drift = Nanos::ZERO;
        for &defect in &defects {
            match defect {
                Defect::Needs(timing, time) => thresholds[timing] = time,
                Defect::NeedsLow(time) => enable_low_threshold = time,
                Defect::Drift(time) => max_drift = time,
                _ => {}
            }
        }
        Self {
            controller: SimulatedController::new(enable, limits, defects),
            enable: Wires::of(Line::Enable(enable)),
            thresholds,
            enable_low_threshold,
            max_drift,
            read_hold: limits.read_hold,
            last_change: [None; _],
            last_rise: None,
            last_fall: None,
            address_lines: None,
            read_byte: None,
            pending_pulse: None,
        }
    }

    /// Applies a change of the lines from the levels `before` to the levels `after`.
    pub fn drive(&mut self, at: Nanos, before: Wires, after: Wires) {
        let was_high = before.any(self.enable);
        let is_high = after.any(self.enable);
        // In this order, a line that moves together with E has no hold time at a fall and no setup time at a rise.
        if was_high && !is_high {
            self.end_pulse(at, before);
        }
        self.note_changes(at, before, after);
        if is_high && !was_high {
            self.begin_pulse(at, after);
        }
    }

    fn begin_pulse(&mut self, at: Nanos, levels: Wires) {
        self.deliver_pulse();
        let cycle_too_short = is_within(self.last_rise, at, self.thresholds[Timing::Cycle]);
        let low_too_short = is_within(self.last_fall, at, self.enable_low_threshold);
        self.last_rise = Some(at);
        self.read_byte = None;
        if cycle_too_short || low_too_short {
            // The controller misses this pulse altogether.
            self.address_lines = None;
            return;
        }
        let address_lines = self.sample(levels, Wires::ADDRESS, at, Timing::AddressSetup);
        self.address_lines = Some(address_lines);
        if address_lines.any(Wires::RW) {
            self.read_byte = Some(self.controller.output(at, address_lines));
        }
    }

    fn end_pulse(&mut self, at: Nanos, levels: Wires) {
        self.last_fall = Some(at);
        let Some(address_lines) = self.address_lines.take() else {
            // The controller missed the rise.
            return;
        };
        let shortest_pulse = self.thresholds[Timing::Pulse] + self.drift_at(at);
        if is_within(self.last_rise, at, shortest_pulse) {
            // The pulse was too short to latch anything.
            return;
        }
        let data_lines = self.sample(levels, Wires::DATA, at, Timing::DataSetup);
        let lines = data_lines.with(Wires::ADDRESS, address_lines);
        self.pending_pulse = Some(PendingPulse { fell_at: at, lines });
    }

    /// How far the threshold for the pulse has wandered at `at`. The values are scattered by the golden
    /// ratio, so that successive periods cover the range evenly.
    fn drift_at(&self, at: Nanos) -> Nanos {
        let period_number = at.0 / DRIFT_PERIOD.0;
        let fraction = period_number.wrapping_mul(GOLDEN_RATIO) & 0xFFFF;
        Nanos(self.max_drift.0.saturating_mul(fraction) >> 16)
    }

    /// Notes when each line moved. A line that moves before its hold time is over is taken at its new level.
    fn note_changes(&mut self, at: Nanos, before: Wires, after: Wires) {
        let moved = before.differing_from(after);
        for line in moved.indices() {
            self.last_change[line] = Some(at);
        }
        if let Some(address_lines) = &mut self.address_lines {
            *address_lines = address_lines.with(moved, after);
        }
        if let Some(pulse) = &mut self.pending_pulse {
            let held_for = at.since(pulse.fell_at);
            if held_for < self.thresholds[Timing::AddressHold] {
                pulse.lines = pulse.lines.with(moved.intersection(Wires::ADDRESS), after);
            }
            if held_for < self.thresholds[Timing::DataHold] {
                pulse.lines = pulse.lines.with(moved.intersection(Wires::DATA), after);
            }
        }
    }

    /// What the controller takes `levels` for. A line of `group` that changed within the `setup` time
    /// is taken at its old level.
    fn sample(&self, levels: Wires, group: Wires, at: Nanos, setup: Timing) -> Wires {
        let mut sampled = levels;
        for line in group.indices() {
            if is_within(self.last_change[line], at, self.thresholds[setup]) {
                sampled.0 ^= 1 << line;
            }
        }
        sampled
    }

    /// Hands the last pulse to the controller. That can wait for the next rise, because nothing can
    /// show the pulse's effect before then.
    pub fn deliver_pulse(&mut self) {
        if let Some(pulse) = self.pending_pulse.take() {
            self.controller.pulse(pulse.fell_at, pulse.lines);
        }
    }

    /// The byte that it drives just before `at`, if any. Outside the valid window every bit is wrong.
    pub fn output(&self, at: Nanos) -> Option<u8> {
        let byte = self.read_byte?;
        if let Some(fall) = self.last_fall
            && self.last_fall > self.last_rise
        {
            let since_fall = at.since(fall);
            if since_fall > RELEASE_TIME.max(self.read_hold) {
                return None;
            }
            if since_fall > self.read_hold {
                return Some(!byte);
            }
        }
        let is_too_early = is_within(self.last_rise, at, self.thresholds[Timing::ReadDelay]);
        Some(if is_too_early { !byte } else { byte })
    }
}

/// The threshold of a sound controller, which is 70% of the datasheet's limit.
fn typical_threshold(limit: Nanos) -> Nanos {
    Nanos(limit.0 * 7 / 10)
}

/// Whether `event` has happened, and less than `window` before `now`.
fn is_within(event: Option<Nanos>, now: Nanos, window: Nanos) -> bool {
    event.is_some_and(|event| now.since(event) < window)
}
