//! Sharing a bench: locks, signals and terminals.

use crate::workspace::{EXAMPLE_RIG, HTML_REPORT, Workspace, workspace};
use rstest::rstest;
use serialport::{SerialPort, TTYPort};
use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    process::{Child, Command, Stdio},
};

const ONE_CASE: &str = "--filter written --tag smoke --bus 8";

/// Starts the sequences that colour a terminal's text.
const ESCAPE: char = '\u{1b}';

fn send_signal(child: &Child, name: &str) {
    let pid = child.id().to_string();
    let status = Command::new("sh").args(["-c", "kill -$0 $1", name, &pid]).status().unwrap();
    assert!(status.success());
}

fn kill_and_wait(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

/// Waits for the child to end, and returns its exit status.
fn wait_for_exit(mut child: Child) -> Option<i32> {
    child.wait().unwrap().code()
}

/// Reads until a line begins with `start`.
fn wait_for_line(output: impl Read, start: &str) {
    for line in BufReader::new(output).lines() {
        if line.unwrap().starts_with(start) {
            return;
        }
    }
    panic!("the output ended with no line that starts with `{start}`");
}

/// Starts a run, and waits until a line of its standard error begins with `start`.
fn start_until(workspace: &Workspace, arguments: &str, start: &str) -> Child {
    let mut command = workspace.command(arguments);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    wait_for_line(child.stderr.as_mut().unwrap(), start);
    child
}

/// Starts a run that keeps the lock on the example rig's probe. The probe is missing, so the run gets as far as its
/// power-cycle command, and stays there.
fn hold_the_probe(workspace: &Workspace) -> Child {
    let wait_for_parent = r#"power-cycle = ["sh", "-c", "echo cycling; while kill -0 $PPID; do sleep 0.1; done"]"#;
    workspace.write("holder.toml", format!("{EXAMPLE_RIG}{wait_for_parent}"));
    start_until(workspace, &format!("run --rig holder.toml --out held {ONE_CASE}"), "cycling")
}

#[rstest]
fn a_held_probe_is_waited_for_and_its_lock_dies_with_the_holder(workspace: Workspace) {
    let holder = hold_the_probe(&workspace);
    workspace.write("brief.toml", EXAMPLE_RIG.to_lowercase() + "lock-wait = \"0.2s\"");
    let held = format!("still held by process {} ", holder.id());
    workspace.run(&format!("run --rig brief.toml {ONE_CASE}")).expect(3, &["Waiting up to 200ms", &held]);

    workspace.write("other.toml", EXAMPLE_RIG.replace("E66", "F66") + "lock-wait = \"0s\"");
    workspace.run(&format!("run --rig other.toml {ONE_CASE}")).expect(3, &["no debug probe"]);

    workspace.write("patient.toml", EXAMPLE_RIG);
    let waiting = start_until(&workspace, &format!("run --rig patient.toml {ONE_CASE}"), "Waiting up to 600s");
    kill_and_wait(holder);
    assert_eq!(wait_for_exit(waiting), Some(3));
    assert!(workspace.junit().contains("no debug probe"));
}

#[rstest]
fn a_signal_ends_the_wait_for_a_lock_and_for_a_command(workspace: Workspace) {
    let holder = hold_the_probe(&workspace);
    workspace.write("patient.toml", EXAMPLE_RIG);
    let waiting = start_until(&workspace, &format!("run --rig patient.toml {ONE_CASE}"), "Waiting");
    for child in [waiting, holder] {
        send_signal(&child, "TERM");
        assert_eq!(wait_for_exit(child), Some(130));
    }
    assert_eq!(workspace.column("outcome"), ["skipped"]);
}

#[rstest]
fn two_runs_do_not_share_a_folder(workspace: Workspace) {
    let holder = hold_the_probe(&workspace);
    workspace.run(&format!("run --rig model --out held {ONE_CASE}")).expect(2, &["another run is writing to held"]);
    kill_and_wait(holder);
}

#[rstest]
fn a_power_cycle_command_that_fails_is_a_rig_error(workspace: Workspace) {
    workspace.write("bench.toml", format!("{EXAMPLE_RIG}power-cycle = [\"false\"]"));
    workspace
        .run(&format!("run --rig bench.toml {ONE_CASE}"))
        .expect(3, &["power-cycle command `false`: exit status: 1\n"]);
}

#[rstest]
fn a_signal_exits_130_and_keeps_the_finished_cases(workspace: Workspace, #[values("INT", "TERM")] name: &str) {
    workspace.write("a.lcd", "case \"quick\"\ninit\nend\ncase \"slow\"\ninit\nrepeat 20000\nclear\nend\nend");
    let mut child = workspace.command("run a.lcd --bus 8").stdout(Stdio::piped()).spawn().unwrap();
    let stdout = child.stdout.take().unwrap();
    wait_for_line(stdout, "pass");

    send_signal(&child, name);
    assert_eq!(wait_for_exit(child), Some(130));
    assert_eq!(workspace.column("outcome"), ["passed", "skipped"]);
    assert!(roxmltree::Document::parse(&workspace.junit()).is_ok());
    assert!(workspace.exists(HTML_REPORT));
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
    command.env("TERM", "xterm").env_remove("NO_COLOR").env_remove("CLICOLOR");
    if let Some(value) = no_color {
        command.env("NO_COLOR", value);
    }
    let terminal = File::options().write(true).open(slave.name().unwrap()).unwrap();
    let status = command.stdout(terminal).status().unwrap();
    assert!(status.success());

    // The terminal stays open, so the read ends in a timeout once it has taken all the output.
    let mut bytes = Vec::new();
    let _ = master.read_to_end(&mut bytes);
    let text = String::from_utf8_lossy(&bytes);
    let uncoloured = console::strip_ansi_codes(&text);
    assert!(uncoloured.lines().any(|line| line.starts_with("1 passed, 0 failed:")), "{text}");
    assert_eq!(text.contains(ESCAPE), coloured, "{text}");
}
