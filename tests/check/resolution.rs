//! A rule is broken only where the sample period proves it.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

/// A KS0066U needs E high for 230 ns.
#[rstest]
#[case(229, "0ns", 1, "error[enable-pulse]")]
#[case(230, "0ns", 0, "pass")]
#[case(220, "10ns", 1, "E was high for 220 ns, needs 230 ns")]
#[case(221, "10ns", 0, "unresolved[enable-pulse] at 1.001221 ms: measured 221 ns ± 10 ns, needs 230 ns")]
#[case(239, "100MHz", 0, "unresolved[enable-pulse]")]
#[case(240, "100MHz", 0, "pass")]
fn a_pulse_near_its_limit(
    workspace: Workspace,
    #[case] pulse: u64,
    #[case] period: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    let mut host = Host { pulse, ..Host::new(0) };
    let options = format!("--sample-period {period} --power-on -1s");
    workspace.check(host.init(), &options).expect(status, &[words]);
    assert_eq!(workspace.rules(), vec!["enable-pulse"; status as usize]);
    workspace.check(&host, &(options + " --resolved")).expect((words != "pass").into(), &[]);
}

#[rstest]
fn a_rule_that_has_to_be_resolved_is_named_with_the_reason(workspace: Workspace) {
    workspace.check(&Host::ready(), "--resolved").expect(1, &["error[unresolved] power-on-wait: power-on is not in"]);
}

/// Clear takes 1.53 ms, and the next fall of E comes 4 µs after the wait.
#[rstest]
#[case(1_525, &["write-while-busy"], "needs 1.53 ms")]
#[case(1_526, &["slow-oscillator"], "unresolved[write-while-busy]")]
fn a_wait_near_its_limit(workspace: Workspace, #[case] micros: u64, #[case] rules: &[&str], #[case] words: &str) {
    let mut host = Host::ready();
    host.send(0, 0x01).wait(micros * US).write("x");
    assert!(workspace.check(&host, "--sample-period 1MHz").text.contains(words));
    assert_eq!(workspace.rules(), rules);
}

#[rstest]
fn the_period_of_a_list_of_changes_is_inferred(workspace: Workspace) {
    let mut host = Host::ready();
    for nibble in [0x40, 0x10] {
        host.set(DATA | RS, RS | nibble)
            .wait(US)
            .set(E, E)
            .wait(2 * US - 300)
            .set(E, 0)
            .wait(100)
            .set(DATA, 0)
            .wait(US + 200);
    }
    workspace.check(&host, "").expect(0, &[]);
    workspace.write("bus.csv", host.csv(US, 20 * MS));
    workspace.run("check bus.csv").expect(0, &["sample period: 1000 ns", "unresolved[data-hold] at -13.38 ms"]);
    assert_eq!(workspace.rows()[0], "A");
    assert!(workspace.junit().contains("unresolved[data-hold]"));
    workspace.run("check bus.csv --sample-period 0ns").expect(1, &["error[data-hold]"]);
}
