//! What people and CI systems read.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use roxmltree::{Document, Node};
use rstest::rstest;
use std::process::Command;

/// Every byte goes through the panel and into a mismatch, under a name that XML and terminals dislike.
pub fn run_hostile_script(workspace: &Workspace) -> String {
    let mut script = String::new();
    for (index, name) in [
        "]]> <&'\\\"> \\x00\\x1B[2J\\x07",
        "\u{FFFF}\u{202E}\\x85\\x0A",
        "</summary><img src=x>",
        "<script>document.title=1</script>",
    ]
    .into_iter()
    .enumerate()
    {
        let bytes: String = (64 * index..64 * index + 64).map(|byte| format!(" {byte}")).collect();
        script += &format!(
            "case \"{name}\"\ninit\nwrite \"]]>\"{bytes}\nexpect ddram 0{} # ]]>\u{1b}\nend\n",
            " 1".repeat(67)
        );
    }
    workspace.write("<&>.lcd", script + "case \"passes ]]>\"\ninit\nwait 1.118s\nend");
    workspace.write("bench.toml", EXAMPLE_RIG);
    workspace.run("run <&>.lcd --rig model --rig bench.toml").expect(3, &[]).text
}

#[rstest]
fn any_bytes_stay_text(workspace: Workspace) {
    let terminal = run_hostile_script(&workspace);
    assert!(!terminal.contains(|letter: char| (letter.is_control() && letter != '\n') || letter == '\u{202E}'));

    let xml = workspace.junit();
    let document = Document::parse(&xml).unwrap();
    let cases: Vec<Node> = document.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    assert_eq!(cases[0].attribute("name"), Some(r#"]]> <&'"> \x00\x1B[2J\x07 [4-bit]"#));
    assert!(cases[0].first_element_child().unwrap().text().unwrap().contains("|]]>⓪①②③④⑤⑥⑦⓪"));
    assert_eq!(workspace.column("name")[0], "]]> <&'\"> \0\u{1b}[2J\u{7}");

    let keys: std::collections::BTreeSet<_> =
        cases.iter().map(|case| (case.attribute("classname"), case.attribute("name"))).collect();
    assert_eq!(keys.len(), 20);
    for (case, rig) in [(cases[9], "on the model rig (simulated"), (cases[10], "on the hardware rig bench.toml")] {
        assert!(case.last_element_child().unwrap().text().unwrap().contains(rig));
    }
    for time in document.descendants().filter_map(|node| node.attribute("time")) {
        assert_eq!(time.split_once('.').unwrap().1.len(), 3, "{time}");
    }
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
    let untimed =
        |line: &str| line.split_once(" µs ").map_or(line.to_owned(), |(_, rest)| format!("        [time] {rest}"));
    insta::assert_snapshot!(text.lines().map(untimed).collect::<Vec<_>>().join("\n"));
}
