//! Plays programs straight on the simulated panel, with no chip and no link.

use crate::{
    plan::{BusPeer, Observations, Player, Program, StillBusy},
    rig::{Rig, RigError},
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{BUSY_FLAG, Enable, Nanos, Pins};
use lcd_hil_panel_sim::SimulatedPanel;
use std::sync::Arc;

/// How long the firmware takes to park the bus after a poll has given up.
const PARKING: Nanos = Nanos::micros(1);

pub struct Model {
    panel: SimulatedPanel,
    clock: Nanos,
    interrupt: Interrupt,
}

impl Model {
    pub fn new(panel: SimulatedPanel, interrupt: Interrupt) -> Self {
        Self { panel, clock: Nanos::ZERO, interrupt }
    }
}

struct Sampler<'a> {
    panel: &'a mut SimulatedPanel,
    seen: Observations,
    busy_readings: u16,
    /// The controller that was pulsed last.
    enable: Enable,
}

impl Sampler<'_> {
    /// The MCU's pull-downs win while the transceiver is off.
    fn read(&self, at: Nanos) -> u8 {
        self.panel.read(at).unwrap_or(0)
    }
}

impl BusPeer for Sampler<'_> {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        if pins.e1 != pins.e2 {
            self.enable = if pins.e1 { Enable::E1 } else { Enable::E2 };
        }
        self.panel.drive(at, pins);
    }

    fn sample(&mut self, at: Nanos) {
        self.seen.samples.push(self.read(at));
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        let busy = self.read(at) & BUSY_FLAG != 0;
        if busy {
            self.busy_readings = self.busy_readings.saturating_add(1);
        } else {
            self.seen.busy_readings.push(std::mem::take(&mut self.busy_readings));
        }
        busy
    }

    fn skip(&mut self, at: Nanos, period: Nanos, most: u16) -> u16 {
        let skipped = (self.panel.busy_until(self.enable).since(at).0 / period.0).min(most.into()) as u16;
        self.busy_readings = self.busy_readings.saturating_add(skipped);
        skipped
    }
}

impl Rig for Model {
    fn run(&mut self, program: &Arc<Program>, _next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        self.interrupt.check()?;
        let mut player = Player::starting_at(self.clock);
        let mut sampler =
            Sampler { panel: &mut self.panel, seen: Observations::default(), busy_readings: 0, enable: Enable::E1 };
        let end = player.play_all(program, &mut sampler);
        let seen = Observations { still_busy: end == Err(StillBusy), ..sampler.seen };
        self.clock = player.now;
        if seen.still_busy {
            self.clock += PARKING;
            self.panel.drive(self.clock, Pins::IDLE);
        }
        match self.panel.contention() {
            Some(at) => Err(RigError::Stopped(format!("bus contention at {at}: two outputs drove the data lines"))),
            None => Ok(seen),
        }
    }

    fn clock(&self) -> Nanos {
        self.clock
    }
}
