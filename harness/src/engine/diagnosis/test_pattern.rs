//! A short run of transfers that every line takes part in, and what a panel should return for it.
//!
//! It starts from a power-on reset and never polls, so it needs neither `init` nor the busy flag to work.

use super::symptom::ConstantLine;
use crate::{
    engine::station::StationConfig,
    plan::{self, Plan, PlanSetup},
    rig::{Rig, RigError, RigSpec},
    script,
    support::{input::Source, interrupt::Interrupt},
};
use lcd_hil_emulator::{Bits, Enable, Hertz, Line, Timing};
use lcd_hil_panel_sim::{Defect, Fault, Quirk};

/// Every timing far above its limit.
const SLOW_TIMING: &str =
    "timing pulse=40us cycle=120us address-setup=20us address-hold=20us data-setup=20us data-hold=20us read-delay=20us";

/// The statements of the pattern, for one controller. `LONG` stands for a wait that covers a Clear, and `SHORT` for one
/// that covers a data read. Each write gets a long wait, because a bad cable can turn any write into a Clear.
///
/// Cells written by address are read back in order, which shows up swapped lines: data alone would come back through
/// the same swap unchanged.
const TRANSFERS: &str = "
    if bus 4
      nibble 2
      wait LONG
      cmd 0x20
      wait LONG
    end
    ddram 0
    wait LONG
    read 1
    wait LONG
    status
    for $a in 0x40 0x20 0x10 8 4 2 1 0
      ddram $a
      wait LONG
      status
      status
      write $a^0xFF
      wait LONG
      status
    end
    ddram 0x15
    wait LONG
    for $b in 1 2 4 8 0x10 0x20 0x40 0x80
      write $b
      wait LONG
      status
    end
    ddram 0
    wait LONG
    repeat 0x42
      read 1
      wait SHORT
    end
    status
";

/// The wake-ups and a Clear, which leave the controller as a reset does. On a 4-bit bus, Clear has to follow the switch
/// to 4 bits.
const WAKE_UPS: &str = "
    repeat 3
      nibble 3
      wait $wake-up-first
      wait LONG
    end
    if bus 4
      nibble 2
      wait LONG
    end
    clear
    wait LONG
    if bus 4
      cmd 0x30
      wait LONG
    end
";

/// The quirks of the simulated panels that the expected samples come from. They give opposite answers to each question
/// that the datasheets leave open, so that any bit which depends on one differs between them, and is not compared.
const QUIRK_SETS: [&[Quirk]; 3] = [
    &[Quirk::CgramStartsBlank, Quirk::CgramTopLow, Quirk::StaleReadEchoes, Quirk::GapJumps, Quirk::LinesKeptUntilReset],
    &[
        Quirk::CgramStartsFull,
        Quirk::CgramTopHigh,
        Quirk::StaleReadWorks,
        Quirk::GapMirrors,
        Quirk::ZeroIsHome,
        Quirk::CgramAddressHigh,
    ],
    &[],
];

/// How the pattern is played.
#[derive(Debug, Clone, Copy)]
pub(super) enum PatternMode {
    /// With every timing far above its limit.
    Slow,
    /// As slowly, after the wake-ups and a Clear, for a controller that has missed its reset.
    SlowAfterWakeUps,
    /// With this timing at its limit.
    AtLimit(Timing),
}

impl PatternMode {
    /// The script's `timing` statement for this mode.
    fn timing_statement(self) -> String {
        match self {
            Self::Slow | Self::SlowAfterWakeUps => SLOW_TIMING.to_owned(),
            // The shortest cycle has no room for slow timings within it, nor the shortest pulse for a slow read delay.
            Self::AtLimit(Timing::Cycle) => "timing cycle=min".to_owned(),
            Self::AtLimit(Timing::Pulse) => format!("{SLOW_TIMING} pulse=min read-delay=default"),
            Self::AtLimit(timing) => format!("{SLOW_TIMING} {timing}=min"),
        }
    }
}

/// The pattern, planned for each controller of a panel in turn.
pub(super) struct TestPattern<'a> {
    pub setup: PlanSetup<'a>,
    plan: Plan,
}

impl<'a> TestPattern<'a> {
    pub fn new(setup: PlanSetup<'a>, mode: PatternMode) -> Self {
        let wake_ups = if matches!(mode, PatternMode::SlowAfterWakeUps) { WAKE_UPS } else { "" };
        // Each wait is twice what the slowest panel within the datasheet needs.
        let waits = setup.panel.limits.safe_waits();
        let short_wait = format!("{}ns", 2 * waits.short.0);
        let long_wait = format!("{}ns", 2 * waits.long.0);
        let transfers = format!("{wake_ups}{TRANSFERS}").replace("LONG", &long_wait).replace("SHORT", &short_wait);

        let mut statements = format!("pace none\n{}\n", mode.timing_statement());
        for enable in setup.panel.enables() {
            statements += &format!("select {enable}{transfers}");
        }
        Self { setup, plan: plan_from_reset(setup, &statements) }
    }

