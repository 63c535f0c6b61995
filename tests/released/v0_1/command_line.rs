//! The exit statuses, the reports, and the commands that run nothing.

use super::{
    TWO_BY_24,
    rig_files::MISSING_BENCH,
    sandbox::{BAD_INPUT, FAILED, PASSED, RIG_FAILED, Sandbox, assert_includes, sandbox, strings_at, values_at},
};
use rstest::rstest;

const SUBCOMMANDS: [&str; 11] =
    ["run", "list", "check", "soak", "selftest", "doctor", "qualify", "compare", "replay", "driver", "completions"];

#[rstest]
fn a_pass_exits_0_and_writes_the_three_reports(sandbox: Sandbox) {
    let printed = sandbox.exits(PASSED, "run hello.lcd");
    assert!(!printed.mentions("\x1B"), "piped output has no colours");

    let record = sandbox.record();
    assert_eq!(record["rig"]["kind"], "virtual");
    assert_eq!(strings_at(&record, "stations[].panel"), [TWO_BY_24]);
    assert_eq!(strings_at(&record, "cases[].outcome"), ["passed", "passed"]);
    assert_eq!(values_at(&record, "cases[].bus"), [4, 8]);

    let junit = sandbox.read("lcd-hil-out/junit.xml");
    assert!(junit.contains("<testcase") && junit.contains("hello"), "{junit}");
    assert!(!junit.contains("<failure") && !junit.contains("<error"), "{junit}");
    assert!(sandbox.read("lcd-hil-out/report.html").contains("hello"));
}

#[rstest]
fn a_failed_case_exits_1_and_is_a_junit_failure(sandbox: Sandbox) {
    let case = sandbox.case_exits(FAILED, "", "init\n expect ac 1");
    assert_eq!(case["outcome"], "failed");
    let junit = sandbox.read("lcd-hil-out/junit.xml");
    assert!(junit.contains("<failure") && !junit.contains("<error"), "{junit}");
}

#[rstest]
#[case::an_unknown_command("no-such-command")]
#[case::an_unknown_option("run --no-such-option")]
#[case::a_missing_argument("qualify hello.lcd --rig model")]
#[case::a_missing_script("run no-such-script.lcd")]
#[case::a_missing_capture("check no-such-capture.vcd")]
#[case::an_unknown_panel("run hello.lcd --panel NO-SUCH-PART")]
#[case::an_unknown_fault("run hello.lcd --fault no-such-fault")]
#[case::an_unknown_quirk("run hello.lcd --quirk no-such-quirk")]
#[case::not_a_script("run slow.toml")]
#[case::nothing_selected("run hello.lcd --filter no-such-case")]
fn bad_usage_or_input_exits_2(sandbox: Sandbox, #[case] arguments: &str) {
    let printed = sandbox.exits(BAD_INPUT, arguments);
    assert!(!printed.stderr.is_empty());
}

#[rstest]
fn a_failed_rig_exits_3_and_is_a_junit_error(sandbox: Sandbox) {
    sandbox.write("bench.toml", MISSING_BENCH);
    sandbox.exits(RIG_FAILED, "run hello.lcd --rig bench.toml");
    assert_eq!(sandbox.first_case()["outcome"], "error");
    assert!(sandbox.first_station()["error"].is_string());
    let junit = sandbox.read("lcd-hil-out/junit.xml");
    assert!(junit.contains("<error") && !junit.contains("<failure"), "{junit}");
}

#[rstest]
fn a_failed_rig_outranks_a_failed_case_and_the_other_rigs_go_on(sandbox: Sandbox) {
    sandbox.write("bench.toml", MISSING_BENCH);
    sandbox.case_exits(RIG_FAILED, "--rig bench.toml", "init\n expect ac 1");
    assert_includes(&strings_at(&sandbox.record(), "cases[].outcome"), "failed");
}

#[cfg(unix)]
#[rstest]
fn a_signal_exits_130_and_writes_the_reports(sandbox: Sandbox, #[values("INT", "TERM")] signal: &str) {
    use std::{io::Read, process::Stdio};

    let mut soak = sandbox.command("soak --rig model --duration 2min").stdout(Stdio::piped()).spawn().unwrap();
    // Once it prints its seed, it is under way.
    soak.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let mut kill = sandbox.program("sh");
    kill.args(["-c", &format!("kill -{signal} {}", soak.id())]);
    super::sandbox::assert_exits(0, &mut kill);

    let output = soak.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(sandbox.record()["interrupted"], true);
    assert!(sandbox.path("lcd-hil-out/junit.xml").is_file());
}

#[rstest]
fn help_names_every_subcommand(sandbox: Sandbox, #[values("--help", "-h", "help")] arguments: &str) {
    let printed = sandbox.exits(PASSED, arguments);
    for subcommand in SUBCOMMANDS {
        assert!(printed.stdout.contains(subcommand), "no `{subcommand}` in:\n{}", printed.stdout);
    }
}

#[rstest]
fn every_subcommand_has_help(sandbox: Sandbox) {
    for subcommand in SUBCOMMANDS {
        for arguments in [format!("{subcommand} --help"), format!("{subcommand} -h"), format!("help {subcommand}")] {
            let printed = sandbox.exits(PASSED, &arguments);
            assert!(printed.stdout.contains(subcommand), "{}", printed.stdout);
        }
    }
    assert!(sandbox.exits(PASSED, "list help").stdout.contains("panels"));
}

#[rstest]
fn the_version_is_that_of_the_record_and_names_the_firmware(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run hello.lcd --bus 8");
    let record = sandbox.record();
    for option in ["--version", "-V"] {
        let version = sandbox.exits(PASSED, option).stdout;
        assert!(version.contains(record["tool_version"].as_str().unwrap()), "{version}");
        assert!(version.contains(record["stations"][0]["firmware"]["build_id"].as_str().unwrap()), "{version}");
    }
}

#[rstest]
fn each_shell_has_completions(sandbox: Sandbox, #[values("bash", "zsh", "fish", "elvish", "powershell")] shell: &str) {
    let script = sandbox.exits(PASSED, &format!("completions {shell}")).stdout;
    assert!(script.contains("lcd-hil") && script.contains("selftest"), "{script}");
}
