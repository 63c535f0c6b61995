//! Waivers accept one deviation, and hide nothing else.

use crate::workspace::{CommandOutput, EXAMPLE_RIG, HTML_REPORT, Workspace, workspace};
use rstest::rstest;
use serde_json::Value;

/// A few cases of the suite, of which one is [`ENTRY_MODE_CASE`].
const FEW: &str = "--rig model --bus 4 --filter entry";
const ENTRY_MODE_CASE: &str = "clear sets the entry mode to increment";
const SLOW_CLEAR: &str =
    "[[waiver]]\nfigure = \"clear\"\nup-to = \"2.5ms\"\nreason = \"lot <2411> is slow\"\napprover = \"QA\"\n";
/// The first case stays clear of DDRAM 0x45, CGRAM and Home, and the second does not.
const TWO_CASES: &str = "case \"plain\"\n init\n write \"A\"\nend\n\
    case \"other\"\n init\n home\n ddram 0x45\n write 0xFF\n cgram 0x12\n write 0x1F\nend\n";

fn case_waiver(name: &str) -> String {
    format!("[[waiver]]\ncase = \"{name}\"\nreason = \"this controller differs\"\n")
}

fn figure_waiver(figure: &str, up_to: &str) -> String {
    format!("[[waiver]]\nfigure = \"{figure}\"\nup-to = \"{up_to}\"\nreason = \"this lot is slow\"\n")
}

fn waiver_statuses(workspace: &Workspace) -> Vec<Value> {
    let record = workspace.record();
    record["stations"][0]["waivers"].as_array().unwrap().iter().map(|waiver| waiver["status"].clone()).collect()
}

/// What a user would copy from the terminal: from the advice to the last reason.
fn offered_lines(output: &CommandOutput) -> String {
    let start = output.text.find("# To accept this").unwrap_or_else(|| panic!("no offer in:\n{}", output.text));
    let last_reason = output.text.rfind("\nreason = ").unwrap() + 1;
    let end = last_reason + output.text[last_reason..].find('\n').unwrap();
    output.text[start..=end].to_owned()
}

#[rstest]
#[case::at_the_bound("--fault takes=clear:2.5ms", 0, "needed")]
#[case::beyond_it("--fault takes=clear:2.51ms", 1, "exceeded")]
#[case::within_the_datasheet("--fault takes=clear:2.1ms", 0, "not-needed")]
#[case::beside_a_stuck_bit("--fault takes=clear:2.4ms --fault ddram-bit=0x00:5", 1, "needed")]
#[case::beside_a_slow_home("--fault takes=clear:2.4ms --fault takes=home:2.4ms", 1, "needed")]
fn a_figure_is_waived_up_to_its_real_time(
    workspace: Workspace,
    #[case] faults: &str,
    #[case] status: i32,
    #[case] waiver_status: &str,
) {
    workspace.write("w.toml", SLOW_CLEAR);
    workspace.run(&format!("run {FEW} --waivers w.toml {faults}")).expect(status, &[]);
    assert_eq!(waiver_statuses(&workspace), [waiver_status]);
}

#[rstest]
fn every_report_lists_the_waivers_and_says_which_were_not_needed(workspace: Workspace) {
    workspace.write("w.toml", format!("{SLOW_CLEAR}{}", case_waiver(ENTRY_MODE_CASE)));
    let output = workspace.run(&format!("run {FEW} --waivers w.toml --fault clear-keeps-direction")).expect(0, &[]);
    for report in [output.text, workspace.junit(), workspace.read(HTML_REPORT)] {
        for phrase in ["clear up to 2.5 ms: not needed", "approved by QA", ": needed. Reason: this controller differs"]
        {
            assert!(report.contains(phrase), "no `{phrase}` in:\n{report}");
        }
    }
    assert!(!workspace.read(HTML_REPORT).contains("<2411>"));

    let cases = workspace.cases();
    let waived = cases.iter().find(|case| case["name"] == ENTRY_MODE_CASE).unwrap();
    assert_eq!(waived["outcome"], "skipped");
    assert_eq!(waived["findings"][0]["rule"], "expect");
    let junit = workspace.junit();
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let skipped = junit.descendants().find(|node| node.has_tag_name("skipped")).unwrap();
    assert_eq!(skipped.attribute("message"), Some("this controller differs"));
}

