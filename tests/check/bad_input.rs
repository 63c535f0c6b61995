//! What is not a usable capture gets exit status 2, and leaves the last reports alone.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;
use std::fs;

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
    let ran = workspace.run(command).expect(2, &[words]);
    assert!(!ran.text.contains('\x1B'));
    let set_aside = fs::read_to_string(workspace.path("lcd-hil-out/junit.xml.previous")).unwrap();
    assert_eq!(set_aside, junit);
    assert!(!workspace.path("lcd-hil-out/junit.xml").exists());
}

#[rstest]
fn a_path_may_have_spaces_and_accents_and_a_channel_any_name(workspace: Workspace) {
    let mut host = Host::ready();
    host.write("ok");
    workspace.write("Mes captures/écran n° 2.CSV", host.csv(100, 0).replace("RS", "sélection ]]>\x07"));
    let mut command = workspace.command("check");
    let output = command.args(["Mes captures/écran n° 2.CSV", "--map", "rs=SÉLECTION"]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert!(!output.stdout.contains(&b'\x07'), "{output:?}");
    assert_eq!(workspace.rows()[0], "ok");
    assert!(roxmltree::Document::parse(&workspace.junit()).is_ok());
}
