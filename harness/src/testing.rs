//! What the unit tests share.

use crate::{
    engine::station::StationConfig,
    judge::judge,
    plan::{self, BusPeer, Observations, Plan, PlanSetup, Player, Tolerances},
    record::Verdict,
    rig::{Rig, RigSpec, discovery::UsbSerialPort},
    script::{self, Case},
    support::input::{InputError, Source},
};
use lcd_hil_emulator::{Nanos, Panel, Pins, Timing, Width};
use lcd_hil_panel_sim::{BusyOperation, Defect, Fault};
use probe_rs::probe::{
    DebugProbeInfo,
    cmsisdap::CmsisDapFactory,
    list::{Accessibility, ProbeListItem},
};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use serialport::UsbPortInfo;
use std::{collections::VecDeque, env};

/// A 2x24 module with that controller.
pub const KS0066U: &str = "NHD-0224BZ-FL-YBW";
/// A 2x24 module with that controller.
pub const ST7066U: &str = "NHD-0224WH-ATDI-JT";
/// A 2x24 module with that controller.
pub const SPLC780D: &str = "NHD-0224AZ-FSW-GBW";
/// A module with two controllers.
pub const FOUR_BY_FORTY: &str = "NHD-0440AZ-FL-GBW";

/// The USB identity of a Raspberry Pi Debug Probe.
const PROBE_VID: u16 = 0x2E8A;
const PROBE_PID: u16 = 0x000C;

/// Makes a property test try the same `cases` inputs on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    }
}

/// The number in the environment variable `name`, with which a seeded test can be made longer.
pub fn setting(name: &str, default: u64) -> u64 {
    match env::var(name) {
        Ok(text) => text.parse().unwrap_or_else(|_| panic!("{name} is {text:?}, which is not a whole number")),
        Err(_) => default,
    }
}

/// The built-in panel with this part number.
pub fn panel(part: &str) -> Panel {
    Panel::built_in(part, None).unwrap()
}

/// The setup of a rig that has no tolerances.
pub fn ideal(panel: &Panel, width: Width) -> PlanSetup<'_> {
    PlanSetup { panel, width, tolerances: Tolerances::default() }
}

/// A case of these statements, with `;` between them. The first is on line 2.
pub fn case(statements: &str) -> Case {
    let text = format!("case \"test\"\n{}\nend\n", statements.replace(';', "\n"));
    let mut cases = script::parse(Source::new("test.lcd", &text)).unwrap_or_else(|error| panic!("{error}"));
    cases.remove(0)
}

