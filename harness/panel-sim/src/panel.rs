//! The whole LCD module: its supply, its cable and its controllers.

use crate::{
    Defect, Fault, InstructionDefect, Leftovers, Quirk,
    bus_interface::BusInterface,
    wires::{CableEnd, FLOATING, Wires},
};
use lcd_hil_emulator::{Enable, Nanos, Panel, Pins};

/// A module as seen through the rig's transceivers, whose data direction follows R/W.
#[derive(Debug, Clone)]
pub struct SimulatedPanel {
    /// One for each controller that responds.
    interfaces: Vec<BusInterface>,
    defects: Vec<Defect>,
    /// How long the supply has to be off for the controllers to reset when it returns.
    power_off_time: Nanos,
    /// The quirks that would take this module outside its datasheet.
    excluded_quirks: Vec<Quirk>,
    /// When the supply went off. It is `None` while the supply is on.
    off_since: Option<Nanos>,
    /// No switch is in the supply, so the rig cannot turn it off.
    is_always_powered: bool,
    /// The lines as the rig drives them.
    applied: Wires,
    /// When two outputs first drove the data lines at once.
    contention: Option<Nanos>,
}

impl SimulatedPanel {
    /// A panel that has long been powered, with thresholds at 70% of the profile's limits.
    pub fn new(panel: &Panel, faults: &[Fault]) -> Self {
        let defects: Vec<Defect> = faults.iter().map(|fault| fault.defect).collect();
        let mut interfaces = Vec::new();
        for &enable in panel.enables() {
            let responds = !defects.contains(&Defect::Absent) && !defects.contains(&Defect::Dead(enable));
            if responds {
                interfaces.push(BusInterface::new(enable, &panel.limits, faults));
            }
        }
        Self {
            interfaces,
            defects,
            power_off_time: panel.limits.power_off,
            excluded_quirks: Quirk::ALL.iter().copied().filter(|quirk| quirk.contradicts(panel)).collect(),
            off_since: None,
            is_always_powered: false,
            applied: Wires::NONE,
            contention: None,
        }
    }

    /// The same panel with those of these quirks that its datasheet leaves room for.
    #[must_use]
    pub fn with_quirks(mut self, quirks: &[Quirk]) -> Self {
        let mut quirks = quirks.to_vec();
        quirks.retain(|quirk| !self.excluded_quirks.contains(quirk));
        for interface in &mut self.interfaces {
            interface.controller.take_quirks(&quirks);
        }
        self
    }

    /// The same panel with these leftovers, in place of junk and the worst state.
    #[must_use]
    pub fn with_leftovers(mut self, leftovers: Leftovers) -> Self {
        for interface in &mut self.interfaces {
            interface.controller.take_leftovers(leftovers);
        }
        self
    }

    /// The same panel, wired straight to its supply.
    #[must_use]
    pub fn without_power_switch(self) -> Self {
        Self { is_always_powered: true, ..self }
    }

    /// Applies a change of the MCU's pins. Data lines that it does not drive are pulled low on its side.
    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let pins = Pins { power: pins.power || self.is_always_powered, ..pins };
        let before = self.through_cable(self.applied, CableEnd::Panel);
        self.applied = Wires::from(pins);
        match (self.off_since, pins.power) {
            (None, true) => {
                let after = self.through_cable(self.applied, CableEnd::Panel);
                for interface in &mut self.interfaces {
                    interface.drive(at, before, after);
                }
            }
            (None, false) => self.power_down(at),
            (Some(off_since), true) => self.power_up(at, off_since),
            (Some(_), false) => {}
        }
        if pins.power && self.contention.is_none() && self.outputs_clash(at, pins) {
            self.contention = Some(at);
        }
    }

    fn power_down(&mut self, at: Nanos) {
        // The last pulse waits for the next rise of E, which will not come while the supply is on.
        for interface in &mut self.interfaces {
            interface.deliver_pulse();
        }
        self.off_since = Some(at);
    }

    fn power_up(&mut self, at: Nanos, off_since: Nanos) {
        self.off_since = None;
        let reset_fires = at.since(off_since) >= self.power_off_time;
        for interface in &mut self.interfaces {
            interface.controller.power_up();
            if reset_fires {
                interface.controller.power_on_reset(at);
            }
        }
    }

    /// Whether two outputs drive the data lines, on either side of the transceiver.
    fn outputs_clash(&self, at: Nanos, pins: Pins) -> bool {
        let driving_controllers = self.interfaces.iter().filter(|interface| interface.output(at).is_some()).count();
        if pins.rw {
            // The transceiver drives towards the MCU, so the MCU must not drive.
            driving_controllers > 1 || pins.data.mask() != 0
        } else {
            // The transceiver drives towards the panel, so no controller may.
            driving_controllers > 0
        }
    }

    /// What the data transceiver drives towards the MCU just before `at`, if it does.
    pub fn read(&self, at: Nanos) -> Option<u8> {
        if self.off_since.is_some() || !self.applied.any(Wires::RW) {
            return None;
        }
        // Where two controllers drive a line, low wins.
        let mut data = FLOATING;
        for interface in &self.interfaces {
            if let Some(byte) = interface.output(at) {
                data &= byte;
            }
        }
        let levels = self.applied.with(Wires::DATA, Wires(data.into()));
        Some(self.through_cable(levels, CableEnd::Rig).data())
    }

    /// Until when status reads of this controller are sure to find it busy, and to change nothing. With
    /// a fault of the cable or a threshold they may not arrive as such, so nothing is sure.
    pub fn busy_until(&self, enable: Enable) -> Nanos {
        let Some(interface) = self.interfaces.get(enable as usize) else {
            return Nanos::ZERO;
        };
        if self.off_since.is_some() || self.defects.iter().copied().any(may_garble_status_reads) {
            return Nanos::ZERO;
        }
        interface.controller.busy_until()
    }

    /// When the rig first set two outputs against each other. A faulty panel can cause
    /// that by itself, so this is known only for a sound one.
    pub fn contention(&self) -> Option<Nanos> {
        if self.defects.is_empty() { self.contention } else { None }
    }

    /// Forgets any contention so far, once it has been blamed on something other than the rig.
    pub fn forget_contention(&mut self) {
        self.contention = None;
    }

    /// When two outputs first drove against each other, whether the rig or a fault of the panel caused it.
    pub fn any_contention(&self) -> Option<Nanos> {
        self.contention
    }

    /// What `levels` have become when they arrive at `end` of the cable.
    fn through_cable(&self, mut levels: Wires, end: CableEnd) -> Wires {
        for &defect in &self.defects {
            levels = levels.through(defect, end);
        }
        levels
    }
}

/// Whether a controller with this defect may take a status read for something else, or answer one wrongly.
fn may_garble_status_reads(defect: Defect) -> bool {
    match defect {
        Defect::Stuck { .. } | Defect::Open(_) | Defect::Bridge(..) | Defect::Swap(..) | Defect::Dead(_) => true,
        Defect::Needs(..) | Defect::NeedsLow(_) | Defect::Drift(_) | Defect::LateFlag(_) => true,
        Defect::Instruction(defect) => defect == InstructionDefect::NoPowerOnReset,
        Defect::Absent
        | Defect::Cell(..)
        | Defect::BusyStuck { .. }
        | Defect::Oscillator(_)
        | Defect::Takes(..)
        | Defect::LostWrite(_)
        | Defect::LineLength(_) => false,
    }
}
