//! `compare`.

use crate::{
    browser::evaluate,
    qualify::QUICK,
    workspace::{HTML_REPORT, Workspace, workspace},
};
use roxmltree::Document;
use rstest::rstest;
use serde_json::json;

pub const STORED: &str = include_str!("../records/format-1-qualification.json");

/// Qualifies a simulated panel into the folder `out`. The panel may pass or fail, but it has to get a verdict.
pub fn qualify(workspace: &Workspace, out: &str, options: &str) {
    let output = workspace.run(&format!("{QUICK} --serial {out} --out {out} --panel NHD-0224AZ-FSW-GBW {options}"));
    assert!(matches!(output.status, 0 | 1), "{}", output.text);
}

/// The simulated panel needs 70% of each limit: a pulse of 161 ns, and a cycle of 350 ns or 840 ns.
#[rstest]
#[case("", "", 0, "Interchangeable (simulated")]
#[case("--controller ST7066U", "", 1, "FAIL  cycle: was 352 ns, is 840 ns (beyond the baseline's limit of 500 ns)")]
#[case("--fault needs=cycle:1200ns", "", 1, "FAIL  cycle: was 352 ns, is 1200 ns")]
#[case("--fault needs=pulse:190ns", "", 0, "ok    pulse: was 168 ns, is 192 ns (14% worse)")]
#[case("--fault needs=pulse:200ns", "", 1, "FAIL  pulse: was 168 ns, is 200 ns (19% worse)")]
#[case("--fault needs=pulse:200ns", "--tolerance 20%", 0, "Interchangeable")]
#[case("--fault needs=address-setup:40ns", "", 0, "ok    address-setup: was 32 ns, is 40 ns (25% worse)")]
#[case("--fault oscillator=220kHz", "", 1, "FAIL  busy: clear: was 1.52")]
#[case("--fault oscillator=340kHz", "", 0, "kHz (26% better)")]
#[case("--quirk cgram-top-low", "", 1, "CGRAM's top three bits: was \"are kept\", is \"read low\"")]
#[case("--fault clear-keeps-direction", "", 1, "and Clear: was \"is increment\", is \"is decrement\"")]
#[case("--fault no-line-wrap", "", 1, "address wraps from 0x27 to 0x40 [4-bit]: was passed, is failed")]
#[case("--filter written", "", 1, "FAIL  the baseline's cases: was 16 run, is 2 of them run")]
#[case("--fault absent", "", 1, "not measured on every candidate")]
fn the_candidate_is_held_to_the_baseline(
    workspace: Workspace,
    #[case] candidate: &str,
    #[case] options: &str,
    #[case] status: i32,
    #[case] phrase: &str,
) {
    qualify(&workspace, "old", "");
    qualify(&workspace, "new", candidate);
    workspace.run(&format!("compare old/record.json new/record.json {options}")).expect(status, &[phrase]);
    assert_eq!(workspace.junit().contains("<failure"), status == 1);
}

#[rstest]
fn a_lot_is_shown_with_its_spread_and_its_worst_unit_counts(workspace: Workspace) {
    for (out, pulse) in [("old/a", 150), ("old/b", 170), ("old/c", 160), ("new/a", 150), ("new/b", 215)] {
        qualify(&workspace, out, &format!("--fault needs=pulse:{pulse}ns"));
    }
    workspace
        .run("compare old new")
        .expect(1, &["pulse: was 152 ns to 176 ns (median 160 ns, of 3), is 152 ns to 216 ns"]);
    workspace.run("compare old new/a").expect(0, &[]);
}

#[rstest]
fn a_bad_unit_in_the_baseline_excuses_nothing(workspace: Workspace) {
    qualify(&workspace, "old/a", "");
    qualify(&workspace, "old/b", "--fault no-line-wrap");
    qualify(&workspace, "new", "--fault no-line-wrap");
    qualify(&workspace, "dead", "--fault absent");
    workspace.run("compare old new").expect(1, &["was failed in 1 of 2, is failed", "the baseline has failures"]);
    workspace.run("compare dead dead").expect(2, &["cannot be a baseline"]);
}

