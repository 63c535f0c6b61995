//! `qualify` and `compare`.

use super::sandbox::{
    BAD_INPUT, FAILED, PASSED, Sandbox, assert_exits, assert_includes, sandbox, strings_at, values_at,
};
use rstest::rstest;
use serde_json::{Value, json};
use std::fs::File;

const QUALIFY: &str = "qualify hello.lcd --rig model";
const FROZEN_QUALIFICATION: &str = include_str!("../../records/format-1-qualification.json");

/// Qualifies a panel whose true threshold for the pulse is `pulse`, into `folder`. The KS0066U's limit is 230 ns.
fn qualify_unit(sandbox: &Sandbox, folder: &str, pulse: &str) {
    sandbox.exits(PASSED, &format!("{QUALIFY} --serial {folder} --fault needs=pulse:{pulse} --out {folder}"));
}

fn pulse_grade(sandbox: &Sandbox) -> Value {
    let measurements = values_at(&sandbox.record(), "qualification.measurements[]");
    let pulse = measurements.iter().find(|measurement| measurement["name"] == "pulse").unwrap();
    pulse["grade"].clone()
}

#[rstest]
#[case::plain("--supply 5.1 --temperature 25", 25.0)]
#[case::with_units("--supply 5,1V --temperature -5°C", -5.0)]
#[case::the_alias("--voltage 5.1 --temperature 25C", 25.0)]
fn the_unit_goes_into_the_record(sandbox: Sandbox, #[case] conditions: &str, #[case] celsius: f64) {
    sandbox.exits(PASSED, &format!("{QUALIFY} --serial A-1 --lot 2411 --revision C --operator Kim {conditions}"));
    let record = sandbox.record();
    assert_eq!(record["kind"], "qualification");
    assert_eq!(record["qualification"]["marginal_percent"], 10.0);
    let unit = &record["qualification"]["unit"];
    assert_eq!(unit["serial"], "A-1");
    assert_eq!(unit["lot"], "2411");
    assert_eq!(unit["revision"], "C");
    assert_eq!(unit["operator"], "Kim");
    assert_eq!(unit["supply_volts"], 5.1);
    assert_eq!(unit["temperature_celsius"], celsius);
    assert!(sandbox.read("lcd-hil-out/measurements.csv").contains("pulse"));
}

#[rstest]
fn the_margins_bracket_the_panels_threshold(sandbox: Sandbox) {
    qualify_unit(&sandbox, "unit", "180ns");
    let margins = &sandbox.record_in("unit")["margins"];
    assert!(margins["pulse"]["passes_ns"].as_u64().unwrap() >= 180, "{margins}");
    assert!(margins["pulse"]["fails_ns"].as_u64().unwrap() < 180, "{margins}");

    let ks0066u_limits = [
        ("pulse", 230),
        ("cycle", 500),
        ("address-setup", 40),
        ("address-hold", 10),
        ("data-setup", 80),
        ("data-hold", 10),
        ("read-delay", 120),
    ];
    for (timing, limit) in ks0066u_limits {
        assert_eq!(margins[timing]["limit_ns"], limit, "{timing}");
    }
}

/// 184 ns is 20% inside the limit of 230 ns.
#[rstest]
#[case("needs=pulse:184ns", "", PASSED, "pass")]
#[case("needs=pulse:184ns", "--marginal 25", PASSED, "marginal")]
#[case("needs=pulse:184ns", "--marginal 25% --strict", FAILED, "marginal")]
#[case("needs=pulse:256ns", "", FAILED, "fail")]
fn a_measurement_is_graded_by_its_margin(
    sandbox: Sandbox,
    #[case] fault: &str,
    #[case] options: &str,
    #[case] status: i32,
    #[case] grade: &str,
) {
    sandbox.exits(status, &format!("{QUALIFY} --serial A-1 --fault {fault} {options}"));
    assert_eq!(pulse_grade(&sandbox), grade);
}

#[rstest]
fn the_operators_answers_are_recorded_and_a_no_fails(sandbox: Sandbox) {
    sandbox.write("answers.txt", "y\nn a column is dim\ns\n");
    let mut command = sandbox.command(&format!("{QUALIFY} --serial A-1 --visual"));
    command.stdin(File::open(sandbox.path("answers.txt")).unwrap());
    assert_exits(FAILED, &mut command);

    let record = sandbox.record();
    let answers = values_at(&record, "qualification.visual[].as_expected");
    assert_eq!(answers[..3], [json!(true), json!(false), Value::Null]);
    assert_eq!(record["qualification"]["visual"][1]["remark"], "a column is dim");
    assert_includes(&sandbox.rules(), "visual");
}

/// 200 ns is 25% worse than 160 ns, and the default tolerance is 15%.
#[rstest]
fn a_candidate_may_be_worse_by_the_tolerance(sandbox: Sandbox) {
    qualify_unit(&sandbox, "old", "160ns");
    qualify_unit(&sandbox, "new", "200ns");

    sandbox.exits(FAILED, "compare old/record.json new/record.json");
    let record = sandbox.record();
    assert_eq!(record["kind"], "comparison");
    assert_eq!(record["comparison"]["interchangeable"], false);
    assert_eq!(record["comparison"]["tolerance_percent"], 15.0);

    sandbox.exits(PASSED, "compare old/record.json new/record.json --tolerance 40 --out tolerant");
    let record = sandbox.record_in("tolerant");
    assert_eq!(record["comparison"]["interchangeable"], true);
    assert_eq!(record["comparison"]["tolerance_percent"], 40.0);
}

#[rstest]
fn a_folder_is_a_lot_whose_worst_unit_counts(sandbox: Sandbox) {
    qualify_unit(&sandbox, "old", "160ns");
    qualify_unit(&sandbox, "lot/first", "160ns");
    sandbox.exits(PASSED, "compare old lot");

    qualify_unit(&sandbox, "lot/second", "200ns");
    sandbox.exits(FAILED, "compare old lot");
    assert_eq!(strings_at(&sandbox.record(), "comparison.candidate[].unit.serial"), ["lot/first", "lot/second"]);
}

#[rstest]
fn a_released_record_still_opens(sandbox: Sandbox) {
    sandbox.write("old.json", FROZEN_QUALIFICATION);
    qualify_unit(&sandbox, "new", "160ns");
    // The candidate lacks the baseline's cases, which is a verdict and not a refusal.
    sandbox.exits(FAILED, "compare old.json new");
    let frozen: Value = serde_json::from_str(FROZEN_QUALIFICATION).unwrap();
    let baseline = &sandbox.record()["comparison"]["baseline"][0];
    assert_eq!(baseline["unit"]["serial"], frozen["qualification"]["unit"]["serial"]);
}

#[rstest]
fn a_damaged_record_is_refused(sandbox: Sandbox) {
    sandbox.write("old.json", FROZEN_QUALIFICATION);
    sandbox.write("damaged.json", &FROZEN_QUALIFICATION.as_bytes()[..1_000]);
    sandbox.exits(BAD_INPUT, "compare old.json damaged.json");
}
