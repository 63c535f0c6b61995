//! Examines panels with two faults drawn at random, and allows no cause that is not there.
//!
//! `selftest --pairs` tries the first fault of each family. This draws from all of them, and also draws the module, the
//! bus, the power switch, the quirks and the state that the panel was left in. `LCD_HIL_PANELS` says how many to
//! examine, and `LCD_HIL_SEED` which. docs/selftest.md has the command for a long run.

use super::{Cause, deviation::Figure, examine, explain::share_a_line};
use crate::{
    engine::station::{PowerSwitch, StationConfig},
    rig::{RigSpec, power_cycle},
    testing::{FOUR_BY_FORTY, KS0066U, SPLC780D, ST7066U, panel, setting},
};
use lcd_hil_emulator::{Hertz, Panel, Width};
use lcd_hil_panel_sim::{BusyOperation, Defect, Fault, FaultFamily, Quirk};
use oorandom::Rand32;

const DEFAULT_PANELS: u64 = 40;
/// A module for each controller, and one that has two.
const PARTS: [&str; 5] = [KS0066U, ST7066U, SPLC780D, "16x2", FOUR_BY_FORTY];

/// A panel with two faults, on a rig.
struct Specimen {
    config: StationConfig,
    width: Width,
    faults: [Fault; 2],
    /// It was plugged in just now. Otherwise a rig with no switch finds it in the worst state.
    is_freshly_powered: bool,
}

struct Dice(Rand32);

impl Dice {
    fn one_in(&mut self, chances: u32) -> bool {
        self.0.rand_range(0..chances) == 0
    }

    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.0.rand_range(0..choices.len() as u32) as usize]
    }

    fn fault(&mut self, catalogue: &[FaultFamily]) -> Fault {
        let mut families: Vec<&FaultFamily> = catalogue.iter().collect();
        if self.one_in(4) {
            // A bad line is the likeliest to mislead, and few families have one.
            families.retain(|family| !family.members[0].defect.lines().is_empty());
        }
        let family = *self.pick(&families);
        *self.pick(&family.members)
    }

    fn specimen(&mut self, panel: &Panel) -> Specimen {
        let catalogue = Fault::catalogue(panel);
        let first = self.fault(&catalogue);
        let mut second = self.fault(&catalogue);
        // Two faults in one line can be a third: two bridges to it join their other lines.
        while share_a_line(first, second) {
            second = self.fault(&catalogue);
        }

        let mut config = StationConfig::new(RigSpec::Model, panel.clone());
        if self.one_in(5) {
            config.power_switch = PowerSwitch::Absent;
        }
        if self.one_in(2) {
            config.quirks = Quirk::ALL.iter().copied().filter(|_| self.one_in(4)).collect();
            let legal_rate = self.0.rand_range(panel.limits.oscillator_min.0..panel.limits.oscillator_max.0);
            config.faults.push(Defect::Oscillator(Hertz(legal_rate)).into());
        }
        config.faults.extend([first, second]);
        let width = *self.pick(&[Width::Four, Width::Eight]);
        Specimen { config, width, faults: [first, second], is_freshly_powered: self.one_in(2) }
    }
}

impl Specimen {
    fn examine(&self) -> Vec<Cause> {
        let switched = StationConfig { power_switch: PowerSwitch::Assumed, ..self.config.clone() };
        let mut rig = switched.open(&Default::default()).unwrap();
        if self.is_freshly_powered {
            power_cycle(rig.as_mut(), switched.setup(self.width)).unwrap();
        }
        let setup = self.config.setup(self.width);
        power_cycle(rig.as_mut(), setup).unwrap();
        examine(rig.as_mut(), setup).unwrap()
    }

    fn has(&self, cause: &Cause) -> bool {
        let has_slow_oscillator = self.faults.iter().any(|fault| matches!(fault.defect, Defect::Oscillator(_)));
        match cause {
            Cause::Unexplained(_) => true,
            // With too few operations to blame the oscillator, each is listed with the time that it really takes.
            Cause::Slow(slow) if has_slow_oscillator && is_clocked(slow.figure) => true,
            _ => self.faults.iter().any(|&fault| cause.names(fault)),
        }
    }

    fn describe(&self) -> String {
        let config = &self.config;
        let mut options = format!("--panel {} --bus {}", config.panel.part, self.width.bits());
        options.extend(config.faults.iter().map(|fault| format!(" --fault {fault}")));
        options.extend(config.quirks.iter().map(|quirk| format!(" --quirk {quirk}")));
        if config.power_switch == PowerSwitch::Absent {
            options += " --no-power-switch";
        }
        options
    }
}

fn is_clocked(figure: Figure) -> bool {
    matches!(figure, Figure::Busy(operation) if operation != BusyOperation::Reset)
}

#[test]
fn no_cause_is_named_that_is_not_there() {
    let count = setting("LCD_HIL_PANELS", DEFAULT_PANELS);
    let seed = setting("LCD_HIL_SEED", 1);
    let panels = PARTS.map(panel);
    let mut misdiagnosed = 0;
    let mut faults_named = 0;
    for index in 0..count {
        let mut dice = Dice(Rand32::new_inc(seed, index));
        let panel = dice.pick(&panels);
        let specimen = dice.specimen(panel);
        let causes = specimen.examine();
        for &fault in &specimen.faults {
            faults_named += u64::from(causes.iter().any(|cause| cause.names(fault)));
        }
        let false_causes: Vec<String> = causes.iter().filter(|cause| !specimen.has(cause)).map(Cause::id).collect();
        if !false_causes.is_empty() {
            misdiagnosed += 1;
            println!("{}: {}", specimen.describe(), false_causes.join(", "));
        }
    }
    println!("seed {seed}: {misdiagnosed} of {count} panels got a false cause; {faults_named} faults were named");
    assert_eq!(misdiagnosed, 0);
    // A diagnosis that named nothing would name no false cause either.
    assert!(faults_named >= count);
}
