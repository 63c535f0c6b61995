//! The documented keys of `record.json`, each with its type. Later releases may add keys.

use super::sandbox::{FAILED, PASSED, Sandbox, assert_exits, sandbox, values_at};
use rstest::rstest;
use serde_json::{Value, json};
use std::fs::File;

/// The type of the values at some keys.
#[derive(Debug, Clone, Copy)]
enum Type {
    Text,
    Integer,
    Number,
    Boolean,
    List,
    Object,
}

/// Asserts that each of the `keys` below `parent` occurs, always with a value of that type. A key that ends in `?` may
/// be null.
#[track_caller]
fn assert_keys(record: &Value, parent: &str, expected: Type, keys: &str) {
    for key in keys.split_whitespace() {
        let path = format!("{parent}{}", key.trim_end_matches('?'));
        let values = values_at(record, &path);
        assert!(!values.is_empty(), "the record has no `{path}`");
        for value in values {
            let has_the_type = match expected {
                Type::Text => value.is_string(),
                Type::Integer => value.is_u64(),
                Type::Number => value.is_number(),
                Type::Boolean => value.is_boolean(),
                Type::List => value.is_array(),
                Type::Object => value.is_object(),
            };
            let is_allowed_null = value.is_null() && key.ends_with('?');
            assert!(has_the_type || is_allowed_null, "`{path}` is {value}, not {expected:?}");
        }
    }
}

#[track_caller]
fn assert_record_keys(record: &Value) {
    assert_eq!(record["format"], 1);
    assert_eq!(record["tool"], "lcd-hil");
    assert_keys(record, "", Type::Text, "tool_version kind started rig.kind");
    assert_keys(record, "", Type::Boolean, "interrupted");
    assert_keys(record, "", Type::Integer, "time.rig_ns time.floor_ns");
    assert_keys(record, "", Type::List, "stations cases");
    assert_keys(record, "", Type::Object, "margins qualification? comparison?");
}

#[track_caller]
fn assert_station_keys(record: &Value, station: &str) {
    assert_keys(record, station, Type::Text, "rig kind panel controller suite_sha256? error?");
    assert_keys(record, station, Type::Boolean, "second_hand_limits");
    assert_keys(record, station, Type::List, "faults quirks log diagnoses");
    assert_keys(record, station, Type::Object, "firmware?");
    let profile = format!("{station}profile.");
    assert_keys(record, &profile, Type::Integer, "rows columns pins.RS colours.background[] colours.dots[]");
    assert_keys(record, &profile, Type::Text, "figures.pulse.value figures.pulse.source");
}

#[track_caller]
fn assert_measurement_and_map_keys(record: &Value, parent: &str) {
    let measurement = format!("{parent}measurements[].");
    assert_keys(record, &measurement, Type::Text, "name unit limit_source grade note?");
    assert_keys(record, &measurement, Type::Integer, "value? worse_than? uncertainty limit");
    assert_keys(record, &measurement, Type::Number, "margin_percent?");
    assert_keys(record, &measurement, Type::List, "spread?");
    let map = format!("{parent}maps[].");
    assert_keys(record, &map, Type::Text, "x.timing y.timing cells[]");
    assert_keys(record, &map, Type::Integer, "x.limit_ns y.limit_ns x.values_ns[] y.values_ns[]");
}

/// The record of one case on the virtual rig, which reads `@` from a bad cell that should hold `A`.
fn failed_run(sandbox: &Sandbox) -> Value {
    sandbox.write(
        "case.lcd",
        "# A comment.\ncase \"reads\"\n tags one two\n init\n write \"A\"\n ddram 0\n read 1\nend\n",
    );
    sandbox.exits(FAILED, "run case.lcd --bus 4 --fault ddram-bit=0x00:0");
    sandbox.record()
}

#[rstest]
fn a_run_has_its_keys(sandbox: Sandbox) {
    let record = failed_run(&sandbox);
    assert_record_keys(&record);

    assert_station_keys(&record, "stations[].");
    assert_keys(&record, "stations[].firmware.", Type::Text, "build_id");
    assert_keys(&record, "stations[].firmware.", Type::Boolean, "flashed");
    assert_keys(&record, "stations[].firmware.", Type::Integer, "baud resends");

    let case = "cases[].";
    assert_keys(&record, case, Type::Text, "name tags[] script panel rig_kind outcome waveform");
    assert_keys(&record, case, Type::Text, "screen[] expected_screen[] last_transfers[]");
    assert_keys(&record, case, Type::Text, "glass.rows[] glass.cgram[] expected_glass.rows[] expected_glass.cgram[]");
    assert_keys(&record, case, Type::Integer, "line bus station compared_bytes time.rig_ns time.floor_ns");
    assert_keys(&record, case, Type::List, "notes log recoveries");

    let finding = "cases[].findings[].";
    assert_keys(&record, finding, Type::Text, "rule severity message statement? mismatches[]");
    assert_keys(&record, finding, Type::Integer, "line? at_ns? count");
    assert_keys(&record, finding, Type::Boolean, "declared");

    assert_keys(&record, "cases[].reads[].", Type::Integer, "line bytes[]");
    assert_keys(&record, "cases[].reads[].", Type::Boolean, "uncompared");

    assert_keys(&record, "cases[].diagram.", Type::Integer, "fault_ns");
    assert_keys(&record, "cases[].diagram.", Type::Text, "lines[]");
    assert_keys(&record, "cases[].diagram.", Type::List, "changes[]");
}