#[rstest]
#[case::bad_cell("ddram-bit=0x45:3", "DDRAM 0x45")]
#[case::bad_glyph("cgram-bit=0x12:0", "CGRAM 0x12")]
#[case::slow_instruction("takes=home:5ms", "`home` needs over")]
fn a_case_waiver_does_not_cover_a_broken_panel(workspace: Workspace, #[case] fault: &str, #[case] cause: &str) {
    workspace.write("two.lcd", TWO_CASES);
    workspace.write("w.toml", case_waiver("other"));
    let command = format!("run two.lcd --rig model --bus 8 --waivers w.toml --fault {fault}");
    workspace.run(&command).expect(1, &["the waivers hide nothing else"]);
    assert_eq!(workspace.column("outcome"), ["passed", "skipped", "failed"]);
    assert!(workspace.cases()[2]["findings"].to_string().contains(cause), "{}", workspace.cases()[2]);
}

/// At 185 kHz, a KS0066U's Clear and Home take 2.23 ms, and a data transfer 63 µs.
#[rstest]
#[case("--fault takes=clear:2.4ms", "clear")]
#[case("--fault oscillator=185kHz --fault takes=clear:2.9ms", "clear")]
#[case("--fault oscillator=185kHz --fault takes=home:2.9ms", "home")]
#[case("--fault oscillator=185kHz --fault takes=data:82us", "data")]
#[case("--fault takes=instruction:70us --fault takes=data:77us", "instruction")]
#[case("--controller ST7066U --quirk busy-write-works --fault takes=clear:2.8ms", "clear")]
fn a_waiver_of_the_oscillator_does_not_cover_one_slow_instruction(
    workspace: Workspace,
    #[case] faults: &str,
    #[case] figure: &str,
) {
    workspace.write("w.toml", figure_waiver("oscillator-min", "140kHz"));
    workspace.run(&format!("run {FEW} --waivers w.toml {faults}")).expect(1, &[&format!("`{figure}` needs over")]);
}

#[rstest]
fn a_waiver_of_the_oscillator_covers_every_rate_within_its_bound(
    workspace: Workspace,
    #[values("101kHz", "150kHz --fault takes=clear:2.4ms", "189kHz")] rate: &str,
    #[values("KS0066U", "ST7066U")] controller: &str,
) {
    workspace.write("w.toml", figure_waiver("oscillator-min", "100kHz"));
    workspace
        .run(&format!("run {FEW} --controller {controller} --waivers w.toml --fault oscillator={rate}"))
        .expect(0, &[]);
}

/// The wake-ups have to wait for an instruction, and a cycle has to hold the setup and hold times.
#[rstest]
#[case("instruction", "200us")]
#[case("address-setup", "500ns")]
#[case("address-hold", "10us")]
#[case("data-setup", "600ns")]
#[case("data-hold", "600ns")]
fn a_waiver_that_is_not_needed_fails_no_case(workspace: Workspace, #[case] figure: &str, #[case] up_to: &str) {
    workspace.write("w.toml", figure_waiver(figure, up_to));
    workspace.run("run --rig model --bus 4 --tag power --tag violation --waivers w.toml").expect(0, &["not needed"]);
}

#[rstest]
fn a_waiver_of_a_setup_time_does_not_cover_a_slow_cycle(workspace: Workspace) {
    workspace.write("w.toml", figure_waiver("data-setup", "600ns"));
    workspace.run(&format!("run {FEW} --waivers w.toml --fault needs=cycle:700ns")).expect(1, &["`cycle` needs over"]);
    workspace
        .run(&format!("qualify --serial 1 {FEW} --waivers w.toml --fault needs=cycle:700ns"))
        .expect(1, &["%  fail"]);
}

#[rstest]
#[case("clear-keeps-direction")]
#[case("absent")]
fn a_run_in_which_nothing_passed_is_no_pass(workspace: Workspace, #[case] fault: &str) {
    workspace.write("one.lcd", "case \"only\"\n init\n entry dec\n clear\n write \"A\"\n expect ac 1\nend\n");
    workspace.write("w.toml", case_waiver("only"));
    workspace.run(&format!("run one.lcd --rig model --bus 8 --waivers w.toml --fault {fault}")).expect(1, &[]);
}

