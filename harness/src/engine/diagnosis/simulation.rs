//! Says what a panel with given faults would return for a probe, as far as all good controllers agree on that.

use crate::{
    plan::{Plan, PlanSetup},
    rig::RigSpec,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Bits, Claim, Hertz, Limits, Line, Lines};
use lcd_hil_panel_sim::{Defect, EarlierUse, Fault, Leftovers, Quirk, SimulatedPanel};

/// One of the ways in which a good controller may behave.
struct Variant {
    quirks: &'static [Quirk],
    oscillator: fn(&Limits) -> Hertz,
    ddram: u8,
    lines: Lines,
}

/// These give opposite answers to each question that the datasheets leave open, so that any bit which depends on one
/// differs between them, and is not compared. The first two give opposite values for all that RAM holds by chance.
const VARIANTS: [Variant; 4] = {
    use Quirk::*;
    [
        Variant {
            quirks: &[CgramStartsBlank],
            oscillator: |limits| limits.oscillator_typ,
            ddram: 0x00,
            lines: Lines::One,
        },
        Variant {
            quirks: &[CgramStartsFull],
            oscillator: |limits| limits.oscillator_typ,
            ddram: 0xFF,
            lines: Lines::One,
        },
        Variant {
            quirks: &[
                CgramStartsBlank,
                CgramTopLow,
                StaleReadEchoes,
                GapJumps,
                LinesKeptUntilReset,
                ZeroIsIgnored,
                DirectionSurvivesClear,
                AddressIsPrompt,
                BusyWriteIgnored,
            ],
            oscillator: |limits| limits.oscillator_min,
            ddram: 0x00,
            lines: Lines::Two,
        },
        Variant {
            quirks: &[
                CgramStartsFull,
                CgramTopHigh,
                StaleReadWorks,
                GapMirrors,
                ZeroIsHome,
                CgramAddressHigh,
                HomeIsQuick,
                FlagIsLate,
                FlagRisesSlowly,
                LateReadLatch,
                BusyWriteWorks,
            ],
            oscillator: |limits| limits.oscillator_max,
            ddram: 0xFF,
            lines: Lines::One,
        },
    ]
};

/// A controller whose datasheet gives no state after the reset. It is apart, as it would hide the others' quirks.
const JUNK_AFTER_RESET: Variant = Variant {
    quirks: &[Quirk::CgramStartsFull, Quirk::ResetLeavesJunk],
    oscillator: |limits| limits.oscillator_typ,
    ddram: 0xFF,
    lines: Lines::Two,
};

/// A probe, ready to be played on simulated panels.
pub(super) struct Simulation<'a> {
    pub setup: PlanSetup<'a>,
    pub plan: Plan,
}

impl Simulation<'_> {
    /// Whether the probe starts from a known state on a panel with `faults`. Without a power switch it has only the
    /// wake-ups for that.
    pub fn has_known_start(&self, faults: &[Fault]) -> bool {
        !self.setup.tolerances.supply_always_on || !faults.iter().any(garbles_wake_ups)
    }

    /// What a panel with `faults` would return: the bits of each sample on which all variants agree. There is one such
    /// prediction for each state that the probe may have started from.
    pub fn predictions(&self, faults: &[Fault]) -> Vec<Vec<Bits>> {
        let starts = if self.has_known_start(faults) { &[EarlierUse::Worst][..] } else { &EarlierUse::ALL };
        starts.iter().map(|&start| self.prediction(faults, start)).collect()
    }

    /// What one plain panel with `faults` would return. It costs a fraction of [`Self::predictions`].
    pub fn one_answer(&self, faults: &[Fault]) -> Vec<Bits> {
        self.answer(faults, &VARIANTS[0], EarlierUse::Worst)
    }

    fn prediction(&self, faults: &[Fault], start: EarlierUse) -> Vec<Bits> {
        let [first, others @ ..] = &VARIANTS;
        let junk = if self.setup.panel.states(Claim::ResetState) { None } else { Some(&JUNK_AFTER_RESET) };
        let mut agreed = self.answer(faults, first, start);
        for variant in others.iter().chain(junk) {
            for (bits, other) in agreed.iter_mut().zip(self.answer(faults, variant, start)) {
                *bits = bits.only(!bits.differences(other.value()));
            }
        }
        agreed
    }

    /// Plays the probe on one simulated panel, and returns the lines in use of each sample.
    fn answer(&self, faults: &[Fault], variant: &Variant, start: EarlierUse) -> Vec<Bits> {
        const NO_ERROR: &str = "a model with a fault reports no error";
        let panel = self.setup.panel;
        let oscillator = Fault::from(Defect::Oscillator((variant.oscillator)(&panel.limits)));
        let leftovers = Leftovers { ddram: variant.ddram, lines: variant.lines, earlier_use: start };
        let simulated = SimulatedPanel::new(panel, &[faults, &[oscillator]].concat())
            .with_quirks(variant.quirks)
            .with_leftovers(leftovers);
        let mut model = RigSpec::Model.open(|| simulated, &Interrupt::default()).expect(NO_ERROR);
        if !self.has_known_start(faults) {
            // The real panel has played the probe before, at a quicker pace, and starts from what that left.
            model.sample(&self.plan).expect(NO_ERROR);
        }
        let samples = model.sample(&self.plan).expect(NO_ERROR);
        samples.into_iter().map(|sample| Bits::new(sample, self.setup.width.data_lines())).collect()
    }
}

/// Whether it is in a line that the wake-ups need.
pub(super) fn garbles_wake_ups(fault: &Fault) -> bool {
    !matches!(fault.defect, Defect::Dead(_)) && fault.defect.lines().iter().any(|line| !matches!(line, Line::Data(..4)))
}
