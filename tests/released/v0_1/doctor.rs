//! `doctor`. It lists the probes that are plugged in, and opens none of them unless a rig file names it.

use super::{
    EITHER_CONTROLLER,
    rig_files::{MISSING_BENCH, MISSING_SERIAL},
    sandbox::{FAILED, PASSED, RIG_FAILED, Sandbox, sandbox},
};
use rstest::rstest;

#[rstest]
fn it_checks_the_station_that_the_options_describe(sandbox: Sandbox) {
    let options = "--rig virtual --panel NHD-0224AZ-FSW-GBW --controller ST7066U --quirk home-is-quick";
    let printed = sandbox.exits(PASSED, &format!("doctor {options}"));
    for word in ["virtual", EITHER_CONTROLLER, "ST7066U", "home-is-quick"] {
        assert!(printed.mentions(word), "no `{word}` in:\n{}", printed.stdout);
    }
}

#[rstest]
fn a_bad_line_fails_only_on_a_bus_that_uses_it(sandbox: Sandbox) {
    sandbox.exits(FAILED, "doctor --rig model --fault stuck-low=DB3");
    sandbox.exits(FAILED, "doctor --rig model --fault stuck-low=DB3 --bus 8");
    sandbox.exits(PASSED, "doctor --rig model --fault stuck-low=DB3 --bus 4");
}

#[rstest]
fn a_missing_bench_is_a_rig_failure(sandbox: Sandbox) {
    sandbox.write("bench.toml", MISSING_BENCH);
    assert!(sandbox.exits(RIG_FAILED, "doctor --rig bench.toml").mentions(MISSING_SERIAL));
}

#[rstest]
fn a_starter_rig_file_replaces_no_file(sandbox: Sandbox) {
    sandbox.write("mine.toml", "# Mine.");
    let output = sandbox.command("doctor --write mine.toml").output().unwrap();
    // The status is 3 on a machine that has a probe which this user may not open.
    assert!(matches!(output.status.code(), Some(PASSED | RIG_FAILED)), "{output:?}");
    assert_eq!(sandbox.read("mine.toml"), "# Mine.");
    assert!(!sandbox.path("lcd-hil-rig.toml").exists());
}

#[rstest]
fn it_prints_the_udev_rule_for_a_debug_probe(sandbox: Sandbox) {
    let rule = sandbox.exits(PASSED, "doctor --udev-rule").stdout;
    for part in ["idVendor", "2e8a", "000c"] {
        assert!(rule.contains(part), "{rule}");
    }
}
