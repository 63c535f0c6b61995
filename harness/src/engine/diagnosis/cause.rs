//! What an examination can find.

use super::deviation::{Deviation, Figure, SlowOscillator};
use crate::{plan::Tolerances, record::Overrun};
use lcd_hil_emulator::{Limits, Line, Timing, Width};
use lcd_hil_panel_sim::{CellDefect, Defect, Fault, InstructionDefect};

/// One thing that is wrong with a cable or a panel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    /// No controller answers.
    NoPanel,
    /// One of these faults. There is at least one, and readback cannot tell them apart.
    Fault(Vec<Fault>),
    /// The panel needs longer than one figure allows.
    Slow(Deviation),
    SlowOscillator(SlowOscillator),
    /// The readback is wrong as no known fault would make it. These data lines never left a level.
    Unexplained(Vec<ConstantLine>),
}

/// A data line that had the same level in every sample of the test pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ConstantLine {
    pub line: Line,
    pub is_high: bool,
}

impl Cause {
    /// What a record calls it: a figure's name, or a fault as `--fault` takes it.
    pub fn id(&self) -> String {
        match self {
            Self::NoPanel => Fault::from(Defect::Absent).to_string(),
            Self::Fault(suspects) => suspects[0].to_string(),
            Self::Slow(deviation) => deviation.figure.name().to_owned(),
            Self::SlowOscillator(_) => SlowOscillator::FIGURE.to_owned(),
            Self::Unexplained(_) => "unknown-fault".to_owned(),
        }
    }

    /// Whether the panel is merely slower than its profile.
    pub fn is_slowness(&self) -> bool {
        !self.deviations().is_empty()
    }

    /// Whether it is slowness that `limits` allow.
    pub fn is_within(&self, limits: &Limits) -> bool {
        let is_allowed = |deviation: &Deviation| deviation.measured <= deviation.figure.allowed(limits);
        self.is_slowness() && self.deviations().iter().all(is_allowed)
    }

    /// Whether it sends the user to the right place for a panel that has `fault`.
    pub fn names(&self, fault: Fault) -> bool {
        let is_same_place = |on: Option<_>| on.is_none() || fault.on.is_none() || on == fault.on;
        match self {
            Self::NoPanel => {
                let silences = |line: &Line| matches!(line, Line::Enable(_) | Line::Rw);
                fault.defect == Defect::Absent || fault.defect.lines().iter().any(silences)
            }
            Self::Fault(suspects) => suspects.iter().any(|suspect| match suspect.defect {
                Defect::Dead(enable) => fault.defect.lines().contains(&Line::Enable(enable)),
                Defect::Bridge(first, second) if fault.defect == Defect::Bridge(second, first) => true,
                Defect::Swap(first, second) if fault.defect == Defect::Swap(second, first) => true,
                defect => defect == fault.defect && is_same_place(suspect.on),
            }),
            Self::Slow(deviation) => figure_of(fault.defect) == Some(deviation.figure) && is_same_place(deviation.on),
            Self::SlowOscillator(_) => matches!(fault.defect, Defect::Oscillator(_)),
            Self::Unexplained(_) => false,
        }
    }

    /// The fault with which a simulated panel behaves the same, behind a rig with these `tolerances`.
    pub(super) fn as_fault(&self, tolerances: Tolerances) -> Option<Fault> {
        match self {
            Self::NoPanel => Some(Defect::Absent.into()),
            Self::Fault(suspects) => Some(suspects[0]),
            Self::Slow(deviation) => Some(deviation.as_fault(tolerances)),
            Self::SlowOscillator(slow) => {
                Some(Fault { defect: Defect::Oscillator(slow.rate), on: slow.operations[0].on })
            }
            Self::Unexplained(_) => None,
        }
    }

    /// The lines of the cable that it may be in.
    pub(super) fn cable_lines(&self) -> Vec<Line> {
        let Self::Fault(suspects) = self else { return Vec::new() };
        let of_the_cable = suspects.iter().filter(|suspect| !matches!(suspect.defect, Defect::Dead(_)));
        of_the_cable.flat_map(|suspect| suspect.defect.lines()).collect()
    }

    /// Whether it can fail a case of this `width` that a simulation of it passes, since its effect depends on earlier
    /// cases or on chance.
    pub(super) fn is_erratic(&self, width: Width) -> bool {
        let is_in_use = |line| width == Width::Eight || !matches!(line, Line::Data(..4));
        if self.cable_lines().into_iter().any(is_in_use) {
            // It can garble the Clear of `init`, and the case then starts from what the last one left.
            return true;
        }
        match self {
            Self::NoPanel | Self::Unexplained(_) => true,
            Self::Slow(_) | Self::SlowOscillator(_) => false,
            Self::Fault(suspects) => match suspects[0].defect {
                Defect::LostWrite(_) | Defect::BusyStuck { .. } | Defect::Cell(.., CellDefect::NotCleared) => true,
                Defect::Instruction(defect) => defect == InstructionDefect::NoPowerOnReset,
                _ => false,
            },
        }
    }

    /// Makes `limits` allow for it, if it is slowness.
    pub(super) fn relax(&self, limits: &mut Limits) {
        match self {
            Self::Slow(deviation) => deviation.relax(limits),
            Self::SlowOscillator(slow) => slow.relax(limits),
            Self::NoPanel | Self::Fault(_) | Self::Unexplained(_) => {}
        }
    }

    /// The measured times that exceed `limits`, for the record.
    pub(super) fn overruns(&self, limits: &Limits) -> Vec<Overrun> {
        self.deviations().iter().map(|deviation| deviation.to_overrun(limits)).collect()
    }

    pub(super) fn deviations(&self) -> &[Deviation] {
        match self {
            Self::Slow(deviation) => std::slice::from_ref(deviation),
            Self::SlowOscillator(slow) => &slow.operations,
            Self::NoPanel | Self::Fault(_) | Self::Unexplained(_) => &[],
        }
    }
}

/// The figure that `defect` makes a panel exceed, if it is one figure.
fn figure_of(defect: Defect) -> Option<Figure> {
    match defect {
        Defect::Needs(timing, _) => Some(Figure::Bus(timing)),
        Defect::Drift(_) => Some(Figure::Bus(Timing::Pulse)),
        Defect::NeedsLow(_) => Some(Figure::EnableLow),
        Defect::LateFlag(_) => Some(Figure::BusyCheckDelay),
        Defect::Takes(operation, _) => Some(Figure::Busy(operation)),
        _ => None,
    }
}