#[rstest]
fn a_run_has_its_values(sandbox: Sandbox) {
    let record = failed_run(&sandbox);
    assert_eq!(record["kind"], "run");
    assert_eq!(record["interrupted"], false);
    assert_eq!(record["margins"], json!({}));
    // What `sha256sum` gives for the script.
    assert_eq!(
        record["stations"][0]["suite_sha256"],
        "73f0edebe797a241d61a3b6a896e3ed629e9ee3fac6fdf913180abca6a3e1462"
    );

    let case = &record["cases"][0];
    assert_eq!(case["name"], "reads");
    assert_eq!(case["tags"], json!(["one", "two"]));
    assert_eq!(case["script"], "case.lcd");
    assert_eq!(case["line"], 2);
    assert_eq!(case["bus"], 4);
    assert_eq!(case["screen"], json!([format!("{:24}", "@"), " ".repeat(24)]));
    assert_eq!(case["expected_screen"], json!([format!("{:24}", "A"), " ".repeat(24)]));
    assert!(case["glass"]["rows"][0].as_str().unwrap().starts_with("40"));
    assert!(case["expected_glass"]["rows"][0].as_str().unwrap().starts_with("41"));
    assert!(case["expected_glass"]["cgram"][0].as_str().unwrap().starts_with("??"));
    assert_eq!(case["reads"][0]["line"], 7);
    assert_eq!(case["reads"][0]["bytes"], json!([0x40]));
    assert!(sandbox.path("lcd-hil-out").join(case["waveform"].as_str().unwrap()).is_file());

    let finding = &case["findings"][0];
    assert_eq!(finding["rule"], "readback");
    assert_eq!(finding["severity"], "error");
    assert_eq!(finding["declared"], false);
    assert_eq!(finding["line"], 7);
    assert_eq!(finding["statement"], "read 1");

    let diagram = &case["diagram"];
    let first_change = &diagram["changes"][0];
    assert!(first_change[0].is_u64());
    assert_eq!(first_change[1].as_str().unwrap().len(), diagram["lines"].as_array().unwrap().len());
}

#[rstest]
fn a_qualification_has_its_keys(sandbox: Sandbox) {
    sandbox.write("answers.txt", "y\n");
    let mut command = sandbox.command("qualify hello.lcd --rig model --serial A-1 --visual");
    command.stdin(File::open(sandbox.path("answers.txt")).unwrap());
    assert_exits(PASSED, &mut command);
    let record = sandbox.record();
    assert_record_keys(&record);

    assert_keys(&record, "margins.pulse.", Type::Integer, "limit_ns passes_ns fails_ns marginal_from_ns?");
    assert_keys(&record, "margins.pulse.", Type::List, "trials[]");
    let trial: Vec<u64> = serde_json::from_value(record["margins"]["pulse"]["trials"][0].clone()).unwrap();
    let [_nanos, passed, tried] = trial[..] else { panic!("{trial:?}") };
    assert!(passed <= tried);

    let qualification = "qualification.";
    assert_keys(&record, "qualification.unit.", Type::Text, "serial lot? revision? operator?");
    assert_keys(&record, "qualification.unit.", Type::Number, "supply_volts? temperature_celsius?");
    assert_keys(&record, qualification, Type::Number, "marginal_percent");
    assert_keys(&record, qualification, Type::Object, "fingerprint");
    assert_keys(&record, qualification, Type::Text, "consistent_with[] visual[].step visual[].remark");
    assert_keys(&record, qualification, Type::Boolean, "visual[].as_expected?");
    assert_measurement_and_map_keys(&record, qualification);
}

#[rstest]
fn a_comparison_has_its_keys(sandbox: Sandbox) {
    sandbox.exits(PASSED, "qualify hello.lcd --rig model --serial A-1 --out old");
    sandbox.exits(PASSED, "qualify hello.lcd --rig model --serial B-1 --out new --fault needs=pulse:216ns");
    sandbox.exits(FAILED, "compare old new");
    let record = sandbox.record();
    assert_record_keys(&record);

    assert_keys(&record, "comparison.", Type::Boolean, "interchangeable rows[].blocks");
    assert_keys(&record, "comparison.", Type::Number, "tolerance_percent");
    assert_keys(&record, "comparison.", Type::List, "warnings");
    assert_keys(&record, "comparison.rows[].", Type::Text, "topic name baseline candidate change?");
    for side in ["comparison.baseline[].", "comparison.candidate[]."] {
        assert_keys(&record, side, Type::Text, "file kind unit.serial");
        assert_keys(&record, side, Type::List, "stations");
        assert_measurement_and_map_keys(&record, side);
    }
}
