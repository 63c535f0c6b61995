//! What happens to the files in `--out`.

use crate::workspace::{Workspace, workspace};
use rstest::rstest;
use std::fs;

const QUICK: &str = "run --rig model --filter written --tag smoke";

/// The sorted names of everything in the default output folder.
fn files(workspace: &Workspace) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(workspace.path("lcd-hil-out")).unwrap() {
        names.push(entry.unwrap().file_name().into_string().unwrap());
    }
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
#[case("run --bus 6 --out results", 2, false)]
#[case("soak --out=results --oops", 2, false)]
#[case("run --help --out results", 0, true)]
#[case("list oops --out results", 2, true)]
fn a_usage_error_withdraws_the_junit_report(
    workspace: Workspace,
    #[case] command: &str,
    #[case] status: i32,
    #[case] stays: bool,
) {
    workspace.run(&format!("{QUICK} --out results")).expect(0, &[]);
    workspace.run(command).expect(status, &[]);
    assert_eq!(workspace.exists("results/junit.xml"), stays);
    assert_eq!(workspace.exists("results/junit.xml.previous"), !stays);
}

#[rstest]
fn files_that_are_not_ours_are_never_deleted(workspace: Workspace) {
    // Each file holds its original name.
    for name in ["notes.txt", "record.json.previous", "report.html"] {
        workspace.write(&format!("lcd-hil-out/{name}"), name);
    }
    workspace.run(QUICK).expect(0, &["report.html is not from lcd-hil"]);
    workspace.run(QUICK).expect(0, &[]);
    assert_eq!(workspace.read("lcd-hil-out/notes.txt"), "notes.txt");
    assert_eq!(workspace.read("lcd-hil-out/record.json.previous"), "record.json.previous");
    assert_eq!(workspace.read("lcd-hil-out/report.html.kept"), "report.html");
}

#[rstest]
fn a_name_that_cannot_be_written_is_found_before_the_run(workspace: Workspace) {
    workspace.write("lcd-hil-out/report.html/inside", "");
    workspace.run(QUICK).expect(2, &["report.html is a folder"]).expect_no("Testing");
}
