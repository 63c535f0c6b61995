//! The simulated panel. Unlike the emulator it is concrete, and it sees only pins and time.

mod fault;
mod logic;
mod port;

pub use fault::Fault;

use lcd_hil_emulator::{Enable, Line, Nanos, Panel, Pins};
use port::Port;

/// What undriven data lines read as: the rig pulls them up.
const FLOATING: u8 = 0xFF;

/// A module as seen through the rig's transceivers, whose data direction follows R/W.
#[derive(Debug, Clone)]
pub struct SimulatedPanel {
    ports: Vec<Port>,
    faults: Vec<Fault>,
    power_off_time: Nanos,
    off_since: Option<Nanos>,
    /// The lines as the rig drives them.
    applied: Wires,
    contention: Option<Nanos>,
}

impl SimulatedPanel {
    /// A panel that has long been powered, with thresholds at 70% of the profile's limits.
    pub fn new(panel: &Panel, faults: &[Fault]) -> Self {
        let alive = |enable: &&Enable| !faults.contains(&Fault::Absent) && !faults.contains(&Fault::Dead(**enable));
        Self {
            ports: panel
                .enables()
                .iter()
                .filter(alive)
                .map(|&enable| Port::new(enable, &panel.limits, faults))
                .collect(),
            faults: faults.to_vec(),
            power_off_time: panel.limits.power_off,
            off_since: None,
            applied: Wires(0),
            contention: None,
        }
    }

    /// The MCU's pins change. Data lines that it does not drive are pulled low on its side.
    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = self.distort(self.applied);
        self.applied = Wires::from(pins);
        match (self.off_since, pins.power) {
            (None, true) => {
                let after = self.distort(self.applied);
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
            self.distort(self.applied.taking(Wires::DATA, Wires(data.into()))).data()
        })
    }

    /// When the rig first set two outputs against each other. A faulty panel can cause
    /// that by itself, so this is known only for a sound one.
    pub fn contention(&self) -> Option<Nanos> {
        self.contention.filter(|_| self.faults.is_empty())
    }

    fn distort(&self, lines: Wires) -> Wires {
        self.faults.iter().fold(lines, |lines, fault| match *fault {
            Fault::Stuck(line, high) => lines.taking(Wires::of(line), Wires(if high { !0 } else { 0 })),
            Fault::Bridge(first, second) => {
                let both = Wires::of(first).0 | Wires::of(second).0;
                if lines.0 & both == both { lines } else { Wires(lines.0 & !both) }
            }
            _ => lines,
        })
    }
}

/// The level of each logic line at the connector, or a set of lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Wires(u16);

impl Wires {
    const COUNT: usize = 12;
    const DATA: Self = Self(0xFF);
    const RS: Self = Self::of(Line::Rs);
    const RW: Self = Self::of(Line::Rw);
    const ADDRESS: Self = Self(Self::RS.0 | Self::RW.0);

    const fn of(line: Line) -> Self {
        Self(match line {
            Line::Data(bit) => 1 << bit,
            Line::Rs => 1 << 8,
            Line::Rw => 1 << 9,
            Line::Enable(Enable::E1) => 1 << 10,
            Line::Enable(Enable::E2) => 1 << 11,
        })
    }

    fn any(self, lines: Self) -> bool {
        self.0 & lines.0 != 0
    }

    fn data(self) -> u8 {
        self.0 as u8
    }

    /// These levels, with `lines` as in `other`.
    fn taking(self, lines: Self, other: Self) -> Self {
        Self(self.0 & !lines.0 | other.0 & lines.0)
    }

    fn indices(self) -> impl Iterator<Item = usize> {
        let next = |&rest: &u16| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
        std::iter::successors(Some(self.0).filter(|&all| all != 0), next).map(|rest| rest.trailing_zeros() as usize)
    }
}

impl From<Pins> for Wires {
    fn from(pins: Pins) -> Self {
        let control =
            [pins.rs, pins.rw, pins.e1, pins.e2].into_iter().rev().fold(0, |bits, high| bits << 1 | u16::from(high));
        Self(control << 8 | u16::from(if pins.rw { FLOATING } else { pins.data.value() }))
    }
}
