//! What happens to the files in `--out`.

use crate::workspace::{Workspace, workspace};
use rstest::rstest;
use std::fs;

const QUICK: &str = "run --rig model --filter written --tag smoke";

fn files(workspace: &Workspace) -> Vec<String> {
    let mut names: Vec<String> = fs::read_dir(workspace.path("lcd-hil-out"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[rstest]
fn a_run_that_never_starts_leaves_no_report_to_be_taken_for_its_own(workspace: Workspace) {
    workspace.run(QUICK).expect(0, &[]);
    for _ in 0..2 {
        workspace.run("run missing.lcd").expect(2, &[]);
        assert_eq!(files(&workspace), ["junit.xml.previous", "record.json.previous", "report.html.previous"]);
    }
    workspace.run(QUICK).expect(0, &[]);
    assert_eq!(files(&workspace), ["junit.xml", "record.json", "report.html"]);
}

#[rstest]
#[case("run --bus 6 --out results", false)]
#[case("soak --out=results --oops", false)]
#[case("run --help --out results", true)]
#[case("list oops --out results", true)]
fn a_usage_error_withdraws_the_junit_report(workspace: Workspace, #[case] command: &str, #[case] stays: bool) {
    workspace.run(&format!("{QUICK} --out results")).expect(0, &[]);
    workspace.run(command);
    assert_eq!(
        ["junit.xml", "junit.xml.previous"].map(|name| workspace.path("results").join(name).exists()),
        [stays, !stays]
    );
}

#[rstest]
fn files_that_are_not_ours_are_never_deleted(workspace: Workspace) {
    let theirs = ["notes.txt", "record.json.previous", "report.html"];
    theirs.iter().for_each(|name| workspace.write(&format!("lcd-hil-out/{name}"), name));
    workspace.run(QUICK).expect(0, &["report.html is not from lcd-hil"]);
    workspace.run(QUICK).expect(0, &[]);
    for (was, is) in theirs.iter().zip(["notes.txt", "record.json.previous", "report.html.kept"]) {
        assert_eq!(fs::read_to_string(workspace.path("lcd-hil-out").join(is)).unwrap(), *was);
    }
}

#[rstest]
fn a_name_that_cannot_be_written_is_found_before_the_run(workspace: Workspace) {
    workspace.write("lcd-hil-out/report.html/inside", "");
    assert!(!workspace.run(QUICK).expect(2, &["report.html is a folder"]).text.contains("Testing"));
}
