//! `soak`.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;
use serde_json::Value;

/// Runs a short soak, and returns the screen that each case ended with.
fn soak_screens(workspace: &Workspace, options: &str) -> Vec<Value> {
    workspace.run(&format!("soak --cases 20 --strict {options}")).expect(0, &[]).expect_line("20 passed, 0 failed:");
    workspace.cases().iter().map(|case| case["screen"].clone()).collect()
}

#[rstest]
fn a_seed_gives_the_same_cases_on_both_simulated_rigs(workspace: Workspace) {
    let on_virtual = soak_screens(&workspace, "--seed 7");
    let on_model = soak_screens(&workspace, "--seed 7 --rig model");
    let with_another_seed = soak_screens(&workspace, "--seed 8 --rig model");
    assert_eq!(on_virtual, on_model);
    assert_ne!(on_model, with_another_seed);
}

#[rstest]
fn a_failure_is_shrunk_to_a_script_that_fails_again(
    workspace: Workspace,
    #[values(
        "ddram-bit=0x45:3",
        "no-line-wrap --rig model",
        "lost-write=700 --rig model",
        "needs=data-setup:96ns --rig model",
        "cgram-alias=1:9@E2 --panel NHD-0440AZ-FL-GBW --rig model"
    )]
    fault: &str,
) {
    workspace
        .run(&format!("soak --seed 1 --cases 1000 --fault {fault}"))
        .expect(1, &[" passed, 1 failed: ", "shrunk to"]);
    let scripts = workspace.column("script");
    let script = scripts.last().unwrap();
    let text = workspace.read(script);
    assert!(text.lines().count() <= 14, "{text}");
    workspace.run(&format!("run {script} --fault {fault}")).expect(1, &[]).expect_line("0 passed, 1 failed:");

    // Without the fault it passes, on the same rig and panel.
    let (_, other_options) = fault.split_once(' ').unwrap_or_default();
    workspace.run(&format!("run {script} --strict {other_options}")).expect(0, &[]);
}

#[rstest]
fn a_saved_script_is_never_overwritten(workspace: Workspace) {
    workspace.write("lcd-hil-out/soak-1-1.lcd", "# mine");
    workspace
        .run("soak --seed 1 --rig model --bus 8 --fault stuck-low=DB5")
        .expect(1, &["soak-1-1.2.lcd", "check pin 12"]);
    assert_eq!(workspace.read("lcd-hil-out/soak-1-1.lcd"), "# mine");
}

#[rstest]
fn a_duration_ends_it(workspace: Workspace) {
    workspace
        .run("soak --rig model --duration 0s")
        .expect(0, &["Soaking with --seed "])
        .expect_line("1 passed, 0 failed:");
}

#[rstest]
fn a_long_soak_keeps_a_short_record(workspace: Workspace) {
    workspace.run("soak --rig model --seed 3 --cases 1010").expect(0, &[]);
    assert_eq!(workspace.column("name")[999..], ["soak 3 case 1000", "soak 3 cases 1001 to 1010"]);
}

#[rstest]
#[case("--rig bench.toml", 3, "no debug probe")]
#[case("--cases 0", 2, "invalid value '0' for '--cases")]
#[case("--duration 5", 2, "write it like 90s")]
fn it_does_not_pass_without_running(
    workspace: Workspace,
    #[case] options: &str,
    #[case] status: i32,
    #[case] phrase: &str,
) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run(&format!("soak {options}")).expect(status, &[phrase]);
}
