//! What people and CI systems read.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use roxmltree::{Document, Node};
use rstest::rstest;
use std::{collections::BTreeSet, process::Command};

/// Names of cases that XML, HTML and terminals dislike, as a script spells them.
const HOSTILE_NAMES: [&str; 4] = [
    "]]> <&'\\\"> \\x00\\x1B[2J\\x07",
    "\u{FFFF}\u{202E}\\x85\\x0A",
    "</summary><img src=x>",
    "<script>document.title=1</script>",
];
/// Between them, the cases with those names write every byte.
const BYTES_PER_CASE: usize = 256 / HOSTILE_NAMES.len();
/// Those cases and one that passes, at two bus widths on two rigs.
pub const HOSTILE_SCRIPT_RESULTS: usize = 20;

const RIGHT_TO_LEFT_OVERRIDE: char = '\u{202E}';

/// Runs a script in which every byte goes through the panel and into a mismatch, under a hostile name. It runs on the
/// model rig and on a bench that is missing. Returns what was printed.
pub fn run_hostile_script(workspace: &Workspace) -> String {
    let wrong_values = " 1".repeat("]]>".len() + BYTES_PER_CASE);
    let mut script = String::new();
    for (index, name) in HOSTILE_NAMES.iter().enumerate() {
        let first = index * BYTES_PER_CASE;
        let bytes: String = (first..first + BYTES_PER_CASE).map(|byte| format!(" {byte}")).collect();
        script +=
            &format!("case \"{name}\"\ninit\nwrite \"]]>\"{bytes}\nexpect ddram 0{wrong_values} # ]]>\u{1b}\nend\n");
    }
    script += "case \"passes ]]>\"\ninit\nwait 1.118s\nend";
    workspace.write("<&>.lcd", script);
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("run <&>.lcd --rig model --rig bench.toml").expect(3, &[]).text
}

#[rstest]
fn any_bytes_stay_text(workspace: Workspace) {
    let terminal = run_hostile_script(&workspace);
    assert!(!terminal.contains(|character: char| character.is_control() && character != '\n'));
    assert!(!terminal.contains(RIGHT_TO_LEFT_OVERRIDE));

    let xml = workspace.junit();
    let document = Document::parse(&xml).unwrap();
    let cases: Vec<Node> = document.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    assert_eq!(cases[0].attribute("name"), Some(r#"]]> <&'"> \x00\x1B[2J\x07 [4-bit]"#));
    let failure = cases[0].first_element_child().unwrap();
    assert!(failure.text().unwrap().contains("|]]>⓪①②③④⑤⑥⑦⓪"));
    assert_eq!(workspace.column("name")[0], "]]> <&'\"> \0\u{1b}[2J\u{7}");

    let unique_names: BTreeSet<_> =
        cases.iter().map(|case| [case.attribute("classname"), case.attribute("name")]).collect();
    assert_eq!(unique_names.len(), HOSTILE_SCRIPT_RESULTS);

    let (on_model, on_bench) = cases.split_at(HOSTILE_SCRIPT_RESULTS / 2);
    assert!(system_out(on_model.last().unwrap()).contains("on the model rig (simulated"));
    assert!(system_out(on_bench.first().unwrap()).contains("on the hardware rig bench.toml"));

    let times: Vec<&str> = document.descendants().filter_map(|node| node.attribute("time")).collect();
    assert!(!times.is_empty());
    for time in times {
        let (_, decimals) = time.split_once('.').unwrap();
        assert_eq!(decimals.len(), 3, "{time}");
    }
}

/// The text of a test case's `<system-out>`, which is its last element.
fn system_out<'a>(case: &Node<'a, '_>) -> &'a str {
    case.last_element_child().unwrap().text().unwrap()
}

#[rstest]
#[ignore = "needs xmllint, and the path of jenkins-junit-10.xsd in LCD_HIL_JUNIT_SCHEMA"]
fn junit_validates_against_jenkins_schema(workspace: Workspace) {
    run_hostile_script(&workspace);
    let schema = std::env::var("LCD_HIL_JUNIT_SCHEMA").unwrap();
    let check = Command::new("xmllint")
        .args(["--noout", "--schema", &schema])
        .arg(workspace.path("lcd-hil-out/junit.xml"))
        .output()
        .unwrap();
    assert!(check.status.success(), "{}", String::from_utf8_lossy(&check.stderr));
}

#[rstest]
fn a_failure_shows_the_line_the_cells_the_screen_and_the_last_transfers(workspace: Workspace) {
    workspace.write("a.lcd", "case \"greeting\"\n  init\n  write \"Hi\"\n  expect ddram 0x00 \"Hi\"\nend\n");
    let text = workspace.run("run a.lcd --rig model --bus 8 --fault ddram-bit=0x01:3").expect(1, &[]).text;
    let lines: Vec<String> = text.lines().map(without_time).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

/// Puts a placeholder for the time at the start of a transfer's line.
fn without_time(line: &str) -> String {
    match line.split_once(" µs ") {
        Some((_, rest)) => format!("        [time] {rest}"),
        None => line.to_owned(),
    }
}
