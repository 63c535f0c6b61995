//! The firmware puts every edge where the plan has it.

use super::{blank_rig, blank_rig_with_faults, open_device, plan_of};
use crate::{
    plan::{Observations, Plan},
    record::Outcome,
    rig::{
        Rig, RigError,
        bench::{playback::EncodedProgram, results::observations},
        simulated::{ModelRig, RigFault, VirtualRig},
    },
    support::interrupt::Interrupt,
    testing::{FOUR_BY_FORTY, KS0066U, case, ideal, panel, planned, seeded, timeline, verdict_on, wild_statements},
};
use lcd_hil_emulator::{Nanos, Pins, Width};
use lcd_hil_panel_sim::{Defect, Fault, SimulatedPanel};
use lcd_hil_protocol::{
    pins::Levels,
    program::{Data, Direction, Op, Step, Ticks},
};
use proptest::{prelude::*, sample::select, test_runner::TestRunner};
use rstest::rstest;
use std::{cell::RefCell, sync::Arc};

/// The same pin changes, with times that count from the first.
fn from_zero(changes: &[(Nanos, Pins)]) -> Vec<(Nanos, Pins)> {
    let Some(&(start, _)) = changes.first() else { return Vec::new() };
    changes.iter().map(|&(at, pins)| (at.since(start), pins)).collect()
}

#[rstest]
fn the_firmwares_edges_are_the_plans_to_the_tick(#[values(KS0066U, FOUR_BY_FORTY)] part: &str) {
    let panel = panel(part);
    let rig = blank_rig(&panel);
    let device = RefCell::new(open_device(&rig));
    let model = RefCell::new(ModelRig::new(SimulatedPanel::new(&panel, &[]), Interrupt::default()));
    let enables: &[&str] = if part == KS0066U { &["e1"] } else { &["e1", "e2"] };
    let cases = (select(&[Width::Four, Width::Eight][..]), select(enables), wild_statements());
    let outcome = TestRunner::new(seeded(120)).run(&cases, |(width, enable, statements)| {
        let plan = planned(&case(&format!("init; select {enable}; {statements}")), ideal(&panel, width));
        rig.take_trace();
        let observed = device.borrow_mut().run_plan(&plan).map_err(|error| TestCaseError::fail(error.to_string()))?;
        let trace = rig.take_trace();

        let made = from_zero(&trace);
        let planned = from_zero(&timeline(&plan, &observed[0]).changes);
        let first_difference = made.iter().zip(&planned).find(|(made, planned)| made != planned);
        prop_assert_eq!(first_difference, None);
        // After a poll has given up, the firmware parks the bus in its own time.
        let parking_changes = if observed[0].still_busy { 1 } else { 0 };
        prop_assert_eq!(made.len(), planned.len() + parking_changes);

        let modelled = model.borrow_mut().run_plan(&plan).unwrap();
        prop_assert_eq!(modelled, observed, "the model samples at other moments");
        Ok(())
    });
    outcome.unwrap();
}

/// All that can be seen of a run from outside the chip.
#[derive(PartialEq)]
struct TracedRun {
    changes: Vec<(Nanos, Pins)>,
    observations: Vec<Observations>,
    duration: Nanos,
}

/// Runs two plans back to back on a new rig, which `prepare` gets once its firmware is up.
fn trace_two_plans([first, second]: &[Plan; 2], prepare: impl FnOnce(&VirtualRig)) -> TracedRun {
    let rig = blank_rig(&panel(KS0066U));
    let mut device = open_device(&rig);
    prepare(&rig);
    let start = device.clock();
    // The first call starts the recording.
    rig.take_trace();
    let mut observations = Vec::new();
    device.run_into(first, Some(second), &mut observations).unwrap();
    device.run_into(second, None, &mut observations).unwrap();
    let trace = rig.take_trace();
    TracedRun { changes: from_zero(&trace), observations, duration: device.clock().since(start) }
}

#[test]
fn skipping_quiet_stretches_alters_no_edge_and_no_result() {
    let statements = "init; timing pulse=min cycle=min data-hold=min; write 0x55 0xAA; expect busy; wait 300us; home";
    let plans = [plan_of(statements, Width::Four), plan_of(statements, Width::Eight)];
    let skipping = trace_two_plans(&plans, |_| {});
    let stepping = trace_two_plans(&plans, VirtualRig::step_every_cycle);
    assert!(skipping.changes.len() > 20_000);
    // `assert_eq!` would print every one of those changes.
    assert!(skipping == stepping);
}

fn many_timings() -> String {
    (0..400).map(|ticks| format!("timing pulse=min+{}ns; status;", 8 * ticks)).collect()
}

#[rstest]
#[case::status_reads("pace none; timing cycle=min; repeat 3000; status; end", &[])]
#[case::writes("pace none; timing cycle=min; repeat 3000; write 1 2; end; expect violation write-while-busy", &[])]
#[case::no_runs("pace none; repeat 2000; write 1; status; home; end; expect violation write-while-busy", &[])]
#[case::more_shapes_than_slots(&format!("pace none; {}", many_timings()), &[])]
#[case::polls_that_end_at_once("repeat 1500; write 1 2; ddram 0; end", &[Defect::BusyStuck { high: false }.into()])]
#[case::several_programs("repeat 3000; write 1 2; end; ddram 0; read 3000", &[])]
#[case::long_waits("write 1; wait 1.2s; timing pulse=20ms data-hold=20ms; write 2", &[])]
fn a_long_case_does_not_outrun_a_cpu_at_half_speed(
    #[case] statements: &str,
    #[case] faults: &[Fault],
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let panel = panel(KS0066U);
    let rig = blank_rig_with_faults(&panel, faults);
    rig.inject(RigFault::SlowCpu(2));
    let mut device = open_device(&rig);
    let verdict = verdict_on(&mut device, &case(&format!("init; {statements}")), ideal(&panel, width));
    let expected = if faults.is_empty() { Outcome::Passed } else { Outcome::Failed };
    assert_eq!(verdict.outcome, expected);
    assert!(verdict.compared_bytes > 80);
}

/// The bytes of a program of many short shapes, with none of the pauses that the planner would put in.
fn too_dense_for_the_firmware() -> Vec<u8> {
    let set = |levels| Step::Set { levels, data: Data::None, hold: Ticks(8) };
    let definition = (Op::Define { slot: 0, from: Direction::Parked, steps: 2 }, set(Levels::SAFE), set(Levels::RS));
    let play = Op::Play { slot: 0, then: None, bytes: &[0; 8_000] };
    postcard::to_allocvec(&(definition, play)).unwrap()
}

#[test]
fn an_underrun_is_a_rig_error_and_leaves_the_bus_safe() {
    let rig = blank_rig(&panel(KS0066U));
    let program = Arc::clone(&plan_of("init", Width::Eight).programs[0]);
    let encoded = EncodedProgram { program, bytes: too_dense_for_the_firmware() };
    let mut device = open_device(&rig);
    device.start(&encoded).unwrap();
    let results = device.collect(None).unwrap();
    assert!(matches!(observations(&encoded.program, &results), Err(RigError::Underrun { .. })));
    assert_eq!(rig.settled_pins(), Some(Pins::IDLE));
}
