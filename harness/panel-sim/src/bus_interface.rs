//! One controller's bus port, which has real thresholds and misreads what is inside them.

use super::{Defect, Fault, Wires, controller::Logic};
use lcd_hil_emulator::{Enable, Limits, Line, Nanos, Timing, Timings};

/// How long the outputs take to let go after E falls. No datasheet gives a maximum.
const RELEASE_TIME: Nanos = Nanos(60);
const DRIFT_PERIOD: Nanos = Nanos::millis(5);

#[derive(Debug, Clone)]
pub struct Port {
    pub logic: Logic,
    enable: Wires,
    needs: Timings<Nanos>,
    enable_low: Nanos,
    drift: Nanos,
    read_hold: Nanos,
    /// When each line last changed.
    changed: [Option<Nanos>; Wires::COUNT],
    rise: Option<Nanos>,
    fall: Option<Nanos>,
    /// RS and R/W as the pulse in progress took them. `None` if the controller missed the pulse.
    selected: Option<Wires>,
    /// What the last read put out.
    output: Option<u8>,
    /// The lines as taken at the last fall. They can still change during the hold times.
    latching: Option<(Nanos, Wires)>,
}

impl Port {
    pub fn new(enable: Enable, limits: &Limits, faults: &[Fault]) -> Self {
        let typical = |limit: Nanos| Nanos(limit.0 * 7 / 10);
        let mut needs = Timings::from_fn(|timing| typical(limits.bus[timing]));
        let (mut enable_low, mut drift) = (typical(limits.enable_low), Nanos::ZERO);
        let defects: Vec<Defect> =
            faults.iter().filter(|fault| fault.is_in(enable)).map(|fault| fault.defect).collect();
        for &defect in &defects {
            match defect {
                Defect::Needs(timing, time) => needs[timing] = time,
                Defect::NeedsLow(time) => enable_low = time,
                Defect::Drift(time) => drift = time,
                _ => {}
            }
        }
        Self {
            logic: Logic::new(enable, limits, defects),
            enable: Wires::of(Line::Enable(enable)),
            needs,
            enable_low,
            drift,
            read_hold: limits.read_hold,
            changed: [None; _],
            rise: None,
            fall: None,
            selected: None,
            output: None,
            latching: None,
        }
    }

    pub fn drive(&mut self, at: Nanos, from: Wires, to: Wires) {
        let (was_high, is_high) = (from.any(self.enable), to.any(self.enable));
        if was_high && !is_high {
            self.fall = Some(at);
            let needs = self.needs[Timing::Pulse] + self.drift_at(at);
            if let Some(selected) = self.selected.take().filter(|_| !within(self.rise, at, needs)) {
                let data = self.settled(from, Wires::DATA, at, Timing::DataSetup);
                self.latching = Some((at, data.taking(Wires::ADDRESS, selected)));
            }
        }
        self.note_changes(at, from, to);
        if is_high && !was_high {
            self.commit();
            let missed = within(self.rise, at, self.needs[Timing::Cycle]) || within(self.fall, at, self.enable_low);
            self.rise = Some(at);
            self.selected = Some(self.settled(to, Wires::ADDRESS, at, Timing::AddressSetup)).filter(|_| !missed);
            self.output = self
                .selected
                .filter(|lines| lines.any(Wires::RW))
                .map(|lines| self.logic.output(at, lines.any(Wires::RS)));
        }
    }

    /// Scattered by the golden ratio, so that successive periods cover the range evenly.
    fn drift_at(&self, at: Nanos) -> Nanos {
        Nanos(self.drift.0.saturating_mul((at.0 / DRIFT_PERIOD.0).wrapping_mul(0x9E37) & 0xFFFF) >> 16)
    }

    fn note_changes(&mut self, at: Nanos, from: Wires, to: Wires) {
        let moved = Wires(from.0 ^ to.0);
        for line in moved.indices() {
            self.changed[line] = Some(at);
        }
        if let Some(selected) = &mut self.selected {
            *selected = selected.taking(moved, to);
        }
        if let Some((fall, lines)) = &mut self.latching {
            for (group, hold) in [(Wires::ADDRESS, Timing::AddressHold), (Wires::DATA, Timing::DataHold)] {
                if within(Some(*fall), at, self.needs[hold]) {
                    *lines = lines.taking(Wires(moved.0 & group.0), to);
                }
            }
        }
    }

    /// `lines`, with those of `group` that changed within the setup time still at their old level.
    fn settled(&self, lines: Wires, group: Wires, at: Nanos, setup: Timing) -> Wires {
        let late = group.indices().filter(|&line| within(self.changed[line], at, self.needs[setup]));
        late.fold(lines, |lines, line| Wires(lines.0 ^ 1 << line))
    }

    /// Hands the last pulse to the logic. Nothing can show its effect before the next rise.
    pub fn commit(&mut self) {
        if let Some((at, lines)) = self.latching.take() {
            self.logic.pulse(at, lines.any(Wires::RS), lines.any(Wires::RW), lines.data());
        }
    }

    /// The byte that it drives just before `at`, if any. Outside the valid window every bit is wrong.
    pub fn output(&self, at: Nanos) -> Option<u8> {
        let byte = self.output?;
        let since_fall = self.fall.filter(|_| self.fall > self.rise).map(|fall| at.since(fall));
        match since_fall {
            Some(time) if time > RELEASE_TIME.max(self.read_hold) => None,
            Some(time) if time > self.read_hold => Some(!byte),
            _ if within(self.rise, at, self.needs[Timing::ReadDelay]) => Some(!byte),
            _ => Some(byte),
        }
    }
}

fn within(then: Option<Nanos>, now: Nanos, window: Nanos) -> bool {
    then.is_some_and(|then| now.since(then) < window)
}
