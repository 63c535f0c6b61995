//! Cases written in Rust, as a team would write its own. `LCD_HIL_RIG` chooses the rig.

use lcd_hil::{Error, Options, Rig, Width, quote};
use rstest::{fixture, rstest};

#[fixture]
fn rig() -> Rig {
    Options::from_env().open().unwrap()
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
    assert_eq!(report.screen()[0], format!("{:>1$}", "|", rig.columns().into()));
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
    let Err(Error::Failed(report)) = rig.run(Width::Four, "init\n pace none\n clear\n write 1") else { panic!() };
    assert_eq!(report.rules(), ["write-while-busy"]);
    assert!(report.to_string().contains("tests/panel.rs:") && report.to_string().contains("statements:4: write 1"));
    rig.run(Width::Four, "init").unwrap();
}

#[rstest]
#[case("init\nwirte 1", "statements:2:1")]
#[case("init\nend\nclear", "closes nothing")]
#[case("case \"a\"\ninit\nend", "a case already")]
#[case("repeat 2\ninit", "never closed")]
#[case("only bus 8\ninit", "rule out")]
fn wrong_statements_are_an_input_error(#[case] statements: &str, #[case] words: &str) {
    let error = Options::default().rig("model").open().unwrap().run(Width::Four, statements).unwrap_err();
    assert!(matches!(&error, Error::Input(text) if text.contains(words)), "{error}");
}

#[test]
fn a_warning_fails_only_with_strict() {
    let run =
        |options: Options| options.rig("model").open()?.run(Width::Four, "init\npace none\nclear\nwait 2ms\nwrite 1");
    assert_eq!(run(Options::default()).unwrap().rules(), ["slow-oscillator"]);
    assert!(matches!(run(Options::default().strict()), Err(Error::Failed(_))));
}

#[test]
fn options_are_those_of_the_command_line() {
    let model = || Options::default().rig("model");
    let rig = model().panel("nhd-0224az-fsw-gbw").controller("ST7066U").open().unwrap();
    assert!(rig.to_string().starts_with("NHD-0224AZ-FSW-GBW (ST7066U") && !rig.is_hardware());
    for options in [model().panel("all"), model().fault("stuck")] {
        assert!(matches!(options.open(), Err(Error::Input(_))));
    }
}

/// The fixture never falls back to a simulation.
#[test]
fn the_environment_chooses_the_rig() {
    let run_on = |rig: &str| {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        String::from_utf8(test.arg("reads_come_back").env("LCD_HIL_RIG", rig).output().unwrap().stdout).unwrap()
    };
    assert!(run_on("model").contains("1 passed"));
    assert!(
        run_on("fixtures/rigs/bench.toml")
            .contains("the rig failed, which says nothing about the panel: no debug probe")
    );
}