/// The plan of a case that has to be valid.
pub fn planned(case: &Case, setup: PlanSetup) -> Plan {
    plan::plan(case, setup, &Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks the limits and plans, as a run does.
pub fn try_plan(part: &str, statements: &str, width: Width) -> Result<Plan, InputError> {
    let config = StationConfig::new(RigSpec::Model, panel(part));
    let planned = config.plan(case(statements).into(), width)?;
    Ok(planned.plan)
}

/// Plans a case, runs it on `rig`, and judges it.
pub fn verdict_on(rig: &mut dyn Rig, case: &Case, setup: PlanSetup) -> Verdict {
    let plan = planned(case, setup);
    let observations = rig.run_plan(&plan).unwrap();
    let is_strict = false;
    judge(case, setup, &plan, &observations, is_strict).unwrap().verdict
}

/// A model rig whose panel has these faults.
pub fn model(panel: &Panel, faults: &[Fault]) -> Box<dyn Rig> {
    let config = StationConfig { faults: faults.to_vec(), ..StationConfig::new(RigSpec::Model, panel.clone()) };
    config.open(&Default::default()).unwrap()
}

/// The verdict of a case on a fresh model rig whose panel has these faults.
pub fn verdict(case: &Case, setup: PlanSetup, faults: &[Fault]) -> Verdict {
    let mut rig = model(setup.panel, faults);
    verdict_on(rig.as_mut(), case, setup)
}

/// The faults that make a panel only just meet its datasheet, behind a rig that loses all of its skew.
pub fn at_the_limits(setup: PlanSetup, oscillator: &str) -> Vec<Fault> {
    let Tolerances { skew, read_latency, .. } = setup.tolerances;
    let limits = &setup.panel.limits;

    let mut defects = Vec::new();
    for timing in Timing::ALL {
        let latency = if timing == Timing::ReadDelay { read_latency } else { Nanos::ZERO };
        defects.push(Defect::Needs(timing, limits.bus[timing] + skew + latency));
    }
    let enable_low = if limits.enable_low == Nanos::ZERO { Nanos::ZERO } else { limits.enable_low + skew };
    defects.push(Defect::NeedsLow(enable_low));
    defects.push(Defect::Takes(BusyOperation::Reset, limits.power_on));
    defects.push(Defect::Oscillator(oscillator.parse().unwrap()));
    defects.into_iter().map(Fault::from).collect()
}

/// A Raspberry Pi Debug Probe.
pub fn debug_probe(serial: &str, accessibility: Accessibility) -> ProbeListItem {
    let serial = Some(serial.to_owned());
    let interface = Some(0);
    let is_hid = false;
    let info = DebugProbeInfo::new("Debug Probe", PROBE_VID, PROBE_PID, serial, &CmsisDapFactory, interface, is_hid);
    ProbeListItem { info, accessibility }
}

/// A serial port of such a probe.
pub fn usb_port(name: &str, serial: &str, interface: u8) -> UsbSerialPort {
    let info = UsbPortInfo {
        vid: PROBE_VID,
        pid: PROBE_PID,
        serial_number: Some(serial.to_owned()),
        manufacturer: None,
        product: None,
        interface: Some(interface),
    };
    UsbSerialPort { name: name.to_owned(), usb: info }
}

/// The pin changes and sample points of a plan's first program, with its polls going as in `observations`.
pub fn timeline(plan: &Plan, observations: &Observations) -> Timeline {
    let mut timeline = Timeline { stays_busy: observations.still_busy, ..Timeline::default() };
    for &busy_readings in &observations.busy_readings {
        timeline.busy_flags.extend(std::iter::repeat_n(true, busy_readings.into()));
        timeline.busy_flags.push_back(false);
    }
    let outcome = Player::default().play_all(&plan.programs[0], &mut timeline);
    assert_eq!(outcome.is_err(), observations.still_busy);
    timeline
}

/// A record of what a program does to the pins.
#[derive(Default)]
pub struct Timeline {
    pub changes: Vec<(Nanos, Pins)>,
    pub samples: Vec<Nanos>,
    /// What the coming readings of the busy flag find.
    busy_flags: VecDeque<bool>,
    /// Every reading after those finds the panel busy.
    stays_busy: bool,
}

impl BusPeer for Timeline {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        let last_pins = self.changes.last().map_or(Pins::IDLE, |&(_, last)| last);
        if pins != last_pins {
            self.changes.push((at, pins));
        }
    }

    fn sample(&mut self, at: Nanos) {
        self.samples.push(at);
    }

    fn is_busy(&mut self, _at: Nanos) -> bool {
        self.busy_flags.pop_front().unwrap_or(self.stays_busy)
    }
}

/// A `timing` statement that sets some of the seven to `value`s.
pub fn timing_statement(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    vec(proptest::option::weighted(0.7, value), Timing::ALL.len()).prop_map(|values| {
        let mut statement = "timing default".to_owned();
        for (timing, value) in Timing::ALL.iter().zip(values) {
            if let Some(value) = value {
                statement.push_str(&format!(" {timing}={value}"));
            }
        }
        statement
    })
}

/// Statements of every kind with any timings, legal or not, crowded towards single ticks.
pub fn wild_statements() -> impl Strategy<Value = String> {
    // One that is listed twice is drawn twice as often.
    const FIXED_STATEMENTS: &[&str] =
        &["read 2", "status", "status", "nibble 5", "pace none", "pace none", "pace fixed", "pace poll", "expect ac 1"];
    let nanos = prop_oneof![4 => 0..40_u32, 3 => 0..700_u32, 1 => 0..3_000_u32];
    let statement = prop_oneof![
        4 => timing_statement(nanos.prop_map(|nanos| format!("{nanos}ns"))),
        3 => any::<[u8; 2]>().prop_map(|[first, second]| format!("write {first} {second}")),
        1 => (0x40..=0xA7).prop_map(|byte| format!("cmd {byte}")),
        1 => prop_oneof![0..50, 0..1_200_000].prop_map(|nanos| format!("wait {nanos}ns")),
        4 => select(FIXED_STATEMENTS).prop_map(String::from),
    ];
    vec(statement, 1..12).prop_map(|statements| statements.join(";"))
}
