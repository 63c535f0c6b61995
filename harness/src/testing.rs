//! What the unit tests share.

use crate::{
    engine::station::StationConfig,
    judge::judge,
    plan::{self, BusPeer, Observations, Plan, Player, Setup, Tolerances},
    record::Verdict,
    rig::{Rig, RigSpec},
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

pub const KS0066U: &str = "NHD-0224BZ-FL-YBW";
pub const ST7066U: &str = "NHD-0224WH-ATDI-JT";
pub const FOUR_BY_FORTY: &str = "NHD-0440AZ-FL-GBW";

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Default::default()
    }
}

pub fn panel(part: &str) -> Panel {
    Panel::built_in(part, None).unwrap()
}

pub fn ideal(panel: &Panel, width: Width) -> Setup<'_> {
    Setup { panel, width, tolerances: Tolerances::default() }
}

/// A case of these statements, with `;` between them. The first is on line 2.
pub fn case(statements: &str) -> Case {
    let text = format!("case \"test\"\n{}\nend\n", statements.replace(';', "\n"));
    script::parse(Source::new("test.lcd", &text)).unwrap_or_else(|error| panic!("{error}")).remove(0)
}

pub fn planned(case: &Case, setup: Setup) -> Plan {
    plan::plan(case, setup, &Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// Checks the limits and plans, as a run does.
pub fn try_plan(part: &str, statements: &str, width: Width) -> Result<Plan, InputError> {
    let config = StationConfig::new(RigSpec::Model, panel(part));
    let planned = config.plan(case(statements).into(), width)?;
    Ok(planned.plan)
}

pub fn verdict_on(rig: &mut dyn Rig, case: &Case, setup: Setup) -> Verdict {
    let plan = planned(case, setup);
    judge(case, setup, &plan, &rig.run_plan(&plan).unwrap(), false).unwrap().verdict
}

pub fn model(panel: &Panel, faults: &[Fault]) -> Box<dyn Rig> {
    StationConfig { faults: faults.to_vec(), ..StationConfig::new(RigSpec::Model, panel.clone()) }
        .open(&Default::default())
        .unwrap()
}

/// On a fresh model rig.
pub fn verdict(case: &Case, setup: Setup, faults: &[Fault]) -> Verdict {
    verdict_on(model(setup.panel, faults).as_mut(), case, setup)
}

/// A panel that only just meets its datasheet, behind a rig that loses all of its skew.
pub fn at_the_limits(setup: Setup, oscillator: &str) -> Vec<Fault> {
    let (Tolerances { skew, read_latency, .. }, limits) = (setup.tolerances, &setup.panel.limits);
    let needs =
        |timing| limits.bus[timing] + skew + if timing == Timing::ReadDelay { read_latency } else { Nanos::ZERO };
    let low = if limits.enable_low == Nanos::ZERO { Nanos::ZERO } else { limits.enable_low + skew };
    let others = [
        Defect::NeedsLow(low),
        Defect::Takes(BusyOperation::Reset, limits.power_on),
        Defect::Oscillator(oscillator.parse().unwrap()),
    ];
    Timing::ALL.map(|timing| Defect::Needs(timing, needs(timing))).into_iter().chain(others).map(Fault::from).collect()
}

/// A Raspberry Pi Debug Probe.
pub fn debug_probe(serial: &str, accessible: bool) -> ProbeListItem {
    let info =
        DebugProbeInfo::new("Debug Probe", 0x2E8A, 0x000C, Some(serial.to_owned()), &CmsisDapFactory, Some(0), false);
    ProbeListItem {
        info,
        accessibility: if accessible { Accessibility::Accessible } else { Accessibility::PermissionDenied },
    }
}

/// A serial port of such a probe.
pub fn usb_port((name, serial, interface): (&str, &str, u8)) -> (String, UsbPortInfo) {
    let (serial_number, interface) = (Some(serial.to_owned()), Some(interface));
    (
        name.to_owned(),
        UsbPortInfo { vid: 0x2E8A, pid: 0x000C, serial_number, manufacturer: None, product: None, interface },
    )
}

/// The pin changes and sample points of a plan's first program, with polls going as in `seen`.
pub fn timeline(plan: &Plan, seen: &Observations) -> Timeline {
    let readings = seen.busy_readings.iter().flat_map(|&busy| std::iter::repeat_n(true, busy.into()).chain([false]));
    let mut trace = Timeline {
        readings: readings.collect::<Vec<_>>().into_iter(),
        endless: seen.still_busy,
        ..Timeline::default()
    };
    let ended = Player::default().play_all(&plan.programs[0], &mut trace);
    assert_eq!(ended.is_err(), seen.still_busy);
    trace
}

#[derive(Default)]
pub struct Timeline {
    pub changes: Vec<(Nanos, Pins)>,
    pub samples: Vec<Nanos>,
    readings: std::vec::IntoIter<bool>,
    endless: bool,
}

impl BusPeer for Timeline {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        if pins != self.changes.last().map_or(Pins::IDLE, |&(_, last)| last) {
            self.changes.push((at, pins));
        }
    }

    fn sample(&mut self, at: Nanos) {
        self.samples.push(at);
    }

    fn is_busy(&mut self, _at: Nanos) -> bool {
        self.readings.next().unwrap_or(self.endless)
    }
}

/// A `timing` statement that sets some of the seven to `value`s.
pub fn timing_statement(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    vec(proptest::option::weighted(0.7, value), 7).prop_map(|values| {
        let settings =
            Timing::ALL.iter().zip(values).filter_map(|(timing, value)| Some(format!(" {timing}={}", value?)));
        format!("timing default{}", settings.collect::<String>())
    })
}

/// Statements of every kind with any timings, legal or not, crowded towards single ticks.
pub fn wild_statements() -> impl Strategy<Value = String> {
    let nanos = prop_oneof![4 => 0..40_u32, 3 => 0..700_u32, 1 => 0..3_000_u32];
    let statement = prop_oneof![
        4 => timing_statement(nanos.prop_map(|nanos| format!("{nanos}ns"))),
        3 => any::<[u8; 2]>().prop_map(|[first, second]| format!("write {first} {second}")),
        1 => (0x40..=0xA7).prop_map(|byte| format!("cmd {byte}")),
        1 => prop_oneof![0..50, 0..1_200_000].prop_map(|nanos| format!("wait {nanos}ns")),
        4 => select(&["read 2", "status", "status", "nibble 5", "pace none", "pace none", "pace fixed", "pace poll", "expect ac 1"][..]).prop_map(String::from),
    ];
    vec(statement, 1..12).prop_map(|statements| statements.join(";"))
}
