//! Sharing a bench: locks, signals and terminals.

use crate::workspace::{EXAMPLE_RIG, Workspace, workspace};
use rstest::rstest;
use serialport::{SerialPort, TTYPort};
use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    process::{Child, Command, Stdio},
};

const ONE_CASE: &str = "--filter written --tag smoke --bus 8";

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", "kill -$0 $1", name, &child.id().to_string()]).status().unwrap().success());
}

/// Starts a run and waits for a line of its standard error.
fn start_until(workspace: &Workspace, arguments: &str, start: &str) -> Child {
    let mut child = workspace
        .command(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert!(BufReader::new(child.stderr.as_mut().unwrap()).lines().any(|line| line.unwrap().starts_with(start)));
    child
}

/// The probe is missing, so the run gets as far as its power-cycle command, and stays there.
fn hold_the_probe(workspace: &Workspace) -> Child {
    let wait_for_parent = r#"power-cycle = ["sh", "-c", "echo cycling; while kill -0 $PPID; do sleep 0.1; done"]"#;
    workspace.write("holder.toml", format!("{EXAMPLE_RIG}{wait_for_parent}"));
    start_until(workspace, &format!("run --rig holder.toml --out held {ONE_CASE}"), "cycling")
}

#[rstest]
fn a_held_probe_is_waited_for_and_its_lock_dies_with_the_holder(workspace: Workspace) {
    let mut holder = hold_the_probe(&workspace);
    workspace.write("brief.toml", EXAMPLE_RIG.to_lowercase() + "lock-wait = \"0.2s\"");
    let held = format!("still held by process {}", holder.id());
    workspace.run(&format!("run --rig brief.toml {ONE_CASE}")).expect(3, &["Waiting up to 200ms", &held]);

    workspace.write("other.toml", EXAMPLE_RIG.replace("E66", "F66") + "lock-wait = \"0s\"");
    workspace.run(&format!("run --rig other.toml {ONE_CASE}")).expect(3, &["no debug probe"]);

    workspace.write("patient.toml", EXAMPLE_RIG);
    let mut patient = start_until(&workspace, &format!("run --rig patient.toml {ONE_CASE}"), "Waiting up to 600s");
    holder.kill().and_then(|()| holder.wait()).unwrap();
    assert_eq!(patient.wait().unwrap().code(), Some(3));
    assert!(workspace.junit().contains("no debug probe"));
}

#[rstest]
fn a_signal_ends_the_wait_for_a_lock_and_for_a_command(workspace: Workspace) {
    let holder = hold_the_probe(&workspace);
    workspace.write("patient.toml", EXAMPLE_RIG);
    let patient = start_until(&workspace, &format!("run --rig patient.toml {ONE_CASE}"), "Waiting");
    for mut child in [patient, holder] {
        signal(&child, "TERM");
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }
    assert_eq!(workspace.column("outcome"), ["skipped"]);
}

#[rstest]
fn two_runs_do_not_share_a_folder(workspace: Workspace) {
    let mut holder = hold_the_probe(&workspace);
    workspace.run(&format!("run --rig model --out held {ONE_CASE}")).expect(2, &["another run is writing to held"]);
    holder.kill().and_then(|()| holder.wait()).unwrap();
}

#[rstest]
fn a_power_cycle_command_that_fails_is_a_rig_error(workspace: Workspace) {
    workspace.write("bench.toml", format!("{EXAMPLE_RIG}power-cycle = [\"false\"]"));
    workspace
        .run(&format!("run --rig bench.toml {ONE_CASE}"))
        .expect(3, &["power-cycle command `false`: exit status: 1"]);
}

#[rstest]
fn a_signal_exits_130_and_keeps_the_finished_cases(workspace: Workspace, #[values("INT", "TERM")] name: &str) {
    workspace.write("a.lcd", "case \"quick\"\ninit\nend\ncase \"slow\"\ninit\nrepeat 20000\nclear\nend\nend");
    let mut child = workspace.command("run a.lcd --bus 8").stdout(Stdio::piped()).spawn().unwrap();
    assert!(BufReader::new(child.stdout.take().unwrap()).lines().any(|line| line.unwrap().starts_with("pass")));
    signal(&child, name);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(workspace.column("outcome"), ["passed", "skipped"]);
    assert!(
        roxmltree::Document::parse(&workspace.junit()).is_ok() && workspace.path("lcd-hil-out/report.html").exists()
    );
}

#[rstest]
#[case(None, true)]
#[case(Some("1"), false)]
fn a_terminal_gets_colour_unless_it_is_declined(
    workspace: Workspace,
    #[case] no_color: Option<&str>,
    #[case] coloured: bool,
) {
    let (mut master, slave) = TTYPort::pair().unwrap();
    let mut command = workspace.command(&format!("run --rig model {ONE_CASE}"));
    command
        .env("TERM", "xterm")
        .env_remove("NO_COLOR")
        .env_remove("CLICOLOR")
        .envs(no_color.map(|value| ("NO_COLOR", value)));
    assert!(
        command.stdout(File::options().write(true).open(slave.name().unwrap()).unwrap()).status().unwrap().success()
    );
    let mut text = Vec::new();
    drop(master.read_to_end(&mut text));
    assert_eq!((text.windows(8).any(|word| word == b"1 passed"), text.contains(&0x1B)), (true, coloured));
}
