//! `soak` and `selftest`.

use super::sandbox::{FAILED, PASSED, Sandbox, assert_includes, sandbox, values_at};
use rstest::rstest;
use std::time::{Duration, Instant};

/// Which cases a seed gives may change from release to release.
#[rstest]
fn the_same_seed_gives_the_same_cases(sandbox: Sandbox) {
    let glass_after = |seed: u64| {
        sandbox.exits(PASSED, &format!("soak --rig model --seed {seed} --cases 5 --strict"));
        values_at(&sandbox.record(), "cases[].glass")
    };
    let first = glass_after(7);
    assert_eq!(first.len(), 5);
    assert_eq!(glass_after(7), first);
    assert_ne!(glass_after(8), first);
}

#[rstest]
fn a_soak_goes_on_for_its_duration(sandbox: Sandbox) {
    let started = Instant::now();
    sandbox.exits(PASSED, "soak --rig model --seed 1 --duration 0.5s");
    assert!(started.elapsed() >= Duration::from_millis(500));
}

#[rstest]
fn a_duration_takes_long_units_and_the_first_limit_ends_the_soak(
    sandbox: Sandbox,
    #[values("90s", "10min", "10m", "8h")] duration: &str,
) {
    sandbox.exits(PASSED, &format!("soak --rig model --seed 1 --cases 2 --duration {duration}"));
    assert_eq!(values_at(&sandbox.record(), "cases[]").len(), 2);
}

#[rstest]
fn a_failure_is_saved_as_a_script_that_repeats_it(sandbox: Sandbox) {
    // It spoils the space that `init` leaves there.
    let fault = "--fault ddram-bit-high=0x67:7";
    sandbox.exits(FAILED, &format!("soak --rig model --seed 1 --cases 20 {fault} --out soaked"));
    let failed_case = values_at(&sandbox.record_in("soaked"), "cases[]").len();
    let run = format!("run soaked/soak-1-{failed_case}.lcd --rig model");
    sandbox.exits(FAILED, &format!("{run} {fault}"));
    sandbox.exits(PASSED, &run);
}

#[rstest]
fn selftest_fails_if_any_fault_survives(sandbox: Sandbox) {
    sandbox.exits(PASSED, "selftest hello.lcd --fault absent --fault stuck-low=DB7");
    sandbox.exits(FAILED, "selftest hello.lcd --fault absent --fault home-clears");
    assert_includes(&sandbox.rules(), "survived");
}

#[rstest]
fn selftest_fails_if_a_sound_panel_does(sandbox: Sandbox) {
    sandbox.write("wrong.lcd", "case \"wrong\"\n init\n expect ac 1\n end");
    sandbox.exits(FAILED, "selftest wrong.lcd");
    assert_includes(&sandbox.rules(), "false-alarm");
}

#[rstest]
#[case("8", PASSED)]
#[case("4", FAILED)]
fn selftest_catches_a_fault_only_on_a_bus_that_uses_its_lines(
    sandbox: Sandbox,
    #[case] bus: &str,
    #[case] status: i32,
) {
    sandbox.exits(status, &format!("selftest hello.lcd --fault stuck-low=DB3 --bus {bus}"));
}
