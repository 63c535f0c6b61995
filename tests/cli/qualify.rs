//! `qualify`. The measuring itself is tested beside its code.

use crate::{
    browser::{chromium, evaluate},
    workspace::{EXAMPLE_RIG, HTML_REPORT, Workspace, workspace},
};
use rstest::rstest;
use serde_json::json;
use std::{
    io::Write,
    process::{Command, Stdio},
};

/// The fastest way to a whole qualification.
pub const QUICK: &str = "qualify --rig model --tag smoke";

/// The simulated panel needs 70% of 230 ns.
#[rstest]
fn the_whole_of_it_runs_through_the_firmware(workspace: Workspace) {
    workspace
        .run("qualify --serial A-1 --lot 2411 --supply 5,0V --temperature -10")
        .expect(0, &["The glass was not checked.", "A-1: Passed (simulated, not a hardware result)"]);
    let record = workspace.record();
    let pulse = &record["margins"]["pulse"];
    assert_eq!(pulse["limit_ns"], 230);
    assert_eq!(pulse["passes_ns"], 168);
    assert_eq!(pulse["fails_ns"], 160);
    let unit = &record["qualification"]["unit"];
    assert_eq!(unit["supply_volts"], 5.0);
    assert_eq!(unit["temperature_celsius"], -10.0);
    assert_eq!(record["stations"][0]["profile"]["figures"]["pulse"]["value"], "230ns");
    assert_eq!(record["stations"][0]["suite_sha256"].as_str().unwrap().len(), 64);
}

#[rstest]
#[case("--fault needs=pulse:220ns", 0, "Passed, with 1 marginal")]
#[case("--fault needs=pulse:220ns --strict", 1, "S: Failed")]
#[case("--fault needs=pulse:220ns --marginal 2", 0, "S: Passed (")]
#[case("--fault needs=data-setup:400ns", 1, "400 ns      80 ns   -400%  fail")]
#[case("--fault needs=data-hold:0ns", 0, "at most 0 ns")]
#[case("--fault oscillator=700kHz --strict", 1, "marginal")]
// This is beyond the relaxed timings, unless they follow what the suite found.
#[case("--fault needs=pulse:4us", 1, "4000 ns     230 ns")]
#[case("--fault absent", 1, "no panel answers")]
#[case("--panel all", 2, "one panel on one rig")]
#[case("--supply 50", 2, "from 0 to 10 V")]
fn the_exit_status_follows_the_grades(
    workspace: Workspace,
    #[case] options: &str,
    #[case] status: i32,
    #[case] phrase: &str,
) {
    workspace.run(&format!("{QUICK} --serial S {options}")).expect(status, &[phrase]);
}

#[rstest]
fn no_waiver_covers_an_oscillator_that_is_too_fast(workspace: Workspace) {
    workspace.write("w.toml", "[[waiver]]\nfigure = \"oscillator\"\nup-to = \"150kHz\"\nreason = \"a slow lot\"");
    workspace.run(&format!("{QUICK} --serial S --strict --waivers w.toml --fault oscillator=700kHz")).expect(1, &[]);
}

#[rstest]
#[case("--bus 4", "S: Passed (partial: it lacks the 8-bit bus and ", 0)]
#[case("--shard 1/20", " of the built-in suite's ", 0)]
#[case("--tag smoke --fault stuck-low=DB1", "cases and 19 measurements)", 1)]
fn a_partial_one_says_so_and_what_is_missing(
    workspace: Workspace,
    #[case] options: &str,
    #[case] phrase: &str,
    #[case] status: i32,
) {
    workspace.run(&format!("qualify --rig model --serial S {options}")).expect(status, &["(partial: it lacks", phrase]);
    assert!(workspace.read(HTML_REPORT).contains(" (partial)</h1>"));
    assert!(workspace.junit().contains("the qualification is partial"));

    let left_out = &workspace.record()["qualification"]["left_out"];
    let run = workspace.column("script").iter().filter(|script| !script.is_empty()).count();
    assert_eq!(left_out["suite_cases"], run + left_out["cases"].as_array().unwrap().len());
}

#[rstest]
fn the_signed_page_shows_what_the_panel_was_held_to(workspace: Workspace) {
    let built_in = include_str!("../../fixtures/panels/NHD-0224BZ-FL-YBW.toml");
    let loosened = "figures.pulse = { value = \"400ns\", source = \"<our> guess\" }";
    let restated = "figures.home = { value = \"1530us\", source = \"the same\" }";
    workspace.write("panel.toml", format!("{loosened}\n{restated}\n{built_in}"));
    workspace.write("waivers.toml", "[[waiver]]\nfigure = \"clear\"\nup-to = \"2.5ms\"\nreason = \"lot 2411 is slow\"");
    workspace
        .run(&format!("{QUICK} --serial S --panel panel.toml --waivers waivers.toml --fault takes=clear:2.4ms"))
        .expect(0, &["S: Passed, with 1 waived"]);

    let changed = json!([{"name": "pulse", "value": "400ns", "source": "<our> guess", "built_in": "230ns"}]);
    assert_eq!(workspace.record()["qualification"]["changed_figures"], changed);
    let page = workspace.read(HTML_REPORT);
    let signed = page.split("class=\"signature\"").next().unwrap();
    for phrase in [
        "waiver of clear up to 2.5 ms: needed",
        "lot 2411 is slow",
        "<b>400ns</b></td><td>230ns</td><td>&lt;our&gt; guess",
    ] {
        assert!(signed.contains(phrase), "{phrase}");
    }
}

