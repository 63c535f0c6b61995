//! Captures of real panels, of the Arduino library and of reported faults, read in place from `LCD_HIL_CAPTURES`.

use crate::workspace::{Workspace, workspace};
use rstest::rstest;
use std::{path::PathBuf, process::Command};

const PANEL: &str = "NHD-0220WH-LYYH-JT";
const CHARACTERS: [&str; 2] = ["0123456789!'\"$%&/()=", "abcdefghijklmnopqrst"];

fn capture(name: &str) -> PathBuf {
    let folder = std::env::var_os("LCD_HIL_CAPTURES").expect("LCD_HIL_CAPTURES names the folder of captures");
    std::path::absolute(PathBuf::from(folder).join(name)).unwrap()
}

/// Returns the rules broken as errors.
fn check(workspace: &Workspace, file: PathBuf, panel: &str) -> Vec<String> {
    let status = workspace.command(&format!("check --panel {panel}")).arg(file).output().unwrap().status.code();
    let errors: Vec<_> = workspace.rules().into_iter().filter(|rule| rule != "slow-oscillator").collect();
    assert_eq!(status, Some((!errors.is_empty()).into()));
    errors
}

#[rstest]
#[case("sigrok/hd44780-blink.sr", PANEL, &["hello, world!", ""], &[])]
#[case("sigrok/hd44780-power.sr", PANEL, &["hello, world!", ""], &[])]
#[case("sigrok/hd44780-shiftcursor.sr", PANEL, &["Hello, World?", ""], &[])]
#[case("sigrok/hd44780-shiftcursor.vcd", PANEL, &["Hello, World?", ""], &[])]
#[case("sigrok/hd44780-customcharacter.sr", PANEL, &["I ⓪ Arduino! ①", "    ③"], &[])]
#[case("sigrok/hd44780-test_204.sr", PANEL, &CHARACTERS, &[])]
#[case("sigrok/hd44780-test_204.csv", PANEL, &CHARACTERS, &[])]
#[case("sigrok/hd44780-reset-init-hello.sr", PANEL, &["Hello LCD"], &["illegal-address"])]
#[case("arduino/text-4bit.vcd", PANEL, &["Boiler 3: 71.5C", "    pump ON"], &[])]
#[case("arduino/scroll-8bit.vcd", "NHD-0224BZ-FL-YBW", &[" 2 going up", "                floor 12"], &[])]
#[case("arduino/raw-clear.vcd", PANEL, &["��������������������"], &["write-while-busy"])]
#[case("faults/clean-4bit.vcd", PANEL, &["fine"], &[])]
#[case("faults/clean-8bit.vcd", PANEL, &["fine"], &[])]
#[ignore = "needs LCD_HIL_CAPTURES"]
fn the_rows_and_errors_are_as_recorded(
    workspace: Workspace,
    #[case] file: &str,
    #[case] panel: &str,
    #[case] rows: &[&str],
    #[case] errors: &[&str],
) {
    assert_eq!(check(&workspace, capture(file), panel), errors);
    assert_eq!(workspace.rows()[..rows.len()], *rows);
    let notes = workspace.cases()[0]["notes"].to_string();
    assert_eq!(notes.contains("is longer than the limit"), file.starts_with("sigrok"), "{notes}");
}

#[rstest]
#[case("clean-4bit", PANEL, &[])]
#[case("clean-8bit", PANEL, &[])]
#[case("clear-wait-short", PANEL, &["write-while-busy"])]
#[case("clear-wait-marginal", PANEL, &["slow-oscillator"])]
#[case("no-pause-after-4bit-switch", PANEL, &["write-while-busy"])]
#[case("extra-nibble", PANEL, &["nibble-phase"])]
#[case("cycle-1000ns", PANEL, &[])]
#[case("cycle-1000ns", "NHD-0224WH-ATDI-JT", &["enable-cycle"])]
#[case("lines-drop-with-enable", PANEL, &["address-hold", "data-hold"])]
#[case("wake-up-gap-short", "NHD-0224AZ-FSW-GBW", &["init-sequence"])]
#[ignore = "needs LCD_HIL_CAPTURES"]
fn each_fault_gets_its_findings_and_no_others(
    workspace: Workspace,
    #[case] name: &str,
    #[case] panel: &str,
    #[case] rules: &[&str],
) {
    check(&workspace, capture(&format!("faults/{name}.vcd")), panel);
    assert_eq!(workspace.rules(), rules);
}

#[rstest]
#[ignore = "needs LCD_HIL_CAPTURES and sigrok-cli"]
fn each_of_sigroks_exports_is_read(
    workspace: Workspace,
    #[values("vcd", "csv", "csv:time=true", "csv:label=off", "csv:time=true:dedup=true:label=channel")] format: &str,
) {
    let (session, export) = (capture("sigrok/hd44780-test_204.sr"), workspace.path("export"));
    assert!(
        Command::new("sigrok-cli")
            .arg("-i")
            .arg(session)
            .args(["-O", format, "-o"])
            .arg(&export)
            .status()
            .unwrap()
            .success()
    );
    assert_eq!((check(&workspace, export, PANEL), workspace.rows()), (vec![], CHARACTERS.map(String::from).to_vec()));
}

/// On the simulated panel, the captured drivers leave what they left on the real ones.
#[rstest]
#[case("sigrok/hd44780-blink.sr", PANEL, 0, "hello, world!")]
#[case("sigrok/hd44780-shiftcursor.vcd", PANEL, 0, "Hello, World?")]
#[case("sigrok/hd44780-customcharacter.sr", PANEL, 0, "I ⓪ Arduino! ①")]
#[case("sigrok/hd44780-test_204.csv", PANEL, 0, CHARACTERS[0])]
#[case("sigrok/hd44780-reset-init-hello.sr", PANEL, 1, "Hello LCD")]
#[case("arduino/text-4bit.vcd", PANEL, 0, "Boiler 3: 71.5C")]
#[case("arduino/scroll-8bit.vcd", "NHD-0224BZ-FL-YBW", 0, " 2 going up")]
#[case("faults/clean-8bit.vcd", PANEL, 0, "fine")]
#[ignore = "needs LCD_HIL_CAPTURES"]
fn a_replay_leaves_the_recorded_rows(
    workspace: Workspace,
    #[case] file: &str,
    #[case] panel: &str,
    #[case] status: i32,
    #[case] row: &str,
) {
    let output = workspace.command(&format!("replay --panel {panel}")).arg(capture(file)).output().unwrap();
    assert_eq!(
        (output.status.code(), workspace.rows()[0].as_str()),
        (Some(status), row),
        "{}",
        String::from_utf8_lossy(&output.stdout)
    );
    assert!(!workspace.rules().contains(&"readback".to_owned()));
}
