//! `check` and `replay`, and the `--expect` script.

use super::sandbox::{BAD_INPUT, FAILED, PASSED, Sandbox, assert_exits, assert_includes, first_row, sandbox};
use rstest::rstest;

const CHECK: &str = "check";
const REPLAY: &str = "replay --rig model";

#[rstest]
#[case::a_vcd("hello.vcd")]
#[case::a_sigrok_session("hello.sr")]
#[case::a_map("simulator.vcd --map RS=select,E=top.dut.strobe,DB=port,RW=none")]
#[case::a_repeated_map("simulator.vcd --map RS=select --map E=strobe --map DB=port --map RW=none")]
fn a_sound_capture_gives_its_screen(sandbox: Sandbox, #[values(CHECK, REPLAY)] command: &str, #[case] capture: &str) {
    sandbox.exits(PASSED, &format!("{command} {capture}"));
    assert_eq!(first_row(&sandbox.first_case()), "Hi");
}

#[rstest]
fn a_csv_with_an_analysers_channel_names_can_be_mapped(sandbox: Sandbox, #[values(CHECK, REPLAY)] command: &str) {
    let mut command = sandbox.command(&format!("{command} unnamed.csv --map"));
    command.arg("RS=Channel 0,E=Channel 1,DB4=Channel 2,DB5=Channel 3,DB6=Channel 4,DB7=Channel 5");
    assert_exits(PASSED, &mut command);
    assert_eq!(first_row(&sandbox.first_case()), "Hi");
}

/// The first transfer is at 1 ms, and a KS0066U needs 30 ms.
#[rstest]
fn the_time_of_power_on_can_be_given(sandbox: Sandbox, #[values(CHECK, REPLAY)] command: &str) {
    sandbox.exits(PASSED, &format!("{command} hello.vcd --power-on -30ms"));
    for too_late in ["-20ms", "0"] {
        sandbox.exits(FAILED, &format!("{command} hello.vcd --power-on {too_late}"));
        assert_includes(&sandbox.rules(), "power-on-wait");
    }
}

/// The pulses of 1000 ns are 50 ns short of this profile's limit, which only a finer period can prove.
#[rstest]
#[case("0ns", FAILED)]
#[case("10ns", FAILED)]
#[case("100MHz", FAILED)]
#[case("100ns", PASSED)]
#[case("10MHz", PASSED)]
fn a_rule_is_broken_only_by_more_than_the_sample_period(
    sandbox: Sandbox,
    #[values(CHECK, REPLAY)] command: &str,
    #[case] period: &str,
    #[case] status: i32,
) {
    sandbox.write("long-pulse.toml", sandbox.read("slow.toml").replace("100ns", "1050ns"));
    sandbox.exits(status, &format!("{command} hello.vcd --panel long-pulse.toml --sample-period {period}"));
    assert_eq!(sandbox.rules().iter().any(|rule| rule == "enable-pulse"), status == FAILED);
}

/// The session inflates to 2.6 MiB.
#[rstest]
fn a_session_may_not_inflate_beyond_the_limit(sandbox: Sandbox, #[values(CHECK, REPLAY)] command: &str) {
    sandbox.exits(BAD_INPUT, &format!("{command} hello.sr --inflate-limit 2"));
    sandbox.exits(PASSED, &format!("{command} hello.sr --inflate-limit 3"));
}

#[rstest]
fn with_resolved_an_open_rule_fails(sandbox: Sandbox) {
    sandbox.exits(FAILED, "check hello.vcd --resolved");
    assert_includes(&sandbox.rules(), "unresolved");
    sandbox.exits(PASSED, "check hello.vcd --resolved --power-on -50ms");
}

#[rstest]
fn decode_prints_the_transfers(sandbox: Sandbox) {
    // The code of `i`, the last byte written.
    assert!(sandbox.exits(PASSED, "check hello.vcd --decode").stdout.contains("0x69"));
    assert!(!sandbox.exits(PASSED, "check hello.vcd").stdout.contains("0x69"));
}

#[rstest]
fn an_expect_script_that_holds_passes(sandbox: Sandbox, #[values(CHECK, REPLAY)] command: &str) {
    sandbox.exits(PASSED, &format!("{command} hello.vcd --expect hello.expect.lcd"));
}

#[rstest]
#[case("expect row 1 \"Ho\"")]
#[case("expect ddram 0x01 \"o\"")]
#[case("expect cgram 0x09 0x1E")]
#[case("expect ac 3")]
#[case("expect fill ddram \" \"")]
#[case("case \"in a case\"\n for $a in 2..1\n expect ddram $a \" \"\n end\n end")]
fn an_expect_script_that_does_not_hold_fails(
    sandbox: Sandbox,
    #[values(CHECK, REPLAY)] command: &str,
    #[case] script: &str,
) {
    sandbox.write("wrong.lcd", script);
    sandbox.exits(FAILED, &format!("{command} hello.vcd --expect wrong.lcd"));
    assert_includes(&sandbox.rules(), "expect");
}

#[rstest]
fn an_expect_script_can_declare_a_known_fault(sandbox: Sandbox) {
    sandbox.write("known.lcd", "expect violation slow-oscillator");
    sandbox.exits(PASSED, "check warning.vcd --strict --expect known.lcd");
    sandbox.exits(FAILED, "check hello.vcd --expect known.lcd");
    assert_includes(&sandbox.rules(), "missing-violation");
}

#[rstest]
fn an_expect_script_that_expects_nothing_is_refused(sandbox: Sandbox) {
    sandbox.write("nothing.lcd", "init");
    sandbox.exits(BAD_INPUT, "check hello.vcd --expect nothing.lcd");
}