#[rstest]
fn a_missing_bench_qualifies_nothing(workspace: Workspace) {
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("qualify --serial S --rig bench.toml --tag smoke").expect(3, &["S: The rig failed"]);
    assert_eq!(workspace.record()["margins"], json!({}));
    assert!(workspace.read(HTML_REPORT).contains("<th>Bench</th><td>probe 2e8a:000c"));
}

#[rstest]
fn the_csv_holds_no_formula(workspace: Workspace) {
    const LIMIT: usize = 14;
    const LIMIT_SOURCE: usize = 17;
    workspace
        .run(&format!("{QUICK} --serial =1+1,\"x\" --lot a;@SUM(A1) --revision=-2 --panel NHD-0440AZ-FL-GBW"))
        .expect(0, &[]);
    let mut csv = csv::Reader::from_path(workspace.path("lcd-hil-out/measurements.csv")).unwrap();
    let rows: Vec<csv::StringRecord> = csv.records().map(Result::unwrap).collect();
    let first: Vec<&str> = rows[0].iter().collect();
    assert_eq!(first[..8], ["model", "NHD-0440AZ-FL-GBW", "'=1+1,\"x\"", "a;'@SUM(A1)", "'-2", "pulse", "ns", "216"]);
    assert_eq!(rows.len(), 19);
    assert_eq!(first[LIMIT], "300");
    assert!(first[LIMIT_SOURCE].starts_with("NHD-0440AZ-FL-GBW datasheet"), "the module's figure applies");
}

#[rstest]
fn no_command_overwrites_a_qualification(workspace: Workspace) {
    workspace.run(&format!("{QUICK} --serial ../A")).expect(0, &[]);
    // Saved again by another tool, with its keys sorted.
    let first = workspace.record().to_string();
    workspace.write("lcd-hil-out/record.json", &first);
    workspace.run(&format!("{QUICK} --serial ../A --lot again")).expect(0, &["is now in lcd-hil-out/earlier/unit-a\n"]);
    workspace.run("run --no-such-option").expect(2, &[]);
    workspace.run("run --rig model --tag smoke").expect(0, &["is now in lcd-hil-out/earlier/unit-a.2\n"]);
    assert_eq!(workspace.read("lcd-hil-out/earlier/unit-a/record.json"), first);
    assert!(workspace.exists("lcd-hil-out/earlier/unit-a.2/junit.xml"));
    assert!(workspace.exists("lcd-hil-out/earlier/unit-a.2/measurements.csv"));
    assert!(!workspace.exists("lcd-hil-out/measurements.csv"));
}

/// A 2x24 module takes eleven pictures, four of them for the ROM.
const PICTURES: usize = 11;

#[rstest]
#[case(&"y\n".repeat(PICTURES), 0, "found 11 pictures as expected, and 0 not")]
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
    #[case] phrase: &str,
) {
    let mut command = workspace.command(&format!("{QUICK} --serial S --visual"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(answers.as_bytes()).unwrap();
    // This closes standard input, so the answers end here.
    let output = child.wait_with_output().unwrap();

    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    assert!(text.contains(phrase), "{text}");
    let row_of_all_dots = "⣿⣿⡇".repeat(24);
    assert!(text.contains(&row_of_all_dots), "{text}");
    // A late picture, which is shown only if the answers last that long.
    let answers_every_picture = answers.lines().count() == PICTURES;
    assert_eq!(text.contains("|345678901234567890123   |"), answers_every_picture);
    assert_eq!(workspace.junit().contains("a row is faint"), status == 1);
}

#[rstest]
#[ignore = "needs Chromium, and pdftotext"]
fn the_report_leads_with_its_verdict_and_marks_every_printed_page(workspace: Workspace) {
    const FORM_FEED: char = '\u{c}';
    workspace.run(&format!("{QUICK} --serial <img> --fault needs=pulse:400ns")).expect(1, &[]);
    let expression = "{ first: all('main > *')[0].innerText,
                        serial: all('.facts td')[0].innerText,
                        bars: all('.bar').length,
                        any_bar_failed: all('.bar.failed').length > 0,
                        maps: all('.map').length }";
    let expected =
        json!({"first": "Failed (partial)", "serial": "<img>", "bars": 19, "any_bar_failed": true, "maps": 2});
    assert_eq!(evaluate(&workspace, HTML_REPORT, expression), expected);

    let pdf = workspace.path("report.pdf");
    let print_to_pdf = format!("--print-to-pdf={}", pdf.display());
    chromium(&workspace, &["--no-pdf-header-footer", &print_to_pdf], &workspace.path(HTML_REPORT));
    let output = Command::new("pdftotext").arg(&pdf).arg("-").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let pages: Vec<&str> = text.split_terminator(FORM_FEED).collect();
    assert!(pages.len() > 2, "{text}");
    for page in pages {
        assert!(page.contains("SIMULATED"), "{page}");
    }
    assert!(text.contains("Signature"), "{text}");
}
