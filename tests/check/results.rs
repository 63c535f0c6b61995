//! Findings, reads, two controllers, and the reports.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

#[rstest]
fn a_capture_ends_in_the_usual_reports(workspace: Workspace) {
    workspace
        .check(Host::ready().write("Hi"), "--decode")
        .expect(0, &["cmd    0x01 clear", "write  0x48 'H'", "|Hi  ", "1 passed"]);
    assert_eq!(workspace.record()["rig"]["kind"], "none");
    assert_eq!(workspace.cases()[0]["screen"][0], format!("{:24}", "Hi"));
    assert!(
        roxmltree::Document::parse(&workspace.junit()).unwrap().descendants().any(|node| node.has_tag_name("testcase"))
    );
}

#[rstest]
fn a_fault_has_its_time_its_count_and_a_diagram(workspace: Workspace) {
    let mut host = Host::ready();
    let fall = host.send(RS, b'a').now + 3 * US;
    host.send(RS, b'b').send(RS, b'c').wait(MS).write(&"and much more ".repeat(5));
    workspace.check(&host, "").expect(1, &["a transfer came 4000 ns after a data transfer, needs 43 µs (and 1 more)"]);
    let case = &workspace.cases()[0];
    assert_eq!(
        [&case["findings"][0]["at_ns"], &case["diagram"]["fault_ns"], &case["findings"][0]["count"]],
        [fall, fall, 2]
    );
    assert!(case["diagram"]["changes"].as_array().unwrap().iter().any(|change| change[0] == fall));
    assert_eq!(workspace.rows()[0], "�".repeat(24));
}

#[rstest]
fn an_extra_nibble_is_one_finding_though_it_upsets_the_bytes_after_it(workspace: Workspace) {
    let mut host = Host::ready();
    host.strobe(0xA0).wait(MS).commands(&[0x80, 0x0C, 0xC0]).write("text");
    workspace.check(&host, "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["nibble-phase"]);
}

#[rstest]
fn one_fault_does_not_hide_another(workspace: Workspace) {
    let mut host = Host { pulse: 100, ..Host::new(0) };
    workspace.check(host.init().commands(&[0xA8]).send(0, 0x01).write("x"), "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["enable-pulse", "illegal-address", "write-while-busy"]);
}

#[rstest]
fn warnings_fail_only_when_strict(workspace: Workspace) {
    let mut host = Host::ready();
    workspace.check(host.send(0, 0x01).wait(2 * MS).write("x"), "").expect(0, &["warning[slow-oscillator]"]);
    workspace.check(&host, "--strict").expect(1, &["207 kHz or more"]);
}

#[rstest]
#[case::seen_ready(0x00, &[])]
#[case::seen_busy(0x80, &["write-while-busy"])]
fn a_poll_counts_if_the_flag_was_low(workspace: Workspace, #[case] status: u8, #[case] rules: &[&str]) {
    let mut host = Host::ready();
    host.send(0, 0x01).wait(MS).send(RW, status).write("x");
    assert!(workspace.check(&host, "").text.contains("unresolved[read-early, bus-contention]"));
    assert_eq!(workspace.rules(), rules);
}

#[rstest]
#[case(b'A', &[])]
#[case(b'C', &["readback"])]
fn what_the_panel_returns_is_compared(workspace: Workspace, #[case] byte: u8, #[case] rules: &[&str]) {
    workspace.check(Host::ready().write("A").commands(&[0x80]).send(RS | RW, byte), "");
    assert_eq!(workspace.rules(), rules);
}

#[rstest]
fn both_controllers_are_judged_or_the_capture_is_refused(workspace: Workspace) {
    let mut host = Host::new(0);
    host.recorded |= E2;
    for (enables, text) in [(E, "top"), (E2, "bottom")] {
        host.enables = enables;
        host.init().write(&text.repeat(40)[..80]).commands(&[0x01]).write(text);
    }
    workspace.check(&host, "--panel NHD-0440AZ-FL-GBW").expect(0, &[]);
    assert_eq!(workspace.rows(), ["top", "", "bottom", ""]);
    workspace.check(host.send(0, 0x01).write("x"), "--panel NHD-0440AZ-FL-GBW").expect(1, &["on E2: a transfer came"]);
    workspace.check(&host, "").expect(2, &["has pulses on E2", "--map E2=none"]);
    workspace.check(&host, "--map E2=none").expect(0, &[]);
}

#[rstest]
fn every_panel_is_judged_by_its_own_limits(workspace: Workspace) {
    let mut host = Host { pulse: 250, ..Host::new(0) };
    workspace.check(host.init(), "--panel all").expect(1, &["needs 300 ns"]);
    let failed: Vec<_> = workspace.cases().into_iter().filter(|case| case["outcome"] == "failed").collect();
    assert_eq!((workspace.cases().len(), failed.len(), failed[0]["panel"].as_str()), (5, 1, Some("NHD-0440AZ-FL-GBW")));
}

#[rstest]
fn the_waveform_of_a_failed_run_is_judged_the_same(workspace: Workspace) {
    workspace.write("short.lcd", "case \"short\"\n init\n write \"ok\"\n timing pulse=200ns\n write \"x\"\nend");
    workspace.run("run short.lcd --rig model --bus 4 --out ran").expect(1, &["enable-pulse"]);
    let waveform = std::fs::read_dir(workspace.path("ran/waveforms")).unwrap().next().unwrap().unwrap().file_name();
    workspace.run(&format!("check ran/waveforms/{}", waveform.display())).expect(1, &[]);
    assert_eq!(workspace.rules(), ["enable-pulse"]);
}