#[rstest]
fn a_baseline_without_measurements_still_has_its_limits(workspace: Workspace) {
    workspace.run("run --rig model --tag smoke --panel NHD-0224AZ-FSW-GBW --out old").expect(0, &[]);
    qualify(&workspace, "new", "--controller ST7066U");
    workspace.run("compare old new").expect(1, &["FAIL  cycle: was limited to 500 ns, is 840 ns"]);
}

#[rstest]
fn unlike_records_get_a_warning_and_no_hardware_result(workspace: Workspace) {
    workspace.write("simulated.json", STORED);
    let another_part_on_hardware =
        STORED.replace("\"virtual\"", "\"hardware\"").replace("NHD-0224BZ-FL-YBW\"", "ACME\"");
    workspace.write("bench.json", another_part_on_hardware);
    workspace
        .run("compare simulated.json bench.json")
        .expect(0, &["WARNING: SIMULATED BESIDE HARDWARE", "WARNING: DIFFERENT PART NUMBERS"]);
    assert_eq!(workspace.record()["rig"]["kind"], "virtual");
    assert!(workspace.read(HTML_REPORT).contains("SIMULATED BESIDE HARDWARE"));
}

/// The warning about different parts quotes the part numbers, and is repeated in the body of each failure.
#[rstest]
fn a_control_character_in_a_record_leaves_the_junit_report_well_formed(workspace: Workspace) {
    workspace.write("old.json", STORED);
    let another_part = STORED.replace("NHD-0224BZ-FL-YBW\"", "ACME\\u001b[2J\"");
    let with_another_fingerprint = another_part.replace("\"are kept\"", "\"read low\"");
    workspace.write("new.json", with_another_fingerprint);
    workspace.run("compare old.json new.json").expect(1, &[]);

    let xml = workspace.junit();
    let document = Document::parse(&xml).unwrap();
    let failure = document.descendants().find(|node| node.has_tag_name("failure")).unwrap();
    let body = failure.text().unwrap();
    let warning = body.lines().find(|line| line.starts_with("across this run: DIFFERENT PART NUMBERS")).unwrap();
    assert!(warning.contains(r"ACME\x1B[2J"), "{warning}");
}

#[rstest]
#[case(&STORED.replacen("\"format\": 1", "\"format\": 2", 1), "has format 2, and this lcd-hil reads up to 1")]
#[case(&STORED[..STORED.len() / 2], "is damaged")]
#[case("[1, 2]", "is damaged, or is not a record")]
#[case(&STORED.replace("\"station\": 0", "\"station\": 1"), "a case belongs to no station")]
#[case(&STORED.replace("\"passes_ns\": 168", "\"passes_ns\": 900"), "margins and its measurements disagree")]
#[case(&STORED.replace("\"interrupted\": false", "\"interrupted\": true"), "was interrupted")]
#[case(include_str!("../records/format-1-comparison.json"), "is itself a comparison")]
fn a_record_that_cannot_be_trusted_is_refused(workspace: Workspace, #[case] text: &str, #[case] phrase: &str) {
    // A byte-order mark does no harm, so the error has to be about the other file.
    workspace.write("old.json", format!("\u{FEFF}{STORED}"));
    workspace.write("new.json", text);
    workspace.run("compare old.json new.json").expect(2, &["new.json", phrase]);
}

#[rstest]
fn its_reports_never_replace_its_input(workspace: Workspace) {
    workspace.write("lcd-hil-out/record.json", STORED);
    workspace.run("compare lcd-hil-out/record.json lcd-hil-out").expect(2, &["give another --out"]);
    assert_eq!(workspace.read("lcd-hil-out/record.json"), STORED);
}

#[rstest]
#[ignore = "needs Chromium"]
fn the_report_says_why(workspace: Workspace) {
    qualify(&workspace, "old", "");
    qualify(&workspace, "new", "--controller ST7066U");
    workspace.run("compare old new").expect(1, &[]);
    let expression = "{ heading: all('h1')[0].innerText,
                        first_reason: all('.cause')[0].innerText.slice(0, 28),
                        maps: all('.map').length }";
    let expected = json!({"heading": "Not interchangeable", "first_reason": "cycle: was 352 ns, is 840 ns", "maps": 4});
    assert_eq!(evaluate(&workspace, HTML_REPORT, expression), expected);
}
