//! The VCD of each failed case.

use crate::workspace::{Workspace, workspace};
use rstest::rstest;
use std::{fs, path::PathBuf, process::Command};

/// 'K' is 0x4B, and comes back as 0x43.
fn fail_one_case(workspace: &Workspace) -> PathBuf {
    let case = |name: &str, text: &str| format!("case \"{name}\"\ninit\npace fixed\nwrite \"{text}\"\nend\n");
    workspace.write("a.lcd", case("../$end fails", "OK") + &case("passes", "AA"));
    workspace.run("run a.lcd --rig model --bus 8 --fault ddram-bit=1:3").expect(1, &["waveform: waveforms/"]);
    let cases = workspace.cases();
    assert!(cases[1]["waveform"].is_null());
    workspace.path("lcd-hil-out").join(cases[0]["waveform"].as_str().unwrap())
}

#[rstest]
fn a_run_removes_the_last_runs_waveforms_and_no_others(workspace: Workspace) {
    let ours = fail_one_case(&workspace);
    assert!(fs::read_to_string(&ours).unwrap().contains("on the model rig (simulated"));
    fs::copy(&ours, workspace.path("lcd-hil-out/waveforms/scope.vcd")).unwrap();
    workspace.run("run a.lcd --rig model").expect(0, &[]);
    assert_eq!((ours.exists(), workspace.path("lcd-hil-out/waveforms/scope.vcd").exists()), (false, true));
}

#[rstest]
fn a_waveform_can_be_checked_where_it_lies(
    workspace: Workspace,
    #[values("check", "replay --rig model")] command: &str,
) {
    let vcd = fail_one_case(&workspace);
    let text = String::from_utf8(workspace.command(command).arg(&vcd).output().unwrap().stdout).unwrap();
    assert!(text.contains(" passed, ") && vcd.exists(), "{text}");
}

/// PulseView loads files with the same library as sigrok-cli.
#[rstest]
#[ignore = "needs sigrok-cli, and GTKWave's vcd2fst"]
fn sigrok_decodes_the_bytes_and_gtkwave_loads_the_file(workspace: Workspace) {
    let vcd = fail_one_case(&workspace);
    let lines: String = (0..8).map(|bit| format!(":d{bit}=DB{bit}")).collect();
    let decoder = format!("parallel:clk=E1:clock_edge=falling{lines}");
    let decoded =
        Command::new("sigrok-cli").args(["-I", "vcd:downsample=8", "-P", &decoder, "-i"]).arg(&vcd).output().unwrap();
    let text = String::from_utf8(decoded.stdout).unwrap();
    let bytes: Vec<&str> =
        text.split_whitespace().filter(|word| word.len() == 2 && !["80", "00"].contains(word)).take(12).collect();
    assert_eq!(bytes.join(" "), "30 30 30 38 08 01 0c 06 4f 4b 02 4f", "{text}");
    assert!(text.contains(" 43\n"));
    assert!(Command::new("vcd2fst").arg(&vcd).arg(workspace.path("a.fst")).status().unwrap().success());
}
