//! `--expect`.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

fn host() -> Host {
    let mut host = Host::ready();
    host.commands(&[0x48]).write("\x0A").commands(&[0x80]).write("Hello").commands(&[0xC1]).write("\x01");
    host
}

#[rstest]
#[case::bare("expect row 1 \"Hello\"\nexpect ac 0x42\nexpect ready", 0, "pass")]
#[case::in_a_case(
    "case \"x\"\n init\n write \"not sent\"\n expect ddram 0x40 \" \" 1\n expect cgram 8 0x0A\nend",
    0,
    "pass"
)]
#[case::in_a_loop("for $a in 5..39\n expect ddram $a \" \"\nend", 0, "pass")]
#[case::a_row(
    "# Greeting\nexpect row 1 \"Hell\"",
    1,
    "final.lcd:2: row 1 differs from column 5: expected \"Hell\", shows \"Hello\""
)]
#[case::an_address("expect ac 5", 1, "expected 0x05, is 0x42")]
#[case::a_cell("expect ddram 1 \"a\"", 1, "DDRAM 0x01: expected 0x61 'a', read 0x65 'e'")]
#[case::an_unknown_cell("expect cgram 0 0", 1, "leaves it unknown")]
#[case::a_second_case("case \"a\"\n expect ac 0x42\nend\ncase \"b\"\n expect ac 0\nend", 1, "final.lcd:5")]
#[case::a_violation("expect violation data-hold", 1, "missing-violation")]
#[case::nothing("init\nwrite \"Hello\"", 2, "no `expect` line")]
#[case::another_panel("expect row 3 \"\"", 2, "has 2 rows")]
#[case::too_much_together(&"case \"a\"\n repeat 600000\n expect ready\n end\nend\n".repeat(2), 2, "script passes 1000000 steps")]
#[case::a_typo("expect rwo 1 \"Hello\"", 2, "did you mean `row`?")]
fn expect_lines_are_checked_against_the_final_state(
    workspace: Workspace,
    #[case] script: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    workspace.write("final.lcd", script);
    workspace.check(&host(), "--expect final.lcd").expect(status, &[words]);
}

#[rstest]
fn a_declared_violation_passes_but_its_screen_is_not_vouched_for(workspace: Workspace) {
    let mut host = host();
    host.send(0, 0x0C).commands(&[0x0C]);
    workspace.write("final.lcd", "expect violation write-while-busy");
    workspace.check(&host, "--expect final.lcd").expect(0, &[]);
    workspace.write("final.lcd", "expect violation write-while-busy\nexpect row 1 \"Hello\"");
    workspace.check(&host, "--expect final.lcd").expect(1, &["error[expect]"]);
}

#[rstest]
fn what_rests_on_a_start_in_mid_stream_is_a_warning(workspace: Workspace) {
    workspace.write("final.lcd", "expect ddram 0 \"Hello\"");
    workspace.check(&host().joined_after(12), "--expect final.lcd").expect(0, &["warning[unpromised]"]);
}
