//! The simulated panel. Unlike the emulator it is concrete, and it sees only pins and time.

mod bus_interface;
mod cells;
mod controller;
mod fault;
mod quirk;
mod wires;

pub use fault::{BusyOperation, CellDefect, Defect, Fault, FaultFamily, InstructionDefect};
pub use quirk::Quirk;

use bus_interface::Port;
use lcd_hil_emulator::{Enable, Nanos, Panel, Pins};
use wires::{End, FLOATING, Wires};

/// A module as seen through the rig's transceivers, whose data direction follows R/W.
#[derive(Debug, Clone)]
pub struct SimulatedPanel {
    ports: Vec<Port>,
    defects: Vec<Defect>,
    power_off_time: Nanos,
    off_since: Option<Nanos>,
    /// The lines as the rig drives them.
    applied: Wires,
    contention: Option<Nanos>,
}

impl SimulatedPanel {
    /// A panel that has long been powered, with thresholds at 70% of the profile's limits.
    pub fn new(panel: &Panel, faults: &[Fault]) -> Self {
        let defects: Vec<Defect> = faults.iter().map(|fault| fault.defect).collect();
        let alive = |enable: &&Enable| !defects.contains(&Defect::Absent) && !defects.contains(&Defect::Dead(**enable));
        Self {
            ports: panel
                .enables()
                .iter()
                .filter(alive)
                .map(|&enable| Port::new(enable, &panel.limits, faults))
                .collect(),
            defects,
            power_off_time: panel.limits.power_off,
            off_since: None,
            applied: Wires(0),
            contention: None,
        }
    }

    /// The same panel with these quirks.
    #[must_use]
    pub fn with_quirks(mut self, quirks: &[Quirk]) -> Self {
        self.ports.iter_mut().for_each(|port| port.logic.quirks = quirks.to_vec());
        self
    }

    /// The MCU's pins change. Data lines that it does not drive are pulled low on its side.
    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = self.distort(self.applied, End::Panel);
        self.applied = Wires::from(pins);
        match (self.off_since, pins.power) {
            (None, true) => {
                let after = self.distort(self.applied, End::Panel);
                self.ports.iter_mut().for_each(|port| port.drive(at, before, after));
            }
            (None, false) => {
                self.ports.iter_mut().for_each(Port::commit);
                self.off_since = Some(at);
            }
            (Some(since), true) => {
                self.off_since = None;
                self.ports.iter_mut().for_each(|port| port.logic.power_up(at, at.since(since) >= self.power_off_time));
            }
            (Some(_), false) => {}
        }
        let controllers = self.ports.iter().filter(|port| port.output(at).is_some()).count();
        let clash = if pins.rw { controllers > 1 || pins.data.mask() != 0 } else { controllers > 0 };
        if clash && pins.power {
            self.contention.get_or_insert(at);
        }
    }

    /// What the data transceiver drives towards the MCU just before `at`, if it does.
    pub fn read(&self, at: Nanos) -> Option<u8> {
        (self.off_since.is_none() && self.applied.any(Wires::RW)).then(|| {
            let data = self.ports.iter().filter_map(|port| port.output(at)).fold(FLOATING, |all, byte| all & byte);
            self.distort(self.applied.taking(Wires::DATA, Wires(data.into())), End::Rig).data()
        })
    }

    /// Until when status reads of this controller are sure to find it busy, and to change nothing. With
    /// a fault of the cable or a threshold they may not arrive as such, so nothing is sure.
    pub fn busy_until(&self, enable: Enable) -> Nanos {
        let garbles = |defect: &Defect| {
            matches!(
                defect,
                Defect::Needs(..)
                    | Defect::Drift(_)
                    | Defect::NeedsLow(_)
                    | Defect::InstructionDefect(InstructionDefect::NoPowerOnReset)
            ) || !defect.lines().is_empty()
        };
        let port =
            self.ports.get(enable as usize).filter(|_| self.off_since.is_none() && !self.defects.iter().any(garbles));
        port.map_or(Nanos::ZERO, |port| port.logic.busy_until())
    }

    /// When the rig first set two outputs against each other. A faulty panel can cause
    /// that by itself, so this is known only for a sound one.
    pub fn contention(&self) -> Option<Nanos> {
        self.contention.filter(|_| self.defects.is_empty())
    }

    /// Clears the note of any contention so far, once that has been put down to someone else.
    pub fn forget_contention(&mut self) {
        self.contention = None;
    }

    /// As [`Self::contention`], whoever is to blame.
    pub fn any_contention(&self) -> Option<Nanos> {
        self.contention
    }

    fn distort(&self, lines: Wires, end: End) -> Wires {
        self.defects.iter().fold(lines, |lines, &defect| lines.through(defect, end))
    }
}
