//! Reduces a recorded bus to its pulses, each with the timings that it had.

use lcd_hil_emulator::{BusState, Enable, Nanos, Pins, Timing, Timings};

const FOR_EVER: Nanos = Nanos(u64::MAX);

#[derive(Debug, Clone, Copy)]
pub enum ReplayEvent {
    Power(Nanos, bool),
    Pulse(Pulse),
}

#[derive(Debug, Clone, Copy)]
pub struct Pulse {
    pub rise: Nanos,
    pub fall: Nanos,
    /// The levels just before the fall, with each enable that was high.
    pub pins: Pins,
    /// The four setup and hold times.
    pub times: Timings<Nanos>,
}

impl Pulse {
    pub fn enables(&self) -> &'static [Enable] {
        match (self.pins.e1, self.pins.e2) {
            (true, true) => &[Enable::E1, Enable::E2],
            (false, true) => &[Enable::E2],
            _ => &[Enable::E1],
        }
    }
}

/// Why a bus must not be played, and when that is.
pub type Hazard = (Nanos, &'static str);

#[derive(Debug, Default)]
pub struct Pulses {
    pub happenings: Vec<ReplayEvent>,
    pins: Option<Pins>,
    open: Option<Pulse>,
    /// When RS or R/W, and when the data, last changed.
    address: Option<Nanos>,
    data: Option<Nanos>,
}

impl Pulses {
    pub fn push(&mut self, BusState { at, pins, .. }: BusState) -> Result<(), Hazard> {
        let is_first = self.pins.is_none();
        let before = self.pins.replace(pins).unwrap_or(Pins { e1: false, e2: false, ..pins });
        if pins.power != before.power || (is_first && !pins.power) {
            self.happenings.push(ReplayEvent::Power(at, pins.power));
        }
        let (since, is_high) =
            (|then: Option<Nanos>| then.map_or(FOR_EVER, |then| at.since(then)), pins.power && (pins.e1 || pins.e2));
        if let Some(mut pulse) = self.open.take_if(|_| !is_high) {
            (pulse.fall, pulse.times[Timing::DataSetup]) = (at, since(self.data));
            self.happenings.push(ReplayEvent::Pulse(pulse));
        }
        let moves = [
            (Timing::AddressHold, (pins.rs, pins.rw) != (before.rs, before.rw)),
            (Timing::DataHold, pins.data != before.data),
        ];
        for (hold, _) in moves.into_iter().filter(|&(_, moved)| moved) {
            match (&mut self.open, self.happenings.last_mut()) {
                (Some(pulse), _) if hold == Timing::AddressHold => pulse.times[hold] = Nanos::ZERO,
                (None, Some(ReplayEvent::Pulse(pulse))) => {
                    pulse.times[hold] = pulse.times[hold].min(at.since(pulse.fall))
                }
                _ => {}
            }
            *if hold == Timing::AddressHold { &mut self.address } else { &mut self.data } = Some(at);
        }
        if !is_high {
            return Ok(());
        }
        if self.open.is_some() && before.rw && !pins.rw {
            return Err((at, "R/W falls during a read, while the controller still drives the data lines"));
        }
        let setup = since(self.address);
        let times = Timings::from_fn(|timing| if timing == Timing::AddressSetup { setup } else { FOR_EVER });
        let pulse = self.open.get_or_insert(Pulse { rise: at, fall: at, pins, times });
        pulse.pins = Pins { e1: pulse.pins.e1 || pins.e1, e2: pulse.pins.e2 || pins.e2, ..pins };
        if pins.rw && pulse.pins.e1 && pulse.pins.e2 { Err((at, "both controllers are read at once")) } else { Ok(()) }
    }
}
