//! `selftest`. `.ci/run` tries the whole catalogue, with a release build.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;

#[rstest]
fn it_says_which_cases_catch_a_fault(workspace: Workspace) {
    workspace.run("selftest --tag addressing --fault no-line-wrap").expect(
        0,
        &["pass  a sound panel passes", "pass  no-line-wrap is caught", "\"address wraps from 0x27 to 0x40\""],
    );

    // This case is among those that ran, but it sets each address itself and so never wraps.
    let blind_case = "every DDRAM address sets";
    workspace.run("list cases --tag addressing").expect(0, &[blind_case]);
    assert!(!workspace.junit().contains(blind_case));
}

#[rstest]
fn a_weak_suite_fails_and_each_survivor_is_named(workspace: Workspace) {
    workspace.write("weak.lcd", "case \"weak\"\ninit\nwrite 0xFF\nend");
    workspace.run("selftest weak.lcd --bus 8 --panel NHD-0224BZ-FL-YBW").expect(1, &["pass  absent is caught"]);
    let junit = workspace.junit();
    let survives = |fault: &str| junit.contains(&format!("no case catches {fault}\n"));
    // Spaces have only bit 5 set, and the case writes ones at address 0 alone.
    assert!(!survives("ddram-bit=0x00:3"));
    assert!(survives("ddram-bit=0x01:3"));
    assert!(!survives("ddram-bit=0x01:5"));
}

#[rstest]
fn a_case_that_always_fails_catches_nothing(workspace: Workspace) {
    workspace.write("wrong.lcd", "case \"wrong\"\ninit\nexpect ac 1\nend");
    workspace.run("selftest wrong.lcd").expect(1, &["\"wrong\" fails on a sound panel"]).expect_no("caught");
}

#[rstest]
fn a_bench_is_refused(workspace: Workspace) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("selftest --rig bench.toml").expect(2, &["needs a simulated rig"]);
}
