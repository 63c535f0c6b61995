//! The built-in suite as a whole.

use crate::workspace::{Workspace, workspace};
use rstest::rstest;
use std::collections::BTreeSet;

fn names(workspace: &Workspace, what: &str) -> Vec<String> {
    let text = workspace.run(&format!("list {what}")).expect(0, &[]).text;
    text.lines().map(|line| line.split("  ").next().unwrap().to_owned()).collect()
}

/// Each quirk is in one of the sets, and opposite ones are apart.
#[rstest]
fn no_unsettled_behaviour_raises_an_alarm(
    workspace: Workspace,
    #[values((0, "190kHz"), (1, "350kHz"))] half: (usize, &str),
    #[values("NHD-0224BZ-FL-YBW", "NHD-0224AZ-FSW-GBW --controller ST7066U", "NHD-0440AZ-FL-GBW")] panel: &str,
) {
    let quirks: String =
        names(&workspace, "quirks").iter().skip(half.0).step_by(2).map(|quirk| format!(" --quirk {quirk}")).collect();
    workspace
        .run(&format!("run --rig model --strict --panel {panel} --fault oscillator={}{quirks}", half.1))
        .expect(0, &[]);
}

#[rstest]
fn a_panel_with_only_four_data_lines_wired_passes(
    workspace: Workspace,
    #[values("run", "doctor", "qualify --serial 1")] command: &str,
) {
    let unwired: String = (0..4).map(|bit| format!(" --fault open=DB{bit}")).collect();
    workspace.run(&format!("{command} --rig model --bus 4{unwired}")).expect(0, &[]);
}

#[rstest]
#[case("", "0x20 0x20 0x20 0x20")]
#[case("--quirk busy-write-works", "0x6C 0x6F 0x73 0x74")]
fn a_violation_records_what_the_panel_did(workspace: Workspace, #[case] quirk: &str, #[case] bytes: &str) {
    workspace.run(&format!("run --rig model --tag violation --filter busy --bus 8 {quirk}")).expect(0, &["1 passed"]);
    assert!(workspace.junit().lines().any(|line| line.starts_with("observed, not compared") && line.ends_with(bytes)));
}

#[rstest]
fn the_supply_is_cycled_only_on_demand_or_in_doubt(workspace: Workspace) {
    let script = ["init", "init", "init one-line", "init", "init"]
        .iter()
        .enumerate()
        .map(|(index, init)| format!("case \"{index}\"\n{init}\nend\n"));
    workspace.write("a.lcd", script.collect::<String>());
    workspace.run("run a.lcd --bus 8 --rig model").expect(0, &[]);
    // A KS0066U wants 30 ms after power-on.
    let cycled: Vec<bool> =
        workspace.cases().iter().map(|case| case["time"]["rig_ns"].as_u64().unwrap() > 30_000_000).collect();
    assert_eq!(cycled, [true, false, false, true, false]);
}

#[rstest]
fn the_manual_names_only_cases_that_exist_and_each_tag(workspace: Workspace) {
    let manual = include_str!("../../docs/suite.md");
    let cases = names(&workspace, "cases");
    let cited: Vec<&str> =
        manual.lines().filter(|line| line.starts_with('|')).flat_map(|row| row.split('"').skip(1).step_by(2)).collect();
    assert!(cited.len() >= 60);
    for name in cited {
        assert!(cases.iter().any(|case| case == name), "{name}");
    }
    let listing = workspace.run("list cases").text;
    let tags: BTreeSet<&str> =
        listing.lines().flat_map(|line| line.rsplit_once('[').unwrap().1.trim_end_matches(']').split(' ')).collect();
    assert_eq!(tags.iter().find(|tag| !manual.contains(&format!("`{tag}`"))), None);
}
