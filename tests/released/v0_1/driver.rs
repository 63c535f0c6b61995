//! `driver`, with the example firmware on the virtual rig.

use super::sandbox::{BAD_INPUT, FAILED, PASSED, Sandbox, assert_includes, first_row, sandbox};
use rstest::rstest;

const GOOD: &str = "driver good.elf --expect firmware.expect.lcd";

#[rstest]
fn good_firmware_passes_with_its_screen_and_its_log(sandbox: Sandbox) {
    sandbox.exits(PASSED, &format!("{GOOD} --time-limit 1min --cold-start --strict"));
    assert_eq!(sandbox.record()["rig"]["kind"], "virtual");
    let case = sandbox.first_case();
    assert_eq!(first_row(&case), "Boiler 3");
    assert!(case["log"].to_string().contains("done"), "{}", case["log"]);
}

#[rstest]
fn broken_firmware_fails(sandbox: Sandbox) {
    sandbox.exits(FAILED, "driver broken.elf --expect firmware.expect.lcd");
}

#[rstest]
fn another_screen_than_the_expected_one_fails(sandbox: Sandbox) {
    sandbox.exits(FAILED, "driver good.elf --expect hello.expect.lcd");
    assert_includes(&sandbox.rules(), "expect");
}

/// The firmware waits 45 ms before its first transfer.
#[rstest]
fn the_time_limit_stops_the_firmware(sandbox: Sandbox, #[values("--time-limit", "--timeout")] option: &str) {
    sandbox.exits(FAILED, &format!("{GOOD} {option} 1ms"));
    assert_eq!(first_row(&sandbox.first_case()), "");
}

/// The profile asks for 200 ms. Without `--cold-start` the same run passes, as the test of `--strict` shows.
#[rstest]
fn a_cold_start_judges_the_wait_after_power_on(sandbox: Sandbox) {
    sandbox.exits(FAILED, &format!("{GOOD} --panel slow.toml --cold-start"));
    assert_includes(&sandbox.rules(), "power-on-wait");
}

#[rstest]
fn what_is_not_firmware_is_refused(sandbox: Sandbox) {
    sandbox.exits(BAD_INPUT, "driver hello.vcd --expect firmware.expect.lcd");
}
