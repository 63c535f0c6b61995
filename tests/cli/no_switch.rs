//! A bench that cannot switch the panel's supply.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;

const NO_SWITCH: &str = "--rig model --no-power-switch";

#[rstest]
fn the_cases_that_need_a_reset_are_skipped_and_say_why(workspace: Workspace, #[values("model", "virtual")] rig: &str) {
    let command = format!("run --rig {rig} --no-power-switch --bus 4 --filter Samsung --filter wake-ups");
    workspace.run(&command).expect(0, &["with no power switch", "needs a reset"]);
    let cases = workspace.cases();
    let outcome_of = |name: &str| cases.iter().find(|case| case["name"] == name).unwrap()["outcome"].clone();
    assert_eq!(outcome_of("the Samsung flow works without wake-ups"), "skipped");
    assert_eq!(outcome_of("the wake-ups keep DDRAM"), "passed");
    assert!(workspace.junit().contains("<skipped type=\"no-power-switch\""), "{}", workspace.junit());
}

#[rstest]
fn a_selection_in_which_every_case_needs_a_reset_is_refused(workspace: Workspace) {
    workspace.run(&format!("run {NO_SWITCH} --filter Samsung")).expect(2, &["no case is selected", "power switch"]);
}

#[rstest]
fn a_missing_switch_that_is_not_declared_is_pointed_out(workspace: Workspace, #[values("model", "virtual")] rig: &str) {
    let bench = format!("--rig {rig} --simulate-no-switch");
    workspace.run(&format!("run {bench} --tag smoke")).expect(3, &["--no-power-switch", "power-switch = false"]);
    workspace.run(&format!("doctor {bench} --bus 4")).expect(3, &["power-switch = false", "ok    wiring"]);
}

#[rstest]
#[case("", 0, "ok    wiring")]
#[case("--quirk lines-kept-until-reset", 0, "ok    wiring")]
#[case("--fault absent", 1, "no panel answers")]
#[case("--fault stuck-low=DB3", 1, "DB3")]
#[case("--fault takes=clear:3ms", 1, "Clear")]
fn doctor_examines_the_panel(workspace: Workspace, #[case] panel: &str, #[case] status: i32, #[case] phrase: &str) {
    workspace.run(&format!("doctor {NO_SWITCH} {panel}")).expect(status, &[phrase]);
}

#[rstest]
fn the_case_after_a_failure_starts_afresh(workspace: Workspace) {
    let script = "case \"spoils\"\n init\n write \"old\"\n cgram 0\n write 0x15\n cmd 0x28\n nibble 0\nend\n\
                  case \"inherits DDRAM\"\n wake\n expect ddram 0 \"old\"\nend\n\
                  case \"draws\"\n init\n cgram 0\n write 0x15\nend\n\
                  case \"inherits CGRAM\"\n init\n expect cgram 0 0x15\nend\n\
                  case \"sound\"\n init\n write \"new\"\nend\n";
    workspace.write("t.lcd", script.replace("nibble 0", "nibble 0\n init\n write \"old\"\n expect ac 0x11"));
    workspace.run(&format!("run t.lcd {NO_SWITCH} --bus 8")).expect(1, &[]);
    assert_eq!(workspace.column("outcome"), ["failed", "failed", "passed", "failed", "passed"]);
}

#[rstest]
fn a_qualification_leaves_out_the_reset_and_is_partial(workspace: Workspace) {
    workspace.run(&format!("qualify --serial 1 {NO_SWITCH} --bus 4 --filter entry")).expect(0, &["partial"]);
    let qualification = workspace.record()["qualification"].clone();
    let measurements = qualification["measurements"].as_array().unwrap();
    assert!(measurements.iter().all(|measurement| measurement["name"] != "power-on reset"));
    assert!(qualification["fingerprint"].get("CGRAM after power-on").is_none());
}

#[rstest]
fn a_soak_goes_on_past_the_cases_that_need_a_reset(workspace: Workspace) {
    workspace.run(&format!("soak {NO_SWITCH} --seed 1 --cases 30")).expect(0, &[]);
    let outcomes = workspace.column("outcome");
    assert_eq!(outcomes.len(), 30);
    assert!(outcomes.contains(&"skipped".to_owned()));
}

#[rstest]
fn selftest_skips_the_faults_of_the_reset(workspace: Workspace) {
    let faults = "--fault no-power-on-reset --fault stuck-low=DB5";
    workspace.run(&format!("selftest {NO_SWITCH} --bus 4 --tag smoke {faults}")).expect(0, &[]);
    assert_eq!(workspace.column("outcome"), ["passed", "skipped", "passed"]);
}

#[rstest]
#[case("replay tests/released/v0_1/data/hello.vcd --rig model --expect tests/released/v0_1/data/hello.expect.lcd", 0)]
#[case("driver tests/firmware/good.elf --expect dut-firmware/example/expect.lcd", 0)]
#[case("driver tests/firmware/broken.elf --expect dut-firmware/example/expect.lcd", 1)]
fn drivers_are_judged_as_with_a_switch(workspace: Workspace, #[case] arguments: &str, #[case] status: i32) {
    let mut command = workspace.command(&format!("{arguments} --no-power-switch --out"));
    command.arg(workspace.path("out")).current_dir(env!("CARGO_MANIFEST_DIR"));
    crate::workspace::CommandOutput::of(&mut command).expect(status, &["with no power switch"]);
}

#[rstest]
fn a_rig_file_declares_it_and_a_bench_cannot_be_told_to_simulate_it(workspace: Workspace) {
    workspace.write("rig.toml", format!("power-switch = false\n{EXAMPLE_RIG}"));
    workspace.run("run --rig rig.toml --tag smoke").expect(3, &["with no power switch"]);
    workspace.run("run --rig rig.toml --simulate-no-switch").expect(2, &["is a bench"]);
}

/// The check for stale RAM comes before any case, so it cannot know yet that the panel is slow.
#[rstest]
fn a_slow_panel_is_not_taken_for_one_with_stale_ram(
    workspace: Workspace,
    #[values("takes=home:30ms", "needs=pulse:600ns", "takes=data:500us", "needs=busy-check-delay:400us")] fault: &str,
) {
    workspace.run(&format!("run {NO_SWITCH} --bus 4 --fault {fault}")).expect(1, &[]).expect_no("stale-ram");
    let failed = workspace.column("outcome").into_iter().filter(|outcome| outcome == "failed").count();
    assert!(failed <= workspace.cases().len() / 10, "{failed} failed");
}

#[rstest]
fn a_panel_that_keeps_its_line_mode_passes(workspace: Workspace) {
    workspace.run(&format!("run {NO_SWITCH} --bus 4 --quirk lines-kept-until-reset")).expect(0, &[" 0 failed"]);
}
