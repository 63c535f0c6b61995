//! Cases written in Rust, as a team would write its own. `LCD_HIL_RIG` chooses the rig.

use lcd_hil::{Error, Options, Rig, Width, quote};
use rstest::{fixture, rstest};
use std::process::Command;

#[fixture]
fn rig() -> Rig {
    Options::from_env().open().unwrap()
}

fn model() -> Options {
    Options::default().rig("model")
}

#[rstest]
fn text_reads_back(
    mut rig: Rig,
    #[values(Width::Four, Width::Eight)] width: Width,
    #[values("21.5°C", "5\" # nail")] text: &str,
) -> Result<(), Error> {
    let report = rig.run(width, &format!("init\n write {}", quote(text)))?;
    assert_eq!(report.screen()[0].trim_end(), text);
    Ok(())
}

#[rstest]
fn a_row_is_as_long_as_the_profile_says(mut rig: Rig) -> Result<(), Error> {
    let report = rig.run(Width::Four, "init\n ddram $columns-1\n write \"|\"")?;
    assert_eq!(report.screen().len(), usize::from(rig.rows()));
    let columns = usize::from(rig.columns());
    assert_eq!(report.screen()[0], format!("{:>columns$}", "|"));
    Ok(())
}

#[rstest]
fn reads_come_back_as_bytes(mut rig: Rig) -> Result<(), Error> {
    let report = rig.run(Width::Eight, "init\n write \"AB\"\n ddram 0\n read 3\n wait 10us\n status")?;
    assert_eq!(report.reads(), [0x41, 0x42, 0x20, 0x03]);
    assert!(report.compared_bytes() > 80);
    Ok(())
}

#[rstest]
fn a_broken_rule_is_an_error_and_the_rig_goes_on(mut rig: Rig) {
    let result = rig.run(Width::Four, "init\n pace none\n clear\n write 1");
    let Err(Error::Failed(report)) = result else { panic!("a write while busy did not fail the case") };
    assert_eq!(report.rules(), ["write-while-busy"]);
    let text = report.to_string();
    assert!(text.contains("tests/panel.rs:"), "{text}");
    assert!(text.contains("statements:4: write 1"), "{text}");
    rig.run(Width::Four, "init").unwrap();
}

#[rstest]
#[case("init\nwirte 1", "statements:2:1")]
#[case("init\nend\nclear", "closes nothing")]
#[case("case \"a\"\ninit\nend", "a case already")]
#[case("repeat 2\ninit", "never closed")]
#[case("only bus 8\ninit", "rule out")]
fn wrong_statements_are_an_input_error(#[case] statements: &str, #[case] phrase: &str) {
    let mut rig = model().open().unwrap();
    let error = rig.run(Width::Four, statements).unwrap_err();
    assert!(matches!(&error, Error::Input(text) if text.contains(phrase)), "{error}");
}

#[test]
fn a_warning_fails_only_with_strict() {
    let statements = "init\npace none\nclear\nwait 2ms\nwrite 1";
    let mut lenient = model().open().unwrap();
    let report = lenient.run(Width::Four, statements).unwrap();
    assert_eq!(report.rules(), ["slow-oscillator"]);

    let mut strict = model().strict().open().unwrap();
    let result = strict.run(Width::Four, statements);
    assert!(matches!(result, Err(Error::Failed(_))));
}

#[test]
fn options_are_those_of_the_command_line() {
    let rig = model().panel("nhd-0224az-fsw-gbw").controller("ST7066U").open().unwrap();
    assert!(rig.to_string().starts_with("NHD-0224AZ-FSW-GBW (ST7066U"));
    assert!(!rig.is_hardware());
    for options in [model().panel("all"), model().fault("stuck")] {
        assert!(matches!(options.open(), Err(Error::Input(_))));
    }
}

/// The fixture never falls back to a simulation.
#[test]
fn the_environment_chooses_the_rig() {
    let on_model = run_a_test_on("model");
    assert!(on_model.contains("test result: ok. 1 passed; 0 failed;"), "{on_model}");

    let on_missing_bench = run_a_test_on("fixtures/rigs/bench.toml");
    assert!(on_missing_bench.contains("test result: FAILED. 0 passed; 1 failed;"), "{on_missing_bench}");
    assert!(on_missing_bench.contains("the rig failed, which says nothing about the panel: no debug probe"));
}

/// Runs one test of this file in a process of its own, with `LCD_HIL_RIG` set, and returns what it printed.
fn run_a_test_on(rig: &str) -> String {
    let this_binary = std::env::current_exe().unwrap();
    let output = Command::new(this_binary).arg("reads_come_back").env("LCD_HIL_RIG", rig).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}
