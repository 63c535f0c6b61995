//! A figure of the profile that a panel exceeds, and the relaxed figure that the panel does meet.

use crate::{plan::Tolerances, record::Overrun};
use lcd_hil_emulator::{Enable, Hertz, Limits, Nanos, Timing};
use lcd_hil_panel_sim::{BusyOperation, Defect, Fault};

/// A relaxed figure is this percentage of the measured time, since a real panel's times wander.
const RELAXED_PERCENT: u64 = 110;
/// It is longer again by this for a bus timing: two of the rig's ticks.
const BUS_MARGIN: Nanos = Nanos(16);
/// And by this for a busy time: a clock of the controller, with which the bus is not in step.
const BUSY_MARGIN: Nanos = Nanos::micros(4);

/// A time that a profile limits, and that the examination can measure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Figure {
    Bus(Timing),
    EnableLow,
    /// How long the busy flag takes to rise.
    BusyCheckDelay,
    Busy(BusyOperation),
}

impl Figure {
    /// The operations that follow the oscillator, the longest first.
    pub const OPERATIONS: [BusyOperation; 4] =
        [BusyOperation::Clear, BusyOperation::Home, BusyOperation::Instruction, BusyOperation::Data];

    /// Its name in a profile.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bus(timing) => timing.name(),
            Self::EnableLow => "enable-low",
            Self::BusyCheckDelay => "busy-check-delay",
            Self::Busy(BusyOperation::Instruction) => "instruction",
            Self::Busy(BusyOperation::Data) => "data",
            Self::Busy(BusyOperation::Clear) => "clear",
            Self::Busy(BusyOperation::Home) => "home",
            Self::Busy(BusyOperation::Reset) => "power-on",
        }
    }

    /// Its value in `limits`. That of an operation is for the typical oscillator.
    pub fn stated(self, limits: &Limits) -> Nanos {
        *self.place_in(&mut limits.clone())
    }

    /// The longest that a panel within `limits` may need.
    pub fn allowed(self, limits: &Limits) -> Nanos {
        let stated = self.stated(limits);
        if self.follows_oscillator() { limits.at_slowest_oscillator(stated) } else { stated }
    }

    /// Makes `limits` allow `time`, if they do not yet.
    ///
    /// This writes to the limits directly, because a bad panel can be far beyond what a profile may state.
    pub fn allow(self, limits: &mut Limits, time: Nanos) {
        let stated = if self.follows_oscillator() {
            Nanos((time.0 * u64::from(limits.oscillator_min.0)).div_ceil(u64::from(limits.oscillator_typ.0)))
        } else {
            time
        };
        let place = self.place_in(limits);
        *place = stated.max(*place);
    }

    fn follows_oscillator(self) -> bool {
        matches!(self, Self::Busy(operation) if operation != BusyOperation::Reset)
    }

    fn place_in(self, limits: &mut Limits) -> &mut Nanos {
        match self {
            Self::Bus(timing) => &mut limits.bus[timing],
            Self::EnableLow => &mut limits.enable_low,
            Self::BusyCheckDelay => &mut limits.busy_check_delay,
            Self::Busy(BusyOperation::Instruction) => &mut limits.instruction,
            Self::Busy(BusyOperation::Data) => &mut limits.data,
            Self::Busy(BusyOperation::Clear) => &mut limits.clear,
            Self::Busy(BusyOperation::Home) => &mut limits.home,
            Self::Busy(BusyOperation::Reset) => &mut limits.power_on,
        }
    }
}

/// A figure that the panel exceeds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Deviation {
    pub figure: Figure,
    /// The least that works, after the rig's tolerances have been allowed for.
    pub measured: Nanos,
    /// The controller, if the module has two and only this one is slow.
    pub on: Option<Enable>,
}

impl Deviation {
    /// What a finding says of an operation's busy time. `None` if that is only a bound.
    pub(super) fn from_overrun(overrun: &Overrun) -> Option<Self> {
        let figure = Figure::OPERATIONS.map(Figure::Busy).into_iter().find(|figure| figure.name() == overrun.figure)?;
        if overrun.timed_out { None } else { Some(Self { figure, measured: overrun.measured_ns, on: None }) }
    }

    pub(super) fn to_overrun(self, limits: &Limits) -> Overrun {
        Overrun {
            figure: self.figure.name().to_owned(),
            measured_ns: self.measured,
            allowed_ns: self.figure.allowed(limits),
            timed_out: false,
        }
    }

    /// A time that is always enough for the panel.
    pub(super) fn with_margin(self) -> Nanos {
        let margin = if matches!(self.figure, Figure::Busy(_)) { BUSY_MARGIN } else { BUS_MARGIN };
        Nanos(self.measured.0 * RELAXED_PERCENT / 100) + margin
    }

    /// Makes `limits` allow the measured time, with a margin.
    pub(super) fn relax(self, limits: &mut Limits) {
        self.figure.allow(limits, self.with_margin());
    }

    /// The fault that makes a simulated panel as slow, as it is seen from a rig with these `tolerances`.
    pub(super) fn as_fault(self, tolerances: Tolerances) -> Fault {
        let at_the_mcu = self.measured + tolerances.skew;
        let defect = match self.figure {
            Figure::Bus(Timing::ReadDelay) => Defect::Needs(Timing::ReadDelay, at_the_mcu + tolerances.read_latency),
            Figure::Bus(timing) => Defect::Needs(timing, at_the_mcu),
            Figure::EnableLow => Defect::NeedsLow(at_the_mcu),
            Figure::BusyCheckDelay => Defect::LateFlag(self.measured),
            Figure::Busy(BusyOperation::Reset) => {
                Defect::Takes(BusyOperation::Reset, self.measured + tolerances.power_rise)
            }
            Figure::Busy(operation) => Defect::Takes(operation, self.measured),
        };
        Fault { defect, on: self.on }
    }
}

/// Operations that are all late in the same proportion.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SlowOscillator {
    /// The rate at which they would take that long.
    pub rate: Hertz,
    /// There are several, the longest first.
    pub operations: Vec<Deviation>,
}

impl SlowOscillator {
    /// The name of the figure that it exceeds.
    pub const FIGURE: &str = "oscillator-min";

    /// Makes `limits` allow the measured rate, with a margin. That stretches the pauses after the busy flag too.
    pub(super) fn relax(&self, limits: &mut Limits) {
        let rate = u64::from(self.rate.0) * 100 / RELAXED_PERCENT;
        limits.oscillator_min = limits.oscillator_min.min(Hertz(rate.max(1) as u32));
        for operation in &self.operations {
            operation.figure.allow(limits, operation.measured + BUSY_MARGIN);
        }
    }
}
