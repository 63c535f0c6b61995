//! What a well-timed pulse does: power-on wait, wake-ups, nibble phase, then execution.

use super::{Busy, Controller, Interface, Supply, wake_ups::Pulse};
use crate::{BUSY_FLAG, Bits, Instruction, Nanos, Pins, Rule, Severity, Width, rule::Breach};

pub(super) const WAKE_UP: u8 = 0x30;
/// Function set's N bit.
pub(super) const TWO_LINES: u8 = 0x08;

pub(super) fn out_of_phase(rs: bool, rw: bool, second: Pins) -> Breach {
    let show = |rs: bool, rw: bool| format!("RS={} R/W={}", u8::from(rs), u8::from(rw));
    let (first, second) = (show(rs, rw), show(second.rs, second.rw));
    Breach(Rule::NibblePhase, format!("a byte began with {first} and ended with {second}"))
}

impl Controller {
    pub(super) fn begin_read(&mut self, at: Nanos, rs: bool) {
        if matches!(self.interface, Interface::Half { .. }) {
            return;
        }
        let is_ready = at >= self.busy.ready();
        if rs {
            self.output = if is_ready { self.memory.latch() } else { Bits::UNKNOWN };
            return;
        }
        let settled = self.steady_address.unwrap_or(self.address_valid_at()).max(self.flag_valid_at());
        let counter = if at >= settled { self.memory.counter() } else { Bits::UNKNOWN };
        let flag = if is_ready && at >= self.flag_valid_at() { BUSY_FLAG } else { 0 };
        self.output = Bits::new(counter.value(), counter.mask() | flag);
    }

    /// An error here leaves the controller's state unknown.
    pub(super) fn take_pulse(&mut self, at: Nanos, pins: Pins) -> Result<(), Breach> {
        let is_status = pins.rw && !pins.rs;
        self.await_power(at, is_status)?;
        let woken = self.follow_wake_ups(at, pins);
        let outcome = match self.interface {
            Interface::Unknown { .. } => Ok(()),
            Interface::Ready(width) => self.admit(at, is_status).and_then(|()| match width {
                Width::Eight => self.transfer(at, pins, pins.data),
                Width::Four => {
                    self.interface = Interface::Half { rs: pins.rs, rw: pins.rw, data: pins.data };
                    Ok(())
                }
            }),
            Interface::Half { rs, rw, data } if (rs, rw) == (pins.rs, pins.rw) => {
                self.interface = Interface::Ready(Width::Four);
                self.transfer(at, pins, Bits::from_nibbles(data, pins.data))
            }
            Interface::Half { rs, rw, .. } => Err(out_of_phase(rs, rw, pins)),
        };
        if woken && outcome.is_ok() {
            self.memory.begin_initialising();
            self.interface = Interface::Ready(Width::Eight);
            self.fresh = false;
            return self.transfer(at, pins, pins.data);
        }
        outcome
    }

    /// The busy flag may be watched during the reset.
    pub(super) fn await_power(&mut self, at: Nanos, is_status: bool) -> Result<(), Breach> {
        let (Supply::On { since: Some(on) }, false) = (self.supply, is_status) else { return Ok(()) };
        let (waited, required) = (at.since(on) + self.watch.head_start, self.limits.power_on);
        if self.gauge.is_short(Rule::PowerOnWait, at, waited, required) {
            return Err(Breach::short(Rule::PowerOnWait, "a transfer came {} after power-on", waited, required));
        }
        Ok(())
    }

    /// Returns whether this pulse is the last of the three.
    fn follow_wake_ups(&mut self, at: Nanos, pins: Pins) -> bool {
        let lost = matches!(self.interface, Interface::Unknown { .. });
        let unexplained = self.interface == Interface::Unknown { explained: false };
        let pulse = if pins.rw {
            self.wake_ups.read(unexplained);
            Pulse::Other
        } else if self.fresh && pins.data.value() & TWO_LINES != 0 {
            // After a reset, a complete function set may stand in for the wake-ups.
            self.wake_ups = Default::default();
            Pulse::Other
        } else {
            self.wake_ups.write(at, pins.rs, pins.data, &self.limits)
        };
        match pulse {
            Pulse::Last => return true,
            Pulse::WakeUp if lost => self.busy = Busy::start(at, Some(WAKE_UP.into()), &self.limits),
            Pulse::Spoiled(breach) if lost || self.fresh => {
                self.report(at, breach);
                self.lose_track(at);
            }
            // A controller in a known state needs no wake-ups; they are ordinary function sets.
            Pulse::WakeUp | Pulse::Spoiled(_) => {}
            Pulse::Other => {
                if unexplained {
                    let message = "the controller was used before the three wake-ups; start with `init`";
                    self.report(at, Breach(Rule::InitSequence, message.to_owned()));
                }
                if lost {
                    self.lose_track(at);
                }
                self.fresh &= pins.rw;
            }
        }
        false
    }

    /// Anything but a status read has to wait for the last operation.
    pub(super) fn admit(&mut self, at: Nanos, is_status: bool) -> Result<(), Breach> {
        match if is_status { Ok(()) } else { self.busy.admit(at, &self.limits, &mut self.gauge) } {
            Err(breach) if breach.0.severity() == Severity::Warning => {
                self.report(at, breach);
                Ok(())
            }
            outcome => outcome,
        }
    }

    pub(super) fn transfer(&mut self, at: Nanos, pins: Pins, byte: Bits) -> Result<(), Breach> {
        let (cause, outcome) = match (pins.rs, pins.rw) {
            (false, true) => return Ok(()),
            (true, true) => (None, self.memory.read()),
            (true, false) if self.watch.is_on => {
                self.memory.write_as_seen(byte);
                (None, Ok(()))
            }
            (true, false) => {
                self.memory.write(byte);
                (None, Ok(()))
            }
            (false, false) => {
                let instruction = Instruction::from(byte.value());
                (Some(instruction), self.instruct(instruction, byte)?)
            }
        };
        let keeps_address = matches!(
            cause,
            Some(Instruction::Entry(_) | Instruction::Display { .. } | Instruction::Shift { display: true, .. })
        );
        self.steady_address = keeps_address.then(|| self.steady_address.unwrap_or(self.address_valid_at()));
        self.busy = Busy::start(at, cause, &self.limits);
        // These breaches spoil one value, and the memory has forgotten it.
        if let Err(breach) = outcome {
            self.report(at, breach);
        }
        Ok(())
    }

    /// The outer error means that the instruction cannot be told; the inner is the instruction's own.
    fn instruct(&mut self, instruction: Instruction, byte: Bits) -> Result<Result<(), Breach>, Breach> {
        match (instruction, byte.mask()) {
            // Four wired lines are enough for DL.
            (Instruction::Function { width, lines, .. }, mask @ 0xF0..) => {
                self.interface = Interface::Ready(width);
                self.memory.request_lines(Some(lines).filter(|_| mask & TWO_LINES != 0));
                Ok(Ok(()))
            }
            (_, 0xFF) => Ok(self.memory.execute(instruction)),
            _ => Err(Breach(Rule::DataSetup, "an instruction was written with data lines undriven".to_owned())),
        }
    }
}
