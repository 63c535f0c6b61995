//! A bad panel exits 1 and a bad rig exits 3.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;
use serde_json::Value;

#[rstest]
fn a_stuck_line_is_named_with_its_pin(workspace: Workspace) {
    workspace
        .run("run --fault stuck-low=DB3")
        .expect(1, &["(bit 3 is low, on DB3)", "DB3 reads low in all", "check pin 10"]);
    for case in workspace.cases().iter().filter(|case| case["bus"] == 4) {
        assert_eq!(case["outcome"], "passed", "4-bit mode does not use DB3");
    }
    assert_eq!(workspace.record()["stations"][0]["diagnoses"].as_array().unwrap().len(), 1);
    workspace
        .run("run --rig model --tag smoke --panel NHD-0440AZ-FL-GBW --fault stuck-high=DB3")
        .expect(1, &["DB3 reads high", "check pin 5"]);
}

/// The pins are those of the modules' pin descriptions.
#[rstest]
#[case("busy-stuck-low", "the busy flag never reads high")]
#[case("busy-stuck-high", "the busy flag never falls")]
#[case("oscillator=150kHz", "as with an oscillator at 150 kHz")]
#[case("busy-stuck-high@E2 --panel NHD-0440AZ-FL-GBW", "the busy flag on E2 never falls")]
#[case("takes=data:100us", "a data write takes 97 µs, and the profile allows 61 µs")]
#[case(
    "takes=clear:2.4ms",
    "Clear takes 2.397 ms, and the profile allows 2.174 ms; a profile with 1.704 ms for it, at 270 kHz,"
)]
#[case("takes=reset:50ms", "the reset takes longer than the profile's 30 ms")]
#[case("stuck-low=DB5", "which should be high: check pin 12")]
#[case("swap=DB0+DB7 --fault swap=DB1+DB6", "fits no single fault of the cable")]
#[case("stuck-high=RS", "RS is stuck high or open: check pin 4")]
#[case("bridge=DB2+DB3", "DB2 and DB3 are bridged: check pins 9 and 10")]
#[case("swap=DB0+DB1 --panel NHD-0440AZ-FL-GBW", "DB0 and DB1 are swapped: check pins 7 and 8")]
#[case("dead=E2 --panel NHD-0440AZ-FL-GBW", "the controller on E2 does not answer: check pin 15")]
#[case("ddram-bit=0x45:0@E2 --panel NHD-0440AZ-FL-GBW", "mismatches are at DDRAM 0x45 on E2, in bit 0")]
#[case(
    "needs=cycle:1200ns --panel NHD-0224AZ-FSW-GBW",
    "`cycle` at its limit of 500 ns: check that the controller is a SPLC780D"
)]
fn one_cause_is_given_once(workspace: Workspace, #[case] fault: &str, #[case] cause: &str) {
    let text = workspace.run(&format!("run --rig model --tag smoke --fault {fault}")).expect(1, &[]).text;
    assert_eq!((text.matches(cause).count(), text.matches("last transfers").count()), (1, 1), "{text}");
}

#[rstest]
fn no_panel_stops_the_run_early(workspace: Workspace, #[values("model", "virtual")] rig: &str) {
    workspace.run(&format!("run --rig {rig} --fault absent")).expect(1, &["0 passed, 1 failed", "no panel answers"]);
    assert!(workspace.column("outcome")[1..].iter().all(|outcome| outcome == "skipped"));
}

#[rstest]
#[case("", "NHD-0224AZ-FSW-GBW (ST7066U")]
#[case("--panel nhd-0224az-fsw-gbw", "NHD-0224AZ-FSW-GBW (ST7066U")]
#[case("--controller SPLC780D", "NHD-0224AZ-FSW-GBW (SPLC780D")]
#[case("--panel NHD-0224BZ-FL-YBW", "NHD-0224BZ-FL-YBW (KS0066U")]
fn a_rig_files_controller_goes_with_its_module(workspace: Workspace, #[case] options: &str, #[case] tested: &str) {
    workspace.write(
        "bench.toml",
        EXAMPLE_RIG.replace("NHD-0224BZ-FL-YBW", "NHD-0224AZ-FSW-GBW") + "controller = \"ST7066U\"",
    );
    workspace.run(&format!("run --rig bench.toml --filter written {options}")).expect(3, &[tested]);
}

#[rstest]
fn one_bad_cell_is_not_taken_for_a_stuck_line(workspace: Workspace) {
    workspace.write("a.lcd", "case \"a\"\ninit\nwrite 0x08\nrepeat 20\nexpect ddram 0 0x08\nend\nend");
    let text = workspace.run("run a.lcd --rig model --bus 8 --fault ddram-bit=0:3").expect(1, &[]).text;
    assert!(!text.contains("check pin"), "{text}");
}

#[rstest]
fn each_fault_fails_the_suite_alike_on_both_simulated_rigs(
    workspace: Workspace,
    #[values(
        "stuck-high=RS",
        "stuck-low=DB7",
        "bridge=DB2+DB3",
        "bridge=RS+DB4",
        "ddram-bit=0x45:3 --filter own",
        "cgram-bit=0x12:0 --filter visible",
        "busy-stuck-low",
        "busy-stuck-high",
        "oscillator=150kHz",
        "needs=pulse:240ns",
        "needs=cycle:512ns",
        "needs=address-setup:48ns",
        "needs=address-hold:24ns",
        "needs=data-setup:88ns",
        "needs=data-hold:24ns",
        "needs=read-delay:128ns",
        "needs=enable-low:248ns",
        "swap=DB4+DB5",
        "takes=data:70us",
        "no-line-wrap --filter wraps",
        "clear-keeps-address --filter clear",
        "dead=E2 --panel NHD-0440AZ-FL-GBW --filter separate",
        "absent"
    )]
    fault: &str,
) {
    let selection = if fault.contains("--filter") { "" } else { "--filter minimum --filter least" };
    workspace.run(&format!("run --rig virtual --rig model {selection} --fault {fault}")).expect(1, &[]);
    let verdicts = |kind: &str| -> Vec<[Value; 5]> {
        let cases = workspace.cases().into_iter().filter(|case| case["rig_kind"] == kind);
        cases
            .map(|case| ["name", "outcome", "compared_bytes", "screen", "findings"].map(|key| case[key].clone()))
            .collect()
    };
    assert!(verdicts("virtual").iter().any(|verdict| verdict[1] == "failed"));
    assert_eq!(verdicts("virtual"), verdicts("model"));
}

#[rstest]
fn a_missing_bench_is_a_rig_error_and_not_a_simulation(workspace: Workspace) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    let text = workspace
        .run("run --rig bench.toml")
        .expect(3, &["no debug probe matches 2e8a:000c:E6614103E7000000", "0 passed, 0 failed"])
        .text;
    assert!(!text.contains("simulated"), "{text}");
    assert_eq!(workspace.record()["rig"]["kind"], "hardware");
    assert!(workspace.column("outcome").iter().all(|outcome| outcome == "error"));
    assert!(workspace.junit().contains("<error ") && !workspace.junit().contains("<failure"));
}

#[rstest]
fn a_record_with_any_simulated_rig_is_not_a_hardware_record(workspace: Workspace) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("run --rig bench.toml --rig model --filter written --tag smoke --bus 4").expect(3, &[]);
    assert_eq!(workspace.record()["rig"]["kind"], "model");
    assert_eq!(
        [workspace.column("rig_kind"), workspace.column("outcome")],
        [["hardware", "model"], ["error", "passed"]]
    );
}
