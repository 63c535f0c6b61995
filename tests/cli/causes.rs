//! One cause, one failure: a slow panel fails few cases, and the summary names each cause.

use crate::workspace::{HTML_REPORT, Workspace, workspace};
use rstest::rstest;
use serde_json::{Value, json};

fn failed_cases(workspace: &Workspace) -> Vec<Value> {
    workspace.cases().into_iter().filter(|case| case["outcome"] == "failed").collect()
}

fn cause_ids(workspace: &Workspace) -> Vec<String> {
    let record = workspace.record();
    let causes = record["stations"][0]["causes"].as_array().unwrap();
    causes.iter().map(|cause| cause["id"].as_str().unwrap().to_owned()).collect()
}

#[rstest]
#[case("takes=clear:2.4ms", "clear")]
#[case("takes=clear:30ms --bus 4 --panel NHD-0440AZ-FL-GBW", "clear")]
#[case("takes=home:4ms --bus 8", "home")]
#[case("takes=instruction:60us --bus 4 --panel NHD-0224WH-ATDI-JT", "instruction")]
#[case("takes=data:500us --bus 8", "data")]
#[case("oscillator=100kHz --bus 4", "oscillator-min")]
#[case("takes=reset:100ms --bus 8", "power-on")]
#[case("needs=pulse:400ns --bus 4", "pulse")]
#[case("needs=cycle:1200ns --bus 8", "cycle")]
#[case("needs=enable-low:900ns --bus 4", "enable-low")]
#[case("needs=busy-check-delay:80us --bus 8", "busy-check-delay")]
fn a_slow_panel_fails_at_most_a_tenth_of_the_suite(workspace: Workspace, #[case] fault: &str, #[case] figure: &str) {
    let note = format!("ran with `{figure}` relaxed from");
    workspace.run(&format!("run --rig model --fault {fault}")).expect(1, &[&note]);
    let failed = failed_cases(&workspace);
    assert!((1..=workspace.cases().len() / 10).contains(&failed.len()), "{} failed", failed.len());
    assert_eq!(cause_ids(&workspace), [figure]);
    for case in &failed {
        assert_eq!(case["causes"], json!([figure]), "{}", case["name"]);
    }
    assert_eq!(failed[0]["relaxed"], json!([]), "the first failure is by the profile");
    assert_eq!(workspace.cases().last().unwrap()["relaxed"], json!([figure]));
}

#[rstest]
fn a_bad_cell_shows_beside_a_slow_clear_in_every_report(workspace: Workspace, #[values("model", "virtual")] rig: &str) {
    let sentences = ["Clear takes 2.4 ms", "bit 3 of DDRAM 0x45 is stuck low"];
    let faults = "--fault takes=clear:2.4ms --fault ddram-bit=0x45:3";
    workspace.run(&format!("run --rig {rig} --bus 8 --filter clear --filter own {faults}")).expect(1, &sentences);
    for sentence in sentences {
        assert!(workspace.junit().contains(sentence));
        assert!(workspace.read(HTML_REPORT).contains(sentence));
    }
    let overrun = &workspace.record()["stations"][0]["causes"][0]["overruns"][0];
    // A KS0066U's 1.53 ms at 270 kHz is 2.174 ms at 190 kHz.
    assert_eq!([&overrun["measured_ns"], &overrun["allowed_ns"]], [2_400_000, 2_174_211]);

    let failed = failed_cases(&workspace);
    assert_eq!(failed[0]["causes"], json!(["clear"]));
    assert_eq!(failed[0]["findings"][0]["overruns"][0]["figure"], "clear");
    assert!(failed.len() > 1);
    for case in &failed[1..] {
        assert_eq!(case["causes"], json!(["ddram-bit=0x45:3"]), "{}", case["name"]);
    }
}

#[rstest]
fn a_figure_is_relaxed_only_after_a_case_has_failed_on_it(workspace: Workspace) {
    let script =
        "case \"cell\"\ninit\nwrite 0xFF\nend\ncase \"first\"\ninit\nhome\nend\ncase \"second\"\ninit\nhome\nend";
    workspace.write("a.lcd", script);
    workspace.run("run a.lcd --rig model --bus 8 --fault ddram-bit=0:3 --fault takes=home:3ms").expect(1, &[]);
    assert_eq!(workspace.column("outcome"), ["failed", "failed", "passed"]);
    assert_eq!(workspace.cases()[1]["causes"], json!(["home"]));
}

