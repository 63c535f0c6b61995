//! What a watched pulse does.

use super::{
    super::{
        Busy, Controller, Interface, Memory,
        execute::{WAKE_UP, out_of_phase},
    },
    wake_ups::Part,
};
use crate::{Bits, Nanos, Operation, Pins, Rule, Width, rule::Breach};

impl Controller {
    pub(in super::super) fn follow_pulse(&mut self, at: Nanos, pins: Pins) {
        let pins = if pins.rw { Pins { data: self.pulse.seen, ..pins } } else { pins };
        let is_status = pins.rw && !pins.rs;
        let powered = self.await_power(at, is_status);
        self.enforce(at, [powered]);
        let (part, is_faulted) = self.count_wake_ups(at, pins);
        if matches!(self.interface, Interface::Ready(_)) && !is_status && !is_faulted && self.busy.is_operation() {
            self.watch.oscillator_needed =
                self.watch.oscillator_needed.max(self.busy.oscillator_needed(at, &self.limits));
            let admitted = self.admit(at, is_status);
            self.enforce(at, [admitted]);
        }
        if part == Part::Third {
            self.wake(at);
        }
        self.decode(at, pins, part);
        self.hold_back(at, pins, part);
    }

    fn wake(&mut self, at: Nanos) {
        if !std::mem::take(&mut self.watch.run).is_spoiled {
            if self.watch.garbled || self.watch.assumed {
                self.memory = Memory::UNKNOWN;
            }
            (self.watch.garbled, self.watch.assumed) = (false, false);
            self.watch.before_wake_ups.clear();
        }
        self.log_half(at);
        self.memory.begin_initialising();
        (self.interface, self.fresh) = (Interface::Ready(Width::Eight), false);
    }

    fn decode(&mut self, at: Nanos, pins: Pins, part: Part) {
        let half = Interface::Half { rs: pins.rs, rw: pins.rw, data: pins.data };
        match self.interface {
            Interface::Unknown { .. } if part != Part::None => {
                self.busy = Busy::start(at, Some(WAKE_UP.into()), &self.limits);
                self.log(at, operation(pins, pins.data));
            }
            Interface::Unknown { .. } if pins.rw => {
                self.breach_init(at, "the controller was read before the three wake-ups")
            }
            Interface::Unknown { .. } => {
                self.breach_init(at, "the controller was used before the three wake-ups");
                let is_whole = pins.data.mask() == 0xFF || (!pins.rs && pins.data.value() >> 4 == 2);
                self.interface = Interface::Ready(if is_whole { Width::Eight } else { Width::Four });
                self.memory.begin_initialising();
                self.decode(at, pins, part);
            }
            Interface::Ready(Width::Eight) => self.complete(at, pins, pins.data),
            Interface::Ready(Width::Four) => self.interface = half,
            Interface::Half { rs, rw, data } if (rs, rw) == (pins.rs, pins.rw) => {
                self.interface = Interface::Ready(Width::Four);
                self.complete(at, pins, Bits::from_nibbles(data, pins.data));
            }
            Interface::Half { rs, rw, .. } => {
                self.garble(at, out_of_phase(rs, rw, pins));
                self.log_half(at);
                self.interface = half;
            }
        }
    }

    fn complete(&mut self, at: Nanos, pins: Pins, byte: Bits) {
        self.log(at, operation(pins, byte));
        if pins.rs && !pins.rw && byte.byte().is_none() {
            self.garble(at, Breach(Rule::DataSetup, "data was written with data lines undriven".to_owned()));
        }
        let outcome = self.transfer(at, pins, byte);
        self.enforce(at, [outcome]);
    }

    fn log_half(&mut self, at: Nanos) {
        if let Interface::Half { data, .. } = self.interface {
            self.log(at, Operation::Nibble(data));
        }
    }
}

fn operation(pins: Pins, byte: Bits) -> Operation {
    match (pins.rs, pins.rw) {
        (false, false) if byte.mask() == 0xF0 => Operation::Nibble(byte),
        (false, false) => Operation::Command(byte),
        (true, false) => Operation::Write(byte),
        (false, true) => Operation::Status(byte),
        (true, true) => Operation::Read(byte),
    }
}
