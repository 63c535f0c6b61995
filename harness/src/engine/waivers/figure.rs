//! The figures that can be waived, and how a real time or rate becomes a profile's figure.

use crate::record::Quantity;
use lcd_hil_emulator::{Hertz, Limits, Nanos, Panel, Timing};

/// What a profile gives as the source of a waived figure.
const SOURCE: &str = "a waiver";

/// What a cycle needs besides its setup and its hold, if a script is to break its limit: the rig's shortest pulse, its
/// own ticks on each side, and its skew.
const REST_OF_CYCLE: Nanos = Nanos(200);

/// A figure that a panel can miss, and that a rig can measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WaivableFigure {
    Oscillator,
    Clear,
    Home,
    Instruction,
    Data,
    PowerOn,
    Bus(Timing),
    EnableLow,
}

impl WaivableFigure {
    /// The times that follow the oscillator.
    pub const BUSY_TIMES: [Self; 4] = [Self::Clear, Self::Home, Self::Instruction, Self::Data];

    /// Every one, with the oscillator first.
    pub fn all() -> Vec<Self> {
        let bus = Timing::ALL.map(Self::Bus);
        [&[Self::Oscillator][..], &Self::BUSY_TIMES, &[Self::PowerOn], &bus, &[Self::EnableLow]].concat()
    }

    /// The figure of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        // A qualification and a fault both call it so.
        if name.eq_ignore_ascii_case("oscillator") {
            return Some(Self::Oscillator);
        }
        Self::all().into_iter().find(|figure| figure.name().eq_ignore_ascii_case(name))
    }

    /// Its name in a profile.
    pub fn name(self) -> &'static str {
        match self {
            Self::Oscillator => "oscillator-min",
            Self::Clear => "clear",
            Self::Home => "home",
            Self::Instruction => "instruction",
            Self::Data => "data",
            Self::PowerOn => "power-on",
            Self::Bus(timing) => timing.name(),
            Self::EnableLow => "enable-low",
        }
    }

    pub fn unit(self) -> Quantity {
        if self == Self::Oscillator { Quantity::Rate } else { Quantity::Time }
    }

    /// The worst value that may be waived. Beyond it the polls would get too coarse to judge the other figures.
    pub fn worst_waivable(self) -> u64 {
        match self {
            Self::Oscillator => 50_000,
            Self::Clear | Self::Home => Nanos::millis(100).0,
            Self::Instruction | Self::Data => Nanos::millis(2).0,
            Self::PowerOn => Nanos::millis(1_000).0,
            Self::Bus(_) | Self::EnableLow => Nanos::micros(10).0,
        }
    }

    /// Whether `value` is worse than `other`.
    pub fn is_worse(self, value: u64, other: u64) -> bool {
        self.unit().excess(value, other) > 0.0
    }

    pub fn worse_of(self, value: u64, other: u64) -> u64 {
        if self.is_worse(value, other) { value } else { other }
    }

    /// The value that `limits` state. For a busy time, that is the time at the typical oscillator.
    pub fn stated(self, limits: &Limits) -> u64 {
        match self {
            Self::Oscillator => limits.oscillator_min.0.into(),
            Self::Clear => limits.clear.0,
            Self::Home => limits.home.0,
            Self::Instruction => limits.instruction.0,
            Self::Data => limits.data.0,
            Self::PowerOn => limits.power_on.0,
            Self::Bus(timing) => limits.bus[timing].0,
            Self::EnableLow => limits.enable_low.0,
        }
    }

    /// The worst value that `limits` let a panel show.
    pub fn limit(self, limits: &Limits) -> u64 {
        let stated = self.stated(limits);
        if Self::BUSY_TIMES.contains(&self) { limits.at_slowest_oscillator(Nanos(stated)).0 } else { stated }
    }

    /// A copy of `panel` for which [`Self::limit`] is `limit`, or for a busy time up to 2 ns more.
    pub fn with_limit(self, panel: &Panel, limit: u64) -> Panel {
        let limits = &panel.limits;
        if self.limit(limits) == limit {
            return panel.clone();
        }
        let value = if self == Self::Oscillator {
            format!("{limit}Hz")
        } else if Self::BUSY_TIMES.contains(&self) {
            at_typical_oscillator(limits, Nanos(limit)).to_string()
        } else {
            format!("{limit}ns")
        };
        panel.with_figure(self.name(), value, SOURCE).expect("a profile may hold every value that can be waived")
    }

    /// Lengthens the figure of `panel` that has to hold this one, if it no longer does. A case that depends on both
    /// would otherwise fail on any panel.
    pub fn with_room_in(self, panel: Panel) -> Panel {
        let limits = &panel.limits;
        let (name, stated, needed) = match self {
            // A wake-up is an instruction.
            Self::Instruction => ("wake-up-second", limits.wake_up[1], Nanos(self.limit(limits))),
            Self::Bus(Timing::AddressSetup | Timing::AddressHold | Timing::DataSetup | Timing::DataHold) => {
                let setup = limits.bus[Timing::AddressSetup].max(limits.bus[Timing::DataSetup]);
                let hold = limits.bus[Timing::AddressHold].max(limits.bus[Timing::DataHold]);
                ("cycle", limits.bus[Timing::Cycle], setup + hold + REST_OF_CYCLE)
            }
            _ => return panel,
        };
        if needed <= stated {
            return panel;
        }
        panel.with_figure(name, format!("{}ns", needed.0), SOURCE).expect("a profile may hold twice any bound")
    }
}

/// The time that a profile has to state, so that a panel may be busy for `real_time`. The judge stretches a stated
/// time to the slowest oscillator.
pub fn at_typical_oscillator(limits: &Limits, real_time: Nanos) -> Nanos {
    let Hertz(slowest) = limits.oscillator_min;
    let Hertz(typical) = limits.oscillator_typ;
    Nanos((real_time.0 * u64::from(slowest)).div_ceil(typical.into()))
}
