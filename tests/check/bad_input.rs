//! What is not a usable capture gets exit status 2, and leaves the last reports alone.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

#[rstest]
#[case::missing("check other.vcd", "other.vcd: cannot read it")]
#[case::a_folder("check lcd-hil-out", "not a file")]
#[case::late_in_the_file("check backwards.vcd", "time runs backwards")]
#[case::unknown_names(
    "check renamed.vcd",
    "no channel is known for RS. The channels are: `D4`, `D5`, `D6`, `D7`, `\\x1B[2J`"
)]
#[case::a_bad_map("check bus.vcd --map RZ=x", "`RZ` is not a signal")]
#[case::a_bad_period("check bus.vcd --sample-period fast", "like 40ns or 24MHz")]
#[case::a_bad_panel("check bus.vcd --panel NHD", "not a built-in panel")]
fn it_names_the_cause(workspace: Workspace, #[case] command: &str, #[case] words: &str) {
    let host = Host::ready();
    workspace.check(&host, "").expect(0, &[]);
    let junit = workspace.junit();
    workspace.write("backwards.vcd", host.vcd() + "#5\n");
    workspace.write("renamed.vcd", host.vcd().replace("RS", "\x1B[2J"));
    assert!(!workspace.run(command).expect(2, &[words]).text.contains('\x1B'));
    assert_eq!(std::fs::read_to_string(workspace.path("lcd-hil-out/junit.xml.previous")).unwrap(), junit);
    assert!(!workspace.path("lcd-hil-out/junit.xml").exists());
}

#[rstest]
fn a_path_may_have_spaces_and_accents_and_a_channel_any_name(workspace: Workspace) {
    workspace
        .write("Mes captures/écran n° 2.CSV", Host::ready().write("ok").csv(100, 0).replace("RS", "sélection ]]>\x07"));
    let mut command = workspace.command("check");
    let output = command.args(["Mes captures/écran n° 2.CSV", "--map", "rs=SÉLECTION"]).output().unwrap();
    assert!(output.status.success() && !output.stdout.contains(&7), "{output:?}");
    assert_eq!(workspace.rows()[0], "ok");
    assert!(roxmltree::Document::parse(&workspace.junit()).is_ok());
}
