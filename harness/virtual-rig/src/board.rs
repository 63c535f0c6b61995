//! The reference rig's wiring, between the chip's pads and the panel.

use lcd_hil_emulator::{Bits, BusState, Nanos, Pins};
use lcd_hil_panel_sim::SimulatedPanel;
use lcd_hil_protocol::pins::{FIRST_BUS_GPIO, Levels};

/// What the panel gets from these levels, of which the MCU drives the data lines in `driven`.
fn pins(levels: Levels, driven: u8) -> Pins {
    Pins {
        power: !levels.has(Levels::POWER_OFF),
        rs: levels.has(Levels::RS),
        rw: levels.has(Levels::RW),
        e1: levels.has(Levels::E1),
        e2: levels.has(Levels::E2),
        data: Bits::new(levels.data(), driven),
    }
}

/// Everything on the far side of the pads. A line that nothing drives is pulled low.
pub struct Board {
    pub panel: SimulatedPanel,
    pub pins: Pins,
    /// Each change of `pins`, and each new value read, while someone wants them.
    pub trace: Option<Vec<BusState>>,
    /// Someone else's firmware is running. Contention is then its mistake, for the judge to find.
    pub has_guest: bool,
    /// What the core has read in this pulse.
    read: Bits,
    /// How often an enable has risen.
    pub pulses: u64,
    /// Overrides the load switch, from the next change of the pins.
    pub supply_stuck: Option<bool>,
    high: u32,
    driven: u32,
}

impl Board {
    pub fn new(panel: SimulatedPanel) -> Self {
        Self {
            panel,
            pins: Pins::IDLE,
            trace: None,
            has_guest: false,
            read: Bits::UNKNOWN,
            pulses: 0,
            supply_stuck: None,
            high: 0,
            driven: 0,
        }
    }

    /// The chip drives the GPIOs in `driven` to `levels`. Returns whether that is a change.
    pub fn drive(&mut self, at: Nanos, levels: u32, driven: u32) -> bool {
        if (levels & driven, driven) == (self.high, self.driven) {
            return false;
        }
        (self.high, self.driven) = (levels & driven, driven);
        let pins = pins(Levels((self.high >> FIRST_BUS_GPIO) as u16), (driven >> FIRST_BUS_GPIO) as u8);
        let pins = Pins { power: self.supply_stuck.unwrap_or(pins.power), ..pins };
        if pins != self.pins {
            let rises = (pins.e1 || pins.e2) && !(self.pins.e1 || self.pins.e2);
            self.pulses += u64::from(rises);
            if rises || !pins.rw {
                self.read = Bits::UNKNOWN;
            }
            self.pins = pins;
            self.panel.drive(at, pins);
            self.record(at);
        }
        true
    }

    /// The core looks at the pads.
    pub fn sampled(&mut self, at: Nanos) {
        let read = self.panel.read(at).filter(|_| self.pins.e1 || self.pins.e2).map(Bits::known);
        if let Some(read) = read.filter(|&read| read != self.read) {
            self.read = read;
            self.record(at);
        }
    }

    pub fn record(&mut self, at: Nanos) {
        if let Some(trace) = &mut self.trace {
            trace.push(BusState { at, pins: self.pins, read: self.read });
        }
    }

    /// The level at every pad just before `at`.
    pub fn levels(&self, at: Nanos) -> u32 {
        self.high | u32::from(self.panel.read(at).unwrap_or(0)) << FIRST_BUS_GPIO & !self.driven
    }

    /// The GPIOs that the chip drives, which change only when it changes them.
    pub fn driven(&self) -> u32 {
        self.driven
    }
}
