//! The arguments that choose cases, for each command that has them.

use super::sandbox::{FAILED, PASSED, Sandbox, assert_includes, sandbox, strings_at, values_at};
use rstest::rstest;

const THREE_CASES: [&str; 3] = ["first row", "second row", "custom character"];

#[rstest]
#[case::everything("", &THREE_CASES)]
#[case::a_filter("--filter ROW", &["first row", "second row"])]
#[case::two_filters("--filter second --filter custom", &["second row", "custom character"])]
#[case::a_tag("--tag glyph", &["custom character"])]
#[case::two_tags("--tag upper --tag glyph", &["first row", "custom character"])]
#[case::a_filter_and_a_tag("--filter row --tag lower", &["second row"])]
#[case::the_first_shard("--shard 1/2", &["first row", "custom character"])]
#[case::the_second_shard("--shard 2/2", &["second row"])]
fn the_options_choose_cases(sandbox: Sandbox, #[case] options: &str, #[case] chosen: &[&str]) {
    for command in ["run", "qualify --serial A-1"] {
        sandbox.exits(PASSED, &format!("{command} three-cases.lcd --rig model --bus 8 {options}"));
        let mut names = strings_at(&sandbox.record(), "cases[].name");
        // A qualification has results for its measurements as well.
        names.retain(|name| THREE_CASES.contains(&name.as_str()));
        assert_eq!(names, chosen, "{command}");
    }

    let list = sandbox.exits(PASSED, &format!("list cases three-cases.lcd {options}")).stdout;
    assert_eq!(list.lines().count(), chosen.len(), "{list}");
    for (line, name) in list.lines().zip(chosen) {
        assert!(line.starts_with(name), "{list}");
    }

    let status = if chosen.contains(&"second row") { PASSED } else { FAILED };
    sandbox.exits(status, &format!("selftest three-cases.lcd --fault ddram-bit=0x40:0 {options}"));
}

#[rstest]
fn scripts_and_folders_of_scripts_can_be_mixed(sandbox: Sandbox) {
    sandbox.write("suite/deeper/a.lcd", sandbox.read("three-cases.lcd"));
    sandbox.write("suite/notes.txt", "This is no script.");
    sandbox.exits(PASSED, "run hello.lcd suite --rig model --bus 8");
    assert_eq!(strings_at(&sandbox.record(), "cases[].name"), ["hello", "first row", "second row", "custom character"]);
}

#[rstest]
fn without_a_script_the_built_in_suite_runs(sandbox: Sandbox, #[values("smoke", "conventional")] tag: &str) {
    sandbox.exits(PASSED, &format!("run --rig model --bus 8 --tag {tag}"));
    let list = sandbox.exits(PASSED, "list cases").stdout;
    let cases = values_at(&sandbox.record(), "cases[]");
    assert!(!cases.is_empty());
    for case in cases {
        assert_includes(&strings_at(&case, "tags[]"), tag);
        let name = case["name"].as_str().unwrap();
        assert!(list.lines().any(|line| line.starts_with(name)), "no `{name}` in:\n{list}");
    }
}