#[rstest]
fn every_shard_fails_on_a_slow_panel(workspace: Workspace, #[values(1, 2, 3)] shard: u32) {
    workspace.run(&format!("run --rig model --tag smoke --shard {shard}/3 --fault takes=clear:2.4ms")).expect(1, &[]);
}

#[rstest]
fn a_script_is_blamed_for_its_own_mistakes_and_no_others(workspace: Workspace) {
    let legal = "case \"legal\"\ninit\ntiming pulse=256ns\nwrite 1\nend";
    let wrong = "case \"wrong\"\ninit\nexpect ac 1\nend";
    workspace.write("a.lcd", format!("case \"short\"\ninit\ntiming pulse=min\nwrite 1\nend\n{legal}\n{wrong}"));
    // The pulse is relaxed beyond 256 ns, which is legal by the profile and enough for this panel.
    workspace.run("run a.lcd --rig model --bus 8 --fault needs=pulse:248ns").expect(1, &["check the script"]);
    assert_eq!(workspace.column("outcome"), ["failed", "passed", "failed"]);
    assert_eq!(workspace.cases()[2]["causes"], json!([]));
}

#[test]
fn each_case_that_a_rust_test_runs_fails_by_itself() {
    let mut rig = lcd_hil::Options::default().rig("model").fault("takes=clear:2.4ms").open().unwrap();
    for _ in 0..2 {
        assert!(matches!(rig.run(lcd_hil::Width::Eight, "init"), Err(lcd_hil::Error::Failed(_))));
    }
}

#[rstest]
fn pairs_are_counted_only_if_they_can_be_told_apart(workspace: Workspace) {
    // No other fault shows on a panel that is not there.
    let faults = "--fault absent --fault takes=clear:2.4ms --fault ddram-bit-high=0x45:3";
    workspace
        .run(&format!("selftest --pairs --tag smoke --bus 8 {faults}"))
        .expect(0, &["of 3 pairs, 1 can be told apart; both faults are named in 1 of those (100.0%); 0 false causes"]);
    // Nor does one in a line that the bus leaves out.
    workspace
        .run("selftest --pairs --tag smoke --bus 4 --fault stuck-low=DB3 --fault takes=clear:2.4ms --fault busy-stuck-low")
        .expect(0, &["of 3 pairs, 1 can be told apart"]);
    workspace.run("selftest --pairs --fault absent").expect(2, &["two faults or more"]);
}

/// With a read that does not step, the pattern cannot see that the reset has left DDRAM uncleared.
#[rstest]
fn a_missed_reset_is_found_whatever_the_cases_left_behind(workspace: Workspace) {
    workspace
        .run("run --rig model --bus 4 --tag smoke --fault no-power-on-reset --fault read-keeps-address")
        .expect(1, &[]);
    assert_eq!(cause_ids(&workspace), ["read-keeps-address", "no-power-on-reset"]);
}

#[rstest]
fn pairs_fail_if_too_few_are_named(workspace: Workspace) {
    // The RAM is not tested through a bad line that both widths use.
    workspace
        .run("selftest --pairs --filter clear --filter own --fault open=DB5 --fault ddram-bit-high=0x45:3")
        .expect(1, &["it does not name ddram-bit-high=0x45:3", "(0.0%)"]);
}

/// The ST7066U's figures, which a simulated SPLC780D is given.
const AS_ST7066U: &str = "--fault needs=cycle:1200ns --fault needs=pulse:140ns --fault needs=address-setup:0ns \
                          --fault needs=data-setup:40ns --fault needs=busy-check-delay:80us";

#[rstest]
fn doctor_names_another_controller_only_if_the_panel_meets_its_limits(workspace: Workspace) {
    let doctor = "doctor --rig model --panel NHD-0224AZ-FSW-GBW";
    workspace
        .run(&format!("{doctor} {AS_ST7066U}"))
        .expect(1, &["fits the ST7066U better than the SPLC780D", "--controller ST7066U"]);
    workspace.run(&format!("{doctor} {AS_ST7066U} --controller ST7066U")).expect(0, &[]).expect_no("better");
    workspace
        .run(&format!("{doctor} --fault needs=cycle:1200ns"))
        .expect(1, &["the ST7066U allows that, but this panel does not meet its"])
        .expect_no("better");
    workspace.run(&format!("{doctor} --fault needs=cycle:2us")).expect(1, &["`cycle`"]).expect_no("ST7066U");
}
