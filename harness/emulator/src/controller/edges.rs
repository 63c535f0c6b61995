//! The nanosecond limits around one enable line.

use crate::{Limits, Nanos, Pins, Rule, Timing, rule::Breach, timing_checker::Gauge};

/// When each line last moved. `None` is long ago.
#[derive(Debug, Clone, Default)]
pub struct Edges {
    rise: Option<Nanos>,
    fall: Option<Nanos>,
    address: Option<Nanos>,
    high_data: Option<Nanos>,
    low_data: Option<Nanos>,
    /// The data lines that the last fall latched.
    latched: u8,
}

impl Edges {
    pub fn rise(&mut self, at: Nanos, limits: &Limits, gauge: &mut Gauge) -> [Result<(), Breach>; 2] {
        let previous = self.rise.replace(at);
        // A short cycle usually leaves E low too briefly as well. That is one fault, not two.
        let cycle = gauge
            .check(Rule::EnableCycle, "E rose {} after its last rise", previous, at, limits.bus[Timing::Cycle])
            .and_then(|()| gauge.check(Rule::EnablePulse, "E was low for {}", self.fall, at, limits.enable_low));
        let what = "RS or R/W changed {} before E rose";
        [cycle, gauge.check(Rule::AddressSetup, what, self.address, at, limits.bus[Timing::AddressSetup])]
    }

    /// `latched` is the data lines that the controller takes in; none for a read.
    pub fn fall(&mut self, at: Nanos, latched: u8, limits: &Limits, gauge: &mut Gauge) -> [Result<(), Breach>; 2] {
        (self.fall, self.latched) = (Some(at), latched);
        let changed = self.high_data.filter(|_| latched & 0xF0 != 0).max(self.low_data.filter(|_| latched & 0x0F != 0));
        [
            gauge.check(Rule::EnablePulse, "E was high for {}", self.rise, at, limits.bus[Timing::Pulse]),
            gauge.check(Rule::DataSetup, "data changed {} before E fell", changed, at, limits.bus[Timing::DataSetup]),
        ]
    }

    /// Takes any change of RS, R/W or data. `during_pulse` says that E is high before and after.
    pub fn change(
        &mut self,
        at: Nanos,
        from: Pins,
        to: Pins,
        during_pulse: bool,
        limits: &Limits,
        gauge: &mut Gauge,
    ) -> [Result<(), Breach>; 2] {
        let mut outcome = [Ok(()), Ok(())];
        if (from.rs, from.rw) != (to.rs, to.rw) {
            self.address = Some(at);
            outcome[0] = if during_pulse {
                Err(Breach(Rule::AddressHold, "RS or R/W changed while E was high".to_owned()))
            } else {
                gauge.check(
                    Rule::AddressHold,
                    "RS or R/W changed {} after E fell",
                    self.fall,
                    at,
                    limits.bus[Timing::AddressHold],
                )
            };
        }
        let moved = (from.data.value() ^ to.data.value()) | (from.data.mask() ^ to.data.mask());
        if moved & 0xF0 != 0 {
            self.high_data = Some(at);
        }
        if moved & 0x0F != 0 {
            self.low_data = Some(at);
        }
        if moved & self.latched != 0 {
            outcome[1] = gauge.check(
                Rule::DataHold,
                "data changed {} after E fell",
                self.fall,
                at,
                limits.bus[Timing::DataHold],
            );
        }
        outcome
    }

    pub fn sample(&self, at: Nanos, limits: &Limits, gauge: &mut Gauge) -> Result<(), Breach> {
        gauge.check(Rule::ReadEarly, "data was sampled {} after E rose", self.rise, at, limits.bus[Timing::ReadDelay])
    }
}
