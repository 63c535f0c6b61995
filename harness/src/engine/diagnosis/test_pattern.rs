//! A short run of transfers that every line takes part in, and what a panel makes of it.
//!
//! It starts from a power-on reset and never polls, so it needs neither `init` nor the busy flag to work.

use crate::{
    engine::station::StationConfig,
    plan::{self, Plan, Setup},
    rig::{Rig, RigError, RigSpec},
    script,
    support::input::Source,
};
use lcd_hil_emulator::{Bits, Enable, Line, Timing, Width};
use lcd_hil_panel_sim::{Defect, Fault, Quirk};

const SLOW: &str =
    "timing pulse=40us cycle=120us address-setup=20us address-hold=20us data-setup=20us data-hold=20us read-delay=20us";

/// Any write may arrive as a Clear. Cells written by address are read back in order, which shows up
/// swapped lines: data alone would come back through the same swap unchanged.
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

/// They leave the controller as a reset does. On a 4-bit bus, Clear has to follow the switch.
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

/// Opposite answers to each open question, so that whatever depends on one is left out.
const VARIANTS: [&[Quirk]; 3] = [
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

#[derive(Debug, Clone, Copy)]
pub enum Pace {
    Slow,
    /// The same after the wake-ups and a Clear, for a controller that has missed its reset.
    Woken,
    /// With this timing at its limit.
    Limit(Timing),
}

pub struct TestPattern<'a> {
    pub setup: Setup<'a>,
    plan: Plan,
}

/// The bits of each sample on which all simulated variants agree.
pub struct Signature(Vec<Bits>);

impl Signature {
    /// How many samples contradict it.
    pub fn distance(&self, read: &[u8]) -> usize {
        self.0.iter().zip(read).filter(|&(expected, &sample)| expected.differences(sample) != 0).count()
    }
}

impl<'a> TestPattern<'a> {
    pub fn new(setup: Setup<'a>, pace: Pace) -> Self {
        let timing = match pace {
            Pace::Slow | Pace::Woken => SLOW.to_owned(),
            Pace::Limit(Timing::Cycle) => "timing cycle=min".to_owned(),
            Pace::Limit(Timing::Pulse) => format!("{SLOW} pulse=min read-delay=default"),
            Pace::Limit(timing) => format!("{SLOW} {timing}=min"),
        };
        let limits = &setup.panel.limits;
        let [short, long] = limits.safe_waits().map(|time| format!("{}ns", 2 * time.0));
        let start = if matches!(pace, Pace::Woken) { WAKE_UPS } else { "" };
        let transfers = format!("{start}{TRANSFERS}").replace("LONG", &long).replace("SHORT", &short);
        let each: String = setup.panel.enables().iter().map(|enable| format!("select {enable}{transfers}")).collect();
        Self { setup, plan: from_reset(setup, &format!("pace none\n{timing}\n{each}")) }
    }

    pub fn run(&self, rig: &mut dyn Rig) -> Result<Vec<u8>, RigError> {
        rig.sample(&self.plan)
    }

    pub fn works(&self, rig: &mut dyn Rig) -> Result<bool, RigError> {
        Ok(self.expected(&[]).distance(&self.run(rig)?) == 0)
    }

    /// The controllers in whose part of `read` every line stayed at its pull-up.
    pub fn silent(&self, read: &[u8]) -> Vec<Enable> {
        let enables = self.setup.panel.enables();
        let parts = enables.iter().zip(read.chunks((read.len() / enables.len()).max(1)));
        parts
            .filter(|(_, part)| part.iter().all(|sample| !sample & self.lines() == 0))
            .map(|(&enable, _)| enable)
            .collect()
    }

    /// The data lines that have one level in all of `read`.
    pub fn still_lines(&self, read: &[u8]) -> Vec<(Line, bool)> {
        let (ever, always) = read.iter().fold((0x00, 0xFF), |(ever, always), sample| (ever | sample, always & sample));
        (0..8)
            .filter(|bit| (self.lines() & !(ever ^ always)) >> bit & 1 != 0)
            .map(|bit| (Line::Data(bit), always >> bit & 1 != 0))
            .collect()
    }

    /// What a panel with these faults would return.
    pub fn expected(&self, faults: &[Fault]) -> Signature {
        let limits = &self.setup.panel.limits;
        let rates = [limits.oscillator_min, limits.oscillator_max, limits.oscillator_typ];
        let simulate = |(quirks, rate): (&[Quirk], _)| {
            let faults = [faults, &[Defect::Oscillator(rate).into()]].concat();
            let config = StationConfig {
                faults,
                quirks: quirks.to_vec(),
                ..StationConfig::new(RigSpec::Model, self.setup.panel.clone())
            };
            config
                .open(&Default::default())
                .and_then(|mut model| self.run(model.as_mut()))
                .expect("a model with a fault reports no error")
        };
        let runs: Vec<Vec<u8>> = VARIANTS.into_iter().zip(rates).map(simulate).collect();
        let agreed = |(index, &sample): (usize, &u8)| {
            Bits::new(sample, runs.iter().fold(self.lines(), |mask, run| mask & !(run[index] ^ sample)))
        };
        Signature(runs[0].iter().enumerate().map(agreed).collect())
    }

    fn lines(&self) -> u8 {
        if self.setup.width == Width::Four { 0xF0 } else { 0xFF }
    }
}

pub fn from_reset(setup: Setup, statements: &str) -> Plan {
    let text = format!("power cycle\nwait $power-on\nwait $power-on\n{statements}");
    let case = script::parse_statements("examination", Source::new("examination", &text));
    case.and_then(|case| plan::plan_without_readback(&case, setup)).expect("these statements suit every panel")
}