    /// Plays the pattern, and returns its samples.
    pub fn run(&self, rig: &mut dyn Rig) -> Result<Vec<u8>, RigError> {
        rig.sample(&self.plan)
    }

    /// Plays the pattern, and says whether the panel answers as a good one does.
    pub fn passes_on(&self, rig: &mut dyn Rig) -> Result<bool, RigError> {
        let samples = self.run(rig)?;
        Ok(self.fits(&samples, &[]))
    }

    /// Whether a panel with `faults` would return `samples`.
    pub fn fits(&self, samples: &[u8], faults: &[Fault]) -> bool {
        self.count_mismatches(samples, faults) == 0
    }

    /// Counts the samples that a panel with `faults` would not return.
    pub fn count_mismatches(&self, samples: &[u8], faults: &[Fault]) -> usize {
        let expected = self.expected_samples(faults);
        expected.iter().zip(samples).filter(|&(expected, &sample)| expected.differences(sample) != 0).count()
    }

    /// The controllers in whose share of `samples` every line stayed at its pull-up.
    pub fn silent_controllers(&self, samples: &[u8]) -> Vec<Enable> {
        let enables = self.setup.panel.enables();
        let data_mask = self.data_mask();
        // `chunks` refuses a length of zero.
        let samples_each = (samples.len() / enables.len()).max(1);
        let mut silent = Vec::new();
        for (&enable, share) in enables.iter().zip(samples.chunks(samples_each)) {
            if share.iter().all(|sample| sample & data_mask == data_mask) {
                silent.push(enable);
            }
        }
        silent
    }

    /// The data lines in use that have the same level in all of `samples`.
    pub fn constant_lines(&self, samples: &[u8]) -> Vec<ConstantLine> {
        let mut ever_high = 0x00;
        let mut always_high = 0xFF;
        for sample in samples {
            ever_high |= sample;
            always_high &= sample;
        }
        let changing = ever_high ^ always_high;
        let constant = self.data_mask() & !changing;

        let mut lines = Vec::new();
        for bit in 0..8 {
            let mask = 1 << bit;
            if constant & mask != 0 {
                lines.push(ConstantLine { line: Line::Data(bit), is_high: always_high & mask != 0 });
            }
        }
        lines
    }

    /// What a panel with `faults` would return: the bits of each sample on which all of the simulated panels agree.
    fn expected_samples(&self, faults: &[Fault]) -> Vec<Bits> {
        let limits = &self.setup.panel.limits;
        let oscillators = [limits.oscillator_min, limits.oscillator_max, limits.oscillator_typ];
        let mut runs = Vec::new();
        for (quirks, oscillator) in QUIRK_SETS.into_iter().zip(oscillators) {
            runs.push(self.simulate(faults, quirks, oscillator));
        }

        let mut expected = Vec::with_capacity(runs[0].len());
        for (index, &sample) in runs[0].iter().enumerate() {
            let mut disputed = 0;
            for run in &runs {
                disputed |= run[index] ^ sample;
            }
            expected.push(Bits::new(sample, self.data_mask() & !disputed));
        }
        expected
    }

    /// Plays the pattern on a simulated panel, and returns its samples.
    fn simulate(&self, faults: &[Fault], quirks: &[Quirk], oscillator: Hertz) -> Vec<u8> {
        let mut config = StationConfig::new(RigSpec::Model, self.setup.panel.clone());
        config.faults = faults.to_vec();
        config.faults.push(Defect::Oscillator(oscillator).into());
        config.quirks = quirks.to_vec();
        let mut model = config.open(&Interrupt::default()).expect("a model with a fault reports no error");
        self.run(model.as_mut()).expect("a model with a fault reports no error")
    }

    /// The data lines in use.
    fn data_mask(&self) -> u8 {
        self.setup.width.data_lines()
    }
}

/// Plans a power cycle, twice the wait after power-on, and then `statements`, with no closing readback.
pub(super) fn plan_from_reset(setup: PlanSetup, statements: &str) -> Plan {
    let text = format!("power cycle\nwait $power-on\nwait $power-on\n{statements}");
    let case = script::parse_statements("examination", Source::new("examination", &text));
    let plan = case.and_then(|case| plan::plan_without_readback(&case, setup));
    plan.expect("these statements suit every panel")
}