#[rstest]
fn a_rig_files_waivers_start_at_its_folder_and_cover_no_rig_error(workspace: Workspace) {
    workspace.write("lab/rig.toml", format!("waivers = \"w.toml\"\n{EXAMPLE_RIG}"));
    workspace.write("lab/w.toml", case_waiver(ENTRY_MODE_CASE));
    workspace.run("run --rig lab/rig.toml --bus 4 --filter entry").expect(3, &["this controller differs"]);
    assert!(workspace.column("outcome").iter().all(|outcome| outcome == "error"));
}

#[rstest]
#[case("run")]
#[case("soak")]
#[case("qualify --serial 1")]
fn an_unknown_case_is_refused_with_its_place(workspace: Workspace, #[case] command: &str) {
    workspace.write("w.toml", case_waiver("clear sets entry mode to incremnt"));
    let hint = format!("did you mean `{ENTRY_MODE_CASE}`?");
    workspace.run(&format!("{command} --rig model --waivers w.toml")).expect(2, &["w.toml:2:8", &hint]);
}

#[rstest]
#[case("run --tag smoke --fault takes=clear:2.4ms", "figure = \"clear\"\nup-to = \"2.5ms\"")]
#[case("run --filter home --fault takes=home:20ms", "figure = \"home\"\nup-to = \"21ms\"")]
#[case("run --tag smoke --fault oscillator=150kHz", "figure = \"oscillator-min\"\nup-to = \"140kHz\"")]
#[case("run --tag smoke --fault needs=pulse:400ns", "figure = \"pulse\"\nup-to = \"420ns\"")]
#[case("run --filter earliest --fault takes=reset:100ms", "figure = \"power-on\"\nup-to = \"110ms\"")]
#[case("run --filter Samsung --controller ST7066U --panel NHD-0224WH-ATDI-JT --fault takes=data:60us", "\"data\"")]
#[case("run --filter entry --fault clear-keeps-direction", ENTRY_MODE_CASE)]
#[case("soak --seed 1 --cases 3 --fault takes=clear:2.4ms", "figure = \"clear\"")]
#[case("qualify --serial 1 --tag smoke --panel 16x2 --fault needs=enable-low:300ns", "figure = \"enable-low\"")]
#[case("qualify --serial 1 --filter entry --fault takes=home:2.4ms", "figure = \"home\"")]
fn pasting_the_offered_lines_makes_the_run_pass(workspace: Workspace, #[case] command: &str, #[case] offered: &str) {
    let command = format!("{command} --rig model --bus 4");
    let lines = offered_lines(&workspace.run(&command).expect(1, &[offered]));
    workspace.write("w.toml", lines);
    workspace.run(&format!("{command} --waivers w.toml")).expect(0, &[]);
    assert_eq!(waiver_statuses(&workspace), ["needed"]);
}

#[rstest]
#[case("stuck-low=DB5")]
#[case("ddram-bit=0x00:5")]
#[case("busy-stuck-high")]
fn a_broken_panel_is_offered_no_waiver(workspace: Workspace, #[case] fault: &str) {
    workspace.run(&format!("run {FEW} --fault {fault}")).expect(1, &[]).expect_no("[[waiver]]");
}

#[rstest]
#[case::a_broken_rule("pace none\nclear\nwait 1ms\nwrite 1")]
#[case::a_wrong_expectation("expect ac 1")]
fn a_scripts_own_mistake_is_offered_no_waiver(workspace: Workspace, #[case] mistake: &str) {
    const RUN: &str = "run a.lcd --rig model --bus 8";
    workspace.write("a.lcd", format!("{TWO_CASES}case \"wrong\"\ninit\n{mistake}\nend\n"));
    workspace.run(RUN).expect(1, &[]).expect_no("[[waiver]]");
    workspace.run(&format!("{RUN} --fault takes=home:3ms")).expect(1, &["figure = \"home\""]).expect_no("case = ");
}
