//! `qualify`. The measuring itself is tested beside its code.

use crate::{
    html::{chromium, evaluate},
    workspace::{EXAMPLE_RIG, Workspace, workspace},
};
use rstest::rstest;
use serde_json::json;
use std::{
    fs,
    io::Write,
    process::{Command, Stdio},
};

pub const QUICK: &str = "qualify --rig model --tag smoke";

/// The simulated panel needs 70% of 230 ns.
#[rstest]
fn the_whole_of_it_runs_through_the_firmware(workspace: Workspace) {
    let ran = workspace.run("qualify --serial A-1 --lot 2411 --supply 5,0V --temperature -10");
    ran.expect(0, &["The glass was not checked.", "A-1: Passed (simulated, not a hardware result)"]);
    let record = workspace.record();
    let pulse = &record["margins"]["pulse"];
    assert_eq!([&pulse["limit_ns"], &pulse["passes_ns"], &pulse["fails_ns"]], [230, 168, 160]);
    let unit = &record["qualification"]["unit"];
    assert_eq!([&unit["supply_volts"], &unit["temperature_celsius"]], [5.0, -10.0]);
    assert_eq!(record["stations"][0]["profile"]["figures"]["pulse"]["value"], "230ns");
    assert_eq!(record["stations"][0]["suite_sha256"].as_str().unwrap().len(), 64);
}

#[rstest]
#[case("--fault needs=pulse:220ns", 0, "Passed, with 1 marginal")]
#[case("--fault needs=pulse:220ns --strict", 1, "S: Failed")]
#[case("--fault needs=pulse:220ns --marginal 2", 0, "S: Passed (")]
#[case("--fault needs=data-setup:400ns", 1, "400 ns      80 ns   -400%  fail")]
#[case("--fault needs=data-hold:0ns", 0, "at most 0 ns")]
#[case("--fault absent", 1, "no panel answers")]
#[case("--panel all", 2, "one panel on one rig")]
#[case("--supply 50", 2, "from 0 to 10 V")]
fn the_exit_status_follows_the_grades(
    workspace: Workspace,
    #[case] options: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    workspace.run(&format!("{QUICK} --serial S {options}")).expect(status, &[words]);
}

#[rstest]
fn a_missing_bench_qualifies_nothing(workspace: Workspace) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("qualify --serial S --rig bench.toml --tag smoke").expect(3, &["S: The rig failed"]);
    assert_eq!(workspace.record()["margins"], json!({}));
}

#[rstest]
fn the_csv_holds_no_formula(workspace: Workspace) {
    workspace
        .run(&format!("{QUICK} --serial =1+1,\"x\" --lot a;@SUM(A1) --revision=-2 --panel NHD-0440AZ-FL-GBW"))
        .expect(0, &[]);
    let mut csv = csv::Reader::from_path(workspace.path("lcd-hil-out/measurements.csv")).unwrap();
    let rows: Vec<csv::StringRecord> = csv.records().map(Result::unwrap).collect();
    let first: Vec<&str> = rows[0].iter().collect();
    assert_eq!(first[..8], ["model", "NHD-0440AZ-FL-GBW", "'=1+1,\"x\"", "a;'@SUM(A1)", "'-2", "pulse", "ns", "216"]);
    assert_eq!((rows.len(), first[14]), (19, "300"));
    assert!(first[17].starts_with("NHD-0440AZ-FL-GBW datasheet"), "the module's figure applies");
}

#[rstest]
fn no_command_overwrites_a_qualification(workspace: Workspace) {
    workspace.run(&format!("{QUICK} --serial ../A")).expect(0, &[]);
    // Saved again by another tool, with its keys sorted.
    let first = serde_json::to_vec(&workspace.record()).unwrap();
    workspace.write("lcd-hil-out/record.json", &first);
    workspace.run(&format!("{QUICK} --serial ../A --lot again")).expect(0, &["is now in lcd-hil-out/earlier/unit-a\n"]);
    workspace.run("run --no-such-option").expect(2, &[]);
    workspace.run("run --rig model --tag smoke").expect(0, &["is now in lcd-hil-out/earlier/unit-a.2\n"]);
    assert_eq!(fs::read(workspace.path("lcd-hil-out/earlier/unit-a/record.json")).unwrap(), first);
    assert!(workspace.path("lcd-hil-out/earlier/unit-a.2/junit.xml").exists());
    assert!(
        workspace.path("lcd-hil-out/earlier/unit-a.2/measurements.csv").exists()
            && !workspace.path("lcd-hil-out/measurements.csv").exists()
    );
}

/// A 2x24 module takes eleven pictures, four of them for the ROM.
#[rstest]
#[case(&"y\n".repeat(11), 0, "found 11 pictures as expected, and 0 not")]
#[case(
    "maybe\nY\nn a row is faint\ns\n",
    1,
    "not fully checked: 1 pictures were as expected, 1 were not, and 9 were skipped"
)]
#[case("", 0, "The glass was not checked.")]
fn the_operators_answers_are_recorded(
    workspace: Workspace,
    #[case] answers: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    let mut child = workspace
        .command(&format!("{QUICK} --serial S --visual"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(answers.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.code() == Some(status) && text.contains(words) && text.contains(&"⣿⣿⡇".repeat(24)), "{text}");
    assert_eq!(text.contains("|345678901234567890123   |"), answers.len() == 22);
    assert_eq!(workspace.junit().contains("a row is faint"), status == 1);
}

#[rstest]
#[ignore = "needs Chromium, and pdftotext"]
fn the_report_leads_with_its_verdict_and_marks_every_printed_page(workspace: Workspace) {
    workspace.run(&format!("{QUICK} --serial <img> --fault needs=pulse:400ns")).expect(1, &[]);
    let expression = "[all('main > *')[0].innerText, all('.facts td')[0].innerText, all('.bar').length, all('.bar.failed').length > 0, all('.map').length]";
    assert_eq!(evaluate(&workspace, "lcd-hil-out/report.html", expression), json!(["Failed", "<img>", 19, true, 2]));

    let pdf = workspace.path("report.pdf");
    chromium(
        &workspace,
        &["--no-pdf-header-footer", &format!("--print-to-pdf={}", pdf.display())],
        &workspace.path("lcd-hil-out/report.html"),
    );
    let text = String::from_utf8(Command::new("pdftotext").arg(&pdf).arg("-").output().unwrap().stdout).unwrap();
    let pages: Vec<&str> = text.split_terminator('\u{c}').collect();
    assert!(
        pages.len() > 2 && pages.iter().all(|page| page.contains("SIMULATED")) && text.contains("Signature"),
        "{text}"
    );
}
