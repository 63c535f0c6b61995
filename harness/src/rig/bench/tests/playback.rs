//! One program follows another, and may be started ahead of its turn.

use super::{blank_rig, blank_rig_with_faults, open_device, plan_of};
use crate::{
    plan::{Observations, Plan},
    rig::Rig,
    testing::{KS0066U, panel},
};
use lcd_hil_emulator::{Nanos, Width};
use lcd_hil_panel_sim::Defect;

/// Runs two plans on a new rig, and returns what it observed and its clock at the end.
/// `announced` is what the rig is told will follow the first.
fn run_two_plans([first, second]: &[Plan; 2], announced: Option<&Plan>) -> (Vec<Observations>, Nanos) {
    let rig = blank_rig(&panel(KS0066U));
    let mut device = open_device(&rig);
    let mut observations = Vec::new();
    device.run_into(first, announced, &mut observations).unwrap();
    device.run_into(second, None, &mut observations).unwrap();
    (observations, device.clock())
}

#[test]
fn the_bus_does_not_wait_for_the_link_between_two_plans() {
    let plans = [plan_of("init; write 1", Width::Eight), plan_of("init; write 2", Width::Eight)];
    let (one_by_one, one_by_one_time) = run_two_plans(&plans, None);
    let (streamed, streamed_time) = run_two_plans(&plans, Some(&plans[1]));
    assert_eq!(streamed, one_by_one);
    // One turnaround, and a reply of some 50 bytes.
    let least_saving = Nanos::micros(1_500);
    assert!(streamed_time + least_saving < one_by_one_time, "{streamed_time} and {one_by_one_time}");
}

#[test]
fn a_plan_that_was_started_and_is_not_wanted_is_not_taken_for_another() {
    let first = plan_of("init; write 1", Width::Eight);
    let unwanted = plan_of("init; write 2", Width::Eight);
    let wanted = plan_of("init; write 3", Width::Eight);
    let rig = blank_rig(&panel(KS0066U));
    let mut device = open_device(&rig);
    device.run_into(&first, Some(&unwanted), &mut Vec::new()).unwrap();
    let observed = device.run_plan(&wanted).unwrap();
    assert!(!observed[0].samples.contains(&2));
    assert!(observed[0].samples.contains(&3));
}

/// The shapes of the first program's second half have not reached the device when its first poll gives up.
#[test]
fn a_program_that_stopped_early_leaves_no_shape_behind() {
    let rig = blank_rig_with_faults(&panel(KS0066U), &[Defect::BusyStuck { high: true }.into()]);
    let mut device = open_device(&rig);
    for statements in ["init; repeat 1500; write 1; end; timing pulse=2us; status", "timing pulse=2us; status; init"] {
        let observed = device.run_plan(&plan_of(statements, Width::Four)).unwrap();
        assert!(observed[0].still_busy);
    }
}
